"""Valuation of holdings, covariance forecasts, copulas, Monte Carlo and aggregation."""

from tailbook.portfolio.aggregate import Aggregated, SampleCovariance
from tailbook.portfolio.copula import Copula
from tailbook.portfolio.holdings import Portfolio
from tailbook.portfolio.longin import Longin
from tailbook.portfolio.monte_carlo import MonteCarlo
from tailbook.portfolio.multivariate import ConstantCorrelation, Dcc, OrthogonalGarch
from tailbook.portfolio.valuation.bonds import bond_measures
from tailbook.portfolio.valuation.fund import Fund
from tailbook.portfolio.valuation.options import black_scholes

__all__ = [
    "Aggregated",
    "ConstantCorrelation",
    "Copula",
    "Dcc",
    "Fund",
    "Longin",
    "MonteCarlo",
    "OrthogonalGarch",
    "Portfolio",
    "SampleCovariance",
    "black_scholes",
    "bond_measures",
]
