"""Minimising a model's mean score on one window, from seeded starts and an earlier optimum."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tailbook._kernels.types import Array
from tailbook.direct.recursions import INDIRECT, Sample, mean_scores
from tailbook.direct.simplex import simplex_search
from tailbook.direct.specifications import TOLERANCES, Specification
from tailbook.flags import Flag

_STARTS_FOR_EACH_SEARCH = 50
_MOST_STEPS, _MOST_RESTARTS = 2000, 20
_SHARPNESS = (5.0, 20.0)  # as in Patton et al. (2019)
_CAVIAR_FIRST_DAYS = 300
_ZERO = 1e-8  # a smaller loss is a price that did not move
_NEAR_BOUND = 1e-6


class Scaling(NamedTuple):
    """What one window fixes: its root mean square, and in that unit its other constants."""

    scale: float
    mean_log_size: float
    var: float
    es: float
    first_var: float
    level: float

    @classmethod
    def of(cls, losses: Array, level: float, specification: Specification) -> "Scaling":
        """Measure a window, in which some price must have moved."""
        scale = float(np.sqrt(np.mean(losses**2)))
        scaled = losses / scale
        sizes = np.abs(scaled)
        var = first_var = float(np.quantile(scaled, level))
        es = var + float(np.maximum(scaled - var, 0).mean()) / (1 - level)
        if specification.kind <= INDIRECT:
            early = float(np.quantile(scaled[:_CAVIAR_FIRST_DAYS], level))
            first_var = early if early > 0 else var
        return cls(scale, float(np.log(sizes[sizes > _ZERO]).mean()), var, es, first_var, level)

    def sample(self, losses: Array) -> Sample:
        """Prepare the window, and any days after it, for the recursions."""
        scaled = losses / self.scale
        logs = np.log(np.maximum(np.abs(scaled), _ZERO))
        log_losses = np.where(scaled > 0, logs, -np.inf)
        # The log of zero has no value, so such a day counts as one of the usual size.
        log_sizes = np.where(np.abs(scaled) > _ZERO, logs - self.mean_log_size, 0.0)
        no_hits = np.empty(0, bool)
        return Sample(
            scaled, log_losses, log_sizes, no_hits, 1 - self.level, self.first_var, self.es
        )


def forecasts_at(kind: int, theta: Array, sample: Sample) -> tuple[Array, Array]:
    """Return VaR and ES, in the sample's unit, for each of its days and the next."""
    var, es = np.full((2, len(sample.losses) + 1), np.nan)
    mean_scores(kind, theta[None], sample, var, es)
    return var, es


@dataclass(frozen=True)
class Estimate:
    """The best parameters found for one window, as the recursions take them."""

    specification: Specification
    theta: Array
    scaling: Scaling
    score: float
    converged: bool

    @property
    def reported(self) -> Array:
        """The parameters of the documented formula, in the unit of the losses."""
        return self.specification.report(self.theta, self.scaling.scale, self.scaling.mean_log_size)

    @property
    def mean_score(self) -> float:
        """The score in the unit of the losses."""
        is_fz0, scale = self.specification.kind > INDIRECT, self.scaling.scale
        return float(self.score + np.log(scale) if is_fz0 else self.score * scale)

    @property
    def on_bound(self) -> list[str]:
        """The names of the parameters that lie on a bound."""
        gaps = np.abs(self.specification.bounds - self.theta).min(axis=0)
        names = zip(self.specification.names, gaps, strict=True)
        return [name for name, gap in names if gap < _NEAR_BOUND]

    def flags(self, days: int) -> int:
        """Return the doubts about a fit to so many days."""
        is_thin = round(days * (1 - self.scaling.level), 6) < 2 * len(self.theta)
        doubts = {
            Flag.NOT_CONVERGED: not self.converged,
            Flag.FILTER_ON_BOUND: bool(self.on_bound),
            Flag.FEW_VIOLATIONS: is_thin,
        }
        return sum(int(flag) for flag, is_raised in doubts.items() if is_raised)

    def forecasts(self, losses: Array) -> tuple[Array, Array]:
        """Return VaR and ES through the window and any later `losses`, and for the next day."""
        var, es = forecasts_at(self.specification.kind, self.theta, self.scaling.sample(losses))
        return self.scaling.scale * var, self.scaling.scale * es


class _Optimum(NamedTuple):
    score: float
    theta: Array
    converged: bool


@dataclass(frozen=True)
class _Search:
    """Simplex searches on one window. `starts` are its valid starting points, the best first."""

    specification: Specification
    sample: Sample
    starts: Array
    random: np.random.Generator

    def descend(self, theta: Array, reach: float, is_last: bool = False) -> _Optimum:
        """Run one search, whose first simplex is `reach` times the spread of the good starts."""
        tolerance = self.specification.tolerances[is_last]
        # Good parameters lie along a narrow ridge, and so do the differences between good starts.
        good = self.starts[: max(len(self.starts) // 2, 2 * len(theta))]
        chosen = self.random.permutation(good)[np.arange(len(theta)) % len(good)]
        kind, bounds = self.specification.kind, self.specification.bounds
        vertices = np.vstack([theta, theta + reach * (chosen - good.mean(axis=0))]).clip(*bounds)
        best, score, converged = simplex_search(
            kind, vertices, bounds, self.sample, tolerance, _MOST_STEPS
        )
        return _Optimum(score, vertices[best], converged)

    def smoothed(self, start: Array) -> _Optimum:
        """Descend on ever less smoothed scores, and last on the true one."""
        exact = replace(self, specification=replace(self.specification, tolerances=TOLERANCES))
        theta = start
        for sharpness in _SHARPNESS:
            smooth = replace(exact, sample=self.sample._replace(sharpness=sharpness))
            found = smooth.descend(theta, 1.0)
            # One stage's optimum can lie outside the next one's valid region.
            theta = smooth.polish(found).theta if np.isfinite(found.score) else start
        found = exact.descend(theta, 0.1, is_last=True)
        return found if np.isfinite(found.score) else exact.descend(start, 1.0, is_last=True)

    def polish(self, best: _Optimum) -> _Optimum:
        """Start again from the optimum until that stops helping, since a simplex can stall."""
        for _ in range(_MOST_RESTARTS):
            last, best = best, self.descend(best.theta, 0.3, is_last=True)
            if last.score - best.score <= self.specification.tolerances[0] * abs(best.score):
                return best
        return best._replace(converged=False)


def estimate(
    specification: Specification,
    losses: Array,
    level: float,
    random: np.random.Generator,
    searches: int,
    earlier: Estimate | None = None,
    smoothing: bool = False,
) -> Estimate | None:
    """Search from the best random starts, and from an `earlier` window's optimum.

    Returns None if no start keeps the forecasts valid, as when most prices did not move.
    """
    if not losses.any():
        return None
    scaling = Scaling.of(losses, level, specification)
    if not 0 < scaling.var < scaling.es:
        return None
    sample, work = scaling.sample(losses), np.empty((2, len(losses) + 1))
    draws = random.random((len(specification.names), searches * _STARTS_FOR_EACH_SEARCH))
    starts = np.column_stack(specification.start(draws, sample, scaling.var, scaling.es))
    starts = starts.clip(*specification.bounds)
    scores = mean_scores(specification.kind, starts, sample, *work)
    starts = starts[np.argsort(scores, kind="stable")[: np.isfinite(scores).sum()]]
    if len(starts) <= len(specification.names):
        return None
    search = _Search(specification, sample, starts, random)
    found = [
        search.smoothed(start) if smoothing else search.descend(start, 1.0)
        for start in starts[:searches]
    ]
    if earlier is not None:
        found.append(search.descend(earlier.theta, 0.1))
    best = min(found, key=lambda optimum: optimum.score)
    if not np.isfinite(best.score):
        return None
    best = best if smoothing else search.polish(best)
    return Estimate(specification, best.theta, scaling, best.score, best.converged)
