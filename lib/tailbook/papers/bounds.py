"""GARCH under other programs' bounds. Only the reconstructions use it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailbook.filters import Garch
from tailbook.filters.garch.box import Box

# The optimiser gives beta as a share of what the shocks leave of a persistence of one.
UNCAPPED = ("beta_1", 0.0, 10.0)
Bound = tuple[str, float, float]


@dataclass(frozen=True)
class BoundedGarch(Garch):
    """`Garch` with some of its bounds replaced. Equal bounds fix a parameter.

    Parameters
    ----------
    bounds : tuple of (name, lower, upper)
        In the optimiser's coordinates: ``beta_1`` is a share, and a t law's ``nu`` is 1 / nu.
    """

    bounds: tuple[Bound, ...] = ()

    @property
    def _box(self) -> Box:
        box = super()._box
        for name, lower, upper in self.bounds:
            place = self._names.index(name)
            box.lower[place], box.upper[place] = lower, upper
        starts = np.unique(np.clip(box.starts, box.lower, box.upper), axis=0)
        return Box(box.lower, box.upper, starts)


@dataclass(frozen=True)
class OneStartGarch(BoundedGarch):
    """A GARCH(1,1) that searches each window afresh, from alpha = 0.1 and beta = 0.8 alone."""

    _searches_afresh = True

    @cached_property
    def _box(self) -> Box:
        box, at = super()._box, self._layout
        start = box.starts[:1].copy()
        start[0, [at.omega, at.alpha, at.beta]] = 0.1, 0.1, 0.8 / 0.9
        return Box(box.lower, box.upper, start)


def uncapped(model: Garch) -> BoundedGarch:
    """Return the same model, with a persistence that may exceed one."""
    return BoundedGarch(model.law, model.family, model.order, model.arma, bounds=(UNCAPPED,))
