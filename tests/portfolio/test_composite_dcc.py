"""DCC on many assets, against a plain recursion and simulated parameters."""

import numpy as np
import pandas as pd
import pytest

import tailbook as tb
from helpers import price_file
from tailbook.filters import Ewma
from tailbook.portfolio import ConstantCorrelation, Dcc, _dcc


def simulate_dcc(assets, days, a=0.04, b=0.93):
    random, target = np.random.default_rng(1), 0.6 * np.eye(assets) + 0.4
    q, z = target, np.empty((assets, days))
    for t in range(days):
        z[:, t] = np.linalg.cholesky(q) @ random.standard_normal(assets) / np.sqrt(np.diag(q))
        q = (1 - a - b) * target + a * np.outer(z[:, t], z[:, t]) + b * q
    return z


def losses(assets, days):
    dates = pd.bdate_range("2010-01-04", periods=days)
    return pd.DataFrame(simulate_dcc(assets, days).T / 100, dates).add_prefix("s")


def fit(z, composite):
    target = z @ z.T / z.shape[1]
    (fitted,), (q,) = _dcc.fit_windows(z[None], target[None], _dcc.new_warm_start(), composite)
    return fitted, q


def test_the_likelihood_and_forecast_are_those_of_a_plain_recursion():
    z = simulate_dcc(5, 400)
    (a, b, loglik, _), next_q = fit(z, composite=True)
    q = target = z @ z.T / 400
    total = 0.0
    for day in z.T:
        r, x, y = np.diag(q, 1) / np.sqrt(np.diag(q)[1:] * np.diag(q)[:-1]), day[1:], day[:-1]
        total -= np.mean(np.log(1 - r**2) + (x**2 - 2 * r * x * y + y**2) / (1 - r**2)) / 2
        q = (1 - a - b) * target + a * np.outer(day, day) + b * q
    assert a > 0 and loglik == pytest.approx(total, rel=1e-10)
    np.testing.assert_allclose(next_q, q, rtol=1e-9)


def test_it_recovers_simulated_parameters():
    fitted, _ = fit(simulate_dcc(40, 2000), composite=True)
    np.testing.assert_allclose(fitted[:2], [0.04, 0.93], atol=0.008)


def test_two_assets_have_one_likelihood():
    z = simulate_dcc(2, 500)
    for composite, full in zip(fit(z, True), fit(z, False), strict=True):
        np.testing.assert_allclose(composite, full, rtol=1e-6)


def test_it_serves_more_assets_than_days_and_assets_that_are_multiples():
    assets = losses(70, 63)
    fund = tb.Portfolio.of(assets.assign(s0_twice=2 * assets["s0"]))
    models = [Dcc(filter=Ewma()), ConstantCorrelation(filter=Ewma())]
    forecasts = tb.roll_portfolio(fund, models, 60, 0.95)
    var = forecasts.wide("var")
    np.testing.assert_allclose(var["dcc"], var["ccc"], rtol=0.2)
    assert np.isfinite(forecasts.parameters("portfolio", "dcc")["composite_loglik"]).all()


@pytest.mark.parametrize(("assets", "is_told"), [(25, False), (26, True)])
def test_the_user_is_told_above_the_stated_size(command, tmp_path, assets, is_told):
    prices = price_file(tmp_path / "prices.csv", losses(assets, 255))
    options = ["--weights", "equal", "--model", "dcc", "--window", 250]
    status, out, err = command("backtest", prices, *options)
    assert status == 0 and ("composite likelihood" in out + err) == is_told


def test_a_bad_size_is_refused():
    with pytest.raises(tb.InputError, match="number of assets"):
        Dcc(composite_above=0)
