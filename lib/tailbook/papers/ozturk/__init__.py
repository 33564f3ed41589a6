"""Ozturk (2015): eight methods on five European stock markets."""

from tailbook.papers.ozturk.backtest import (
    backtests,
    best_methods,
    claims,
    headed,
    misses_sentence,
    reading_scores,
    readings,
    rule_sentence,
    scorecard,
    variants,
)
from tailbook.papers.ozturk.estimates import (
    choose_filters,
    criteria_curves,
    data_table,
    estimates,
    gpd_table,
    nearest_window,
    preliminary,
    search,
    search_table,
    warm_against_cold,
)
from tailbook.papers.ozturk.setting import crisis_periods, prepare, printed, samples

__all__ = [
    "backtests",
    "best_methods",
    "choose_filters",
    "claims",
    "crisis_periods",
    "criteria_curves",
    "data_table",
    "estimates",
    "gpd_table",
    "headed",
    "misses_sentence",
    "nearest_window",
    "preliminary",
    "prepare",
    "printed",
    "reading_scores",
    "readings",
    "rule_sentence",
    "samples",
    "scorecard",
    "search",
    "search_table",
    "variants",
    "warm_against_cold",
]
