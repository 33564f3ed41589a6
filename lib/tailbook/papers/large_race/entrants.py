"""How the race's models are estimated: how often, and the stable distribution no more than that."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailbook.distributions import Stable
from tailbook.distributions.base import Distribution, Values
from tailbook.errors import InputError, listed
from tailbook.rolling.external.functions import PlainFunction
from tailbook.rolling.models import Model, as_model_or_function
from tailbook.tails import Sample, Tail


@dataclass(frozen=True)
class _Repeated(Distribution):
    """Fitted distributions, of which window i has the one at ``places[i]``."""

    fitted: Stable
    places: NDArray[np.intp]

    def quantile(self, level: float) -> Values:
        return np.asarray(self.fitted.quantile(level))[self.places]

    def shortfall(self, level: float) -> Values:
        return np.asarray(self.fitted.shortfall(level))[self.places]

    def cdf(self, x: Values) -> Values:
        return np.full(len(self.places), np.nan)


class HeldStable(Tail):
    """The VaR and ES of ``"stable"``, at a fraction of its cost when refits are rare.

    Between refits, `roll` gives a tail the same sample every day, and this one fits it only once.
    It gives no PIT, which would take an integral for each day and which no score needs.
    """

    def fit(self, sample: Sample) -> Distribution:
        """Fit each window that differs from the one before."""
        is_new = np.append(True, (sample.values[1:] != sample.values[:-1]).any(axis=1))
        return _Repeated(Stable.fit(sample.values[is_new]), is_new.cumsum() - 1)


def _holds_estimates(model: object) -> bool:
    built = as_model_or_function(model)
    if isinstance(built, Model):
        return built.filter.holds_estimates and not built.tail.has_own_dynamics
    return not isinstance(built, PlainFunction)


def by_refit_interval(
    entrants: Mapping[int, Mapping[str, Any]],
    further: Mapping[str, Any],
    taken: Mapping[str, object],
) -> dict[int, dict[str, Any]]:
    """Add a reader's models to the race's own.

    Parameters
    ----------
    entrants : mapping
        The days between refits, to the models that are refitted so often, by name.
    further : mapping
        The reader's models. They get the shortest interval, or daily refits if they need them.
    taken : mapping
        Other names that the race uses.

    Returns
    -------
    dict
        As `entrants`.
    """
    groups = {days: dict(models) for days, models in entrants.items()}
    names = {*taken, *(name for models in groups.values() for name in models)}
    if repeated := [name for name in further if name in names]:
        raise InputError(f"the chapter has a model named {listed(repeated)}; name yours in a dict")
    for name, model in further.items():
        groups.setdefault(min(entrants) if _holds_estimates(model) else 1, {})[name] = model
    return groups
