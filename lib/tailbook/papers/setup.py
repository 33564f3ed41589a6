"""A paper's data and models in one object, for a race of the reader's own."""

import textwrap
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from tailbook.errors import SeriesWarning, check_choice, listed
from tailbook.papers.parameters import as_list
from tailbook.papers.registry import papers
from tailbook.papers.study import Study
from tailbook.units import unit_of, with_unit


@dataclass(frozen=True, repr=False)
class Setup:
    """What `paper` returns: the arguments of `roll`, or of `roll_portfolio`.

    Attributes
    ----------
    title : str
        The paper's authors.
    losses : dict
        Each series over the paper's period, or each portfolio. A name ends in "(original)",
        "(proxy)" for a near relative, or "(stand-in)" for unrelated data.
    models : dict
        The models by name, as the paper's text describes them.
    windows : dict or None
        The days in each series' window. It is None for portfolios, whose models have their own.
    levels : list of float
    warnings : tuple of str
        How these data fall short of the paper's. It is empty if they do not.
    refit : int
        The days between the paper's estimations. If it estimates only once, this is very large.
    """

    title: str
    losses: dict[str, Any]
    models: dict[str, Any]
    windows: Mapping[str, int] | None
    levels: list[float]
    warnings: tuple[str, ...] = ()
    refit: int = 1

    def __repr__(self) -> str:
        kind, roll = ("series", "roll") if self.windows else ("portfolios", "roll_portfolio")
        refit = ", refit=p.refit" if self.refit > 1 else ""
        lines = [
            f"{self.title}, at levels {listed(self.levels)}",
            f"{kind}: {listed(self.losses, 20)}",
            f"models: {listed(self.models, 20)}",
            f"run: tb.{roll}(p.losses, p.models, p.windows, p.levels{refit})",
            *(f"warning: {text}" for text in self.warnings),
        ]
        return "\n".join(textwrap.fill(line, 96, subsequent_indent="  ") for line in lines)


def paper(slug: str, series: str | Sequence[str] | None = None) -> Setup:
    """Give a replicated paper's losses, models, windows and levels, ready for `roll`.

    Most papers need the downloads of ``tailbook data fetch``. If a series is absent, or another
    takes its place, a warning and the printed result say so.

    Parameters
    ----------
    slug : str
        The name of the paper's chapter, such as ``"marinelli"``.
    series : str or list of str, optional
        Ids of some of the paper's series; by default all that are at hand. Where a paper chooses
        other models for each series, as Ozturk does, one call gives one series.

    Returns
    -------
    Setup
        For a paper on portfolios, pass its parts to `roll_portfolio`. Combinations of the models,
        such as their median, come afterwards from `combine`.

    Examples
    --------
    >>> import tailbook as tb
    >>> p = tb.paper("marinelli", series="sp500")
    >>> models = {"Gaussian": p.models["Gaussian"], "Mine": "ewma+normal"}
    >>> forecasts = tb.roll(p.losses, models, p.windows, p.levels)
    >>> tb.summarize(forecasts.select(model="Gaussian"))["violations"].tolist()
    [157, 51]
    """
    check_choice("paper", slug, papers())
    chosen, ids = papers()[slug], as_list(series)
    for series_id in ids:
        check_choice(f"series of {slug}", series_id, chosen.design.ids)
    study = chosen.prepare(series=ids or None)
    models = {label: dict(chosen.models(study, label)) for label in study.markets}
    first = next(iter(models.values()))
    labels = [label for label in models if models[label] == first]
    doubts = _shortfalls(study, labels, len(chosen.design.ids))
    if others := [study.markets[label].id for label in models if label not in labels]:
        doubts.append(
            f"This paper chooses its models for each series, so this holds only {listed(labels)}. "
            f"Ask for {listed(others)} in turn, as in paper({slug!r}, series={others[0]!r})."
        )
    losses: dict[str, Any] = {
        label: with_unit(study.losses[label], unit_of(study.losses[label])) for label in labels
    }
    windows: dict[str, int] | None = {label: study.windows[label] for label in labels}
    if chosen.is_portfolio:
        losses, windows = dict(chosen.portfolios(study)), None
        doubts.append("The portfolios have the chapter's weights, which need not be the paper's.")
    if doubts:
        warnings.warn(f"{chosen.title}: {' '.join(doubts)}", SeriesWarning, stacklevel=2)
    levels = list(study.settings.levels)
    return Setup(chosen.title, losses, first, windows, levels, tuple(doubts), chosen.refit)


def _shortfalls(study: Study, labels: list[str], size: int) -> list[str]:
    """Say what is here in place of the paper's series, and how to get those that are absent."""
    doubts = []
    for match, words in [
        ("stand-in", "These are not the paper's data, but unrelated stand-ins"),
        ("proxy", "These are only near relatives of the paper's series"),
    ]:
        markets = [study.markets[label] for label in labels]
        if titles := [market.title for market in markets if market.match == match]:
            doubts.append(f"{words}: {listed(titles, 20)}.")
    if study.absent:
        doubts.append(f"Absent: {len(study.absent)} of the paper's {size} series.")
    return [*doubts, *study.notes, *study.warnings]
