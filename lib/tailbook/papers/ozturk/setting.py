"""The thesis's markets, dates and selected models."""

from typing import Any

import pandas as pd

from tailbook.errors import InputError
from tailbook.filters import Garch
from tailbook.papers import study
from tailbook.papers.parameters import as_date, as_levels, as_list, as_number, is_unset
from tailbook.papers.scorecard import Printed
from tailbook.papers.study import Design, Study
from tailbook.tails import Pot

SLUG = "ozturk"
SELECTED = {
    "px50": Garch("normal", "egarch", (1, 1), (1, 2)),
    "bist100": Garch("normal", "gjr", (2, 1), (2, 2)),
    "athex": Garch("normal", "gjr", (1, 1), (0, 1)),
    "psi20": Garch("normal", "egarch", (2, 1), (4, 3)),
    "ibex35": Garch("normal", "egarch", (2, 1), (2, 3)),
}
_STAND_INS = dict(zip(SELECTED, ["sp500", "jpm", "ge", "ko", "xom"], strict=True))
DESIGN = Design(list(SELECTED), ("1994-03-02", "2014-02-24"), 1000, most=5, stand_ins=_STAND_INS)
MODEL_IDS = {
    "Normal": "normal", "HS": "hs", "GPD": "gpd", "EWMA": "ewma", "GARCH-n": "garch_n",
    "GARCH-t": "garch_t", "FHS": "fhs", "DGPD": "dgpd",
}  # fmt: skip
_LONGEST_CRISIS, _SHORTEST_CRISIS = 1000, 20


def prepare(
    data: Any, series: Any, read_options: Any, start: Any, end: Any, window: Any,
    levels: Any, threshold: Any, orders: Any, crisis: Any,
) -> tuple[Study, list[float], float]:  # fmt: skip
    """Settle the parameters."""
    levels, threshold = as_levels(levels), as_number("threshold", threshold)
    chosen = study.prepare(DESIGN, data, series, read_options, start, end, window)
    Pot(threshold).check(levels[0], chosen.window)
    crisis_periods(chosen, crisis)  # fail now, not after the fits
    changed = (levels, threshold) != ([0.95, 0.99, 0.995], 0.9)
    return chosen.unless(changed or not is_unset(orders) or not is_unset(crisis)), levels, threshold


def printed(chosen: Study) -> Printed:
    """Address the thesis's printed cells."""
    return Printed(SLUG, chosen, MODEL_IDS)


def is_thesis_market(chosen: Study, label: str) -> bool:
    """Tell whether a series is one of the thesis's, on its dates."""
    return chosen.on_paper_dates and chosen.markets[label].match == "original"


def samples(chosen: Study, label: str) -> dict[str, pd.Series]:
    """Return a market's losses over the full sample and over the first window."""
    losses = chosen.losses[label]
    return {"Full sample": losses, "First window": losses.iloc[: chosen.window]}


def crisis_periods(chosen: Study, crisis: Any = None) -> dict[str, pd.Index]:
    """Return each market's crisis days: as given, the thesis's, or the most volatile quarter."""
    given = [as_date("crisis", day, last=bool(i)) for i, day in enumerate(as_list(crisis))]
    periods = {}
    for label, losses in chosen.losses.items():
        tested = losses.iloc[chosen.window :]
        if given:
            periods[label] = tested[given[0] : given[-1]].index
            if len(given) != 2 or len(periods[label]) < _SHORTEST_CRISIS:
                raise InputError(
                    f"crisis takes a first and a last date, with {_SHORTEST_CRISIS} days of the "
                    "backtest "
                    f"between them; that of {label!r} starts on {tested.index[0]:%Y-%m-%d}"
                )
        elif chosen.on_paper_dates:
            periods[label] = losses["2004":].index[1000:2000].intersection(tested.index)
        if not len(periods.get(label, [])):
            days = min(_LONGEST_CRISIS, len(tested) // 4)
            last = int((tested**2).rolling(days).mean().argmax()) + 1
            periods[label] = tested.index[last - days : last]
    return periods
