"""The Basel II zones, penalty and daily capital charge."""

import numpy as np
import pandas as pd

from tailbook.errors import InputError

PENALTIES = np.array([0, 0, 0, 0, 0, 0.4, 0.5, 0.65, 0.75, 0.85, 1.0])
ZONES = np.array(["green"] * 5 + ["yellow"] * 5 + ["red"])


def capital_charges(loss: pd.Series, var: pd.Series, count_from: object = None) -> pd.DataFrame:
    r"""Compute the daily capital charge from one model's 99% VaR.

    $$C_t = \max\left\{(3 + k_t)\,\overline{\mathrm{VaR}}_{60},\ \mathrm{VaR}_{t-1}\right\}$$

    The mean runs over the 60 days before $t$. The penalty $k_t$ is set by the violations of the
    250 days before $t$: 0 up to four, 0.4 to 0.85 from five to nine, and 1 from ten.

    Parameters
    ----------
    loss, var : Series
        On the same dates.
    count_from : date, optional
        Ignore earlier violations, as for a bank that starts with a clean record.

    Returns
    -------
    DataFrame
        ``violations``, ``zone``, ``penalty`` and ``charge``, which is NaN for the first 60 days.
    """
    if not loss.index.equals(var.index):
        raise InputError("losses and VaR must have the same dates")
    hits = (loss > var) & (True if count_from is None else loss.index >= count_from)
    count = hits.shift(fill_value=False).rolling(250, min_periods=1).sum().astype(int)
    step, previous = count.clip(upper=10).to_numpy(), var.shift()
    charge = np.maximum((3 + PENALTIES[step]) * previous.rolling(60).mean(), previous)
    columns = {
        "violations": count,
        "zone": ZONES[step],
        "penalty": PENALTIES[step],
        "charge": charge,
    }
    return pd.DataFrame(columns)
