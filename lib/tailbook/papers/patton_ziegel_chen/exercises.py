"""The solutions to the chapter's exercises, with their trials and usual slips."""

from functools import partial

import numpy as np
import pandas as pd

from tailbook.direct.regressions import regression
from tailbook.papers.exercise import OWN_DAY, Arguments, Exercise, record


def adaptive_var(
    losses: pd.Series, first: float, step: float, level: float, sign: int = 1, late: int = 0
) -> pd.Series:
    """Raise VaR by step * p after a violation, and lower it by step * (1 - p) otherwise."""
    var = [first]
    for loss in losses:
        var.append(var[-1] + sign * step * ((loss > var[-1]) - (1 - level)))
    return pd.Series(var[late : len(losses) + late], losses.index)


def wald_of_violations(
    loss: pd.Series, var: pd.Series, level: float, lags: int = 20, centred: bool = True
) -> float:
    """Return the Wald statistic of the VaR regression."""
    errors = (loss > var).to_numpy() - centred * (1 - level)
    fit = regression(errors, var.to_numpy(), lags)
    return float(fit.params @ np.linalg.solve(fit.cov_params(), fit.params))


def _adaptive_cases(losses: pd.Series, _: object) -> list[Arguments]:
    size = float(losses.iloc[:250].std())
    return [
        {"losses": losses, "first": 1.65 * size, "step": 0.4 * size, "level": 0.95},
        {"losses": losses.iloc[250:], "first": 2.33 * size, "step": size, "level": 0.99},
    ]


def _wald_cases(losses: pd.Series, _: object) -> list[Arguments]:
    records = {level: record(losses, "ewma+normal", level) for level in (0.9, 0.95)}
    return [{"loss": days["loss"], "var": days["var"], "level": p} for p, days in records.items()]


EXERCISES = [
    Exercise(
        adaptive_var,
        _adaptive_cases,
        {
            OWN_DAY: partial(adaptive_var, late=1),
            "A violation should raise VaR, since a loss is positive.": partial(
                adaptive_var, sign=-1
            ),
        },
        forecasts=True,
    ),
    Exercise(
        wald_of_violations,
        _wald_cases,
        {
            "Take 1 - level from each day's violation first.": partial(
                wald_of_violations, centred=False
            ),
            "Use Newey-West errors with 20 lags.": partial(wald_of_violations, lags=0),
        },
    ),
]
