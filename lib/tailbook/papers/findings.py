"""Each paper's claims, retested by its own rules on the years after its sample."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pandas as pd

from tailbook.deprecation import deprecated_names
from tailbook.errors import check_var_level
from tailbook.papers import jimenez_martin, parameters
from tailbook.papers.claims.verdicts import claims_table
from tailbook.papers.parameters import as_count, as_number, setting
from tailbook.papers.record import Record
from tailbook.papers.registry import Paper, papers
from tailbook.papers.retest import END
from tailbook.papers.study import CHANGED_SETTING, Design, Study, load_study
from tailbook.tails import Pot

# Saved copies of the chapter race these series, with forecasts after the last paper's sample.
DESIGN = Design(["sp500", "msft", "gbp_eur"], ("2010-04-01", END), 1000, most=6)


def _as_level(value: object) -> float:
    return check_var_level(as_number("level", value))


@dataclass(frozen=True, kw_only=True)
class Settings(parameters.Settings):
    """The chapter's parameters. Only its saved copies use `level`, `draws` and `models`."""

    level: float = setting(0.975, _as_level)
    draws: int = setting(499, partial(as_count, "draws", least=19, most=10_000), compared=False)


def load(settings: Settings) -> Study:
    """Load the series. There are no printed numbers to compare with."""
    study = load_study(DESIGN, settings)
    Pot().check(settings.level, study.window)
    first = next(iter(study.losses.values()))
    jimenez_martin.most_volatile_periods(first, study.window)  # refuses too short a series early
    return replace(study, notes=tuple(note for note in study.notes if note != CHANGED_SETTING))


def note_on_the_race(settings: Settings) -> str:
    """Say where the parameters of the race have gone, if the reader has set any of them."""
    names = ["level", "draws", "models"]
    if all(getattr(settings, name) == getattr(Settings(), name) for name in names):
        return ""
    return (
        "The parameters level, draws and models no longer change this chapter. They belonged to "
        "its race, which is now a chapter of its own: use `tailbook run race` with levels, draws "
        "and models."
    )


def own_data(study: Study) -> Study | None:
    """Return the study if the reader chose its series or dates, which the retests then use."""
    return None if study.on_paper_dates and len(study.markets) == len(DESIGN.ids) else study


def _retested(paper: Paper, own: Study | None) -> pd.DataFrame:
    retest = paper.retest(paper, own)
    return claims_table(retest.claims).assign(about=retest.data)


def retests(study: Study, output_dir: str | Path | None = None) -> pd.DataFrame:
    """Judge each paper's claims on later data, or on the reader's, with a row for each claim."""
    own, tables = own_data(study), {}
    for slug, paper in papers().items():
        record = Record.of("findings", paper.design.ids, own is None, output_dir)
        tables[paper.title] = record.table(f"verdicts_{slug}", partial(_retested, paper, own))
    return pd.concat(tables, names=["paper"]).reset_index("paper").reset_index(drop=True)


def side_by_side(retested: pd.DataFrame, ours: pd.DataFrame | None) -> pd.DataFrame:
    """Set each claim's result in print, its verdict in the chapter and its `retests` in one row."""
    keys, shown = ["paper", "claim"], ["verdict", "support", "rests_on", "source"]
    table = retested[[*keys, "printed_verdict"]]
    if ours is not None:
        table = table.merge(ours[keys + shown], "left", keys)
    return table.join(retested[shown].add_prefix("retest_"))


__getattr__ = deprecated_names(
    __name__, "PAPERS prepare race_sentence retest verdict_table weight_sentence"
)
