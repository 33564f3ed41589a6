"""Value-at-Risk and Expected Shortfall, refitted every day.

>>> import tailbook as tb
>>> losses = tb.load("sp500").between("2004", "2008")  # or tb.read("prices.csv").losses
>>> forecasts = tb.roll(losses, ["ewma+normal", "empirical"], window=1000, levels=0.99)
>>> (tb.summarize(forecasts)["violations"] > 5).tolist()
[True, True]
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tailbook.errors import InputError
from tailbook.flags import Flag

if TYPE_CHECKING:
    from tailbook.analysis import backtest, stress
    from tailbook.backtests import compare, summarise, summarize
    from tailbook.data import load, read, read_positions
    from tailbook.data.stylised_facts import describe
    from tailbook.display.export.files import export
    from tailbook.papers.setup import paper
    from tailbook.portfolio import Fund, Portfolio
    from tailbook.rolling import FitPredict, Forecasts, Model, combine, roll, roll_portfolio

__all__ = [
    "FitPredict",
    "Flag",
    "Forecasts",
    "Fund",
    "InputError",
    "Model",
    "Portfolio",
    "backtest",
    "combine",
    "compare",
    "describe",
    "export",
    "load",
    "paper",
    "read",
    "read_positions",
    "roll",
    "roll_portfolio",
    "stress",
    "summarise",
    "summarize",
]


__version__ = "0.1.0"
_PACKAGES = [
    *("data", "distributions", "filters", "tails"),
    *("direct", "portfolio", "rolling", "backtests"),
]
# The names that none of those packages exports, each with its module.
_MODULES = {
    "backtest": "analysis",
    "describe": "data.stylised_facts",
    "export": "display.export.files",
    "paper": "papers.setup",
    "stress": "analysis",
}


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES, "__version__"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `tailbook --help` does not wait for pandas and Numba.
    if name in _PACKAGES:
        return import_module(f"tailbook.{name}")
    if name in _MODULES:
        return getattr(import_module(f"tailbook.{_MODULES[name]}"), name)
    if name in __all__:
        for package in _PACKAGES:
            module = import_module(f"tailbook.{package}")
            if name in module.__all__:
                return getattr(module, name)
    raise AttributeError(f"module 'tailbook' has no attribute {name!r}")
