"""Distributions of a loss: fit, quantile, shortfall and distribution function; and copulas."""

from tailbook.distributions.base import Distribution, Interval
from tailbook.distributions.copulas import GaussianCopula, StudentTCopula
from tailbook.distributions.gev import Gev
from tailbook.distributions.gpd import Gpd
from tailbook.distributions.innovations import Ged, Normal, SkewedT, StudentT
from tailbook.distributions.stable.distribution import Stable

Law = Distribution  # its first name

__all__ = [
    "Distribution",
    "GaussianCopula",
    "Ged",
    "Gev",
    "Gpd",
    "Interval",
    "Law",
    "Normal",
    "SkewedT",
    "Stable",
    "StudentT",
    "StudentTCopula",
]
