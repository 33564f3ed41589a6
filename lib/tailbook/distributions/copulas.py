"""The Gaussian and t copulas: fit, density, simulation and tail dependence."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from tailbook._kernels.types import Array
from tailbook.distributions import _copula_fit
from tailbook.errors import InputError


def _as_table(data: ArrayLike, columns: int | None = None) -> Array:
    """Return finite numbers with a row for each day and a column for each variable."""
    try:
        table = np.asarray(data, float)
    except (TypeError, ValueError):
        raise InputError(
            "a copula needs a table of numbers, with a column for each series"
        ) from None
    if table.ndim != 2 or table.shape[1] < 2 or table.shape[1] != (columns or table.shape[1]):
        raise InputError(
            f"the copula needs a row for each day and {columns or 'at least 2'} columns, "
            f"not the shape {table.shape}"
        )
    if not np.isfinite(table).all():
        raise InputError("a copula needs every value on every day; drop the rows with gaps")
    return table


def _estimate(data: ArrayLike, is_t: bool) -> _copula_fit.Estimate:
    table = _as_table(data)
    days, size = table.shape
    if days <= size + 1:
        raise InputError(f"a copula of {size} series needs more than {size + 1} days, not {days}")
    if (np.ptp(table, axis=0) == 0).any():
        raise InputError("a copula cannot be fitted to a series that is constant")
    try:
        return _copula_fit.fit_ranks(_copula_fit.ranks_of(table.T), is_t)
    except np.linalg.LinAlgError:
        raise InputError(
            "a copula cannot be fitted, since the ranks of one series follow exactly from the "
            "others'; leave it out"
        ) from None


@dataclass(frozen=True, eq=False)
class _Elliptical(ABC):
    """The copula of a normal vector whose elements are all multiplied by one random scale."""

    correlation: Any
    flags: int = field(default=0, kw_only=True)

    def __post_init__(self) -> None:
        try:
            r = np.array(self.correlation, float)
            r = np.array([[1, r], [r, 1]]) if r.ndim == 0 else r
            is_valid = r.ndim == 2 and np.allclose(r, r.T) and np.allclose(r.diagonal(), 1)
            _copula_fit.factor_of(r)
        except (TypeError, ValueError):  # NumPy's LinAlgError is a ValueError
            is_valid = False
        if not is_valid:
            raise InputError(
                "the correlation must be a number strictly between -1 and 1, or a symmetric, "
                "positive definite matrix with ones on its diagonal"
            )
        r.flags.writeable = False
        object.__setattr__(self, "correlation", r)

    @abstractmethod
    def _log_density(self, u: Array, whitening: Array) -> Array: ...

    @abstractmethod
    def _to_uniform(self, normals: Array, random: np.random.Generator) -> Array: ...

    def logpdf(self, u: ArrayLike) -> Array:
        r"""Return the log density $\ln c(u)$ for each row of probabilities in (0, 1)."""
        table = _as_table(np.atleast_2d(u), len(self.correlation))
        if not ((table > 0) & (table < 1)).all():
            raise InputError("a copula's density takes probabilities strictly between 0 and 1")
        return self._log_density(table.T, np.linalg.inv(np.linalg.cholesky(self.correlation)))

    def loglik(self, data: ArrayLike) -> float:
        r"""Return $\sum_t \ln c(u_t)$, where $u$ is each column's ranks divided by $n + 1$."""
        table = _as_table(data, len(self.correlation))
        return float(self.logpdf(_copula_fit.ranks_of(table.T).T / (len(table) + 1)).sum())

    def simulate(self, draws: int, seed: int = 0) -> Array:
        """Return `draws` rows from the copula. Each column is uniform on (0, 1)."""
        if not all(isinstance(n, Integral) for n in (draws, seed)) or draws < 1 or seed < 0:
            raise InputError("draws must be a whole number from 1, and the seed one from 0")
        random, factor = np.random.default_rng(seed), np.linalg.cholesky(self.correlation)
        return self._to_uniform(random.standard_normal((draws, len(factor))) @ factor.T, random)


@dataclass(frozen=True, eq=False)
class GaussianCopula(_Elliptical):
    r"""The copula of a multivariate normal distribution.

    With $x_i = \Phi^{-1}(u_i)$,

    $$\ln c(u) = -\tfrac12 \ln|R| - \tfrac12\, x'(R^{-1} - I)\,x.$$

    Parameters
    ----------
    correlation : float or array, shape (series, series)
        $R$. A number stands for the matrix of two series.
    flags : int
        `tailbook.Flag` bits of the fit.

    References
    ----------
    - McNeil, Frey and Embrechts (2015), *Quantitative Risk Management*, 2nd edition, chapter 7.
    - Genest, Ghoudi and Rivest (1995), *Biometrika* 82, 543-552.

    Examples
    --------
    >>> from tailbook.distributions import GaussianCopula
    >>> u = GaussianCopula(0.5).simulate(5000, seed=1)
    >>> fit = GaussianCopula.fit(u)
    >>> print(f"{fit.correlation[0, 1]:.1f}, {fit.tail_dependence[0, 1]:.1f}")
    0.5, 0.0
    """

    @classmethod
    def fit(cls, data: ArrayLike) -> Self:
        """Maximise the pseudo-likelihood `loglik`, which depends only on each column's ranks.

        Parameters
        ----------
        data : DataFrame or array, shape (days, series)
            Losses or residuals. Tied values share their mean rank.

        Returns
        -------
        GaussianCopula
        """
        correlation, _, flags = _estimate(data, is_t=False)
        return cls(correlation, flags=flags)

    @property
    def tail_dependence(self) -> Array:
        r"""$\lim_{p \to 1} P(U_j > p \mid U_i > p)$ for each pair: zero for different series."""
        return np.eye(len(self.correlation))

    def _log_density(self, u: Array, whitening: Array) -> Array:
        return _copula_fit.log_density(special.ndtri(u), whitening, 0.0)[0]

    def _to_uniform(self, normals: Array, random: np.random.Generator) -> Array:
        return special.ndtr(normals)


@dataclass(frozen=True, eq=False)
class StudentTCopula(_Elliptical):
    r"""The copula of a multivariate t distribution.

    With $x_i = t_\nu^{-1}(u_i)$,

    $$c(u) = \frac{f_{\nu,R}(x)}{\prod_i f_\nu(x_i)},$$

    the joint t density over the product of its margins. Large losses coincide more often than
    under a Gaussian copula with the same $R$, and so do large gains.

    Parameters
    ----------
    correlation : float or array, shape (series, series)
        $R$. A number stands for the matrix of two series.
    nu : float
        The degrees of freedom $\nu > 0$. As they grow, the copula becomes Gaussian.
    flags : int
        `tailbook.Flag` bits of the fit.

    References
    ----------
    - Demarta and McNeil (2005), *International Statistical Review* 73, 111-129.
    - Genest, Ghoudi and Rivest (1995), *Biometrika* 82, 543-552.

    Examples
    --------
    >>> from tailbook.distributions import StudentTCopula
    >>> copula = StudentTCopula(0.5, nu=4)
    >>> print(f"{copula.tail_dependence[0, 1]:.2f}")
    0.25
    >>> round(StudentTCopula.fit(copula.simulate(5000, seed=1)).nu)
    4
    """

    nu: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.nu, Real) or not 0 < self.nu < np.inf:
            raise InputError(f"the degrees of freedom must be positive and finite, not {self.nu!r}")

    @classmethod
    def fit(cls, data: ArrayLike) -> Self:
        r"""Maximise the pseudo-likelihood `loglik` over $R$, and over $\nu$ from 2 to 200.

        Parameters
        ----------
        data : DataFrame or array, shape (days, series)
            Losses or residuals. Only each column's ranks matter; tied values share their mean rank.

        Returns
        -------
        StudentTCopula
            Flagged "tail on bound" if $\nu$ is 2.
        """
        correlation, theta, flags = _estimate(data, is_t=True)
        return cls(correlation, 1 / theta, flags=flags)

    @property
    def tail_dependence(self) -> Array:
        r"""$\lim_{p \to 1} P(U_j > p \mid U_i > p)$ for each pair, the same in both tails.

        It is $2\,t_{\nu+1}\left(-\sqrt{(\nu+1)(1-\rho)/(1+\rho)}\right)$.
        """
        odds = np.maximum(1 - self.correlation, 0) / (1 + self.correlation)
        return 2 * special.stdtr(self.nu + 1, -np.sqrt((self.nu + 1) * odds))

    def _log_density(self, u: Array, whitening: Array) -> Array:
        return _copula_fit.log_density(special.stdtrit(self.nu, u), whitening, 1 / self.nu)[0]

    def _to_uniform(self, normals: Array, random: np.random.Generator) -> Array:
        scales = np.sqrt(self.nu / random.chisquare(self.nu, (len(normals), 1)))
        return special.stdtr(self.nu, normals * scales)
