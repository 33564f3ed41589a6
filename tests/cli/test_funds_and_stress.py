"""Files of instruments through `backtest` and `stress`, on the bundled rates and yields."""

import pandas as pd
import pytest

import tailbook as tb
from tailbook.errors import SeriesWarning

HOLDINGS = """\
asset,type,quantity,amount,currency,coupon,maturity,underlying,strike,expiry,volatility,desk
jpm,stock,5000,,USD,,,,,,,equities
ko,,,200000,USD,,,,,,,equities
note,bond,1000000,,USD,2.5%,2024-05-15,,,,,rates
hedge,put,5000,,USD,,,jpm,80,2017-06-16,25,equities
"""


@pytest.fixture
def files(tmp_path):
    prices = pd.DataFrame({name: tb.load(name).prices["2014-06":"2016"] for name in ["jpm", "ko"]})
    prices.to_csv(tmp_path / "prices.csv")
    (tmp_path / "held.csv").write_text(HOLDINGS)
    return tmp_path / "prices.csv", "--positions", tmp_path / "held.csv"


def test_a_backtest_reports_in_the_base_currency(command, files, tmp_path):
    outputs = {name: tmp_path / f"{name}.csv" for name in ("answer", "contributions")}
    options = [word for name, path in outputs.items() for word in (f"--{name}", path)]
    options += ["--report", tmp_path / "r.html", "--start", "2016-12-01", "--draws", 0]
    status, out, notes = command("backtest", *files, "--currency", "EUR", *options)
    assert status == 0 and "VaR is €" in out and "of the portfolio's value" in " ".join(out.split())
    assert "columns ignored: desk" in notes and "coupon of 2.500%" in notes and "25.0%" in notes
    answer, parts = (pd.read_csv(path) for path in outputs.values())
    lines = parts.query("model == 'fhs' and level == 0.99").set_index("asset")["es"]
    assert lines.sum() == pytest.approx(answer["es"].item()) and "currency USD" in lines
    assert answer["currency"].item() == "EUR"
    assert "The worst past periods" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("holdings", "can_hold"),
    [
        (HOLDINGS, False),
        ("asset,quantity\njpm,5\nko,8", False),
        ("asset,amount\njpm,5\nko,8", True),
    ],
)
def test_refit_is_offered_only_where_it_works(holdings, can_hold, command, files):
    files[2].write_text(holdings)
    run = ["backtest", *files, "--model", "hs", "--start", "2016-12-20"]
    assert ("--refit" in command(*run)[2]) == can_hold
    assert (command(*run, "--refit", 5)[0] == 0) == can_hold


def test_the_figure_names_the_base_currency(files):
    options = {"positions": files[2], "currency": "EUR", "start": "2016-12-01", "draws": 0}
    assert tb.backtest(files[0], "hs", **options).plot().axes[0].get_ylabel() == "Loss (EUR)"


def test_a_named_model_that_declines_sets_the_status(command, files):
    options = ["--model", "hs", "--model", "ccc", "--start", "2016-12-20"]
    status, _, notes = command("backtest", *files, *options)
    assert status == 1 and "ccc cannot value the option hedge" in notes
    assert command("backtest", *files, *options, "--revaluation", "delta")[0] == 0


def test_the_stress_file_has_a_row_for_each_scenario_and_asset(command, files, tmp_path):
    options = ["--replay", "2016-06-23:2016-06-27", "--shock", "ko=-20%,10Y=+1%"]
    status, out, _ = command("stress", *files, *options, "--out", tmp_path / "out.csv")
    table = pd.read_csv(tmp_path / "out.csv").set_index(["scenario", "asset"])["loss"]
    ko = tb.load("ko").prices
    assert status == 0 and len(table) == 8 and "a loss of $" in out
    assert table["ko=-20%,10Y=+1%", "ko"] == pytest.approx(40_000)
    fall = 1 - ko["2016-06-27"] / ko["2016-06-23"]
    assert table["2016-06-23:2016-06-27", "ko"] == pytest.approx(200_000 * fall)


def test_plain_amounts_can_be_stressed_and_their_report_has_the_worst_periods(command, files):
    status, out, _ = command(
        "stress", files[0], "--positions", "jpm=1000,cash=50", "--shock", "prices=-10%"
    )
    assert status == 0 and "a loss of 100.00, or 9.5% of their value" in out
    result = tb.backtest(files[0], "hs", positions={"jpm": 1000}, tests="basic", draws=0)
    result.to_html(page := files[0].with_suffix(".html"))
    worst = -1000 * tb.load("jpm").prices["2014-06":"2016"].pct_change(10).min()
    assert f"{worst:.2f}" in page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("Symbol,Quantity,Price\nko,10,100\n", None),
        ("asset;quantity;currency\nko;1.000;USD\nTotal;;\n", None),
        ("asset,amount,currency\nko,1000,USD\n", 1000),
        ("date,asset,quantity\n2015-01-05,ko,5\n2016-01-04,ko,10\n", None),
    ],
)
def test_layouts_of_shares(files, text, value):
    files[2].write_text(text)
    count = 1000 if ";" in text else 10
    expected = value or count * tb.load("ko").prices["2016-12-30"]
    assert tb.Fund.from_prices(files[0], files[2]).value == pytest.approx(expected)


def test_one_foreign_currency_is_converted_when_a_base_is_named(command, files):
    files[2].write_text("asset,amount,currency\nko,1000,USD\n")
    out = command("stress", *files, "--currency", "EUR", "--shock", "USD=-10%")[1]
    assert "a loss of €94.87" in out  # the ECB's rate was 1.0541


def test_what_cannot_be_done_gets_one_line(command, files):
    files[2].write_text("asset,amount,currency\nko,100,USD\njpm,100,JPY\n")
    for arguments, cause in [
        (["backtest", *files], "--currency"),
        (["backtest", files[0], "--currency", "EUR"], "add --positions"),
        (["stress", *files, "--currency", "EUR", "--out", files[0]], "overwritten"),
    ]:
        status, _, notes = command(*arguments)
        assert status == 2 and cause in notes.splitlines()[-1]


def fund_from(files, text, **options):
    files[2].write_text(text, encoding="utf-8")
    return tb.Fund.from_prices(files[0], files[2], **options)


def test_dated_holdings_keep_their_dates_of_expiry_and_need_no_row_after_it(files):
    text = "date,asset,type,quantity,underlying,strike,expiry,volatility,coupon,maturity\n"
    text += "2016-01-04,P,put,300,ko,40,2016-03-18,20%,,\n2016-01-04,B,bond,1e6,,,,,2%,2020-05-15\n"
    held = fund_from(files, text + "2016-06-01,B,bond,2e6,,,,,2%,2020-05-15\n")
    assert held.positions["quantity"].tolist() == [0, 2e6]
    assert held.losses.index[0] == pd.Timestamp("2016-01-05")


@pytest.mark.filterwarnings("ignore:.*is taken as USD")
@pytest.mark.parametrize("text", ['asset,amount\nko,"$1,054.10"', "asset,Value (USD)\nko,1054.1"])
def test_a_currency_that_the_amounts_show_is_converted(files, text):
    assert fund_from(files, text, currency="EUR").value == pytest.approx(1000)


def test_beside_a_currency_the_quantity_counts_and_not_a_converted_value(files):
    text = "Symbol,Type,Quantity,Currency,Market Value\nko,Cash,500,JPY,144\n"
    held = fund_from(files, text, currency="USD")
    assert held.positions[["type", "quantity"]].iloc[0].tolist() == ["stock", 500]


def test_contracts_need_their_multiplier(files):
    head, terms = (
        "asset,type,quantity,underlying,strike,expiry,volatility",
        "P,put,10,ko,34,0.5,20%",
    )
    held = fund_from(files, f"{head},multiplier\n{terms},100\n")
    with pytest.warns(SeriesWarning, match="multiplier"):
        alone = fund_from(files, f"{head},market value\n{terms},{held.value}\n")
    assert held.value == pytest.approx(100 * alone.value)


def test_an_option_is_in_the_currency_of_its_underlying(files):
    text = "asset,type,quantity,currency,underlying,strike,expiry,volatility\nko,,1,GBp,,,,\n"
    text += "P,put,1,{},ko,1000,0.001,20%\n"
    assert fund_from(files, text.format("GBP")).value == pytest.approx(10)
    with pytest.raises(tb.InputError, match="its underlying in GBP"):
        fund_from(files, text.format("EUR"), currency="EUR")


def test_a_long_bond_starts_the_history_where_its_tenor_has_no_more_gaps(files):
    files[2].write_text("asset,type,quantity,coupon,maturity\nB,bond,100,3%,15/05/45\n")
    with pytest.warns(SeriesWarning) as caught:
        held = tb.Fund.from_prices(tb.load("sp500").prices[:"2016"], files[2])
    assert "the history starts on 2006-02" in " ".join(str(each.message) for each in caught)
    assert 18 < held.positions["duration"].item() < 21


def test_holdings_that_are_dated_today_are_tested_on_the_past(files):
    assert len(fund_from(files, "date,asset,quantity\n2016-12-30,ko,10\n").losses) > 600


def test_a_shock_to_what_is_not_held_is_nothing(command, files):
    status, out, notes = command(
        "stress", files[0], "--positions", "ko=100", "--shock", "jpm=-5%,10Y=1bp,yields=1bp,ko=-1%"
    )
    assert status == 0 and "a loss of 1.00," in out and notes.count("has no effect") == 3


def test_a_late_listing_is_warned_of_and_bounds_the_worst_periods(files):
    prices = pd.read_csv(files[0], index_col=0, parse_dates=True)
    prices.loc[:"2016-05", "jpm"] = None
    rows = pd.DataFrame({"asset": ["ko", "jpm"], "quantity": 10})
    with pytest.warns(SeriesWarning, match="dates lie outside"):
        tb.Fund.from_prices(prices, rows)
    dated = pd.concat([rows[:1].assign(date="2014-07-01"), rows.assign(date="2016-07-01")])
    with pytest.warns(SeriesWarning, match="no prices before"):
        assert tb.stress(prices, dated)["scenario"].min() >= "2016-06"


def test_a_rate_far_from_the_ecbs_is_warned_of(command, files, tmp_path):
    files[2].write_text("asset,amount,currency\nko,1000,JPY\n")
    pd.Series(60.0, pd.bdate_range("2014", "2017"), name="JPY").to_csv(fx := tmp_path / "fx.csv")
    notes = command("stress", *files, "--currency", "EUR", "--fx", fx, "--shock", "ko=1%")[2]
    assert "warning: the rate JPY is 60" in notes
