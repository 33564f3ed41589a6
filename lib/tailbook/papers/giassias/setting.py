"""The thesis's portfolios, their proxies and their stand-ins."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from tailbook.data.markets import bundled, is_at_hand, title_of
from tailbook.errors import InputError
from tailbook.papers import study
from tailbook.papers.parameters import as_list, as_weights, is_unset
from tailbook.papers.scorecard import Printed
from tailbook.papers.study import FEWEST_FORECASTS, Design, Study
from tailbook.portfolio import Portfolio

SLUG = "giassias"
_COUNTRIES = {
    "dm1": "australia austria switzerland united_kingdom usa",
    "dm2": "belgium canada denmark ireland japan portugal",
    "dm3": "hong_kong netherlands new_zealand norway singapore",
    "dm4": "finland france germany italy spain sweden",
    "em1": "chile colombia india israel south_africa taiwan",
    "em2": "czech_republic egypt hungary morocco sri_lanka",
    "em3": "brazil mexico peru philippines poland",
    "em4": "china indonesia malaysia pakistan thailand",
    "em5": "argentina korea russia turkey venezuela",
}
MEMBERS = {key: [f"country_{name}" for name in names.split()] for key, names in _COUNTRIES.items()}
DESIGN = Design(
    [i for ids in MEMBERS.values() for i in ids], ("1995-01-03", "2006-08-31"), 700, most=50
)
MODEL_IDS = {
    "FWA": "fwa", "EWMA": "ewma", "CC-GARCH": "cc_garch", "DCC-GARCH": "dcc_garch",
    "OGARCH": "ogarch", "EGARCH": "egarch", "HS": "hs", "WHS": "whs", "FHS": "fhs", "MC": "mc",
    "MNMC": "mnmc", "EVT": "evt",
}  # fmt: skip
KINDS = {"dm": "Developed", "em": "Emerging"}
_NUMERALS = ["I", "II", "III", "IV", "V"]
_STAND_IN_SIZE = 5


@dataclass(frozen=True)
class Funds:
    """A chapter's portfolios. The first weighting is the one reported; the second is a check.

    Attributes
    ----------
    held : mapping
        Weighting, then label, to the portfolio.
    ids : mapping
        Label to the thesis's id, for the thesis's portfolios.
    """

    study: Study
    held: Mapping[str, Mapping[str, Portfolio]]
    ids: Mapping[str, str]

    @property
    def main(self) -> Mapping[str, Portfolio]:
        """The portfolios under the reported weighting."""
        return next(iter(self.held.values()))

    @property
    def names(self) -> dict[str, tuple[str, str]]:
        """A distinct name for each weighting and label."""
        return {
            f"{label}, {weights}" if i else label: (weights, label)
            for i, (weights, group) in enumerate(self.held.items())
            for label in group
        }

    @property
    def portfolios(self) -> dict[str, Portfolio]:
        """Every portfolio under every weighting, by distinct name."""
        return {name: self.held[weights][label] for name, (weights, label) in self.names.items()}

    def kind(self, label: str) -> str:
        """Return Developed, Emerging, or nothing for any other portfolio."""
        return KINDS.get(self.ids.get(label, "")[:2], "")

    def table(self) -> pd.DataFrame:
        """Describe each portfolio's members, and those that it lacks."""
        return (
            pd.DataFrame(
                {
                    "portfolio": label,
                    "members": len(held.weights),
                    "lacks": ", ".join(
                        title_of(i)
                        for i in MEMBERS.get(self.ids.get(label, ""), [])
                        if i in self.study.absent
                    ),
                    "first_day": held.assets.index[0],
                    "first_forecast": held.assets.index[self.study.window],
                    "last_day": held.assets.index[-1],
                }
                for label, held in self.main.items()
            )
            .replace("", None)
            .dropna(axis=1, how="all")
            .fillna("none")
        )

    def holdings(self) -> pd.DataFrame:
        """Tables 2 and 3: each member's weights, and how many of its prices were carried."""
        return pd.DataFrame(
            {
                "portfolio": label,
                "member": name,
                **{
                    f"{weights} weight": group[label].weights[name]
                    for weights, group in self.held.items()
                },
                "prices_carried": held.carried[name],
            }
            for label, held in self.main.items()
            for name in held.weights.index
        )


def prepare(
    data: Any, series: Any, read_options: Any, start: Any, end: Any, window: Any, weights: Any,
    design: Design = DESIGN,
) -> Funds:  # fmt: skip
    """Settle the parameters and form the portfolios."""
    own = not is_unset(data) or bool(as_list(series))
    standing_in = not own and not any(map(is_at_hand, design.ids))
    if standing_in:
        shipped = bundled()
        stocks = list(shipped.index[shipped["package"] == "skfolio"].drop("sp500"))
        found = study.prepare(replace(design, ids=stocks), None, None, None, start, end, window)
        markets = [replace(market, match="stand-in") for market in found.markets.values()]
        labelled = {market.label: market for market in markets}
        notes = (*found.notes, *study.absence_notes(design.ids))
        chosen = replace(
            found, markets=labelled, windows=dict.fromkeys(labelled, found.window), notes=notes
        )
    else:
        chosen = study.prepare(design, data, series, read_options, start, end, window)
    groups, ids = _groups(chosen, own, standing_in)
    rule = "min-variance" if is_unset(weights) else as_weights(weights)
    if not isinstance(rule, str) and not own:
        raise InputError(
            "weights by asset need your own data or series; here use equal or min-variance"
        )
    rules = {rule if isinstance(rule, str) else "your": rule}
    rules |= {"min-variance": "min-variance"} if rule == "equal" else {"equal": "equal"}
    held = {
        name: {
            label: _portfolio(chosen, members, choice, label in ids)
            for label, members in groups.items()
        }
        for name, choice in rules.items()
    }
    return Funds(chosen.unless(own or rule != "min-variance"), held, ids)


def _groups(
    chosen: Study, own: bool, standing_in: bool
) -> tuple[dict[str, list[str]], dict[str, str]]:
    if own:
        return {"Your portfolio": list(chosen.markets)}, {}
    if standing_in:  # the thesis's rule, applied to days that precede every forecast
        calm_first = sorted(
            chosen.markets, key=lambda k: chosen.losses[k].iloc[: chosen.window].std()
        )
        starts = range(0, len(calm_first), _STAND_IN_SIZE)
        return {
            f"Stocks {n} (stand-in)": calm_first[i : i + _STAND_IN_SIZE]
            for n, i in zip(_NUMERALS, starts, strict=False)
        }, {}
    groups, ids = {}, {}
    for key, wanted in MEMBERS.items():
        if members := [label for label, market in chosen.markets.items() if market.id in wanted]:
            label = f"{KINDS[key[:2]]} {_NUMERALS[int(key[2]) - 1]} (proxy)"
            groups[label], ids[label] = members, key
    return groups, ids


def weekdays(losses: Mapping[str, pd.Series]) -> pd.Index:
    """Return every weekday that the series span, the calendar of the MSCI indices."""
    return pd.bdate_range(
        min(x.index[0] for x in losses.values()),
        max(x.index[-1] for x in losses.values()),
        unit="s",
    )


def _portfolio(chosen: Study, members: list[str], weights: Any, on_weekdays: bool) -> Portfolio:
    losses = {label: chosen.markets[label].losses for label in members}
    if isinstance(weights, dict):
        labels = {chosen.markets[label].id: label for label in members}
        weights = {labels.get(name, name): weight for name, weight in weights.items()}
    held = Portfolio.of(losses, weights, chosen.window, weekdays(losses) if on_weekdays else None)
    if len(held.assets) < chosen.window + FEWEST_FORECASTS:
        needed = chosen.window + FEWEST_FORECASTS
        raise InputError(
            f"the common period of the assets is too short: {len(held.assets)} days, and "
            f"{needed} are needed"
        )
    return held


def printed(funds: Funds) -> Printed:
    """Address the printed cells. A portfolio is always a proxy, because its weights are unknown."""
    groups = {label: (key, "proxy") for label, key in funds.ids.items()}
    averages = {"Average of those at hand": ("all", "proxy")} if groups else {}
    return Printed(SLUG, funds.study, MODEL_IDS, groups | averages)
