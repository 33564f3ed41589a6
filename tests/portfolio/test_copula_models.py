"""The copula models, against closed forms, models of one series and SciPy's draws."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailbook as tb
from helpers import correlated, price_file, windows
from tailbook.distributions import GaussianCopula, StudentTCopula
from tailbook.filters import Ewma, NoFilter
from tailbook.portfolio import Copula, MonteCarlo
from tailbook.portfolio.base import AssetWindows
from tailbook.rolling.models import TAILS, as_portfolio_model
from tailbook.tails import Parametric

ASSETS, WEIGHTS = correlated(306), np.array([0.7, -0.4, 0.5])
QUICK = "t-copula(ewma+pot)"


def run(models=QUICK, assets=ASSETS, weights=WEIGHTS, levels=0.99, **options):
    return tb.roll_portfolio(tb.Portfolio.of(assets, weights), models, 300, levels, **options)


def block_of(assets=ASSETS):
    losses = np.stack([windows(assets[name], 300) for name in assets], axis=1)
    return AssetWindows(losses, WEIGHTS[None], np.arange(len(losses)), {})


def test_normal_margins_and_a_gaussian_copula_give_a_normal_sum():
    last = run(Copula("gaussian", NoFilter(), Parametric(), draws=200_000), start=ASSETS.index[-1])
    window = ASSETS[-300:]
    exposures = WEIGHTS * window.std().to_numpy()
    spread = np.sqrt(exposures @ GaussianCopula.fit(window).correlation @ exposures)
    expected = window.mean() @ WEIGHTS + spread * np.array([2.3263, 2.6652])
    np.testing.assert_allclose(last.next_day[["var", "es"]].iloc[0], expected, rtol=0.01)


def test_a_t_copula_against_scipys_draws():
    assets = ASSETS * 0 + stats.multivariate_t(shape=np.eye(3) + 0.5, df=3, seed=0).rvs(306) / 100
    model = Copula("t", NoFilter(), Parametric(), draws=200_000)
    ours, window = run(model, assets, start=ASSETS.index[-1]).next_day, assets[-300:]
    fit = StudentTCopula.fit(window)
    x = stats.multivariate_t(shape=fit.correlation, df=fit.nu, seed=0).rvs(200_000)
    summed = stats.norm.ppf(stats.t.cdf(x, fit.nu), window.mean(), window.std()) @ WEIGHTS
    var = np.quantile(summed, 0.99)
    expected = [var, summed[summed > var].mean()]
    np.testing.assert_allclose(ours[["var", "es"]].iloc[0], expected, rtol=0.015)


@pytest.mark.parametrize("tail", ["normal", "skewt", "pot", "hill", "cornish-fisher"])
def test_one_asset_has_its_own_forecast_on_both_sides(tail):
    ours = run(f"t-copula(ewma+{tail})", ASSETS[["a"]], [1], side="both").frame
    single = tb.roll(ASSETS["a"], f"ewma+{tail}", 300, 0.99, side="both").frame
    np.testing.assert_allclose(ours[["var", "es"]], single[["var", "es"]], rtol=0.006)


@pytest.mark.parametrize("tail", [name for name in TAILS if name not in ("dpot", "stable")])
def test_every_tail_serves_also_below_its_threshold(tail):
    frame = run(f"gaussian-copula(ewma+{tail})", levels=[0.8, 0.99]).frame
    assert (frame["var"] > 0).all() and (frame["es"] > frame["var"]).all()
    assert ((frame["pit"] > frame["level"]) == (frame["loss"] > frame["var"])).all()


def test_rolling_estimates_are_those_of_a_fresh_fit():
    estimates = run("t-copula(empirical)").parameters("portfolio", "t-copula(empirical)")
    fit = StudentTCopula.fit(ASSETS[-301:-1])
    expected = [fit.correlation[np.triu_indices(3, 1)].mean(), fit.nu]
    np.testing.assert_allclose(estimates[["correlation", "nu"]].iloc[-1], expected, rtol=2e-3)


def test_only_the_seed_and_the_past_decide_a_forecast():
    base, changed = run().frame["var"], ASSETS.copy()
    changed.iloc[-3] = 0.2
    later = run(assets=changed).frame["var"]
    assert later[:-2].equals(base[:-2]) and (later != base)[-2:].all()
    shuffled = ASSETS[["c", "a", "b"]].assign(unheld=ASSETS["a"] ** 2)
    assert run(assets=shuffled, weights=[0.5, 0.7, -0.4, 0]).frame["var"].equals(base)
    reseeded = run(replace(as_portfolio_model(QUICK, None), seed=1)).frame["var"]
    assert (reseeded != base).all() and np.allclose(reseeded, base, rtol=0.1)


def test_a_short_side_is_the_negated_holdings():
    short, negated = run(side="right").frame, run(weights=-WEIGHTS).frame
    np.testing.assert_allclose(short[["var", "es"]], negated[["var", "es"]])


def test_flags():
    still = ASSETS.assign(a=ASSETS["a"].where(ASSETS.index > ASSETS.index[300], 0.0))
    missing = run("t-copula(normal)", still).frame["flag"].str.contains("no forecast")
    assert missing.tolist() == [True] * 2 + [False] * 4
    assert run("t-copula(empirical)", levels=0.999).frame["flag"].str.contains("beyond").all()
    wild = ASSETS.assign(a=stats.t(0.4).rvs(306, random_state=0) / 1e9)
    frame = run("gaussian-copula(pot)", wild).frame
    assert np.isinf(frame["es"]).all() and frame["flag"].str.contains("infinite ES").all()


@pytest.mark.parametrize(
    "model", [Copula("t", Ewma(), window=300), MonteCarlo(), MonteCarlo(mixture=True)]
)
def test_scenarios_add_up_to_the_forecast(model):
    losses, flags = model.scenarios(block_of())
    assert losses.shape == (7, model.draws, 3) and flags.shape == (7,)
    var, _ = model.forecast(block_of())[0].var_and_es(0.99)
    method = "linear" if isinstance(model, Copula) else "inverted_cdf"
    np.testing.assert_allclose(np.quantile(losses @ WEIGHTS, 0.99, axis=1, method=method), var)
    assert np.isnan(model.scenarios(block_of(ASSETS.assign(a=0.0)))[0]).all()


@pytest.mark.parametrize("name", ["t-copula", "gaussian-copula(pot)", "t-copula(ewma(0.9)+hill)"])
def test_a_name_is_read_back(name):
    assert as_portfolio_model(name, None).name == name


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: run("t-copula(dpot)"), "cannot be a copula's margin"),
        (lambda: run("t-copula(garch)"), "a filter needs a tail"),
        (lambda: run("t-copula(caviar-sav)"), "no tail"),
        (lambda: run("t-copula(dcc)"), "a model of one series"),
        (lambda: run("gauss-copula"), "Did you mean 'gaussian-copula'"),
        (lambda: run("garch+t-copula"), "written like"),
        (lambda: tb.roll(ASSETS["a"], "t-copula(garch+pot)", 300), "needs weights"),
        (lambda: run(Copula(draws=100)), "at least 500 draws"),
        (lambda: Copula(seed=-1), "not negative"),
        (lambda: run(assets=ASSETS.assign(c=2 * ASSETS["a"])), "a, c move exactly in step"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(tb.InputError, match=message):
        call()


def test_the_command_lists_and_seeds_them(command, tmp_path):
    assert "gaussian-copula" in command("models")[1]
    prices, found = price_file(tmp_path / "prices.csv", ASSETS), []
    for seed in (1, 1, 2):
        options = ["--model", QUICK, "--window", 300, "--seed", seed, "--weights", "equal"]
        assert command("backtest", prices, *options, "--forecasts", tmp_path / "out.csv")[0] == 0
        found.append(pd.read_csv(tmp_path / "out.csv")["var"])
    assert found[0].equals(found[1]) and not found[0].equals(found[2])
