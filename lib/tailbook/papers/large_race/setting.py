"""The race's parameters and data: three pools of series, and three series that always run."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pandas as pd

from tailbook import data
from tailbook.data.datasets.catalogue import catalogue
from tailbook.data.datasets.markets import bundled, is_at_hand
from tailbook.papers import parameters
from tailbook.papers.parameters import as_count, as_date, as_levels, setting
from tailbook.papers.record import Record
from tailbook.papers.study import CHANGED_SETTING, FEWEST_FORECASTS, Design, Study, load_study
from tailbook.tails import Pot

END = "2022-12-31"
DESIGN = Design(["sp500", "msft", "gbp_eur"], ("2010-01-01", END), 1000, most=50)
# US stocks were quoted in fractions of a dollar until 2001, and often did not move.
_STARTS = {"Indices": "1996-01-01", "Stocks": "2002-01-01", "Currencies": "1999-01-01"}
_BESIDE_THE_POOLS = (
    "These three series show the method. The race itself runs on pools of indices, stocks and "
    "currencies, which a later table lists."
)
_ONLY_THREE = (
    "The record is of the default settings, and the national indices are not all downloaded, so "
    "only these series are raced. `make data` would add the three pools."
)


@dataclass(frozen=True, kw_only=True)
class Settings(parameters.Settings):
    """The chapter's parameters."""

    levels: list[float] = setting([0.95, 0.975, 0.99], as_levels)
    draws: int = setting(999, partial(as_count, "draws", least=19, most=10_000))


def _ids() -> dict[str, list[str]]:
    packages = bundled()["package"]
    return {
        "Indices": [name for name in catalogue().index if name.startswith("country_")],
        "Stocks": list(packages.index[packages == "skfolio"].drop("sp500")),
        "Currencies": list(bundled().index[bundled()["file"] == "ecb.csv.gz"]),
    }


def record_of(settings: Settings, output_dir: str | Path | None = None) -> Record:
    """Return the record of the three pools, which a default run reads if it lacks a download."""
    ids = [name for members in _ids().values() for name in members]
    return Record.of("race", ids, settings.is_default, output_dir)


def has_pools(settings: Settings) -> bool:
    """Tell whether a run has results for the three pools, computed or recorded."""
    if settings.chooses_the_data:
        return False
    return record_of(settings).is_used or all(map(is_at_hand, _ids()["Indices"]))


def load(settings: Settings) -> Study:
    """Load the reader's series, or else the three bundled ones that every build races."""
    study = load_study(DESIGN, settings)
    Pot().check(settings.levels[0], study.window)
    notes = [note for note in study.notes if note != CHANGED_SETTING]
    if not settings.chooses_the_data:
        notes.append(_BESIDE_THE_POOLS if has_pools(settings) else _ONLY_THREE)
    is_as_written = settings.is_default and has_pools(settings)
    return replace(study, notes=tuple(notes), replicates=is_as_written)


def pools(study: Study) -> dict[str, dict[str, pd.Series]]:
    """Return the losses of each pool's series, by title.

    A series that the reader's dates or window leave too short is left out, as is an empty pool.
    """
    first = as_date("start", study.settings.start)
    last = as_date("end", study.settings.end, last=True)
    found: dict[str, dict[str, pd.Series]] = {}
    for name, ids in _ids().items():
        for market in map(data.load, ids):
            losses = market.between(first or _STARTS[name], last or END).rename(market.title)
            if len(losses) >= study.window + FEWEST_FORECASTS:
                found.setdefault(name, {})[market.title] = losses
    return found
