"""The goodness-of-fit regressions of Patton, Ziegel and Chen (2019)."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from tailbook._kernels.types import Array
from tailbook.errors import InputError, check_var_level

if TYPE_CHECKING:
    from statsmodels.regression.linear_model import RegressionResults

LAGS = 20
_FEWEST_DAYS, _FEWEST_VIOLATIONS = 100, 5
_ENOUGH_PAIRS = 20  # expected pairs of adjacent violations


def forecast_errors(losses: Array, var: Array, es: Array | None, level: float) -> dict[str, tuple]:
    """Return the daily errors of VaR, and of ES if it is given, each with its forecasts."""
    hits, alpha = losses > var, 1 - level
    of_es = {} if es is None else {"ES": (hits * losses / (alpha * es) - 1, es)}
    return {"VaR": (hits - alpha, var), **of_es}


def regression(errors: Array, forecast: Array, lags: int = LAGS) -> "RegressionResults":
    """Regress today's error on a constant, yesterday's error and today's forecast."""
    from statsmodels.regression.linear_model import OLS  # slow to import

    regressors = [np.ones(len(errors) - 1), errors[:-1]]
    if np.ptp(forecast[1:]):
        regressors.append(forecast[1:] / np.abs(forecast).mean())
    return OLS(errors[1:], np.column_stack(regressors)).fit("pinv", "HAC", {"maxlags": lags})


def can_be_tested(hits: Array) -> bool:
    """Tell whether there are enough days with a violation, and without one."""
    return bool(_FEWEST_VIOLATIONS <= hits.sum() < len(hits) - _FEWEST_VIOLATIONS)


def goodness_of_fit(
    loss: ArrayLike, var: ArrayLike, es: ArrayLike | None, level: float, lags: int = LAGS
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
    hits, rows = losses > forecasts[0], {}
    errors = forecast_errors(losses, forecasts[0], None if es is None else forecasts[1], level)
    for name, (error, forecast) in errors.items():
        if not can_be_tested(hits):
            rows[name] = (np.nan, np.nan, f"needs {_FEWEST_VIOLATIONS} violations")
            continue
        fit = regression(error, forecast, lags)
        statistic = fit.params @ np.linalg.pinv(fit.cov_params()) @ fit.params
        rows[name] = (statistic, special.chdtrc(len(fit.params), statistic), _caution(hits, alpha))
    table = pd.DataFrame.from_dict(rows, "index", columns=["statistic", "p", "note"])
    return table.rename_axis("regression")


def _caution(hits: Array, alpha: float) -> str:
    """Warn if there are too few adjacent violations to estimate the error of the lag's slope."""
    if not (hits[1:] & hits[:-1]).any():
        return "unreliable: no two violations are adjacent"
    return (
        "rejects too often at this level and length" if len(hits) * alpha**2 < _ENOUGH_PAIRS else ""
    )
