"""What the book knows of a paper, and the list of its papers."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from tailbook.papers.claims import Basis, Convention, Judgement, Rule, judge
from tailbook.papers.errata import Errata, printed_numbers
from tailbook.papers.exercise import Exercise
from tailbook.papers.parameters import Settings
from tailbook.papers.record import Record
from tailbook.papers.retest import Retest, retest_models
from tailbook.papers.scorecard import Printed
from tailbook.papers.study import Design, Study, load_study
from tailbook.portfolio import Portfolio
from tailbook.sources import chapters


def _one_portfolio(study: Study) -> dict[str, Portfolio]:
    return {"portfolio": Portfolio.of(study.losses)}


@dataclass(frozen=True, kw_only=True)
class Paper:
    """One replicated study. Its package, which has the name `slug`, exports it as ``PAPER``.

    Attributes
    ----------
    title : str
        The authors as tables name them.
    design : Design
        The series, dates and window.
    settings : Settings
        The chapter's parameters, at the paper's values.
    models : function
        Gives the named models for a study and the label of one of its series.
    refit : int
        The days between two estimations of them.
    model_ids : mapping
        Each model's name to its id in the printed results.
    rules : sequence of Rule
        The paper's claims, with its main one first.
    control : function
        Brings the printed numbers into the form that the rules measure.
    load : function
        Makes the study, with any rule of the paper's own for windows or periods.
    groups : function
        Gives the labels of pools or portfolios that have printed results; see `Printed`.
    retest : function
        Judges the claims on the years after the sample, or on a reader's study.
    is_portfolio : bool
        The series form portfolios, so a student is given several.
    portfolios : function
        Forms them from a study, by name.
    """

    slug: str
    title: str
    design: Design
    models: Callable[[Study, str], Mapping[str, Any]]
    model_ids: Mapping[str, str]
    rules: Sequence[Rule]
    control: Callable[[pd.DataFrame], pd.DataFrame] = lambda printed: printed
    refit: int = 1
    settings: Settings = field(default_factory=Settings)
    load: Callable[[Design, Any], Study] = load_study
    groups: Callable[[Study], Mapping[str, tuple[str, str]]] = lambda study: {}
    retest: Callable[["Paper", Study | None], Retest] = retest_models
    errata: Errata = field(default_factory=Errata)
    exercises: Sequence[Exercise] = ()
    is_portfolio: bool = False
    portfolios: Callable[[Study], Mapping[str, Portfolio]] = _one_portfolio

    def prepare(self, **parameters: Any) -> Study:
        """Load the data for a chapter's parameters; those left out have the paper's values."""
        return self.load(self.design, replace(self.settings, **parameters))

    def printed(self, study: Study) -> Printed:
        """Address the printed cells by the labels of this study."""
        return Printed(self.slug, study, self.model_ids, self.groups(study))

    def record(self, study: Study, output_dir: str | Path | None = None) -> Record:
        """Return the source of the tables that need all the paper's series."""
        is_default = study.replicates and study.settings.is_default
        return Record.of(self.slug, self.design.ids, is_default, output_dir)

    def printed_results(self) -> pd.DataFrame:
        """Return the printed numbers, a column a statistic, under the chapter's names of models."""
        table = printed_numbers(self.slug)
        names = {model_id: name for name, model_id in self.model_ids.items()}
        return table.assign(model=table["model"].map(names), level=table["p"])

    def judge(self, conventions: Iterable[Convention], basis: Basis | None = None) -> Judgement:
        """Judge the claims on our results, with the printed numbers as the control."""
        return judge(self.rules, conventions, basis, self.control(self.printed_results()))


@cache
def papers() -> dict[str, Paper]:
    """Return each paper by its slug: the chapters in ``_toc.yml`` that have a package here."""
    slugs = [slug for slug in chapters() if Path(__file__).with_name(slug).is_dir()]
    return {slug: import_module(f"tailbook.papers.{slug}").PAPER for slug in slugs}
