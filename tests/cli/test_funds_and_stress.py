"""Files of instruments through `backtest` and `stress`, on the bundled rates and yields."""

import pandas as pd
import pytest

import tailbook as tb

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
    assert answer["currency"].item() == "EUR" and lines["hedge"] < 0
    assert "The worst past periods" in (tmp_path / "r.html").read_text(encoding="utf-8")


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
