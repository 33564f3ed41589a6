"""Exchange rates and par curves, bundled and from a user's table."""

import numpy as np
import pandas as pd
import pytest

import tailbook as tb
from helpers import ROOT
from tailbook.data import par_curve
from tailbook.data.datasets.markets import bundled
from tailbook.data.factors.exchange_rates import exchange_rates
from tailbook.errors import SeriesWarning
from tailbook.notes import notes_kept

pytestmark = pytest.mark.filterwarnings("error")
DAYS = pd.bdate_range("2015-03-02", periods=3)


def written(tmp_path, text):
    path = tmp_path / "factors.csv"
    path.write_text(text, encoding="utf-8")
    return path


def ecb(code, first="2008-01", last="2008-03"):
    return exchange_rates(None, "EUR", [code]).loc[first:last]


def test_the_bundled_factors_have_a_provenance_and_are_not_series():
    folder = ROOT / "data" / "factors"
    rows = pd.read_csv(folder / "provenance.csv")
    assert set(rows["file"]) == {path.name for path in folder.glob("*.gz")}
    notices = (folder / "LICENCES.txt").read_text(encoding="utf-8")
    assert all(pin in notices for pin in rows["package"] + "==" + rows["version"])
    assert not set(rows["id"]) & set(bundled().index)


def test_the_bundled_curve_is_complete_from_three_months_to_ten_years():
    curve = par_curve()
    assert curve.columns.tolist() == [1 / 12, 0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30]
    assert curve.loc[:, 0.25:10].dropna().shape == (6816, 8)
    curve.iloc[-1] = 0
    assert par_curve().iloc[-1].all()


@pytest.mark.parametrize(
    "headers",
    ["3M,10Y", "3 Mo,10 Yr", "3month,10year", "DGS3MO,DGS10", "0.25,10", "13W,120M", "US3M,US10Y"],
)
def test_headers_name_tenors(tmp_path, headers):
    text = f"Date,{headers}\n2015-03-03,0.02,2.12\n2015-03-02,.,2.08\n"
    with notes_kept() as notes:
        curve = par_curve(written(tmp_path, text))
    assert curve.columns.tolist() == [0.25, 10] and "in percent" in notes[-1].text
    assert np.allclose(curve, [[np.nan, 0.0208], [0.0002, 0.0212]], equal_nan=True)


@pytest.mark.parametrize("scale", [1, 100])
def test_percent_and_fractions_give_one_curve(scale):
    curve = par_curve().loc["2008"]
    pd.testing.assert_frame_equal(par_curve(scale * curve.iloc[:, ::-1]), curve)


def test_low_yields_are_told_by_their_signs_or_their_moves(tmp_path):
    signs = written(tmp_path, "Date,2Y\n2015-03-02,-0.12%\n2015-03-03,0.05%\n")
    assert par_curve(signs)[2].tolist() == pytest.approx([-0.0012, 0.0005])
    bills = par_curve().loc["2014", [0.25, 0.5]]
    with pytest.warns(SeriesWarning, match="taken to be in percent"):
        assert np.allclose(par_curve(100 * bills), bills)
    with pytest.warns(SeriesWarning, match="taken to be fractions"):
        par_curve(pd.DataFrame({"2Y": [0.3, 0.31, 0.3]}, DAYS))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"Close": 2.0}, "a column for each tenor"),
        ({"12M": 2.0, "1Y": 2.1}, "same tenor"),
        ({"360": 2.0}, "not a tenor in years"),
        ({"10Y": 212.0}, "too high"),
    ],
)
def test_a_bad_curve_is_refused(columns, message):
    with pytest.raises(tb.InputError, match=message):
        par_curve(pd.DataFrame(columns, DAYS))


def test_crosses_are_those_of_the_bundled_series():
    rates = exchange_rates(None, "GBP", ["USD", "EUR", "GBP"])
    assert np.allclose(rates["USD"], tb.load("usd_gbp_ecb").prices)
    assert np.allclose(rates["EUR"], tb.load("gbp_eur").prices) and (rates["GBP"] == 1).all()


@pytest.mark.parametrize(
    ("header", "power"),
    [("USD", 1), ("EURUSD", 1), ("EURUSD=X", 1), ("usd per eur", 1), ("USD/EUR", -1)],
)
def test_a_pair_says_its_direction(header, power):
    given = ecb("USD").set_axis([header], axis=1) ** power
    pd.testing.assert_frame_equal(exchange_rates(given, "EUR", ["USD"]), ecb("USD"))
    with pytest.raises(tb.InputError, match="is quoted the wrong way round"):
        exchange_rates(1 / given, "EUR", ["USD"])


def test_a_column_for_the_base_gives_crosses_and_gaps_stay(tmp_path):
    path = written(tmp_path, "Date,USD,GBP,CHF\n2015-03-02,1.12,0.73,\n2015-03-03,1.11,0.72,1.07\n")
    expected = [[1.12 / 0.73, np.nan], [1.11 / 0.72, 1.07 / 0.72]]
    assert np.allclose(exchange_rates(path, "GBP", ["USD", "CHF"]), expected, equal_nan=True)


def test_near_parity_only_the_moves_can_tell():
    rate = ecb("USD", "2022-07", "2022-11")
    noisy = rate * np.random.default_rng(0).lognormal(0, 0.006, rate.shape)
    for first in range(0, len(rate) - 30, 5):
        for days in (2, 30):
            exchange_rates(noisy.iloc[first : first + days], "EUR", ["USD"])
    with pytest.raises(tb.InputError, match="wrong way round"):
        exchange_rates(1 / rate, "EUR", ["USD"])


def test_beyond_the_bundled_dates_only_a_gross_inversion_is_refused():
    rates = pd.DataFrame({"GBP": 1.4, "JPY": 0.0075}, pd.bdate_range("1998-03-02", periods=3))
    with pytest.warns(SeriesWarning, match="may be quoted the wrong way round"):
        exchange_rates(rates, "EUR", ["GBP"])
    with pytest.raises(tb.InputError, match="name the column JPYEUR"):
        exchange_rates(rates, "EUR", ["JPY"])


@pytest.mark.parametrize(
    ("columns", "currency", "message"),
    [
        (None, "XYZ", "no bundled exchange rates for XYZ"),
        (None, "dollars", "three letters"),
        (None, "GBp", "pence"),
        ({"USD": 1.1}, "CHF", "no exchange rate for CHF"),
        ({"USD": [1.1, 0, 1.1]}, "USD", "0 on 2015-03-03"),
        ({"USD": 1.1, "USDEUR": 0.9}, "USD", "keep one"),
    ],
)
def test_bad_rates_are_refused(columns, currency, message):
    with pytest.raises(tb.InputError, match=message):
        exchange_rates(columns and pd.DataFrame(columns, DAYS), "EUR", [currency])
