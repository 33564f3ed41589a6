"""The pass through time for a model that forecasts VaR and ES by a recursion of its own."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailbook._kernels.types import Array
from tailbook.direct.estimation import Estimate
from tailbook.direct.models import DirectModel
from tailbook.direct.specifications import SPECIFICATIONS
from tailbook.direct.valid_region import within_region
from tailbook.flags import Flag
from tailbook.rolling.forecasts import Run
from tailbook.rolling.jobs.collector import Results, columns_without_distribution
from tailbook.rolling.keys import RunKey
from tailbook.rolling.plan import SIGNS, Plan
from tailbook.rolling.progress import Tick
from tailbook.units import Unit, value_of


@dataclass(frozen=True)
class DirectJob:
    """One direct model on a series whose first `window` days are history."""

    losses: pd.Series
    unit: Unit
    window: int
    name: str
    model: DirectModel
    plan: Plan

    @property
    def names(self) -> list[str]:
        """The series forecast."""
        return [str(self.losses.name)]

    @property
    def size(self) -> int:
        """The number of forecasts: one for each window, side and level."""
        return self._windows * len(self.plan.sides) * len(self.plan.levels)

    @property
    def _windows(self) -> int:
        return len(self.losses) - self.window + 1

    def run(self, tick: Tick) -> Results:
        """Forecast from every window."""
        plan, dates, runs, tables = self.plan, self.losses.index[self.window :], [], {}
        daily = np.append(self.losses.to_numpy()[self.window :], np.nan)
        realised = plan.horizon.realised(daily, value_of(self.losses, self.unit))
        for side in plan.sides:
            for level in plan.levels:
                var, es, flags, estimates = self._forecasts(SIGNS[side], level, tick)
                columns = columns_without_distribution(var, es, plan, flags)
                key = RunKey(self.names[0], self.name, side, level, plan.horizon.days)
                runs.append(Run(key, dates, columns | {"loss": SIGNS[side] * realised}, self.unit))
                suffix = f"_at_{level:g}" if len(plan.levels) > 1 else ""
                for name, values in self._daily(estimates).items():
                    tables[side, name + suffix] = values[:-1]
        return Results(runs, {(self.names[0], self.name): pd.DataFrame(tables, dates)})

    def _forecasts(
        self, sign: int, level: float, tick: Tick
    ) -> tuple[Array, Array, Array, list[Estimate | None]]:
        """Estimate on every `refit`-th window, and run the recursion on until the next."""
        losses, refit = sign * self.losses.to_numpy(), self.plan.refit
        var, es = np.full((2, self._windows), np.nan)
        flags = np.full(self._windows, int(Flag.NO_FORECAST))
        random, estimates, last = np.random.default_rng(self.model.seed), [], None
        for start in range(0, self._windows, refit):
            held = slice(start, min(start + refit, self._windows))
            first_day = 0 if self.plan.expanding else start
            window = losses[first_day : self.window + start]
            last = self.model.estimate(window, level, random, last, refit)
            if last is not None:
                known = losses[first_day : self.window + held.stop - 1]
                paths = within_region(*last.forecasts(known), known)
                var[held], es[held], flags[held] = (path[len(window) :] for path in paths)
                flags[held] |= last.flags(len(window))
            estimates.append(last)
            tick(held.stop - start)
        return var, es, flags, estimates

    def _daily(self, estimates: list[Estimate | None]) -> dict[str, Array]:
        """Repeat each refit's parameters and score over the days on which they were held."""
        names = [*SPECIFICATIONS[self.model.stem].names, "score"]
        rows = [[*e.reported, e.mean_score] if e else [np.nan] * len(names) for e in estimates]
        bounds = np.array([", ".join(e.on_bound) if e else "" for e in estimates], object)
        refit_of_day = np.arange(self._windows) // self.plan.refit
        columns = dict(zip(names, np.array(rows)[refit_of_day].T, strict=True))
        return columns | {"on_bound": bounds[refit_of_day]}
