from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from helpers import correlated
from tailbook import InputError, Portfolio, roll, roll_portfolio
from tailbook.filters import Garch
from tailbook.portfolio import Longin, MonteCarlo, _dcc, _mixture
from tailbook.rolling.models import PORTFOLIO_MODELS

ASSETS = correlated()


def run(assets=ASSETS, weights="min-variance", models=None, **options):
    return roll_portfolio(Portfolio.of(assets, weights, 300), models, 300, **options)


@pytest.fixture(scope="module")
def base():
    return run().frame


def test_no_model_looks_ahead(base):
    changed, day = ASSETS.copy(), ASSETS.index[315]
    changed.loc[day] = [0.2, -0.1, 0.3]
    frame, known = run(changed).frame, base["date"] <= day
    assert base["model"].nunique() == 12 and (base["date"].min() == ASSETS.index[300])
    pd.testing.assert_frame_equal(
        frame[known][["var", "es"]], base[known][["var", "es"]], check_exact=True
    )
    assert (frame["es"] != base["es"])[~known].all()


def test_scaling_of_losses_and_of_weights(base):
    weights, expected = Portfolio.of(ASSETS, "min-variance", 300).weights, 100 * base[["var", "es"]]
    np.testing.assert_allclose(run(100 * ASSETS).frame[["var", "es"]], expected, rtol=1e-4)
    np.testing.assert_allclose(run(weights=100 * weights).frame[["var", "es"]], expected, rtol=1e-4)


def test_order_of_measures_and_workers(base):
    assert (base["es"] >= base["var"]).all()
    assert (base.groupby(["model", "date"])["var"].diff().dropna() > 0).all()
    assert ((base["pit"] > base["level"]) == (base["loss"] > base["var"])).all()
    pd.testing.assert_frame_equal(run(workers=1).frame, base, check_exact=True)
    assert (
        not run(models=MonteCarlo(seed=1))
        .wide(level=0.99)
        .equals(run(models=MonteCarlo()).wide(level=0.99))
    )


@pytest.mark.parametrize(
    ("name", "single"),
    [
        ("covariance", "normal"),
        ("ewma-covariance", "ewma+normal"),
        ("ccc", "ar(2)-garch+normal"),
        ("dcc", "ar(2)-garch+normal"),
        ("ogarch", "garch+normal"),
        ("egarch", "const-egarch+normal"),
        ("hs", "empirical"),
        ("whs", "weighted"),
        ("fhs", "arma(1,1)-garch+empirical"),
        ("longin", "const-garch+pot"),
    ],
)
def test_one_asset_is_the_univariate_model(name, single):
    ours = run(ASSETS[["a"]], "equal", name, side=["left", "right"]).frame
    theirs = roll(ASSETS["a"], single, 300, side=["left", "right"]).frame
    np.testing.assert_allclose(
        ours[["loss", "var", "es"]], theirs[["loss", "var", "es"]], rtol=2e-4
    )


def test_covariance_models_against_explicit_matrices():
    w, x, z = np.array([0.7, -0.4, 0.5]), ASSETS.to_numpy()[-301:-1], stats.norm.ppf(0.99)
    fits = [Garch(arma=(2, 0)).fit(column) for column in x.T]
    residuals, sigma = (
        np.array([f.residuals for f in fits]),
        np.array([f.next_volatility for f in fits]),
    )
    moments = residuals @ residuals.T
    correlation = moments / np.sqrt(np.outer(np.diag(moments), np.diag(moments)))
    vectors = np.linalg.svd(x, full_matrices=False).Vh.T
    variances = [Garch().fit(component).next_volatility ** 2 for component in (x @ vectors).T]
    expected = {
        "covariance": x.mean(axis=0) @ w + z * np.sqrt(w @ np.cov(x.T) @ w),
        "ewma-covariance": z * np.sqrt(w @ (x.T * 0.06 * 0.94 ** np.arange(300)[::-1]) @ x @ w),
        "ccc": w @ [f.next_mean for f in fits]
        + z * np.sqrt((w * sigma) @ correlation @ (w * sigma)),
        "ogarch": z * np.sqrt(w @ vectors @ np.diag(variances) @ vectors.T @ w),
    }
    found = run(weights=w, models=list(expected)).wide(level=0.99).iloc[-1]
    np.testing.assert_allclose(found, list(expected.values()), rtol=1e-4)


def test_longin_takes_a_short_position_from_the_other_tail():
    sides = roll(ASSETS, "const-garch+pot", 300, 0.99, side=["left", "right"])
    long, short = (
        sides.wide(series=s, tail=t).iloc[:, 0] for s, t in [("a", "left"), ("b", "right")]
    )
    rho = ASSETS["a"].rolling(300).corr(ASSETS["b"]).shift()[300:]
    expected = np.sqrt(4 * long**2 + short**2 - 4 * rho * long * short)
    np.testing.assert_allclose(
        run(ASSETS[["a", "b"]], [2, -1], Longin()).wide(level=0.99)["longin"], expected, rtol=1e-6
    )


def test_monte_carlo_converges_to_the_closed_form():
    w, x = np.array([0.5, 0.3, 0.2]), ASSETS[-301:-1]
    exposure = w * np.sqrt((x**2).ewm(alpha=0.06).mean().iloc[-1])
    mean, spread = x.ewm(alpha=0.06).mean().iloc[-1] @ w, np.sqrt(exposure @ x.corr() @ exposure)
    last = run(
        weights=w, models=MonteCarlo(draws=4_000_000), levels=0.99, start=ASSETS.index[-1]
    ).frame.iloc[-1]
    assert last["var"] == pytest.approx(mean + 2.32635 * spread, rel=3e-3)
    assert last["es"] == pytest.approx(mean + 2.66521 * spread, rel=3e-3)


@pytest.mark.parametrize("models", [["monte-carlo", "mixture"], ["mixture", "monte-carlo"]])
def test_shared_draws_change_no_forecast(models):
    together = run(models=models).frame
    for name in models:
        alone = run(models=name).frame[["var", "es"]]
        np.testing.assert_array_equal(together[together["model"] == name][["var", "es"]], alone)


def test_one_asset_mixture_is_the_fitted_mixture():
    x = ASSETS["a"].to_numpy()[-301:-1]

    def penalised(t):
        p, v = t[0], np.exp(t[1:])
        density = p * stats.norm.pdf(x / x_scale, scale=v[0] ** 0.5) + (1 - p) * stats.norm.pdf(
            x / x_scale, scale=v[1] ** 0.5
        )
        return -np.log(density).sum() + 0.1 * (np.log(v) + 1 / v).sum()

    x_scale = np.sqrt(np.mean(x**2))
    best = optimize.minimize(penalised, [0.8, -0.5, 1], bounds=[(0.005, 0.995), (-9, 9), (-9, 9)]).x
    p, v = best[0], np.exp(best[1:])
    np.testing.assert_allclose(
        _mixture.fit_mixtures((x[None] / x_scale) ** 2, 0.2, _mixture.LOWER, _mixture.UPPER)[0, :3],
        [p, *v],
        rtol=2e-3,
    )
    deviations = np.sqrt(v / ([p, 1 - p] @ v))
    quantile = optimize.brentq(lambda q: [p, 1 - p] @ stats.norm.cdf(q / deviations) - 0.99, 0, 9)
    model = replace(PORTFOLIO_MODELS["mixture"][0], draws=2_000_000)
    last = run(ASSETS[["a"]], "equal", model, levels=0.99, start=ASSETS.index[-1]).frame.iloc[-1]
    assert (last["var"] - last["mean"]) / last["volatility"] == pytest.approx(quantile, rel=0.01)


def plain_dcc(z, a, b):
    q = target = z @ z.T / z.shape[1]
    total = 0.0
    for day in z.T:
        r = q / np.sqrt(np.outer(np.diag(q), np.diag(q)))
        total -= (np.log(np.linalg.det(r)) + day @ np.linalg.solve(r, day)) / 2
        q = (1 - a - b) * target + a * np.outer(day, day) + b * q
    return total, q


@pytest.mark.parametrize("assets", [2, 6, 25])
@pytest.mark.parametrize(("a", "b"), [(0.04, 0.9), (0.0, 0.0)])
def test_dcc_likelihood_against_plain_numpy(assets, a, b):
    random = np.random.default_rng(0)
    z = random.standard_normal((assets, 333)) + random.standard_normal(333)
    window, (value, q) = _dcc.new_window(z, z @ z.T / 333), plain_dcc(z, a, b)
    assert _dcc.log_likelihood(window, a, b) == pytest.approx(value, rel=1e-10)
    np.testing.assert_allclose(window.next_q, q if a else z @ z.T / 333)  # constant at a = b = 0


def test_dcc_recovers_simulated_parameters():
    random, target = np.random.default_rng(1), 0.5 * np.eye(4) + 0.5
    q, z = target, np.empty((4, 6000))
    for t in range(6000):
        z[:, t] = np.linalg.cholesky(q) @ random.standard_normal(4) / np.sqrt(np.diag(q))
        q = 0.03 * target + 0.04 * np.outer(z[:, t], z[:, t]) + 0.93 * q
    (fitted,), (next_q,) = _dcc.fit_windows(z[None], (z @ z.T / 6000)[None], _dcc.new_warm_start())
    np.testing.assert_allclose(fitted[:2], [0.04, 0.93], atol=0.008)
    np.testing.assert_allclose(next_q, plain_dcc(z, *fitted[:2])[1], rtol=1e-9)


def test_minimum_variance_against_scipy():
    assets = ASSETS.assign(d=2 * ASSETS["a"] + 0.1 * ASSETS["b"] ** 2)
    covariance = 1e4 * assets[:200].cov().to_numpy()
    total = {"type": "eq", "fun": lambda w: w.sum() - 1}
    best = optimize.minimize(
        lambda w: w @ covariance @ w, [0.25] * 4, bounds=[(0, 1)] * 4, constraints=total, tol=1e-12
    )
    portfolio = Portfolio.of(assets, "min-variance", 200)
    np.testing.assert_allclose(portfolio.weights, best.x, atol=1e-5)
    assert roll_portfolio(portfolio, "hs", 50).frame["date"].min() == assets.index[200]


def test_a_holiday_carries_the_price():
    held = Portfolio.of({"a": ASSETS["a"].drop(ASSETS.index[[5, 9]]), "b": ASSETS["b"][2:]})
    assert held.carried.tolist() == [2, 0] and held.assets.index[0] == ASSETS.index[2]
    assert held.assets.at[ASSETS.index[5], "a"] == 0
    weekly = Portfolio.of(ASSETS, calendar=ASSETS.index[::5]).assets
    np.testing.assert_allclose(weekly.iloc[1], ASSETS[1:6].sum())


@pytest.mark.parametrize(
    ("assets", "weights", "message"),
    [
        (pd.concat([ASSETS] * 3, ignore_index=True).assign(d=0.0), "min-variance", "'d' is const"),
        (ASSETS, pd.Series([1, 2, 3], ["a", "b", "a"]), "name a twice"),
        (ASSETS, [1, 2], "2 weights for 3 assets"),
        (ASSETS, {"a": 1, "b": 1, "x": 1}, "weights are for a, b, x"),
        (ASSETS, [0, 0, 0], "not all zero"),
        (ASSETS, "best", "unknown weights"),
    ],
)
def test_bad_portfolios(assets, weights, message):
    with pytest.raises(InputError, match=message):
        Portfolio.of(assets, weights)


@pytest.mark.parametrize(("level", "least"), [(0.9, 50), (0.9999, 50_000), (0.99999, 500_000)])
def test_five_scenarios_beyond_var_are_just_enough(level, least):
    MonteCarlo(draws=least).check(level)
    with pytest.raises(InputError, match=f"^monte-carlo needs at least {least} draws"):
        MonteCarlo(draws=least - 1).check(level)


@pytest.mark.parametrize(("setting", "value"), [("prior", 0), ("seed", -1)])
def test_monte_carlo_names_only_the_setting_that_is_wrong(setting, value):
    with pytest.raises(InputError, match=f"{setting}.*, not {value}$"):
        MonteCarlo(**{setting: value}).check(0.99)
