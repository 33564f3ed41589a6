"""The copulas against SciPy's densities and optimiser, closed forms and published fits."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from helpers import SHARED
from tailbook import Flag, InputError
from tailbook.distributions import GaussianCopula, StudentTCopula, _copula_fit

R = np.array([[1, 0.6, -0.3], [0.6, 1, 0.1], [-0.3, 0.1, 1]])
BENCHMARK = SHARED / "benchmarks" / "copula_returns.csv"


def scipy_logpdf(u, r, nu=None):
    margin = stats.t(nu) if nu else stats.norm()
    joint = stats.multivariate_t(shape=r, df=nu) if nu else stats.multivariate_normal(cov=r)
    x = margin.ppf(u)
    return joint.logpdf(x) - margin.logpdf(x).sum(axis=1)


def test_the_densities_are_scipys():
    u = np.random.default_rng(0).uniform(size=(50, 3))
    np.testing.assert_allclose(GaussianCopula(R).logpdf(u), scipy_logpdf(u, R))
    np.testing.assert_allclose(StudentTCopula(R, 3.5).logpdf(u), scipy_logpdf(u, R, 3.5))


@pytest.mark.parametrize("family", [GaussianCopula, StudentTCopula])
@pytest.mark.parametrize("decimals", [9, 0], ids=["distinct", "tied"])
def test_the_fit_is_scipys_maximum(family, decimals):
    data = stats.multivariate_t(shape=R, df=5, seed=1).rvs(300).round(decimals)
    u, is_t = stats.rankdata(data, axis=0) / 301, family is StudentTCopula

    def minus_loglik(p):
        r = np.array([[1, p[0], p[1]], [p[0], 1, p[2]], [p[1], p[2], 1]])
        return -scipy_logpdf(u, r, np.exp(p[3]) if is_t else None).sum()

    bounds = [(0.3, 0.75), (-0.45, 0), (-0.1, 0.25), (1, 4)]
    best, fit = optimize.minimize(minus_loglik, [0.5, -0.2, 0, 2], bounds=bounds), family.fit(data)
    assert fit.loglik(data) == pytest.approx(-best.fun, abs=1e-4) and not fit.flags
    np.testing.assert_allclose(fit.correlation[np.triu_indices(3, 1)], best.x[:3], atol=1e-3)
    np.testing.assert_array_equal(family.fit(np.exp(data)).correlation, fit.correlation)


@pytest.mark.skipif(not BENCHMARK.is_file(), reason="needs the returns of the R package copula")
def test_the_fits_to_intel_microsoft_and_general_electric():
    data, pairs = pd.read_csv(BENCHMARK), np.triu_indices(3, 1)
    gaussian, t = GaussianCopula.fit(data), StudentTCopula.fit(data)
    assert gaussian.correlation[pairs].round(3).tolist() == [0.578, 0.340, 0.402]
    assert t.correlation[pairs].round(3).tolist() == [0.588, 0.359, 0.422]
    printed = np.round([gaussian.loglik(data), t.loglik(data), t.nu], 2)
    assert printed.tolist() == [375.71, 419.27, 6.50]


@pytest.mark.parametrize("nu", [2, 3.3, 17, 200])
def test_the_interpolated_quantiles_are_scipys(nu):
    ranks = stats.rankdata(np.random.default_rng(0).integers(5000, size=(1, 1000)), axis=1)
    quantiles = _copula_fit._quantile_function(ranks, is_t=True)(1 / nu)
    np.testing.assert_allclose(quantiles, stats.t.ppf(ranks / 1001, nu), rtol=1e-6, atol=1e-12)


def test_tail_dependence_is_that_of_mcneil_frey_and_embrechts():
    found = [StudentTCopula(0.5, nu).tail_dependence[0, 1] for nu in (2, 4, 10)]
    assert np.round(found, 2).tolist() == [0.39, 0.25, 0.08]
    np.testing.assert_array_equal(GaussianCopula(R).tail_dependence, np.eye(3))


def test_draws_are_uniform_with_the_right_rank_correlation_and_joint_tail():
    gaussian, t = GaussianCopula(0.5), StudentTCopula(0.5, 3)
    for copula, joint, margin in [
        (gaussian, stats.multivariate_normal(cov=t.correlation, seed=0), stats.norm()),
        (t, stats.multivariate_t(shape=t.correlation, df=3, seed=0), stats.t(3)),
    ]:
        u = copula.simulate(100_000, seed=2)
        assert stats.kstest(u[:, 1], "uniform").pvalue > 0.01
        assert stats.kendalltau(*u.T).statistic == pytest.approx(1 / 3, abs=0.01)
        both = joint.cdf([margin.ppf(0.02)] * 2)
        assert (u > 0.98).all(axis=1).mean() == pytest.approx(both, rel=0.15)
    np.testing.assert_array_equal(t.simulate(5, seed=1), t.simulate(5, seed=1))


def test_only_the_lower_bound_on_the_degrees_of_freedom_is_flagged():
    heavy = StudentTCopula.fit(StudentTCopula(0.3, 0.8).simulate(500))
    light = StudentTCopula.fit(np.random.default_rng(0).uniform(size=(500, 3)) @ R)
    assert (heavy.nu, heavy.flags) == (pytest.approx(2), Flag.TAIL_ON_BOUND)
    assert (light.nu, light.flags) == (pytest.approx(200), 0)


def test_many_series_are_fitted_in_full():
    truth = StudentTCopula(0.6 * np.eye(40) + 0.4, 6)
    data = truth.simulate(700)
    fit = StudentTCopula.fit(data)
    nearby = [StudentTCopula(fit.correlation, fit.nu * k) for k in (0.99, 1.01)]
    nearby += [StudentTCopula(0.99 * fit.correlation + 0.01 * truth.correlation, fit.nu)]
    assert fit.loglik(data) > max(copula.loglik(data) for copula in [truth, *nearby])
    assert not fit.flags


X = np.random.default_rng(0).normal(size=(30, 2))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: GaussianCopula(1.0), "strictly between"),
        (lambda: GaussianCopula(np.nan), "strictly between"),
        (lambda: GaussianCopula([[1, 0.5], [0.1, 1]]), "symmetric"),
        (lambda: GaussianCopula([[1, 0.5, 0.1]]), "symmetric"),
        (lambda: StudentTCopula(0.5, 0), "degrees of freedom"),
        (lambda: GaussianCopula.fit(X[:, 0]), "at least 2 columns"),
        (lambda: GaussianCopula.fit(X[:3]), "more than 3 days"),
        (lambda: GaussianCopula.fit([["a", "b"]]), "table of numbers"),
        (lambda: StudentTCopula.fit(np.vstack([X, [np.nan, 1]])), "gaps"),
        (lambda: StudentTCopula.fit(X * [1, 0]), "constant"),
        (lambda: StudentTCopula.fit(np.hstack([X, np.exp(X)])), "follow exactly"),
        (lambda: GaussianCopula(R).loglik(X), "3 columns"),
        (lambda: GaussianCopula(0.5).logpdf(X), "probabilities"),
        (lambda: GaussianCopula(0.5).simulate(0), "whole number"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
