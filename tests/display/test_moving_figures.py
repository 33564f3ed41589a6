"""What the browser is given to draw, against independent computations."""

import numpy as np
import pytest
from arch import arch_model
from scipy import stats

from helpers import simulated
from tailbook.display.moving import figure
from tailbook.display.moving.density import var_and_es
from tailbook.display.moving.dependence import tail_dependence
from tailbook.filters import Garch
from tailbook.filters.garch.fixed import evaluate_at


def test_every_drawn_density_is_scipys():
    content = var_and_es().for_the_browser()
    for place, nu in enumerate([3, 4, 5, 7, 10, 20]):
        tables = content["states"][f"3,{place}"]["tables"]
        x, y = (content["columns"][tables["density"][name]] for name in ("loss", "density"))
        truth = stats.t(nu, scale=np.sqrt(1 - 2 / nu))
        np.testing.assert_allclose(y, truth.pdf(x), rtol=2e-3, atol=1e-9)
        var, es = content["columns"][tables["marks"]["loss"]]
        assert var == pytest.approx(truth.ppf(0.99), rel=1e-3)
        assert es == pytest.approx(truth.expect(lb=truth.ppf(0.99), conditional=True), rel=1e-3)


@pytest.mark.parametrize(("nu", "rho"), [(4, 0.5), (2, 0), (30, 0.8)])
def test_the_chance_of_a_shared_loss_is_scipys(nu, rho):
    numbers, shape = tail_dependence().compute(nu, rho).numbers, [[1, rho], [rho, 1]]
    t = stats.multivariate_t(shape=shape, df=nu, seed=0)
    normal = stats.multivariate_normal(cov=shape, seed=0)
    both = t.cdf([stats.t.ppf(0.01, nu)] * 2, maxpts=50_000), normal.cdf([stats.norm.ppf(0.01)] * 2)
    np.testing.assert_allclose([numbers["t"], numbers["gaussian"]], np.divide(both, 0.01), 0.01)


def test_garch_under_other_parameters_is_that_of_arch():
    losses = 100 * simulated(1000)
    fit = Garch().fit(losses)
    omega, alpha, beta = fit.parameters["estimate"]
    assert evaluate_at(fit, alpha, beta).loglik == pytest.approx(fit.loglik)
    ours, theirs = evaluate_at(fit, 0.15, 0.8, 30), arch_model(losses, mean="Zero")
    theirs = theirs.fix([omega, 0.15, 0.8])
    np.testing.assert_allclose(ours.volatility[200:], theirs.conditional_volatility[200:])
    np.testing.assert_allclose(ours.ahead**2, theirs.forecast(horizon=30).variance.iloc[-1])


def test_vega_is_bundled_once_and_needs_no_cache(tmp_path, monkeypatch):
    bundles = iter(["first é\r\n", "second"])
    monkeypatch.setattr("vl_convert.javascript_bundle", lambda _: next(bundles))
    monkeypatch.setattr(figure, "CACHE", tmp_path)
    assert figure._vega() == figure._vega() == "first é\r\n"
    monkeypatch.setattr(figure, "CACHE", tmp_path / "absent")
    assert figure._vega() == "second"
