"""The goodness-of-fit regressions of Patton, Ziegel and Chen (2019)."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from tailbook._kernels.types import Array
from tailbook.errors import InputError, check_var_level

_FEWEST_DAYS, _FEWEST_VIOLATIONS = 100, 5


def _wald(errors: Array, forecast: Array, lags: int) -> tuple[float, int]:
    """Test that neither yesterday's error nor today's forecast predicts today's error."""
    from statsmodels.regression.linear_model import OLS  # slow to import

    regressors = [np.ones(len(errors) - 1), errors[:-1]]
    if np.ptp(forecast[1:]):
        regressors.append(forecast[1:] / np.abs(forecast).mean())
    fit = OLS(errors[1:], np.column_stack(regressors)).fit("pinv", "HAC", {"maxlags": lags})
    return fit.params @ np.linalg.solve(fit.cov_params(), fit.params), len(regressors)


def goodness_of_fit(
    loss: ArrayLike, var: ArrayLike, es: ArrayLike | None, level: float, lags: int = 20
) -> pd.DataFrame:
    r"""Test whether the errors of VaR and of ES forecasts could have been predicted.

    With $I_t$ for a violation and $\alpha = 1 - p$, the errors are $I_t - \alpha$ and
    $I_t L_t/(\alpha\,\mathrm{ES}_t) - 1$. Each is regressed on a constant, its own lag and the
    day's forecast. The null hypothesis is that all three coefficients are zero, and the Wald
    statistic with Newey-West errors is $\chi^2_3$ in large samples.

    Parameters
    ----------
    loss, var : array
        The loss of each day, and its VaR.
    es : array or None
        Without it, only VaR is tested.
    level : float
        $p$.
    lags : int
        Of the Newey-West errors.

    Returns
    -------
    DataFrame
        ``statistic``, ``p`` and ``note``, for ``VaR`` and ``ES``. The test rejects too often when
        few violations follow one another, and almost always when none does. The note then says so.

    References
    ----------
    Patton, Ziegel and Chen (2019), *Journal of Econometrics* 211, 388-413.

    Examples
    --------
    >>> loss = np.random.default_rng(0).normal(size=5000)
    >>> (goodness_of_fit(loss, 1.645, 2.063, level=0.95)["p"] > 0.05).tolist()
    [True, True]
    """
    alpha, given = 1 - check_var_level(level), [loss, var] if es is None else [loss, var, es]
    try:
        losses, *forecasts = np.broadcast_arrays(*(np.asarray(days, float) for days in given))
    except ValueError:
        raise InputError("the losses and forecasts need one number for each day") from None
    is_usable = losses.ndim == 1 and np.isfinite([losses, *forecasts]).all()
    if not is_usable or len(losses) < _FEWEST_DAYS or (es is not None and forecasts[1].min() <= 0):
        raise InputError(
            f"the test needs {_FEWEST_DAYS} days or more, with finite losses and forecasts and a "
            "positive ES"
        )
    hits = losses > forecasts[0]
    errors = {"VaR": hits - alpha}
    if es is not None:
        errors["ES"] = hits * losses / (alpha * forecasts[1]) - 1
    rows = {}
    for (name, error), forecast in zip(errors.items(), forecasts, strict=True):
        if not _FEWEST_VIOLATIONS <= hits.sum() < len(hits) - _FEWEST_VIOLATIONS:
            rows[name] = (np.nan, np.nan, f"needs {_FEWEST_VIOLATIONS} violations")
            continue
        statistic, degrees = _wald(error, forecast, lags)
        rows[name] = (statistic, special.chdtrc(degrees, statistic), _caution(hits, alpha))
    table = pd.DataFrame.from_dict(rows, "index", columns=["statistic", "p", "note"])
    return table.rename_axis("regression")


def _caution(hits: Array, alpha: float) -> str:
    """The lag's error is estimated from violations on consecutive days, so it needs some."""
    if not (hits[1:] & hits[:-1]).any():
        return "unreliable: no two violations are adjacent"
    return "rejects too often at this level and length" if len(hits) * alpha**2 < 10 else ""
