"""The paper's four indices, its one split of the sample, and its ten models."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tailbook._kernels.types import Array
from tailbook.data import Market
from tailbook.direct import Fz
from tailbook.errors import InputError
from tailbook.filters import Garch
from tailbook.papers import parameters
from tailbook.papers.parameters import as_count, as_levels, is_unset, setting
from tailbook.papers.study import FEWEST_FORECASTS, Design, Study, load_study
from tailbook.rolling import FitPredict, Model
from tailbook.tails import Parametric, Sample, Tail
from tailbook.tails.empirical import SampleDistribution
from tailbook.units import with_unit

SLUG = "patton_ziegel_chen"
_FTSE = "country_united_kingdom"
DESIGN = Design(["sp500", "djia", "nikkei225", _FTSE], ("1990-01-01", "2016-12-30"), 2525, most=4)
ONCE = 100_000  # a refit interval that no sample reaches
_MAIN_LEVEL, _LAST_FITTED = 0.95, "1999"
WINDOWS = {f"RW-{days}": days for days in (125, 250, 500)}
FORMS: dict[str, Any] = {"FZ-2F": "2f", "FZ-1F": "1f", "GARCH-FZ": "garch", "Hybrid": "hybrid"}
MODEL_IDS = {
    **{name: f"rw_{days}" for name, days in WINDOWS.items()},
    "GARCH-N": "garch_n",
    "GARCH-Skt": "garch_skt",
    "GARCH-EDF": "garch_edf",
    **{name: f"fz_{form}" for name, form in FORMS.items()},
}


def _worst(ordered: Array, level: float) -> Array:
    return ordered[:, -int(np.ceil(round(ordered.shape[1] * (1 - level), 9))) :]


class _WorstDays(SampleDistribution):
    def quantile(self, level: float) -> Array:
        return _worst(self.ordered, level)[:, 0]

    def shortfall(self, level: float) -> Array:
        return _worst(self.ordered, level).mean(axis=1)


@dataclass(frozen=True)
class WorstDays(Tail):
    """The worst n(1 - p) days, rounded up: VaR is the least of their losses, and ES their mean."""

    def fit(self, sample: Sample) -> SampleDistribution:
        return _WorstDays(sample.ordered)


GARCH_TAILS = {
    "GARCH-N": Parametric("normal"),
    "GARCH-Skt": Parametric("skewt"),
    "GARCH-EDF": WorstDays(),
}


@dataclass(frozen=True, kw_only=True)
class Settings(parameters.Settings):
    """The chapter's parameters."""

    levels: list[float] = setting([0.9, 0.95, 0.975, 0.99], as_levels)
    seed: int = setting(0, partial(as_count, "seed", least=0), compared=False)

    @property
    def main_level(self) -> float:
        """The level of the worked examples: 95%, or the nearest to it."""
        return min(self.levels, key=lambda level: abs(level - _MAIN_LEVEL))


def direct_models(seed: int = 0, smoothing: bool = True) -> dict[str, Fz]:
    """Return the four models that minimise FZ0, with the paper's search or the library's own."""
    searches = 2 if smoothing else Fz.searches
    return {name: Fz(form, searches, seed, smoothing) for name, form in FORMS.items()}


def _of_last_days(days: int, level: float, losses: pd.Series, _: object) -> tuple[float, float]:
    worst = _worst(np.sort(losses.to_numpy()[-days:])[None], level)[0]
    return worst[0], worst.mean()


def _level(losses: pd.Series, covariates: object, level: float) -> float:
    return level


_ROLLING = {name: FitPredict(_level, partial(_of_last_days, n)) for name, n in WINDOWS.items()}


def models() -> dict[str, Any]:
    """Return the ten models for one call of `roll`, in which GARCH estimates its own mean."""
    garch = {name: Model(Garch(arma=(0, 0)), tail) for name, tail in GARCH_TAILS.items()}
    return {**_ROLLING, **garch, **direct_models()}


def in_percent(study: Study) -> dict[str, pd.Series]:
    """Return the losses in percent, as the paper has them. Money stays as it is."""
    if study.in_currency:
        return study.losses
    return {label: with_unit(100 * losses, "points") for label, losses in study.losses.items()}


def _as_in_the_paper(market: Market) -> Market:
    """Drop the days with no change. A download is a near relative of the authors' series."""
    is_download = market.match == "original" and market.source == "Stooq"
    market = replace(market, losses=market.losses[market.losses != 0], prices=None)
    market = replace(market, match="proxy") if is_download else market
    return replace(market, id="ftse100", title="FTSE 100") if market.id == _FTSE else market


def load(design: Design, settings: Settings, last_fitted: str = _LAST_FITTED) -> Study:
    """Load the series. A window is the first sample, on which the models are estimated."""
    study = load_study(design, settings)
    if not study.paper_size:
        return study
    markets = {market.label: market for market in map(_as_in_the_paper, study.markets.values())}
    windows = dict.fromkeys(markets, study.window)
    if study.on_paper_dates and is_unset(settings.window):
        windows = {label: len(market.losses[:last_fitted]) for label, market in markets.items()}
    for label, market in markets.items():
        if not FEWEST_FORECASTS <= windows[label] <= len(market.losses) - FEWEST_FORECASTS:
            raise InputError(
                f"{label!r} needs {FEWEST_FORECASTS} days to estimate on and as many to forecast; "
                "set another window"
            )
    return replace(study, markets=markets, windows=windows)
