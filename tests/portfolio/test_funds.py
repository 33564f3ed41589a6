"""Funds against conversions and revaluations that are worked out here, in plain steps."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailbook as tb
from helpers import correlated
from tailbook.errors import InputError, SeriesWarning
from tailbook.filters import Ewma
from tailbook.portfolio import MonteCarlo

PRICES = 100 * np.exp(-correlated(340, 3).cumsum())
DAYS = PRICES.index
RANDOM = np.random.default_rng(0)
FX = pd.DataFrame(
    [1.0, 110.0] * np.exp(RANDOM.normal(0, 0.005, (340, 2)).cumsum(0)), DAYS, ["USD", "JPY"]
)
LEVEL = 0.04 + RANDOM.normal(0, 0.0005, 340).cumsum()
CURVE = pd.DataFrame(dict.fromkeys(("6M", "2Y", "5Y", "10Y"), LEVEL), DAYS)  # flat
SHARES = [
    {"asset": "a", "quantity": 100, "currency": "USD"},
    {"asset": "b", "amount": -500_000, "currency": "JPY"},
    {"asset": "c", "quantity": 30, "currency": "EUR"},
    {"asset": "cash", "amount": 2000, "currency": "USD"},
]
PUT = {"asset": "put", "type": "put", "quantity": 100, "underlying": "a", "volatility": 0.25}
PUT |= {"strike": PRICES["a"].iloc[-1], "expiry": 0.25}
BOND = {"asset": "bond", "type": "bond", "quantity": 10_000, "coupon": 0.05, "maturity": 4.0}


pytestmark = pytest.mark.filterwarnings("ignore:the rate .* but the ECB")  # FX is simulated


def fund(*rows, prices=PRICES, **options):
    return tb.Fund.from_prices(prices, pd.DataFrame(rows), **options)


def put_price(spot, years, volatility=0.25, rate=0.0, strike=PUT["strike"]):
    spread = volatility * np.sqrt(years)
    d = (np.log(spot / strike) + rate * years) / spread + spread / 2
    return strike * np.exp(-rate * years) * stats.norm.cdf(spread - d) - spot * stats.norm.cdf(-d)


def bond_price(flat_yield, elapsed=0.0):
    times = np.arange(1, 9) / 2
    flows = 0.025 + (times == 4)
    return (flows / (1 + np.asarray(flat_yield)[..., None] / 2) ** (2 * (times - elapsed))).sum(-1)


def next_var(held, model="hs", window=300, level=0.95, **options):
    forecasts = tb.roll_portfolio(held, model, window, level, start=DAYS[-2], **options)
    return forecasts.next_day["var"].item()


def days_to_next(steps=1):
    return (DAYS[-1] + pd.offsets.BDay(steps) - DAYS[-1]).days


def test_currencies_give_the_numbers_of_prices_converted_by_hand():
    held = fund(*SHARES, currency="EUR", fx=FX)
    in_euros = pd.DataFrame(
        {
            "a": PRICES["a"] / FX["USD"],
            "b": PRICES["b"] / FX["JPY"],
            "c": PRICES["c"],
            "usd": 1 / FX["USD"],
        }
    )
    amounts = in_euros * [100, 0, 30, 2000]
    amounts["b"] = -500_000 / FX["JPY"]
    by_hand = tb.Portfolio.from_prices(in_euros, positions=amounts)
    np.testing.assert_allclose(held.losses, by_hand.losses)
    assert held.value == pytest.approx(amounts.iloc[-1].sum())
    ours, theirs = (tb.roll_portfolio(x, ["hs", "covariance"], 330) for x in (held, by_hand))
    np.testing.assert_allclose(
        ours.frame[["loss", "var", "es"]], theirs.frame[["loss", "var", "es"]]
    )
    parts = ours.contributions.query("model == 'covariance' and level == 0.99").set_index("asset")
    assert (
        list(parts.index[-2:]) == ["currency JPY", "currency USD"] and parts.at["cash", "var"] == 0
    )
    assert parts["var"].sum() == pytest.approx(ours.next_day["var"].iloc[-1])


def test_amounts_in_one_currency_give_the_numbers_of_a_portfolio():
    amounts = {"a": 6000.0, "b": -4000.0, "cash": 100.0}
    ours = tb.roll_portfolio(tb.Fund.from_prices(PRICES, amounts), ["fhs", "ccc"], 330, refit=1)
    theirs = tb.roll_portfolio(
        tb.Portfolio.from_prices(PRICES, positions=amounts), ["fhs", "ccc"], 330
    )
    np.testing.assert_allclose(ours.frame["var"], theirs.frame["var"], rtol=1e-4)


def test_pence_are_hundredths_of_a_pound():
    held = fund({"asset": "a", "quantity": 100, "currency": "GBp"})
    assert held.currency == "GBP" and held.value == pytest.approx(PRICES["a"].iloc[-1])


@pytest.mark.parametrize("method", ["full", "delta-gamma", "delta"])
def test_historical_simulation_revalues_an_option(method):
    spot, later = PRICES["a"].iloc[-1], 0.25 - days_to_next() / 365
    rises = spot * PRICES["a"].pct_change().to_numpy()[-300:]

    def price(spot, years=0.25):
        return put_price(spot, years, rate=0.03)

    delta = (price(spot + 0.01) - price(spot - 0.01)) / 0.02
    gamma = (price(spot + 0.01) + price(spot - 0.01) - 2 * price(spot)) / 0.01**2
    decay = (price(spot, 0.25 - 1e-6) - price(spot)) / 1e-6 * (0.25 - later)
    gains = {
        "full": price(spot + rises, later) - price(spot),
        "delta": delta * rises + decay,
        "delta-gamma": delta * rises + gamma * rises**2 / 2 + decay,
    }
    held = fund(PUT, rate=0.03, revaluation=method)
    assert next_var(held) == pytest.approx(np.quantile(-100 * gains[method], 0.95), rel=1e-5)
    assert held.losses.equals(fund(PUT, rate=0.03).losses)


def test_filtered_simulation_rescales_the_factor_and_not_the_options_loss():
    moves = -PRICES["a"].pct_change().to_numpy()[None, -300:]
    fit, spot = Ewma().apply(moves), PRICES["a"].iloc[-1]
    later = put_price(spot * (1 - fit.volatility * fit.residuals), 0.25 - days_to_next() / 365)
    expected = np.quantile(100 * (put_price(spot, 0.25) - later), 0.95)
    assert next_var(fund(PUT), "ewma+empirical") == pytest.approx(expected)


def test_a_column_of_volatilities_in_percent_is_a_risk_factor():
    prices = PRICES.assign(implied=PRICES["b"] / 4)
    held = fund(PUT | {"volatility": "implied"}, prices=prices)
    before, after = prices.iloc[-2], prices.iloc[-1]
    years = 0.25 - (DAYS[-1] - DAYS[-2]).days / 365
    loss = put_price(before["a"], 0.25, before["implied"] / 100)
    loss -= put_price(after["a"], years, after["implied"] / 100)
    assert held.losses.iloc[-1] == pytest.approx(100 * loss)


def test_a_bond_on_a_flat_curve():
    held = fund(BOND, curve=CURVE)
    scenarios = bond_price(LEVEL[-1] + np.diff(LEVEL)[-300:], days_to_next() / 365.25)
    losses = 10_000 * (bond_price(LEVEL[-1]) - scenarios)
    assert next_var(held) == pytest.approx(np.quantile(losses, 0.95))
    dv01 = 10_000 * (bond_price(LEVEL[-1] - 5e-5) - bond_price(LEVEL[-1] + 5e-5))
    assert held.positions["dv01"].item() == pytest.approx(dv01, rel=1e-4)
    normal = losses.mean() + stats.norm.ppf(0.95) * losses.std(ddof=1)
    assert next_var(held, "covariance") == pytest.approx(normal, rel=0.005)


def test_a_coupon_or_the_maturity_is_no_loss():
    with pytest.warns(SeriesWarning, match="'bond' ended on"):
        held = fund(BOND | {"maturity": DAYS[300]}, curve=CURVE * 0 + 0.04)
    assert held.losses.max() <= 1e-9 and held.losses.min() > -5 and (held.losses[300:] == 0).all()


def test_an_option_that_expires_within_the_horizon_is_paid_on_that_day():
    with pytest.warns(SeriesWarning, match="'put' ended on"):
        held = fund(PUT | {"expiry": DAYS[323], "strike": 500.0}, {"asset": "b", "amount": 1e-9})
    days = tb.roll_portfolio(held, "hs", 300, 0.95, horizon=10, paths=500).frame.set_index("date")
    value = put_price(PRICES["a"].iloc[320], (DAYS[323] - DAYS[320]).days / 365, strike=500)
    assert days.at[DAYS[321], "loss"] == pytest.approx(100 * (value - 500 + PRICES["a"].iloc[323]))
    assert days.at[DAYS[323], "var"] < 0.6 * days.at[DAYS[310], "var"]  # one day of risk is left
    assert abs(days.at[DAYS[325], "var"]) < 1e-6


@pytest.mark.parametrize("model", ["hs", "fhs", "monte-carlo", "t-copula"])
@pytest.mark.filterwarnings("ignore:.*square-root")
def test_a_bought_option_cannot_lose_more_than_its_price(model):
    held = fund(PUT | {"expiry": 0.02})
    assert next_var(held, model, level=0.99, horizon=10, paths=2000) == pytest.approx(held.value)


def test_a_deep_call_has_the_ten_day_risk_of_its_share():
    call = fund(PUT | {"type": "call", "strike": 1e-6})
    share = tb.Portfolio.from_prices(PRICES[["a"]], value=call.value)
    assert next_var(call, horizon=10) == pytest.approx(next_var(share, horizon=10), rel=0.05)


@pytest.mark.parametrize("method", ["full", "delta"])
def test_the_lines_add_up_on_both_sides_in_any_order(method):
    rows = [*SHARES, PUT, BOND | {"currency": "USD"}]
    models = ["hs", "whs", MonteCarlo(draws=6000)] + ["ewma-covariance"] * (method == "delta")
    options = {"currency": "EUR", "fx": FX, "curve": CURVE, "revaluation": method}
    one, other = (
        tb.roll_portfolio(fund(*order, **options), models, 335, 0.95, side="both")
        for order in (rows, rows[::-1])
    )
    np.testing.assert_allclose(one.frame["var"], other.frame["var"])
    sums = one.contributions.groupby(["model", "tail"], observed=True)[["var", "es"]].sum()
    totals = one.next_day.set_index(["model", "tail"])[["var", "es"]]
    np.testing.assert_allclose(sums.loc[totals.index], totals)


def test_no_forecast_sees_its_own_day():
    crashed = PRICES.mul(np.where(DAYS[335] <= DAYS, 0.8, 1), axis=0)
    one, other = (
        tb.roll_portfolio(fund(PUT, prices=prices), "fhs", 330, 0.95).frame["var"]
        for prices in (PRICES, crashed)
    )
    np.testing.assert_allclose(one[:5], other[:5])
    assert abs(one[5] / other[5] - 1) > 0.1


def test_a_model_that_cannot_value_an_option_names_it():
    with pytest.warns(SeriesWarning, match="dcc cannot value the option put"):
        forecasts = tb.roll_portfolio(fund(PUT), ["hs", "dcc"], 335)
    assert set(forecasts.frame["model"]) == {"hs"}


def test_holdings_by_date_are_those_of_the_close_before():
    rows = [{"date": DAYS[day], "asset": "a", "quantity": n} for day, n in [(5, 10), (20, -5)]]
    losses = fund(*rows).losses
    assert losses.index[0] == DAYS[6]
    assert losses[DAYS[[20, 21]]].tolist() == pytest.approx([-10, 5] * PRICES["a"].diff()[20:22])


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        (SHARES, {}, r"different currencies \(EUR, JPY, USD\)"),
        (SHARES, {"currency": "EUR", "fx": FX[:300]}, f"exchange rate .* on {DAYS[300]:%Y-%m-%d}"),
        (SHARES, {"currency": "EUR", "fx": FX.drop(DAYS[50:60])}, f"on {DAYS[50]:%Y-%m-%d}"),
        (SHARES, {"currency": "EUR", "fx": 1 / FX}, "JPY"),
        (
            [BOND],
            {"curve": CURVE.mask(np.outer(DAYS[9] == DAYS, [0, 1, 0, 0]) > 0)},
            f"2Y on {DAYS[9]:%Y-%m-%d}",
        ),
        ([BOND | {"maturity": 30}], {"curve": CURVE}, f"on {DAYS[-1]:%Y-%m-%d}.*10Y"),
        ([BOND | {"currency": "EUR"}], {}, "need --curve"),
        ([BOND | {"coupon": 0.125}], {}, "percent sign"),
        ([BOND | {"coupon": 0.1}, BOND | {"asset": "b2", "coupon": "2%"}], {}, "percent sign"),
        ([BOND | {"maturity": "soon"}], {}, "must be a date"),
        ([PUT | {"strike": None}], {}, "needs its strike"),
        ([PUT | {"underlying": "z"}], {}, "no prices for z"),
        ([PUT | {"type": "swap"}], {}, "unknown type"),
        ([PUT | {"type": None}], {}, "is its type"),
        ([PUT | {"amount": 1}], {}, "not both"),
        ([PUT, PUT], {}, "twice"),
        ([PUT], {"rate": 3}, "0.03 for 3%"),
        (
            SHARES[:1],
            {"prices": PRICES.assign(a=PRICES["a"].drop(DAYS[50:80]))},
            f"'a' has no price on {DAYS[50]:%Y-%m-%d}",
        ),
        (
            SHARES[::2],
            {"currency": "EUR", "prices": PRICES.assign(a=PRICES["a"][:300])},
            f"'a' has no price on {DAYS[300]:%Y-%m-%d}",
        ),
    ],
)
def test_what_cannot_be_valued_is_named(rows, options, cause):
    with pytest.raises(InputError, match=cause):
        fund(*rows, **options)


def test_a_replayed_day_is_that_days_loss_on_the_holdings_before():
    day, options = f"{DAYS[-2]:%Y-%m-%d}:{DAYS[-1]:%Y-%m-%d}", {"currency": "EUR", "fx": FX}
    table = tb.stress(PRICES, pd.DataFrame(SHARES), replay={"Last": day}, end=DAYS[-2], **options)
    assert set(table["scenario"]) == {"Last"}
    assert table["loss"].sum() == pytest.approx(fund(*SHARES, **options).losses.iloc[-1])
    table = tb.stress(PRICES, pd.DataFrame([PUT, BOND]), replay=day, end=DAYS[-2], curve=CURVE)
    of_put, of_bond = put_price(PRICES["a"][-2:].to_numpy(), 0.25), bond_price(LEVEL[-2:])
    assert table["loss"].tolist() == pytest.approx(
        [-100 * np.diff(of_put)[0], -1e4 * np.diff(of_bond)[0]]
    )


def test_a_shock_may_have_a_typeset_minus_sign():
    table = tb.stress(PRICES, {"a": 100.0}, shock="a=−20%")
    assert table["loss"].item() == pytest.approx(20)


def test_stated_shocks():
    held = fund(SHARES[0], PUT, BOND | {"currency": "USD"}, currency="EUR", fx=FX, curve=CURVE)
    table = tb.stress(held, shock=["a=-20%,USD=-10%,yields=+100bp,volatility=+50%", {"a": 0.1}])
    spot, rate = PRICES["a"].iloc[-1], FX["USD"].iloc[-1]
    before = np.array([100 * spot, 100 * put_price(spot, 0.25), 1e4 * bond_price(LEVEL[-1])])
    after = np.array(
        [80 * spot, 100 * put_price(0.8 * spot, 0.25, 0.375), 1e4 * bond_price(LEVEL[-1] + 0.01)]
    )
    assert list(table) == ["scenario", "asset", "loss"]
    np.testing.assert_allclose(
        table["loss"][:4], [*(before - 0.9 * after) / rate, -10 * spot / rate]
    )


@pytest.mark.parametrize(
    ("scenario", "cause"),
    [
        ({"shock": "a=-20"}, "needs a unit"),
        ({"shock": "a=-120%"}, "more than 100%"),
        ({"shock": "z=-20%"}, "unknown risk factor 'z'"),
        ({"shock": "-20%"}, "looks like"),
        ({"replay": "2001-06-01"}, "two dates"),
        ({"replay": "1999-01-04:2001-06-01"}, "no close on 1999-01-04"),
        ({"replay": "2001-06-01:2030-01-02"}, "no close on 2030-01-02"),
    ],
)
def test_a_scenario_that_cannot_be_run_is_named(scenario, cause):
    with pytest.raises(InputError, match=cause):
        tb.stress(PRICES, {"a": 1000}, **scenario)


def test_with_no_scenario_the_worst_periods_are_replayed():
    losses = tb.stress(PRICES, {"a": 1000})["loss"]
    assert losses[[0, 3]].tolist() == pytest.approx(
        [-1000 * PRICES["a"].pct_change(n).min() for n in (1, 10)]
    )
