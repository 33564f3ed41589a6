"""Giassias (2006): twelve portfolio VaR models on developed and emerging markets."""

from tailbook.papers.giassias.results import (
    agreement,
    claims,
    correlations,
    descriptives,
    model_table,
    practitioner,
    scorecard,
    selection,
    weights_sentence,
    winners,
)
from tailbook.papers.giassias.setting import Funds, prepare, printed

__all__ = [
    "Funds", "agreement", "claims", "correlations", "descriptives", "model_table", "practitioner",
    "prepare", "printed", "scorecard", "selection", "weights_sentence", "winners",
]  # fmt: skip
