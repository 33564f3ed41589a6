"""One sample's fit of a direct model: its estimates, errors, forecasts and summary."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special

from tailbook.data.samples import OneSeries, finite_series
from tailbook.direct.estimation import Estimate
from tailbook.direct.inference import covariance
from tailbook.direct.recursions import HYBRID, INDIRECT, ONE_FACTOR, TWO_FACTOR
from tailbook.direct.regressions import goodness_of_fit
from tailbook.direct.valid_region import within_region
from tailbook.errors import InputError, check_level
from tailbook.filters.axes import axes_or_new
from tailbook.filters.summary import FitSummary, days_of
from tailbook.flags import describe, explain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class DirectFit:
    r"""What `Caviar.fit` and `Fz.fit` return.

    The covariance of the estimates is the sandwich $D^{-1} A D^{-1}/T$. $A$ is the mean outer
    product of the daily score's gradient. $D$ is the expected score's Hessian, in which the density
    at VaR is estimated from the days within $T^{-1/3}$ root mean squared losses of it.

    Attributes
    ----------
    model : str
        Its spelling.
    losses : Series
        The sample.

    References
    ----------
    - Engle and Manganelli (2004), *Journal of Business and Economic Statistics* 22, 367-381.
    - Patton, Ziegel and Chen (2019), *Journal of Econometrics* 211, 388-413.

    Examples
    --------
    >>> import tailbook as tb
    >>> market = tb.load("sp500")
    >>> fit = tb.direct.Fz("garch").fit(100 * market.between("1990", "1999"), level=0.95)
    >>> fit.summary().facts["Mean FZ0 loss"]
    '0.609'
    >>> fit.filter(100 * market.between("2000", "2000")).columns.tolist()
    ['loss', 'var', 'es', 'flag']
    """

    model: str
    losses: pd.Series
    _estimate: Estimate

    def __repr__(self) -> str:
        estimates = ", ".join(f"{name} {value:.4g}" for name, value in self.params.items())
        text = f"DirectFit: {self.model} at {self.level:g} on {len(self.losses):,} losses"
        return f"{text}, {estimates}" + (f"; {self.flag}" if self.flag else "")

    @property
    def _has_es(self) -> bool:
        return self._estimate.specification.kind > INDIRECT

    @property
    def level(self) -> float:
        """$p$."""
        return self._estimate.scaling.level

    @property
    def params(self) -> pd.Series:
        """The estimates, in the unit of the losses."""
        names = pd.Index(self._estimate.specification.names, name="parameter")
        return pd.Series(self._estimate.reported, names, name="params")

    @cached_property
    def param_cov(self) -> pd.DataFrame:
        """Their covariance; NaN if the sample does not identify them."""
        names = self.params.index
        return pd.DataFrame(covariance(self._estimate, self.losses.to_numpy()), names, names)

    @property
    def std_err(self) -> pd.Series:
        """Their standard errors; NaN for a parameter on a bound."""
        errors = pd.Series(np.sqrt(np.diag(self.param_cov)), self.params.index, name="std_err")
        return errors.mask(errors.index.isin(self.on_bound))

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        r"""Return ``lower`` and ``upper``: each estimate $\pm z_{1-\alpha/2}$ standard errors."""
        half = special.ndtri(1 - check_level(alpha) / 2) * self.std_err
        return pd.DataFrame({"lower": self.params - half, "upper": self.params + half})

    @property
    def score(self) -> float:
        """The minimised mean: of the quantile score for CAViaR, and else of the FZ0 loss."""
        return self._estimate.mean_score

    @property
    def on_bound(self) -> tuple[str, ...]:
        """The parameters that lie on a bound."""
        return tuple(self._estimate.on_bound)

    @property
    def flag(self) -> str:
        """Any of ``not converged``, ``filter on bound`` and ``few violations``."""
        return describe(self._estimate.flags(len(self.losses)))

    def _table(self, losses: pd.Series) -> pd.DataFrame:
        """Run the recursion through `losses`, which begin with the sample."""
        var, es, flags = within_region(
            *self._estimate.forecasts(losses.to_numpy()), losses.to_numpy()
        )
        distinct, which = np.unique(flags[:-1], return_inverse=True)
        words = np.array([describe(bits) for bits in distinct])[which]
        columns = {"var": var[:-1], "es": es[:-1], "flag": words}
        return pd.DataFrame({"loss": losses, **columns})

    @property
    def fitted(self) -> pd.DataFrame:
        """The sample's ``loss``, ``var`` and ``es``. The estimates have seen these days."""
        return self._table(self.losses).drop(columns="flag")

    @property
    def next_var(self) -> float:
        """VaR for the day after the sample."""
        return float(self._estimate.forecasts(self.losses.to_numpy())[0][-1])

    @property
    def next_es(self) -> float:
        """ES for that day; NaN for CAViaR."""
        return float(self._estimate.forecasts(self.losses.to_numpy())[1][-1])

    def filter(self, losses: OneSeries) -> pd.DataFrame:
        """Carry the recursion on through later days, without estimating again.

        Parameters
        ----------
        losses : Series or array
            The days that follow the sample, in the same unit.

        Returns
        -------
        DataFrame
            Each day's ``loss``, the ``var`` and ``es`` that were forecast for it, and a ``flag``
            if they left the valid region. An ES below VaR is then raised to it, and forecasts that
            are not positive are withheld.
        """
        old, new = self.losses, finite_series(losses)
        if new.empty:
            raise InputError("there are no new losses")
        dated = all(isinstance(days.index, pd.DatetimeIndex) for days in (old, new))
        if dated and new.index[0] <= old.index[-1]:
            raise InputError(f"the new days must follow {old.index[-1]:%Y-%m-%d}, the last fitted")
        both = pd.Series(np.concatenate([old, new]))
        return self._table(both).iloc[len(old) :].set_axis(new.index)

    def goodness_of_fit(self, losses: OneSeries | None = None) -> pd.DataFrame:
        """Run `goodness_of_fit` on these later losses, or else on the sample."""
        days = self.fitted if losses is None else self.filter(losses).dropna(subset="var")
        es = days["es"] if self._has_es else None
        return goodness_of_fit(days["loss"], days["var"], es, self.level)

    def summary(self, confidence: float = 0.95) -> FitSummary:
        """Show the estimates with their errors, and the goodness-of-fit regressions."""
        ratios, days = self.params / self.std_err, self.fitted
        columns = {"estimate": self.params, "se": self.std_err, "t": ratios}
        table = pd.DataFrame(columns).assign(p=2 * special.ndtr(-ratios.abs()))
        score = "FZ0 loss" if self._has_es else "quantile score"
        hits, expected = (days["loss"] > days["var"]).sum(), len(days) * (1 - self.level)
        facts = {
            **({} if self.losses.name is None else {"Series": str(self.losses.name)}),
            "Level": f"{100 * self.level:g}%",
            "Days": days_of(self.losses),
            "Violations": f"{hits}, where {expected:.1f} are expected",
            f"Mean {score}": f"{self.score:,.3f}" if abs(self.score) > 0.1 else f"{self.score:.3g}",
            **({"Flag": explain(self.flag)} if self.flag else {}),
        }
        tables = table.join(self.conf_int(1 - check_level(confidence))), self.goodness_of_fit()
        title = f"{self.model}, fitted by minimising the {score}"
        return FitSummary(title, facts, tables, tuple(self._notes(confidence)))

    def _notes(self, confidence: float) -> list[str]:
        notes = [
            f"The errors are asymptotic, and lower and upper bound a {100 * confidence:g}% "
            "interval. Such intervals are too narrow unless the sample has hundreds of violations.",
            "The regressions test whether the errors of the forecasts can be predicted. On the "
            "fitted days they are only a guide; goodness_of_fit takes later ones.",
        ]
        if self._estimate.specification.kind in (ONE_FACTOR, HYBRID, TWO_FACTOR):
            notes[0] += " They also ignore that this recursion jumps at a violation."
        if self.on_bound:
            notes.append(f"On a bound, and so with no error: {', '.join(self.on_bound)}.")
        if self.param_cov.isna().all(axis=None):
            notes.append("The sample does not identify all the parameters, so there are no errors.")
        return notes

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the losses with the fitted VaR and ES, on `ax` or in a new figure."""
        ax, days = axes_or_new(ax), self.fitted
        dates = days.index.to_timestamp() if isinstance(days.index, pd.PeriodIndex) else days.index
        ax.plot(dates, days["loss"], color="0.6", linewidth=0.5, label="Loss")
        ax.plot(dates, days["var"], linewidth=1, label="VaR")
        if self._has_es:
            ax.plot(dates, days["es"], linewidth=1, label="ES")
        ax.set_title(f"{self.model} at {100 * self.level:g}%", parse_math=False)
        ax.set_ylabel("Loss")
        ax.legend(loc="upper left")
        return ax
