"""Patton, Ziegel and Chen (2019): VaR and ES forecast together, with no distribution."""

from tailbook.papers.patton_ziegel_chen.analysis import (
    benchmarks,
    daily_losses,
    diebold_mariano_table,
    fit_garch,
    results,
)
from tailbook.papers.patton_ziegel_chen.errata import ERRATA
from tailbook.papers.patton_ziegel_chen.exercises import EXERCISES
from tailbook.papers.patton_ziegel_chen.later_years import retest
from tailbook.papers.patton_ziegel_chen.setting import (
    DESIGN,
    MODEL_IDS,
    ONCE,
    SLUG,
    Settings,
    direct_models,
    in_percent,
    load,
    models,
)
from tailbook.papers.patton_ziegel_chen.verdicts import (
    CLAIMS_ON_THE_ORIGINAL,
    RULES,
    from_print,
    judged,
)
from tailbook.papers.registry import Paper

PAPER = Paper(
    slug=SLUG,
    title="Patton et al.",
    design=DESIGN,
    settings=Settings(),
    load=load,
    models=lambda study, label: models(),
    refit=ONCE,
    model_ids=MODEL_IDS,
    rules=RULES,
    control=from_print,
    retest=retest,
    errata=ERRATA,
    exercises=EXERCISES,
)
