import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailbook as tb
from helpers import correlated, simulated
from tailbook.distributions import Distribution
from tailbook.errors import SeriesWarning
from tailbook.filters import Ewma, Filter, Filtered, Garch
from tailbook.tails import Tail
from tailbook.units import converted

LOSSES = simulated(530)
SP500 = tb.load("sp500").losses[:"2008-10-20"].iloc[-1001:]


def ahead(losses, model, window=1000, level=0.99, paths=200_000, **options):
    return tb.roll(losses, model, window, level, horizon=10, paths=paths, **options).next_day.iloc[
        0
    ]


def test_independent_normal_days_against_the_closed_form():
    found, x = ahead(LOSSES, "normal", 500, start=LOSSES.index[-1]), LOSSES.iloc[-500:]
    dist = stats.norm(10 * x.mean(), np.sqrt(10) * x.std())
    assert abs(found["var"] - dist.ppf(0.99)) < 3 * found["var_error"] < 0.02 * found["var"]
    assert (
        abs(found["es"] - dist.expect(lb=dist.ppf(0.99), conditional=True)) < 3 * found["es_error"]
    )


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (Garch(), {"mean": "Zero"}),
        (Garch("t", "gjr", arma=(2, 0)), {"mean": "AR", "lags": 2, "o": 1, "dist": "t"}),
        (Garch(order=(2, 2), arma=(0, 0)), {"p": 2, "q": 2}),
        (Garch(family="egarch", order=(2, 1)), {"mean": "Zero", "vol": "EGARCH", "p": 2, "o": 2}),
    ],
)
def test_against_the_simulation_of_arch(model, options):
    from arch import arch_model

    losses, tail = 100 * SP500, tb.Model.parse(model.dist).tail
    estimates = model.fit(losses.iloc[1:]).parameters["estimate"]
    if model.arma:
        estimates["mu"] *= 1 - estimates.filter(like="phi").sum()
    theirs = arch_model(-losses.iloc[1:].to_numpy(), **options)
    theirs.distribution = type(theirs.distribution)(seed=0)
    paths = theirs.fix(estimates.to_numpy()).forecast(
        horizon=10, method="simulation", simulations=200_000
    )
    totals = paths.simulations.values[-1].sum(axis=1)
    for side, sample in [("left", -totals), ("right", totals)]:
        found = ahead(losses, tb.Model(model, tail), side=side)
        var = np.quantile(sample, 0.99)
        assert found["var"] == pytest.approx(var, rel=0.02)
        assert found["es"] == pytest.approx(sample[sample > var].mean(), rel=0.03)
        assert found["volatility"] == pytest.approx(sample.std(), rel=0.01)


@pytest.mark.parametrize(
    "model", [Garch("t", "gjr", (2, 2), (2, 2)), Garch(family="egarch", order=(2, 2), arma=(0, 1))]
)
def test_a_path_is_what_the_fitted_model_makes_of_its_losses(model):
    window = SP500.to_numpy()[None, :]
    dynamics = model.dynamics(window, model.apply(window), 6)
    z = np.random.default_rng(0).normal(size=6)
    totals = [dynamics.totals(0, z, np.arange(6), 0.0)[0]]
    for days in range(5, 0, -1):
        totals.append(
            model.dynamics(window, model.apply(window), days).totals(0, z, np.arange(days), 0.0)[0]
        )
    losses = np.diff([0, *totals[::-1]])
    np.testing.assert_allclose(model.fit(SP500).filter(losses).residuals, z, atol=1e-6)


@pytest.mark.parametrize("model", [Ewma(), Ewma(0.9, 20)])
def test_ewma_paths_follow_its_recursion(model):
    window, z = LOSSES.to_numpy()[None, :], np.array([2.0, -1.0, 0.5, 3.0])
    total = model.dynamics(window, model.apply(window), 4).totals(0, z, np.arange(4), 1.0)[0]
    for shock in z:
        window = np.append(window, model.apply(window).volatility * shock)[None, :]
    assert total == pytest.approx(1 - np.prod(1 - window[0, -4:]))


def test_a_pareto_tail_with_the_residuals_below_it_against_a_convolution():
    x = np.sort(100 * SP500.to_numpy()[1:])
    threshold = np.quantile(x, 0.9)
    tail = stats.genpareto(*stats.genpareto.fit(x[x > threshold] - threshold, floc=0))
    edges, step = np.linspace(-20, 280, 2**16 + 1, retstep=True)
    above, below = 0.9 + 0.1 * tail.cdf(edges - threshold), np.searchsorted(x, edges) / len(x)
    one_day = np.diff(np.where(edges > threshold, above, below))
    ten_days = np.fft.irfft(np.fft.rfft(one_day, 10 * len(one_day)) ** 10).cumsum()
    exact = 10 * (edges[0] + step / 2) + step * np.searchsorted(ten_days, 0.99)
    assert ahead(SP500, "pot")["var"] == pytest.approx(exact / 100, rel=0.015)


def test_the_stated_error_is_the_spread_between_seeds():
    runs = pd.DataFrame([ahead(SP500, "garch+normal", paths=10_000, seed=i) for i in range(40)])
    for measure in ("var", "es"):
        assert 0.6 < runs[measure].std() / runs[f"{measure}_error"].mean() < 1.3


def test_dates_and_compounding():
    prices = np.exp(-LOSSES.cumsum())
    change = (prices.shift(-9) / prices.shift(1) - 1).iloc[500:].to_numpy()
    for losses, expected in [
        (LOSSES, -np.log1p(change)),
        (converted(LOSSES, "simple"), -change),
        (converted(LOSSES, value=-2e6), 2e6 * change),
    ]:
        forecasts = tb.roll(losses, "ewma+normal", 500, 0.99, horizon=10, side=["left", "right"])
        np.testing.assert_allclose(forecasts.select(tail="left").frame["loss"], expected)
        np.testing.assert_allclose(forecasts.select(tail="right").frame["loss"], -expected)
        summary = tb.summarize(forecasts)
        assert summary.loc[0, ["forecasts", "missing", "horizon"]].tolist() == [21, 0, 10]


def test_money_losses_that_were_scaled_up_do_not_compound_on_their_old_value():
    losses = 1000 * converted(LOSSES, value=1000)
    with pytest.warns(SeriesWarning, match="too large for their position of 1,000"):
        forecasts = tb.roll(losses, "normal", 500, 0.99, horizon=10)
    np.testing.assert_allclose(forecasts.frame["loss"], losses.rolling(10).sum().shift(-9)[500:])


def test_seeded_blind_to_the_future_and_the_same_for_any_workers():
    models, day = ["garch+pot", "ewma+t", "empirical"], LOSSES.index[515]
    first = tb.roll(LOSSES, models, 500, horizon=10).frame
    pd.testing.assert_frame_equal(tb.roll(LOSSES, models, 500, horizon=10, workers=1).frame, first)
    changed = tb.roll(LOSSES.mask(LOSSES.index == day, 0.1), models, 500, horizon=10).frame
    assert ((changed["var"] == first["var"]) == (first["date"] <= day)).mean() > 0.98
    assert (changed["var"] == first["var"])[first["date"] <= day].all()
    assert (tb.roll(LOSSES, models, 500, horizon=10, seed=1).frame["var"] != first["var"]).all()


@pytest.mark.parametrize("tail", [t for t in tb.rolling.models.TAILS if t != "dpot"])
def test_every_tail_simulates_near_the_square_root(tail):
    both = [
        tb.roll(LOSSES, f"garch+{tail}", 528, 0.95, horizon=5, scaling=scaling)
        .next_day["var"]
        .item()
        for scaling in ("simulate", "sqrt")
    ]
    assert 0.7 < both[0] / both[1] < 1.5


def test_models_that_cannot_simulate_say_so_and_own_ones_work():
    class Rolling(Filter):
        def apply(self, windows, state=None):
            spread = windows[:, -50:].std(axis=1)
            return Filtered(windows / spread[:, None], 0 * spread, spread)

    class Exponential(Distribution):
        def quantile(self, level):
            return -np.log1p(-level) / 2

        def cdf(self, x):
            return -np.expm1(-2 * np.maximum(x, 0))

    class Own(Tail):
        def fit(self, sample):
            return Exponential()

    models = {"own": tb.Model(Rolling(), Own()), "dpot": "dpot"}
    with pytest.warns(SeriesWarning, match="own, dpot cannot simulate"):
        ten = tb.roll(LOSSES, models, 500, 0.99, horizon=10).wide()
    pd.testing.assert_frame_equal(ten, np.sqrt(10) * tb.roll(LOSSES, models, 500, 0.99).wide())
    with pytest.raises(tb.InputError, match="use the scaling sqrt"):
        tb.roll(LOSSES, models, 500, horizon=10, scaling="simulate")
    own, normal = (
        ahead(LOSSES, m, 528, paths=10_000) for m in (tb.Model(Ewma(), Own()), "ewma+normal")
    )
    assert 0.7 < own["var"] / normal["var"] < 1.3


def test_a_portfolio_over_ten_days():
    prices = np.exp(-correlated(330).cumsum()) * 100
    fund = tb.Portfolio.from_prices(prices, [0.5, 0.3, 0.2], value=1e6)
    options = {"horizon": 10, "tails": ["left", "right"]}
    with pytest.warns(SeriesWarning, match="ccc cannot simulate"):
        forecasts = tb.roll_portfolio(fund, ["hs", "ewma-covariance", "ccc"], 300, 0.99, **options)
    single = tb.roll(fund.losses, "empirical", 300, 0.99, **options).frame
    np.testing.assert_allclose(forecasts.select(model="hs").frame["loss"], single["loss"])
    np.testing.assert_allclose(forecasts.select(model="hs").frame["var"], single["var"], rtol=0.1)
    parts = forecasts.contributions.groupby(["model", "tail"], sort=False)["es"].sum()
    np.testing.assert_allclose(parts, forecasts.next_day["es"])
    book = tb.Portfolio.from_prices(prices, positions=[5e5, -3e5, 2e5])
    loss = tb.roll_portfolio(book, "hs", 300, 0.99, horizon=10).frame["loss"]
    np.testing.assert_allclose(loss, book.losses.rolling(10).sum().shift(-9)[300:])


@pytest.mark.parametrize("expanding", [False, True])
def test_refits_every_few_days_filter_daily(expanding):
    models, options = ["ar(1)-garch-t+t", "normal"], {"expanding": expanding}
    daily, weekly = (tb.roll(LOSSES, models, 500, 0.99, refit=k, **options) for k in (1, 7))
    np.testing.assert_allclose(weekly.wide()[::7], daily.wide()[::7], rtol=1e-3)
    assert weekly.parameters("x", models[0])["omega"].nunique() == 5
    assert weekly.wide().nunique().tolist() == [30, 5]
    fit = Garch("t", arma=(1, 0)).fit(LOSSES.iloc[0 if expanding else 7 : 507])
    np.testing.assert_allclose(
        weekly.wide("volatility").iloc[7:14, 0], fit.filter(LOSSES[507:514]).volatility, rtol=1e-3
    )


def test_an_expanding_window_uses_all_the_past():
    found = tb.roll(LOSSES, "empirical", "expanding", 0.99).wide().iloc[:, 0]
    np.testing.assert_allclose(found, LOSSES.expanding().quantile(0.99).shift()[265:])
    held = tb.Portfolio.of(LOSSES.to_frame())
    with pytest.warns(SeriesWarning, match="ccc can only be refitted daily"):
        whole = tb.roll_portfolio(held, ["hs", "ccc"], 265, 0.99, expanding=True)
    np.testing.assert_allclose(whole.wide()["hs"], found)


def test_a_fitted_garch_filters_new_days():
    fit = Garch().fit(LOSSES[:500])
    omega, alpha, beta = fit.parameters["estimate"]
    variances = [fit.next_volatility**2]
    for loss in LOSSES[500:]:
        variances.append(omega + alpha * loss**2 + beta * variances[-1])
    new = fit.filter(LOSSES[500:])
    np.testing.assert_allclose([*new.volatility, new.next_volatility], np.sqrt(variances))
    with pytest.raises(tb.InputError, match="must follow"):
        fit.filter(LOSSES)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"horizon": 0}, "whole number of days"),
        ({"horizon": 2.5}, "whole number of days"),
        ({"horizon": 10, "paths": 100}, "needs at least"),
        ({"horizon": 10, "confidence": 0.9}, "no intervals"),
        ({"scaling": "root"}, "unknown scaling"),
        ({"refit": 0}, "at least 1"),
    ],
)
def test_bad_settings(options, message):
    with pytest.raises(tb.InputError, match=message):
        tb.roll(LOSSES, "normal", 500, **options)
