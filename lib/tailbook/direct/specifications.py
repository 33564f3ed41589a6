"""Each model's parameters: their names, their bounds, and where a search starts.

The recursions see losses whose root mean square is one, so bounds and starts suit any unit.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tailbook._kernels.types import Array
from tailbook.direct import recursions
from tailbook.direct.recursions import Sample

TOLERANCES = (1e-4, 1e-7)
_FREE, _POSITIVE, _MEMORY, _SHARE = (-np.inf, np.inf), (0.0, np.inf), (0.0, 0.999), (0.0, 1.0)


@dataclass(frozen=True)
class Specification:
    """One model.

    Attributes
    ----------
    kind : int
        Its recursion.
    limits : dict
        The lower and upper bound of each parameter.
    start : function
        Turns a row of uniform draws for each parameter, the sample, and its unconditional VaR and
        ES into starting values whose forecasts are of about the right size.
    report : function
        Turns parameters, the losses' scale and their mean log size into those of the formula.
    tolerances : pair of float
        The relative change in the score at which a first search stops, and a last one. They are
        wider where the score jumps, since its local minima differ by far more.
    """

    kind: int
    limits: dict[str, tuple[float, float]]
    start: Callable[[Array, Sample, float, float], list[Array]]
    report: Callable[[Array, float, float], Array]
    tolerances: tuple[float, float] = TOLERANCES

    @property
    def names(self) -> list[str]:
        """The parameters, in order."""
        return list(self.limits)

    @property
    def bounds(self) -> Array:
        """A row of lower bounds and a row of upper ones."""
        return np.array(list(zip(*self.limits.values(), strict=True)))


def _between(low: float, high: float, draws: Array) -> Array:
    """Spread uniform draws evenly over the logs of a range."""
    return low * (high / low) ** draws


def _start_slopes(draws: Array, sample: Sample, var: float, es: float) -> list[Array]:
    forgetting, mean_size = _between(0.02, 0.6, draws[0]), np.abs(sample.losses).mean()
    inflow, from_news = forgetting * var * _between(0.75, 1.1, draws[1]), draws[2]
    slope = inflow * from_news / mean_size
    slopes = (
        [slope]
        if len(draws) == 3
        else [slope * (1.5 * draws[3] - 0.3), slope * (2.3 - 1.5 * draws[3])]
    )
    return [inflow * (1 - from_news), 1 - forgetting, *slopes]


def _start_indirect(draws: Array, sample: Sample, var: float, es: float) -> list[Array]:
    forgetting = _between(0.02, 0.6, draws[0])
    inflow, from_news = forgetting * (var * _between(0.75, 1.1, draws[1])) ** 2, draws[2]
    return [inflow * (1 - from_news), 1 - forgetting, inflow * from_news]


def _start_multiples(draws: Array, var: float, es: float) -> list[Array]:
    a = var * _between(0.7, 1.1, draws[-2])
    return [a, a * (1 + (es / var - 1) * _between(0.5, 1.2, draws[-1]))]


def _start_one_factor(draws: Array, sample: Sample, var: float, es: float) -> list[Array]:
    beta = 1 - _between(0.003, 0.2, draws[0])
    gamma = sample.tail_probability * _between(0.03, 0.6, draws[1])
    if len(draws) == 4:
        return [beta, gamma, *_start_multiples(draws, var, es)]
    delta = (1 - beta) * draws[2]
    return [beta, gamma * (1.2 - draws[2]), delta, *_start_multiples(draws, var, es)]


def _start_garch(draws: Array, sample: Sample, var: float, es: float) -> list[Array]:
    forgetting = _between(0.02, 0.5, draws[0])
    return [1 - forgetting, forgetting * np.sqrt(draws[1]), *_start_multiples(draws, var, es)]


def _start_two_factor(draws: Array, sample: Sample, var: float, es: float) -> list[Array]:
    """Start near a model in which ES is a fixed multiple of VaR, which cannot cross."""
    forgetting = _between(0.003, 0.1, draws[0])
    var_forgets, es_forgets = forgetting, forgetting * _between(0.9, 1.1, draws[1])
    a, b = _start_multiples(draws[2:4], var, es)
    jump, from_size = _between(0.03, 0.5, draws[4]), draws[5]
    on_hit, on_size = jump * (1 - from_size), jump * from_size * sample.tail_probability * a / b
    es_on_hit = on_hit * b / a * _between(0.8, 1.1, draws[6])
    es_on_size = on_size * b / a * _between(0.8, 1.1, draws[7])
    constants, memories = [a * var_forgets, b * es_forgets], [1 - var_forgets, 1 - es_forgets]
    return [*constants, *memories, on_hit, es_on_hit, on_size, es_on_size]


def _in_units(*powers: int) -> Callable[[Array, float, float], Array]:
    return lambda theta, scale, mean_log_size: theta * scale ** np.array(powers)


def _report_hybrid(theta: Array, scale: float, mean_log_size: float) -> Array:
    """Undo the centring of the log sizes, which moves the factor by a constant."""
    beta, _, delta, _, _ = theta
    multiple = scale * np.exp(-delta / (1 - beta) * (mean_log_size + np.log(scale)))
    return theta * [1, 1, 1, multiple, multiple]


_CAVIAR = {"beta_1": _POSITIVE, "beta_2": _MEMORY}
_DYNAMICS, _MULTIPLES = {"beta": _MEMORY, "gamma": _SHARE}, {"a": _POSITIVE, "b": _POSITIVE}
_TWO_FACTOR = {
    **dict.fromkeys(["w_var", "w_es"], _FREE),
    **dict.fromkeys(["b_var", "b_es"], _MEMORY),
    **dict.fromkeys(["var_on_hit", "es_on_hit", "var_on_size", "es_on_size"], _FREE),
}
SPECIFICATIONS = {
    "caviar-sav": Specification(
        recursions.SYMMETRIC, _CAVIAR | {"beta_3": _POSITIVE}, _start_slopes, _in_units(1, 0, 0)
    ),
    "caviar-as": Specification(
        recursions.ASYMMETRIC,
        _CAVIAR | {"beta_3": _FREE, "beta_4": _POSITIVE},
        _start_slopes,
        _in_units(1, 0, 0, 0),
    ),
    "caviar-ig": Specification(
        recursions.INDIRECT, _CAVIAR | {"beta_3": _POSITIVE}, _start_indirect, _in_units(2, 0, 0)
    ),
    "fz-1f": Specification(
        recursions.ONE_FACTOR,
        _DYNAMICS | _MULTIPLES,
        _start_one_factor,
        _in_units(0, 0, 1, 1),
        (1e-4, 1e-5),
    ),
    "fz-2f": Specification(
        recursions.TWO_FACTOR,
        _TWO_FACTOR,
        _start_two_factor,
        _in_units(1, 1, 0, 0, 0, 0, 0, 0),
        (1e-3, 1e-4),
    ),
    "fz-hybrid": Specification(
        recursions.HYBRID,
        _DYNAMICS | {"delta": _SHARE} | _MULTIPLES,
        _start_one_factor,
        _report_hybrid,
        (1e-4, 1e-5),
    ),
    "fz-garch": Specification(
        recursions.GARCH, _DYNAMICS | _MULTIPLES, _start_garch, _in_units(0, 0, 0, 0)
    ),
}
