"""A model is a filter and a tail; this module spells and parses their names."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias, cast

from tailbook import portfolio, tails
from tailbook.direct import Caviar, Fz
from tailbook.direct.models import DirectModel
from tailbook.errors import InputError, check_choice
from tailbook.filters import Ewma, Filter, Garch, NoFilter
from tailbook.filters.garch.model import Family, Likelihood
from tailbook.portfolio.aggregate import DirectOnTheSum
from tailbook.portfolio.base import PortfolioModel
from tailbook.rolling.external.functions import FitPredict, Forecaster, FunctionModel, PlainFunction
from tailbook.tails.pot import declustered_pot

TAILS: dict[str, tuple[Callable[..., tails.Tail], str]] = {
    "normal": (partial(tails.Parametric, "normal"), "normal distribution"),
    "t": (partial(tails.Parametric, "t"), "Student's t with the sample's variance"),
    "t-ml": (tails.FittedT, "Student's t, wholly by maximum likelihood"),
    "ged": (partial(tails.Parametric, "ged"), "generalised error distribution"),
    "skewt": (partial(tails.Parametric, "skewt"), "Hansen's skewed t"),
    "cornish-fisher": (tails.CornishFisher, "normal quantile corrected for skewness and kurtosis"),
    "empirical": (tails.Empirical, "historical simulation"),
    "weighted": (tails.AgeWeighted, "age-weighted historical simulation; weighted(DECAY)"),
    "pot": (tails.Pot, "peaks over a threshold; pot(THRESHOLD), by default 0.9"),
    "pot-runs": (
        declustered_pot,
        "the same for the peaks of clusters; pot-runs(DAYS), by default 5",
    ),
    "dpot": (tails.Dpot, "duration-based peaks over a threshold; dpot(POWER)"),
    "hill": (tails.Hill, "Hill's power law; hill(K)"),
    "pickands": (tails.Pickands, "Pickands' three order statistics; pickands(K)"),
    "maxima": (tails.BlockMaxima, "block maxima; maxima(DAYS)"),
    "stable": (tails.StableTail, "stable distribution"),
}
FILTERS = {
    "ewma": "exponential weights; ewma(DECAY) or ewma(DECAY,MEMORY)",
    "garch": "GARCH(1,1) with zero mean and normal likelihood",
    "gjr": "GARCH in which falls count more than rises",
    "egarch": "exponential GARCH",
}
DIRECT_MODELS: dict[str, tuple[Callable[..., DirectModel], str]] = {
    "caviar-sav": (partial(Caviar, "sav"), "CAViaR, symmetric absolute value; no ES"),
    "caviar-as": (partial(Caviar, "as"), "CAViaR, asymmetric slope; no ES"),
    "caviar-ig": (partial(Caviar, "ig"), "CAViaR, indirect GARCH; no ES"),
    "fz-1f": (partial(Fz, "1f"), "one score-driven factor, fitted by the FZ0 loss"),
    "fz-2f": (partial(Fz, "2f"), "VaR and ES as two score-driven factors"),
    "fz-hybrid": (partial(Fz, "hybrid"), "one factor that also follows the size of every loss"),
    "fz-garch": (partial(Fz, "garch"), "GARCH(1,1), fitted by the FZ0 loss"),
}
_NORMAL, _HISTORY = tails.Parametric(), tails.Empirical()
_AGGREGATED = portfolio.Aggregated
PORTFOLIO_MODELS: dict[str, tuple[PortfolioModel, str]] = {
    model.name: (model, text)
    for model, text in [
        (portfolio.SampleCovariance(), "equally weighted covariance"),
        (_AGGREGATED(Ewma(), _NORMAL, 200, "ewma-covariance"), "exponentially weighted covariance"),
        (portfolio.ConstantCorrelation(), "constant correlation on AR(2)-GARCH"),
        (portfolio.Dcc(), "dynamic correlation on AR(2)-GARCH"),
        (portfolio.OrthogonalGarch(), "GARCH on principal components"),
        (
            _AGGREGATED(Garch(family="egarch", arma=(0, 0)), _NORMAL, 700, "egarch"),
            "EGARCH on the sum",
        ),
        (_AGGREGATED(NoFilter(), _HISTORY, 600, "hs"), "historical simulation"),
        (_AGGREGATED(NoFilter(), tails.AgeWeighted(), 600, "whs"), "age-weighted simulation"),
        (_AGGREGATED(Garch(arma=(1, 1)), _HISTORY, 600, "fhs"), "ARMA-GARCH filtered simulation"),
        (portfolio.MonteCarlo(), "normal Monte Carlo"),
        (portfolio.MonteCarlo(mixture=True), "normal-mixture Monte Carlo"),
        (portfolio.Longin(), "conditional POT for each asset, joined by Longin's formula"),
    ]
}
# They run only when named.
COPULA_MODELS: dict[str, tuple[portfolio.Copula, str]] = {
    model.name: (model, text)
    for model, text in [
        (portfolio.Copula("gaussian"), "a filter and tail for each asset, and a Gaussian copula"),
        (portfolio.Copula("t"), "the same with a t copula, which has tail dependence"),
    ]
}
_COPULA = re.compile(r"([^()]*copula)(?:\((.*)\))?")
_CALL = re.compile(r"([^()]*)(?:\(([^()]*)\))?")
_FILTER = re.compile(
    r"(?:(?P<const>const)-|ar\((?P<ar>\d+)\)-|ma\((?P<ma>\d+)\)-|arma\((?P<p>\d+),(?P<q>\d+)\)-)?"
    r"(?P<family>[a-z]+)(?:\((?P<settings>[^()]*)\))?(?:-(?P<dist>[a-z]+))?"
)


@dataclass(frozen=True)
class Model:
    r"""A filter and a tail: $\mathrm{VaR}_p = \mu + \sigma\, q_p(z)$.

    Parameters
    ----------
    filter : Filter
        Supplies $\mu$ and $\sigma$.
    tail : Tail
        Supplies the distribution of $z$.

    Examples
    --------
    >>> Model(Garch("t"), tails.Pot(0.9)) == Model.parse("garch-t+pot")
    True
    """

    filter: Filter
    tail: tails.Tail

    def __post_init__(self) -> None:
        if not isinstance(self.filter, Filter) or not isinstance(self.tail, tails.Tail):
            raise InputError(
                "a model is a name, a function, or Model(filter, tail), like Model(Garch(), Pot())"
            )

    @property
    def name(self) -> str:
        """``TAIL`` or ``FILTER+TAIL``."""
        return f"{self.filter.name}+{self.tail.name}".removeprefix("none+")

    @classmethod
    def parse(cls, spelling: str) -> "Model":
        """Build a model from a name that ``tailbook models`` explains."""
        compact = "".join(spelling.lower().split())
        filter_name, _, tail_name = compact.rpartition("+")
        try:
            if "copula" in compact:
                raise InputError(
                    "a copula is a portfolio model, which needs weights, and is written like "
                    "t-copula or gaussian-copula(garch+pot)"
                )
            return cls(_parse_filter(filter_name or "none"), _parse_tail(tail_name))
        except InputError as error:
            reason = str(error)
        except TypeError:
            reason = "the settings in brackets do not fit it"
        raise InputError(f"unknown model {spelling!r}: {reason}; see `tailbook models`")

    def can_simulate(self, horizon: int) -> bool:
        """Tell whether the model can be run forwards for so many days."""
        return self.filter.can_simulate(horizon) and not self.tail.has_own_dynamics

    def check(self, level: float, window: int) -> None:
        """Raise `InputError` if this level or window cannot be served."""
        if window < self.filter.shortest_window:
            least = self.filter.shortest_window
            raise InputError(f"{self.name} needs a window of at least {least} days, not {window}")
        self.tail.check(level, window)


OneModel: TypeAlias = (
    str | Model | tails.Tail | DirectModel | PortfolioModel | FitPredict | Forecaster
)
Models: TypeAlias = OneModel | Iterable[OneModel] | Mapping[str, OneModel]


def _settings(text: str | None) -> list[Any]:
    words: dict[str, Any] = {"true": True, "false": False, "none": None}
    return [
        (int(word) if word.isdigit() else float(word))
        if re.fullmatch(r"-?\d*\.?\d+", word)
        else words.get(word, word)
        for word in (text.split(",") if text else [])
    ]


_FOR_ONE = {"hs": "empirical", "whs": "weighted", "fhs": "garch+empirical"}


def _parse_tail(spelling: str) -> tails.Tail:
    call = _CALL.fullmatch(spelling)
    stem, settings = call.groups() if call else (spelling, "")
    if (named := _FILTER.fullmatch(spelling)) and named["family"] in FILTERS:
        raise InputError(f"a filter needs a tail, as in {spelling}+normal")
    if stem in PORTFOLIO_MODELS:
        hint = f"; for one series write {_FOR_ONE[stem]}" if stem in _FOR_ONE else ""
        raise InputError(f"it is a portfolio model, which needs weights{hint}")
    if stem in DIRECT_MODELS:
        raise InputError(f"{stem} forecasts VaR directly, so it is no tail and takes no filter")
    if stem.startswith(("caviar", "fz")):
        check_choice("direct model", stem, DIRECT_MODELS)
    check_choice("tail", stem, TAILS)
    return TAILS[stem][0](*_settings(settings))


def _parse_filter(spelling: str) -> Filter:
    if spelling == "none":
        return NoFilter()
    parts = _FILTER.fullmatch(spelling)
    check_choice("filter", parts["family"] if parts else spelling, FILTERS)
    assert parts is not None
    settings = _settings(parts["settings"])
    arma = int(parts["ar"] or parts["p"] or 0), int(parts["ma"] or parts["q"] or 0)
    if parts["family"] == "ewma":
        if parts["dist"] or any(arma):
            raise InputError("ewma has no likelihood and no ARMA mean")
        return replace(Ewma(*settings), demean=bool(parts["const"]))
    has_mean = any(parts[group] for group in ("const", "ar", "ma", "p"))
    order: Any = tuple(settings) or (1, 1)
    dist, family = cast(Likelihood, parts["dist"] or "normal"), cast(Family, parts["family"])
    return Garch(dist, family, order, arma if has_mean else None)


def named_models(models: Any, build: Callable[[Any], Any]) -> dict[str, Any]:
    """Turn one model, several, or a mapping of them into a dict; a spelling is its own name."""
    if isinstance(models, Mapping):
        named = {str(name): build(model) for name, model in models.items()}
    else:
        named = {}
        for given in (
            [models] if isinstance(models, str) or not isinstance(models, Iterable) else models
        ):
            model = build(given)
            name = given if isinstance(given, str) else model.name
            if named.setdefault(name, model) != model:
                raise InputError(f"two different models are named {name!r}; name them in a dict")
    if not named:
        raise InputError("no model was given")
    return named


def as_model(model: Any) -> Model:
    """Accept a `Model`, its spelling, or a tail alone."""
    if isinstance(model, str):
        return Model.parse(model)
    return model if isinstance(model, Model) else Model(NoFilter(), model)


def _parse_direct(spelling: str) -> DirectModel | None:
    call = _CALL.fullmatch("".join(spelling.lower().split()))
    if not call or call[1] not in DIRECT_MODELS:
        return None
    try:
        return DIRECT_MODELS[call[1]][0](*_settings(call[2]))
    except TypeError:
        raise InputError(f"the settings in brackets do not fit {call[1]}") from None


def as_model_or_function(model: Any) -> Model | DirectModel | FunctionModel:
    """Accept what `as_model` does, a direct model or its spelling, or a function."""
    if isinstance(model, FunctionModel | DirectModel):
        return model
    if isinstance(model, str) and (direct := _parse_direct(model)):
        return direct
    if isinstance(model, type):
        raise InputError(f"{model.__name__} is a class; give an instance, {model.__name__}()")
    is_function = callable(model) and not isinstance(model, tails.Tail)
    return PlainFunction(model) if is_function else as_model(model)


def _parse_copula(spelling: str) -> portfolio.Copula | None:
    call = _COPULA.fullmatch("".join(spelling.lower().split()))
    if not call or "+" in call[1]:
        return None
    check_choice("copula", call[1], COPULA_MODELS)
    model = COPULA_MODELS[call[1]][0]
    if not call[2]:
        return model
    if call[2] in PORTFOLIO_MODELS:
        raise InputError(f"{call[1]} takes a model of one series, like garch+pot, not {call[2]}")
    margin = Model.parse(call[2])
    return replace(model, filter=margin.filter, tail=margin.tail)


def as_portfolio_model(model: Any, window: int | None) -> PortfolioModel | DirectOnTheSum:
    """Accept a portfolio model or its name, or any model of one series, applied to the sum."""
    if isinstance(model, str) and model.lower() in PORTFOLIO_MODELS:
        model = PORTFOLIO_MODELS[model.lower()][0]
    elif isinstance(model, str):
        model = _parse_copula(model) or model
    if not isinstance(model, PortfolioModel | DirectOnTheSum):
        single = as_model_or_function(model)
        if isinstance(single, DirectModel):
            model = DirectOnTheSum(single)
        elif isinstance(single, Model):
            model = portfolio.Aggregated(single.filter, single.tail)
        else:
            raise InputError(
                "a function is a model of one series: roll it on the portfolio's losses"
            )
    return model if window is None else replace(model, window=window)


def model_of_the_sum(model: PortfolioModel) -> Model | None:
    """Return the model of one series that this one applies to the portfolio's losses, if any."""
    if isinstance(model, portfolio.Aggregated):
        return Model(model.filter, model.tail)
    if isinstance(model, portfolio.SampleCovariance) and model.mean:
        return Model(NoFilter(), _NORMAL)
    return None
