"""One call from data to an answer: what the commands `backtest` and `evaluate` do."""

from tailbook.analysis.procedure import backtest
from tailbook.analysis.result import Backtest
from tailbook.analysis.stress_test import stress

__all__ = ["Backtest", "backtest", "stress"]
