import numpy as np
import pandas as pd
import pytest

import tailbook as tb
from helpers import ROOT, correlated
from tailbook import InputError, Portfolio, roll_portfolio
from tailbook.data import read_positions
from tailbook.errors import SeriesWarning
from tailbook.filters import NoFilter
from tailbook.portfolio import Aggregated, Dcc, MonteCarlo, euler
from tailbook.rolling.models import PORTFOLIO_MODELS
from tailbook.tails import Parametric

FOLDER = ROOT / "tests" / "reference" / "positions"
PRICES = 100 * np.exp(-correlated(270).cumsum())
AMOUNTS = {"a": 600_000, "b": -250_000, "c": 400_000}
SIMULATED = ["monte-carlo", "mixture", "gaussian-copula", "t-copula"]
SPLIT = [name for name in PORTFOLIO_MODELS if name not in ["longin", *SIMULATED]]


def rolled(prices=PRICES, positions=AMOUNTS, models=None, **options):
    held = Portfolio.from_prices(prices, positions=positions)
    return roll_portfolio(held, models, 250, 0.99, **options)


def risks(forecasts):
    return pd.concat([forecasts.frame, forecasts.next_day])[["var", "es"]].to_numpy()


@pytest.fixture(scope="module")
def base():
    return rolled()


@pytest.mark.parametrize(
    ("row", "options"),
    [
        (0, {}),
        (1, {"positions": {"A": -100_000}}),
        (3, {"weights": [0.98, 0.02]}),
        (4, {"weights": [0.5, 0.3, 0.2], "value": 1e6}),
        (5, {"weights": [1, -1], "calendar": "common"}),
    ],
)
def test_the_values_of_plain_pandas(row, options):
    case = pd.read_csv(FOLDER / "expected.csv").iloc[row]
    held = Portfolio.from_prices(FOLDER / case["file"], **options)
    ahead = roll_portfolio(held, "hs", 250, 0.99).next_day.iloc[0]
    found = [len(held.losses), held.losses.max(), ahead["var"], ahead["es"]]
    assert found == pytest.approx(case.iloc[2:].tolist(), rel=1e-7)


def test_one_of_twenty_falls_by_95_percent():
    prices = pd.DataFrame(
        100.0, pd.bdate_range("2020-01-01", periods=4), list("abcdefghijklmnopqrst")
    )
    prices.iloc[2:, 0] = 5
    assert Portfolio.from_prices(prices).losses.max() == pytest.approx(0.0475)


@pytest.mark.parametrize("seed", range(5))
def test_a_long_portfolio_never_loses_more_than_its_worst_asset(seed):
    random = np.random.default_rng(seed)
    prices = PRICES * np.exp(0.3 * random.standard_t(3, PRICES.shape).cumsum(axis=0) / 5)
    held = Portfolio.from_prices(tb.read(prices, kind="prices"), random.dirichlet(np.ones(3)))
    worst = (-prices.pct_change()).max(axis=1).iloc[1:].to_numpy()
    assert (held.losses.to_numpy() <= worst + 1e-12).all()


def test_splitting_a_holding_or_adding_cash_changes_nothing(base):
    prices = PRICES.assign(d=3 * PRICES["a"], bills=1.0)
    split = rolled(prices, AMOUNTS | {"a": 200_000, "d": 400_000, "bills": 1e6, "Cash": 5})
    np.testing.assert_allclose(risks(split), risks(base), rtol=1e-6)
    parts = split.contributions.pivot(index="model", columns="asset", values="es")
    np.testing.assert_allclose(parts["d"], 2 * parts["a"])


def test_doubling_the_amounts_doubles_var(base):
    doubled = rolled(positions={name: 2 * amount for name, amount in AMOUNTS.items()})
    np.testing.assert_allclose(risks(doubled), 2 * risks(base), rtol=1e-6)


def test_each_day_revalues_the_previous_closes_holdings():
    random = np.random.default_rng(0)
    closes = pd.DataFrame(random.normal(0, 1e5, PRICES.shape), PRICES.index, PRICES.columns)
    closes.iloc[260] = 0
    forecasts = rolled(positions=closes, models="hs")
    returns = PRICES.pct_change().to_numpy()
    days = range(251, len(PRICES) + 1)
    var = [np.quantile(-returns[t - 250 : t] @ closes.iloc[t - 1], 0.99) for t in days]
    loss = [-returns[t] @ closes.iloc[t - 1] for t in days[:-1]]
    np.testing.assert_allclose(risks(forecasts)[:, 0], var)
    np.testing.assert_allclose(forecasts.frame["loss"], loss)


def test_no_forecast_sees_its_own_days_prices_or_holdings():
    closes = pd.DataFrame(AMOUNTS, PRICES.index[::20].union(PRICES.index[[262]]), dtype=float)
    day, prices, traded = PRICES.index[262], PRICES.copy(), closes.copy()
    prices.loc[day] *= [0.8, 1.1, 0.9]
    closes.loc[day] *= 1.5
    traded.loc[day] = [-1e5, 9e5, 0]
    before, after = rolled(positions=closes).frame, rolled(prices, traded).frame
    known = before["date"] <= day
    pd.testing.assert_frame_equal(before[known][["var", "es"]], after[known][["var", "es"]])
    assert (before["var"] != after["var"])[~known].all()


def test_an_empty_cell_among_holdings_is_a_question():
    closes = pd.DataFrame({"a": [1, np.nan], "b": [np.nan, 2]}, PRICES.index[:2])
    with pytest.raises(InputError, match="'a' is empty on 2001-01-02"):
        Portfolio.from_prices(PRICES, positions=closes)


@pytest.mark.parametrize("model", SPLIT)
def test_contributions_add_up_and_are_derivatives(base, model):
    parts = base.select(model=model).contributions.set_index("asset")[["var", "es"]]
    total = base.select(model=model).next_day[["var", "es"]].iloc[0]
    np.testing.assert_allclose(parts.sum(), total, rtol=1e-10)
    more, less = (
        risks(rolled(positions=AMOUNTS | {"b": AMOUNTS["b"] * factor}, models=model))[-1]
        for factor in (1.001, 0.999)
    )
    np.testing.assert_allclose(parts.loc["b"], (more - less) / 0.002, atol=1e-3 * total["var"])


def test_contributions_against_closed_forms(base):
    losses, w = -PRICES.pct_change().iloc[-250:], pd.Series(AMOUNTS)
    parts = base.contributions.set_index(["model", "asset"])
    pull = losses.cov() @ w
    normal = w * (losses.mean() + 2.3263479 * pull / np.sqrt(w @ pull))
    np.testing.assert_allclose(parts.loc["covariance", "var"], normal, rtol=1e-6)
    worst = losses.loc[(losses @ w).nlargest(3).index]
    np.testing.assert_allclose(parts.loc["hs", "es"], w * ([1, 1, 0.5] @ worst) / 2.5, rtol=1e-6)


@pytest.mark.parametrize("model", SIMULATED)
@pytest.mark.parametrize("side", ["left", "right"])
def test_simulated_contributions_add_up_and_those_to_es_are_derivatives(model, side):
    def last_days(factor):
        return rolled(PRICES[-253:], AMOUNTS | {"b": AMOUNTS["b"] * factor}, model, side=side)

    forecasts = last_days(1)
    parts, total = forecasts.contributions.set_index("asset")[["var", "es"]], risks(forecasts)[-1]
    np.testing.assert_allclose(parts.sum(), total, rtol=1e-10)
    more, less = (risks(last_days(factor))[-1, 1] for factor in (1.001, 0.999))
    assert parts.at["b", "es"] == pytest.approx((more - less) / 0.002, abs=2e-3 * total[1])


def test_monte_carlo_contributions_are_those_of_a_normal_distribution():
    # With no drift, both measures are split like the variance.
    losses, w = -PRICES.pct_change().iloc[-250:], pd.Series(AMOUNTS)
    exposure = w * np.sqrt((losses**2).ewm(alpha=0.06).mean().iloc[-1])
    variances = exposure * (losses.corr() @ exposure)
    model = MonteCarlo(window=250, draws=400_000, mean=False)
    parts = rolled(PRICES[-253:], models=model).contributions
    for measure in ("var", "es"):
        shares = parts[measure] / parts[measure].sum()
        np.testing.assert_allclose(shares, variances / variances.sum(), atol=0.015)


@pytest.mark.parametrize("is_simulated", [False, True])
def test_an_infinite_measure_is_not_split(is_simulated):
    assert np.isnan(euler.shares_of(np.inf, np.array([2.0, 0.0, -1.0]), is_simulated)).all()


def test_more_assets_than_days():
    random, days = np.random.default_rng(0), pd.bdate_range("2020-01-01", periods=300)
    prices = pd.DataFrame(np.exp(random.normal(0, 0.01, (300, 320)).cumsum(axis=0)), days)
    held = Portfolio.from_prices(100 * prices.add_prefix("s"))
    able = {name: name for name in ["hs", "covariance", "dcc", "ogarch"]}
    unable = {"full": Dcc(composite_above=320), "copula": "t-copula"}
    with pytest.warns(SeriesWarning, match="320 assets") as caught:
        forecasts = roll_portfolio(held, able | unable, 295, 0.99)
    assert list(forecasts.wide()) == list(able) and len(caught) == len(unable)
    assert np.isfinite(risks(forecasts)).all()


@pytest.mark.parametrize("padded", [False, True])
def test_a_coins_weekends_do_not_dilute_var(padded):
    random, days = np.random.default_rng(0), pd.date_range("2000-01-01", periods=9000)
    moves = random.normal(0, [0.01, 0.04], (len(days), 2))
    prices = pd.DataFrame(100 * np.exp(moves.cumsum(axis=0)), days, ["stock", "coin"])
    prices["stock"] = 100 * np.exp(pd.Series(moves[:, 0], days)[days.day_of_week < 5].cumsum())
    held = Portfolio.from_prices(prices.ffill() if padded else prices, [0.98, 0.02])
    assert held.assets.index.day_of_week.max() == 4
    weekend = 1 - prices.loc["2000-01-10", "coin"] / prices.loc["2000-01-07", "coin"]
    assert held.assets.loc["2000-01-10", "coin"] == pytest.approx(weekend)
    rate = tb.summarize(roll_portfolio(held, "covariance", 500, 0.99))["failure_rate"].item()
    assert 0.007 < rate < 0.013
    with pytest.warns(SeriesWarning, match="dilute"):
        Portfolio.of(tb.read(prices).losses, [0.98, 0.02])
    assert len(Portfolio.from_prices(prices[["coin"]]).assets) == len(days) - 1


@pytest.mark.parametrize("joined", [False, True])
def test_midnights_in_two_cities_are_one_day(joined):
    losses = correlated(400, 2)
    zones = {"a": "America/New_York", "b": "Europe/London"}
    stamped = {name: losses[name].tz_localize(zone) for name, zone in zones.items()}
    given = pd.concat(stamped, axis=1, sort=True) if joined else stamped
    np.testing.assert_allclose(Portfolio.of(given).losses, losses.mean(axis=1))
    prices = pd.concat({k: np.exp(-x.cumsum()) for k, x in stamped.items()}, axis=1, sort=True)
    assert len(Portfolio.from_prices(100 * prices).losses) == 399


def test_prices_given_as_losses_get_a_warning():
    with pytest.warns(SeriesWarning, match="looks like prices"):
        Portfolio.of(PRICES)


def test_the_unit_reaches_tables_and_axes(base):
    from tailbook.display import timelines

    single = tb.roll(tb.read(PRICES).losses_as(value=1e6)["a"], "normal", 250, 0.99)
    for forecasts in (base, single):
        assert set(tb.summarize(tb.combine(forecasts, {"m": "median"}))["unit"]) == {"money"}
        assert "(money)" in timelines.var_and_violations(forecasts).axes[0].get_ylabel()
    logs = tb.read(PRICES).losses["a"]
    assert set(tb.roll(logs, "normal", 250).frame["unit"]) == {"log"}
    assert set(tb.roll(1e6 * logs, "normal", 250).frame["unit"]) == {"points"}


@pytest.mark.parametrize("seed", range(4))
def test_parts_of_a_simulated_var_match_the_normal_closed_form(seed):
    model = Aggregated(NoFilter(), Parametric(), 250)
    parts = rolled(models=model, horizon=10, seed=seed).contributions
    window, held = -PRICES.pct_change().iloc[-250:], pd.Series(AMOUNTS)
    slopes = window.cov() @ held / np.sqrt(held @ window.cov() @ held)
    exact = held * (10 * window.mean() + 2.3263 * np.sqrt(10) * slopes)
    np.testing.assert_allclose(parts["var"], exact, atol=0.03 * exact.sum())


def test_parts_of_a_simulated_historical_var_hardly_depend_on_the_seed():
    runs = [rolled(models="hs", horizon=10, seed=seed).contributions["var"] for seed in range(5)]
    assert np.ptp([parts / parts.sum() for parts in runs], axis=0).max() < 0.1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("asset,lots\na,3000\nb,-40", "count shares"),
        ("date,asset,amount\n2020-01-02,a,30\n2020-01-02,a,40", "stands twice"),
        ("Ticker,Holding\na,60%\nb,40%", "--weights"),
        ("asset,Weight (%)\na,60\nb,40", "--weights"),
    ],
)
def test_positions_that_could_mislead_are_refused(tmp_path, text, cause):
    (tmp_path / "held.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        tb.read_positions(tmp_path / "held.csv")


@pytest.mark.parametrize("whole", [1, 100])
def test_weights_given_as_money_get_a_warning(whole):
    with pytest.warns(SeriesWarning, match="as weights do"):
        Portfolio.from_prices(PRICES, positions={"a": 0.6 * whole, "b": 0.4 * whole})


@pytest.mark.parametrize("dates", [1, 2, 30])
def test_holdings_with_a_row_for_each_date_and_asset(tmp_path, dates):
    wide = pd.DataFrame(AMOUNTS, PRICES.index[:dates]).cumsum().rename_axis("date")
    long = wide.rename_axis(columns="asset").stack().rename("value of shares")
    long.to_csv(tmp_path / "held.csv")
    np.testing.assert_array_equal(tb.read_positions(tmp_path / "held.csv")[list(AMOUNTS)], wide)


def test_holdings_that_do_not_end_with_the_prices_get_a_warning():
    holdings = pd.DataFrame(AMOUNTS, PRICES.index)
    with pytest.warns(SeriesWarning, match="end 20 days before the prices"):
        Portfolio.from_prices(PRICES, positions=holdings.iloc[:-20])
    with pytest.warns(SeriesWarning, match="after the last price"):
        Portfolio.from_prices(PRICES.iloc[:-1], positions=holdings)


def test_such_rows_as_a_german_spreadsheet_saves_them(tmp_path):
    (tmp_path / "held.csv").write_text("Datum;Titel;Betrag\n15.01.2020;a;1.000\n15.01.2020;b;2.500")
    assert tb.read_positions(tmp_path / "held.csv").loc["2020-01-15"].tolist() == [1000, 2500]


def test_an_asset_needs_prices_only_while_it_is_held():
    days = PRICES.index
    closes = pd.DataFrame({"a": [5e5, 5e5], "b": [3e5, 0]}, days[[0, 100]])
    delisted = PRICES.assign(b=PRICES["b"][:150])
    whole = Portfolio.from_prices(PRICES, positions=closes).losses
    np.testing.assert_allclose(Portfolio.from_prices(delisted, positions=closes).losses, whole)
    assert len(Portfolio.from_prices(delisted, [0.5, 0, 0.5]).losses) == len(whole)
    with pytest.warns(SeriesWarning, match="'b' is held but has no more prices"):
        kept = Portfolio.from_prices(delisted, positions=closes.assign(b=3e5))
    assert kept.losses.index[-1] == days[149]


def test_an_asset_that_is_listed_later_gets_a_warning():
    closes = pd.DataFrame({"a": [5e5, 5e5], "b": [0, 3e5]}, PRICES.index[[0, 100]])
    with pytest.warns(SeriesWarning, match="understates its risk"):
        held = Portfolio.from_prices(PRICES.assign(b=PRICES["b"][50:]), positions=closes)
    np.testing.assert_allclose(held.losses, Portfolio.from_prices(PRICES, positions=closes).losses)


def test_weights_may_name_only_some_assets():
    weights, prices = {"c": 0.4, "a": 0.6}, PRICES.assign(b=PRICES["b"][:150])
    expected = -PRICES[["a", "c"]].pct_change()[1:] @ [0.6, 0.4]
    np.testing.assert_allclose(Portfolio.from_prices(prices, weights).losses, expected)
    assert list(Portfolio.of(correlated(270), weights).assets) == ["a", "c"]
    with pytest.raises(InputError, match="name them"):
        Portfolio.from_prices(PRICES, [0.6, 0.4])


@pytest.mark.parametrize("header", ["asset,quantity", "Ticker,No. of shares"])
def test_counts_of_shares_are_never_taken_as_money(tmp_path, header):
    (tmp_path / "held.csv").write_text(f"{header}\na,3000\nb,-40")
    prices = pd.DataFrame({"a": [1.0, 2, 3], "b": [4.0, 5, 6]}, pd.bdate_range("2020", periods=3))
    with pytest.raises(InputError, match="Fund.from_prices"):
        Portfolio.from_prices(100 * prices, positions=read_positions(tmp_path / "held.csv"))
