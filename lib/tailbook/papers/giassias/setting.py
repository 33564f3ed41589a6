"""The thesis's markets, their proxies and stand-ins, and its twelve models."""

from dataclasses import dataclass, replace
from functools import partial

from tailbook.data.datasets.markets import is_at_hand
from tailbook.errors import InputError
from tailbook.filters import Ewma, Garch, NoFilter
from tailbook.papers import parameters
from tailbook.papers.parameters import as_count, as_weights, is_unset, setting
from tailbook.papers.study import Design, Study, absence_notes, load_study
from tailbook.portfolio import (
    Aggregated,
    ConstantCorrelation,
    Dcc,
    Longin,
    MonteCarlo,
    OrthogonalGarch,
    SampleCovariance,
)
from tailbook.portfolio.base import PortfolioModel
from tailbook.tails import AgeWeighted, Empirical, Parametric, Pot

SLUG = "giassias"
_COUNTRIES = {
    "dm1": "australia austria switzerland united_kingdom usa",
    "dm2": "belgium canada denmark ireland japan portugal",
    "dm3": "hong_kong netherlands new_zealand norway singapore",
    "dm4": "finland france germany italy spain sweden",
    "em1": "chile colombia india israel south_africa taiwan",
    "em2": "czech_republic egypt hungary morocco sri_lanka",
    "em3": "brazil mexico peru philippines poland",
    "em4": "china indonesia malaysia pakistan thailand",
    "em5": "argentina korea russia turkey venezuela",
}
MEMBERS = {key: [f"country_{name}" for name in names.split()] for key, names in _COUNTRIES.items()}
DESIGN = Design(
    [i for ids in MEMBERS.values() for i in ids], ("1995-01-03", "2006-08-31"), 700, most=50
)
MODEL_IDS = {
    "FWA": "fwa",
    "EWMA": "ewma",
    "CC-GARCH": "cc_garch",
    "DCC-GARCH": "dcc_garch",
    "OGARCH": "ogarch",
    "EGARCH": "egarch",
    "HS": "hs",
    "WHS": "whs",
    "FHS": "fhs",
    "MC": "mc",
    "MNMC": "mnmc",
    "EVT": "evt",
}
KINDS = {"dm": "Developed", "em": "Emerging"}
_STAND_INS = ["ge", "cvx", "ko", "bac", "jnj"]  # one portfolio is enough to show the method
NUMERALS = ["I", "II", "III", "IV", "V"]


def portfolio_name(key: str) -> str:
    """Name one of `MEMBERS` as the thesis does."""
    return f"{KINDS[key[:2]]} {NUMERALS[int(key[2]) - 1]}"


def models(longest: int = DESIGN.window, seed: int = 0) -> dict[str, PortfolioModel]:
    """Return the twelve models, each on the thesis's window unless that exceeds `longest`."""
    short, medium, normal = min(200, longest), min(600, longest), Parametric("normal")
    return {
        "FWA": SampleCovariance(short, mean=False),
        "EWMA": Aggregated(Ewma(0.94), normal, short, "ewma-covariance"),
        "CC-GARCH": ConstantCorrelation(longest, mean=False),
        "DCC-GARCH": Dcc(longest, mean=False),
        "OGARCH": OrthogonalGarch(longest),
        "EGARCH": Aggregated(Garch(family="egarch", arma=(0, 0)), normal, longest, "egarch"),
        "HS": Aggregated(NoFilter(), Empirical(), medium, "hs"),
        "WHS": Aggregated(NoFilter(), AgeWeighted(0.99), medium, "whs"),
        "FHS": Aggregated(Garch(arma=(1, 1)), Empirical(), medium, "fhs"),
        "MC": MonteCarlo(short, draws=20_000, seed=seed),
        "MNMC": MonteCarlo(short, draws=20_000, mixture=True, seed=seed),
        "EVT": Longin(longest, tail=Pot(0.9)),
    }


def _as_rule(weights: object) -> str | list[float] | dict[str, float]:
    return "min-variance" if is_unset(weights) else as_weights(weights)


@dataclass(frozen=True, kw_only=True)
class Settings(parameters.Settings):
    """The chapter's parameters."""

    weights: str | list[float] | dict[str, float] = setting("min-variance", _as_rule)
    seed: int = setting(0, partial(as_count, "seed", least=0), compared=False)


def load(design: Design, settings: Settings) -> Study:
    """Load the reader's assets or the thesis's markets, or else US stocks in their place."""
    if settings.chooses_the_data:
        return load_study(design, settings).unless(True)
    if not isinstance(settings.weights, str):
        raise InputError(
            "weights by asset need your own data or series; here use equal or min-variance"
        )
    if any(map(is_at_hand, design.ids)):
        return load_study(design, settings)
    found = load_study(replace(design, ids=_STAND_INS), settings)
    markets = [replace(market, match="stand-in") for market in found.markets.values()]
    return replace(
        found,
        markets={market.label: market for market in markets},
        windows={market.label: found.window for market in markets},
        notes=(*found.notes, *absence_notes(design.ids)),
        absent=tuple(design.ids),
    )
