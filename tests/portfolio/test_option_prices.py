"""Black-Scholes against QuantLib, integration, parity and finite differences."""

import numpy as np
import pytest
from scipy import stats

from tailbook import InputError
from tailbook.portfolio.valuation.options import black_scholes, option_price

# QuantLib 1.44: NPV, delta, gamma, vega and theta of a VanillaOption with a PlainVanillaPayoff and
# a EuropeanExercise, by AnalyticEuropeanEngine(BlackScholesProcess(spot, FlatForward(rate),
# BlackConstantVol(volatility))), on 15 January 2020 with Thirty360 and the NullCalendar.
QUANTLIB = [
    (
        ("call", 100, 95, 0.75, 0.25, 0.03),
        (12.3468686, 0.673316562, 0.0166588421, 31.2353289, -6.85543178),
    ),
    (
        ("put", 100, 95, 0.75, 0.25, 0.03),
        (5.23323617, -0.326683438, 0.0166588421, 31.2353289, -4.06884075),
    ),
    (
        ("put", 2300, 2000, 0.25, 0.18, -0.005),
        (5.17191749, -0.0565944039, 0.00054965513, 130.845404, -47.7810406),
    ),
    (
        ("call", 50, 80, 2.0, 0.6, 0.0),
        (9.30163447, 0.448425422, 0.00932447293, 27.9734188, -4.19601282),
    ),
]
TERMS = {"spot": 100.0, "strike": 95.0, "years": 0.75, "volatility": 0.25, "rate": 0.03}


@pytest.mark.parametrize(("terms", "expected"), QUANTLIB)
def test_the_price_and_the_greeks_are_quantlibs(terms, expected):
    assert black_scholes(*terms) == pytest.approx(expected, rel=1e-8)


def test_a_put_is_worth_its_discounted_expected_payoff():
    at_expiry = stats.lognorm(0.25 * 0.75**0.5, scale=100 * np.exp((0.03 - 0.25**2 / 2) * 0.75))
    payoff = at_expiry.expect(lambda spot: 95 - spot, ub=95)
    assert option_price("put", **TERMS) == pytest.approx(np.exp(-0.03 * 0.75) * payoff)


def test_put_call_parity_holds_at_the_edges_too():
    spot, years, volatility = np.ix_([0, 50, 100, 1e4], [0, 1e-9, 2], [0, 0.2, 3])
    call, put = (black_scholes(k, spot, 100, years, volatility, 0.04) for k in ("call", "put"))
    assert np.isfinite([call, put]).all()
    assert np.allclose(call.price - put.price, spot - 100 * np.exp(-0.04 * years))
    assert np.allclose(call.delta - put.delta, 1)


@pytest.mark.parametrize("kind", ["call", "put"])
def test_the_greeks_are_the_derivatives_of_the_price(kind):
    def slope(term, of="price"):
        up, down = (black_scholes(kind, **TERMS | {term: TERMS[term] + h}) for h in (1e-5, -1e-5))
        return (getattr(up, of) - getattr(down, of)) / 2e-5

    slopes = slope("spot"), slope("spot", "delta"), slope("volatility"), -slope("years")
    assert black_scholes(kind, **TERMS)[1:] == pytest.approx(slopes, rel=1e-6)


def test_with_no_time_or_no_volatility_the_payoff_is_certain():
    assert option_price("call", [90, 100, 110], 100, -0.1, 0.2, 0.05).tolist() == [0, 0, 10]
    assert option_price("call", 100, 100, 1, 0, 0.05) == pytest.approx(100 * -np.expm1(-0.05))
    assert np.isnan(option_price("call", np.nan, 100, 1, 0.2))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"kind": "cal"}, "Did you mean 'call'"),
        ({"spot": -1}, "at least 0"),
        ({"strike": "high"}, "in numbers"),
        ({"years": np.nan}, "missing"),
        ({"volatility": 20}, "write 0.2 for 20%"),
        ({"rate": 3}, "write 0.03 for 3%"),
        ({"spot": [1, 2], "strike": [1, 2, 3]}, "one length"),
    ],
)
def test_bad_terms_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        black_scholes(**{"kind": "put"} | TERMS | change)
