"""The chapter's portfolios: their members, weights and calendars."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from tailbook.data.datasets.markets import title_of
from tailbook.errors import InputError, SeriesWarning
from tailbook.papers.claims import Basis
from tailbook.papers.claims.wording import part_of
from tailbook.papers.giassias.setting import KINDS, MEMBERS, portfolio_name
from tailbook.papers.study import FEWEST_FORECASTS, Study
from tailbook.portfolio import (
    Portfolio,
)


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

    @property
    def basis(self) -> Basis:
        """What a verdict rests on. The weights are unknown, so a portfolio is at best a proxy."""
        if not self.ids:
            return Basis.of(self.study)
        changed = ", with changed settings" if self.study.is_changed else ""
        words = part_of(len(self.main), len(MEMBERS), "portfolios")
        return Basis("proxy", f"proxies for {words}{changed}")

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


def _members(study: Study) -> tuple[dict[str, list[str]], dict[str, str]]:
    """Return each portfolio's members, and the thesis's id for each of its own portfolios."""
    if study.settings.chooses_the_data or not study.paper_size:
        return {"Your portfolio": list(study.markets)}, {}
    if all(market.match == "stand-in" for market in study.markets.values()):
        return {"US stocks (stand-in)": list(study.markets)}, {}
    groups, ids = {}, {}
    for key, wanted in MEMBERS.items():
        if members := [label for label, market in study.markets.items() if market.id in wanted]:
            label = f"{portfolio_name(key)} (proxy)"
            groups[label], ids[label] = members, key
    return groups, ids


def weekdays(losses: Mapping[str, pd.Series]) -> pd.Index:
    """Return every weekday that the series span, the calendar of the MSCI indices."""
    return pd.bdate_range(
        min(x.index[0] for x in losses.values()),
        max(x.index[-1] for x in losses.values()),
        unit="s",
    )


def _portfolio(study: Study, members: list[str], weights: object, on_weekdays: bool) -> Portfolio:
    losses = {label: study.markets[label].losses for label in members}
    if isinstance(weights, dict):
        labels = {study.markets[label].id: label for label in members}
        weights = {labels.get(name, name): weight for name, weight in weights.items()}
    calendar = weekdays(losses) if on_weekdays else "trading"
    held = Portfolio.of(losses, weights, study.window, calendar)
    if len(held.assets) < study.window + FEWEST_FORECASTS:
        needed = study.window + FEWEST_FORECASTS
        raise InputError(
            f"the common period of the assets is too short: {len(held.assets)} days, and "
            f"{needed} are needed"
        )
    return held


def form_funds(study: Study) -> Funds:
    """Form the portfolios under the chosen weights, and under a second set as a check."""
    (members, ids), rule = _members(study), study.settings.weights
    rules = {rule if isinstance(rule, str) else "your": rule}
    rules |= {"min-variance": "min-variance"} if rule == "equal" else {"equal": "equal"}
    # The thesis adds up log losses. Where that misleads on a reader's data, the page says so.
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", SeriesWarning)
        held = {
            name: {
                label: _portfolio(study, assets, choice, label in ids)
                for label, assets in members.items()
            }
            for name, choice in rules.items()
        }
    said = dict.fromkeys(str(doubt.message) for doubt in doubts)
    return Funds(replace(study, warnings=(*study.warnings, *said)), held, ids)


def groups(study: Study) -> dict[str, tuple[str, str]]:
    """Label the thesis's portfolios. Each is a proxy, because its weights are unknown."""
    labels = {label: (key, "proxy") for label, key in _members(study)[1].items()}
    return labels | {"Average of those at hand": ("all", "proxy")} if labels else {}
