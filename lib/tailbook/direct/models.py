"""The models that forecast VaR, or VaR and ES, by a recursion of their own."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from numbers import Integral
from typing import Literal

import numpy as np

from tailbook._kernels.types import Array
from tailbook.data.samples import OneSeries, finite_series
from tailbook.direct.estimation import Estimate, estimate
from tailbook.direct.fit import DirectFit
from tailbook.direct.specifications import SPECIFICATIONS
from tailbook.errors import InputError, check_choice, check_limit, check_var_level
from tailbook.tails.base import spelling
from tailbook.units import warn_if_prices

_SEARCHES, _MOST_SEARCHES = 4, 1000
_LOWEST_LEVEL, _SHORTEST_WINDOW = 0.75, 100


class DirectModel(ABC):
    """What `Caviar` and `Fz` share. Each level has estimates of its own."""

    searches: int
    seed: int
    smoothing = False

    @property
    @abstractmethod
    def stem(self) -> str:
        """The spelling without any settings."""

    def __post_init__(self) -> None:
        check_choice("model", self.stem, SPECIFICATIONS)
        for name, least in [("searches", 1), ("seed", 0)]:
            if not isinstance(value := getattr(self, name), Integral) or int(value) < least:
                raise InputError(f"{name} must be a whole number of at least {least}: {value!r}")
        check_limit("searches", self.searches, _MOST_SEARCHES)

    @property
    def name(self) -> str:
        """The spelling used in tables."""
        settings = self.searches, self.seed, self.smoothing
        return spelling(self.stem, settings, (_SEARCHES, 0, False))

    def check(self, level: float, window: int) -> None:
        """Raise `InputError` if this level or window cannot be served."""
        if level < _LOWEST_LEVEL:
            raise InputError(
                f"{self.name} keeps VaR positive, so it needs a level of at least {_LOWEST_LEVEL}"
            )
        least = max(_SHORTEST_WINDOW, int(np.ceil(round(1 / (1 - level), 6))))
        if window < least:
            raise InputError(
                f"{self.name} needs a window of at least {least} days at {level:g}, not {window}"
            )

    def estimate(
        self,
        losses: Array,
        level: float,
        random: np.random.Generator,
        earlier: Estimate | None = None,
        days_since: int = 0,
    ) -> Estimate | None:
        """Fit one window. After an `earlier` fit, one new search for each day since is enough."""
        searches = self.searches if earlier is None else min(self.searches, days_since)
        specification = SPECIFICATIONS[self.stem]
        return estimate(specification, losses, level, random, searches, earlier, self.smoothing)

    def fit(self, losses: OneSeries, level: float = 0.99) -> DirectFit:
        """Estimate the model on one sample.

        Parameters
        ----------
        losses : Series, array, Market or Reading
            In any unit, oldest first. For a short position, negate them.
        level : float
            $p$.

        Returns
        -------
        DirectFit
        """
        series, level = finite_series(losses), check_var_level(level)
        self.check(level, len(series))
        warn_if_prices(series)
        found = self.estimate(series.to_numpy(), level, np.random.default_rng(self.seed))
        if found is None:
            raise InputError(
                f"{self.name} cannot be fitted: at {level:g} these losses have no positive VaR "
                "with larger losses beyond it"
            )
        return DirectFit(self.name, series, found)


@dataclass(frozen=True)
class Caviar(DirectModel):
    r"""Conditional autoregressive VaR, fitted by minimising the mean quantile score.

    With $r_t = -L_t$, the symmetric absolute value, asymmetric slope and indirect GARCH forms are

    $$\mathrm{VaR}_{t+1} = \beta_1 + \beta_2 \mathrm{VaR}_t + \beta_3 |r_t|,$$

    $$\mathrm{VaR}_{t+1} = \beta_1 + \beta_2 \mathrm{VaR}_t + \beta_3 r_t^+ + \beta_4 r_t^-,$$

    $$\mathrm{VaR}_{t+1}^2 = \beta_1 + \beta_2 \mathrm{VaR}_t^2 + \beta_3 r_t^2.$$

    VaR starts at the quantile of the first 300 days. These models have no ES.

    Parameters
    ----------
    form : {"sav", "as", "ig"}
    searches : int
        Simplex searches, each from one of the best of 50 times as many random starts. A refit also
        searches from the last optimum, and makes at most one new search for each day since.
    seed : int
        For the starts.

    Notes
    -----
    $\beta_2$ is at most 0.999. No parameter may be negative, except the asymmetric form's slope on
    gains, and VaR must be positive on every day of the sample.

    References
    ----------
    Engle and Manganelli (2004), *Journal of Business and Economic Statistics* 22, 367-381.

    Examples
    --------
    >>> import tailbook as tb
    >>> fit = Caviar("sav").fit(tb.load("sp500").between("1990", "1999"), level=0.95)
    >>> round(fit.next_var, 3)
    0.014
    """

    form: Literal["sav", "as", "ig"] = "sav"
    searches: int = _SEARCHES
    seed: int = 0

    @property
    def stem(self) -> str:
        return f"caviar-{self.form}"


@dataclass(frozen=True)
class Fz(DirectModel):
    r"""VaR and ES together, fitted by minimising the mean FZ0 loss.

    Write $I_t$ for a violation, and $\alpha = 1 - p$. Three forms have a common scale $s_t$, with
    $\mathrm{VaR}_t = a s_t$ and $\mathrm{ES}_t = b s_t$. In the one-factor and hybrid forms,

    $$\ln s_{t+1} = \beta \ln s_t + \gamma \left(\frac{I_t L_t}{\alpha\,\mathrm{ES}_t} - 1\right)
    + \delta \ln |L_t|,$$

    where $\delta = 0$ in the first. A loss of zero has no log, and takes the sample's mean log. In
    the GARCH form, $s_{t+1}^2 = \omega + \beta s_t^2 + \gamma L_t^2$. Its $\omega$ is not
    identified, and is fixed at $1 - \beta - \gamma$ times the mean squared loss.

    The two-factor form gives VaR and ES an equation each. For VaR it is

    $$\mathrm{VaR}_{t+1} = w + b\,\mathrm{VaR}_t + c\,\mathrm{VaR}_t (I_t - \alpha)
    + d\,(I_t L_t/\alpha - \mathrm{ES}_t),$$

    where $c$ is named ``var_on_hit`` and $d$ ``var_on_size``. That of ES has the same two last
    terms, with ``es_on_hit`` and ``es_on_size``.

    Parameters
    ----------
    form : {"1f", "2f", "hybrid", "garch"}
    searches, seed : int
        As in `Caviar`.
    smoothing : bool
        Search as the paper does: first with $I_t$ replaced by a logistic curve. It takes about ten
        times as long.

    Notes
    -----
    Every day of the sample must have $0 < \mathrm{VaR} < \mathrm{ES}$. The two-factor
    recursion must also be stable between violations. If it turns negative on a later day, that day
    has no forecast, and it starts again from the sample's VaR and ES.

    Except in the GARCH form, the mean loss jumps wherever a day becomes a violation, so another
    seed finds another local minimum. The two-factor forecasts can then differ a good deal.

    References
    ----------
    Patton, Ziegel and Chen (2019), *Journal of Econometrics* 211, 388-413.

    Examples
    --------
    >>> import tailbook as tb
    >>> fit = Fz("garch").fit(tb.load("sp500").between("1990", "1999"), level=0.95)
    >>> fit.params.round(2).tolist()
    [0.95, 0.04, 1.55, 2.3]
    """

    form: Literal["1f", "2f", "hybrid", "garch"] = "1f"
    searches: int = _SEARCHES
    seed: int = 0
    smoothing: bool = False

    @property
    def stem(self) -> str:
        return f"fz-{self.form}"
