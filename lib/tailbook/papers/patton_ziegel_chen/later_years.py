"""The claims on 2017 to 2022, or on a reader's data."""

from dataclasses import replace

from tailbook.papers.claims import in_words
from tailbook.papers.patton_ziegel_chen.analysis import benchmarks, daily_losses, fit_garch
from tailbook.papers.patton_ziegel_chen.setting import DESIGN, Settings, load
from tailbook.papers.patton_ziegel_chen.verdicts import judged, roll_direct
from tailbook.papers.registry import Paper
from tailbook.papers.retest import END, Retest, later_study
from tailbook.papers.study import Study

_LATER = replace(DESIGN, dates=("2007-01-01", END), window=2000)


def retest(paper: Paper, own: Study | None) -> Retest:
    """Estimate once on the last ten years of the paper's sample, or on a reader's first window."""
    later = load(_LATER, Settings(), "2016") if own is None else later_study(paper, own)
    daily = daily_losses(benchmarks(later, fit_garch(later)), roll_direct(later))
    first, last = daily["date"].min(), daily["date"].max()
    about = (
        f"{in_words(later.markets)}; estimated once on the days before, with forecasts from "
        f"{first:%B %Y} to {last:%B %Y}."
    )
    return Retest(paper.title, about, judged(paper, later, daily).claims)
