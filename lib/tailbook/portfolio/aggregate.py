"""Models that add the assets up first, and forecast the sum."""

from dataclasses import dataclass

from tailbook.direct.models import DirectModel
from tailbook.distributions import Normal
from tailbook.errors import InputError
from tailbook.filters import Ewma, Filter, NoFilter
from tailbook.portfolio.base import SUMS, AssetWindows, PortfolioModel
from tailbook.tails import AgeWeighted, Empirical, Parametric, Tail
from tailbook.tails.density_forecast import DensityForecast, usable_sample


@dataclass(frozen=True)
class Aggregated(PortfolioModel):
    r"""A filter and a tail applied to the portfolio's own losses, $L_t = w'L_{\cdot t}$.

    With `Ewma` and a normal tail this is the EWMA covariance model: $w'\Sigma_t w$ is the same
    weighted mean of the squared portfolio losses.

    Parameters
    ----------
    filter : Filter
        Gives the mean and volatility of the portfolio's loss.
    tail : Tail
        Gives the distribution of its residual.
    window : int
        Days in each fit.
    label : str, optional
        The name in tables; by default ``FILTER+TAIL``.

    References
    ----------
    Barone-Adesi, Giannopoulos and Vosper (1999), *Journal of Futures Markets* 19, 583-602.

    Examples
    --------
    >>> import tailbook as tb
    >>> from tailbook.filters import Ewma
    >>> from tailbook.tails import Empirical
    >>> from tailbook.portfolio import Aggregated
    >>> losses = {name: tb.load(name).between("2006", "2007") for name in ["sp500", "jpm"]}
    >>> model = Aggregated(Ewma(0.94), Empirical(), window=450)
    >>> forecasts = tb.roll_portfolio(tb.Portfolio.of(losses), model, levels=0.99)
    >>> forecasts.next_day[["var", "es"]].round(3)
         var     es
    0  0.044  0.062
    """

    filter: Filter
    tail: Tail
    window: int = 700
    label: str = ""
    has_contributions = True

    @property
    def name(self) -> str:
        return self.label or f"{self.filter.name}+{self.tail.name}".removeprefix("none+")

    @property
    def euler_step(self) -> float:
        # A likelihood search does not notice a change below its own tolerance.
        is_exact = isinstance(self.filter, NoFilter | Ewma) and (
            isinstance(self.tail, Empirical | AgeWeighted) or self.tail == Parametric()
        )
        return super().euler_step if is_exact else 1e-4

    def check(self, level: float) -> None:
        if self.window < self.filter.shortest_window:
            raise InputError(f"{self.name} needs a window of {self.filter.shortest_window} days")
        self.tail.check(level, self.window)

    def forecast(self, block: AssetWindows) -> list[DensityForecast]:
        forecasts = []
        for fit in block.filtered(self.filter, SUMS, block.revalued(self.window)):
            sample, volatility = usable_sample(self.filter, fit)
            forecasts.append(
                DensityForecast(self.tail.law(sample), fit.mean, volatility, fit.flags)
            )
        return forecasts


@dataclass(frozen=True)
class DirectOnTheSum:
    """A direct model of the losses of a portfolio whose holdings do not change."""

    model: DirectModel
    window: int = 700

    @property
    def name(self) -> str:
        """The spelling used in tables."""
        return self.model.name

    def check(self, level: float) -> None:
        """Raise `InputError` if this level cannot be served."""
        self.model.check(level, self.window)


@dataclass(frozen=True)
class SampleCovariance(PortfolioModel):
    r"""Every day counts the same: VaR $= w'\bar L + \Phi^{-1}(p)\sqrt{w'Sw}$.

    Parameters
    ----------
    window : int
        Days in each fit.
    mean : bool
        Add the mean loss $w'\bar L$.

    References
    ----------
    McNeil, Frey and Embrechts (2015), *Quantitative Risk Management*, 2nd edition, chapter 9.

    Examples
    --------
    >>> import tailbook as tb
    >>> from tailbook.portfolio import SampleCovariance
    >>> losses = {name: tb.load(name).between("2006", "2007") for name in ["sp500", "jpm"]}
    >>> model = SampleCovariance(window=450)
    >>> forecasts = tb.roll_portfolio(tb.Portfolio.of(losses), model, levels=0.99)
    >>> forecasts.next_day[["var", "es"]].round(3)
         var     es
    0  0.026  0.029
    """

    window: int = 200
    mean: bool = True
    has_contributions = True

    @property
    def name(self) -> str:
        return "covariance"

    def forecast(self, block: AssetWindows) -> list[DensityForecast]:
        summed = block.revalued(self.window).swapaxes(0, 1)
        return [
            DensityForecast(Normal(), x.mean(axis=1) * self.mean, x.std(axis=1, ddof=1))
            for x in summed
        ]
