"""Bonds on a par curve against QuantLib and closed forms."""

import numpy as np
import pytest

from tailbook import InputError
from tailbook.portfolio.valuation.bonds import bond_measures, bond_value

TENORS = [0.25, 0.5, 1, 2, 5, 10, 30]
RISING = [0.01, 0.012, 0.015, 0.02, 0.028, 0.035, 0.042]
NEGATIVE = [-0.008, -0.0075, -0.007, -0.006, -0.004, -0.001, 0.004]
# QuantLib 1.44, on 15 January 2020 with Thirty360 and the NullCalendar. The curve is a
# PiecewiseLogLinearDiscount of FixedRateBondHelpers: one at 100 for each half year, whose coupon is
# the interpolated par yield, and a three-month one with no coupon at 100 / sqrt(1 + y / 2). A row
# has the coupon, the months to maturity, FixedRateBond.dirtyPrice() / 100 by DiscountingBondEngine,
# and half the difference of that price between par yields one basis point lower and higher.
QUANTLIB = [
    (RISING, 0.05, 88, 1.1320229751, 7.0755552e-04),
    (RISING, 0.0, 120, 0.6997742134, 7.0905524e-04),
    (RISING, 0.02, 4, 1.0063136407, 3.3360315e-05),
    (RISING, 0.03, 355, 0.8040857483, 1.5027566e-03),
    (NEGATIVE, 0.05, 88, 1.4001954499, 8.9984517e-04),
    (NEGATIVE, 0.0, 120, 1.0101561169, 1.0209864e-03),
    (NEGATIVE, 0.02, 4, 1.0126176265, 3.3885227e-05),
    (NEGATIVE, 0.03, 355, 1.7694160662, 4.0383159e-03),
]


@pytest.mark.parametrize(("curve", "coupon", "months", "price", "dv01"), QUANTLIB)
def test_the_price_and_dv01_are_quantlibs(curve, coupon, months, price, dv01):
    bond = bond_measures(curve, TENORS, coupon, months / 12)
    assert bond.price == pytest.approx(price, abs=1e-9)
    assert bond.dv01 == pytest.approx(dv01, rel=1e-6)


@pytest.mark.parametrize("curve", [RISING, NEGATIVE])
@pytest.mark.parametrize("years", [0.5, 2, 7.5, 30])
def test_a_par_bond_is_worth_its_face_value(curve, years):
    coupon = np.interp(years, TENORS, curve)
    assert bond_value(curve, TENORS, coupon, years) == pytest.approx(1, abs=1e-14)


@pytest.mark.parametrize("rate", [0.06, 0.0, -0.01])
def test_a_flat_curve_gives_the_closed_forms(rate):
    times, growth = np.arange(0.3, 8, 0.5), 1 + rate / 2
    present = (0.02 + (times == times[-1])) * growth ** (-2 * times)
    price = present.sum()
    duration = present @ times / growth / price
    convexity = present @ (times * (times + 0.5)) / growth**2 / price
    expected = price, duration, convexity, price * duration / 1e4
    assert bond_measures([rate, rate], [1, 10], 0.04, 7.8) == pytest.approx(expected, rel=1e-6)


def test_payments_that_fall_due_are_kept_at_face():
    later = bond_value(RISING, TENORS, 0.05, 3.0)
    assert bond_value(RISING, TENORS, 0.05, 3.1, elapsed=0.1) == pytest.approx(later + 0.025)
    for due in (0.1, 0.6):
        before, after = (bond_value(RISING, TENORS, 0.05, 0.6, due + h) for h in (-1e-7, 1e-7))
        assert before == pytest.approx(after)
    assert after == pytest.approx(1.05) and bond_value(RISING, TENORS, 0.05, 0) == 0


def test_many_curves_are_valued_as_each_is_alone():
    curves = RISING + np.random.default_rng(0).normal(0, 0.002, (2, 3, 7))
    alone = [[bond_value(curve, TENORS, 0.03, 12.2) for curve in block] for block in curves]
    assert np.allclose(bond_value(curves, TENORS, 0.03, 12.2), alone)


def test_a_missing_yield_matters_only_to_a_bond_that_needs_it():
    gap = [*RISING[:-1], np.nan]
    assert bond_value(gap, TENORS, 0.03, 10) == bond_value(RISING, TENORS, 0.03, 10)
    assert np.isnan(bond_value(gap, TENORS, 0.03, 10.1))


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        (([2, 3], [1, 10], 0.03, 5), "write 0.02 for 2%"),
        (([0.02, 0.03], [1, 10], 3, 5), "write 0.03 for 3%"),
        (([0.02, 0.03], [10, 1], 0.03, 5), "ascending"),
        (([0.02], [1, 10], 0.03, 5), "each of the 2 tenors"),
        (([0.02, np.nan], [1, 10], 0.03, 5), "missing"),
        (([0.02, 0.03], [1, 10], 0.03, 0), "positive"),
        (([0.02, 0.03], [1, 10], 0.03, 20), "ends at 10 years"),
        (([0.0, 0.4], [10, 30], 0.03, 30), "steeply"),
    ],
)
def test_bad_terms_are_refused(terms, message):
    with pytest.raises(InputError, match=message):
        bond_measures(*terms)
