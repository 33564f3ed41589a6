"""Files of holdings, as brokers and spreadsheets write them."""

import openpyxl
import pandas as pd
import pytest

from tailbook import InputError, read_positions
from tailbook.errors import SeriesWarning

BROKER = "Symbol,Description,Quantity,Price,Market Value\n"
BROKER += "A,Alpha Inc,10,100,1000\nB,Beta Inc,40,50,2000\n"
LAYOUTS = {
    "broker": BROKER,
    "no header": "A,1000\nB,2000\n",
    "titles": f"Held on 2022-12-28\nAccount 12345\n\n{BROKER}\nSource: a broker\n",
    "short title": "Portfolio\nA,1000\nB,2000\n",
    "titles with numbers": "Account,12345\n\nTitel,Bestand\nA,1000\nB,2000\n",
    "amount first": "1000,A\n2000,B\n",
    "total": BROKER + "Account Total,,,,3000\n",
    "other order": "Amount,Note,Asset\n1000,x,A\n2000,y,B\n",
    "sep": "sep=;\nasset;amount\nA;1.000,00\nB;2.000,00\n",
    "row labels": ",asset,amount\n4,A,1000\n9,B,2000\n",
    "cost": "Name,Ticker,Bought,CostValue,MarketValue,% of account\n"
    "Al,A,2020-01-15,5,1000,33%\nBe,B,2020-01-16,6,2000,67%\n",
    "one currency": 'asset,currency,amount\nA,CAD,"$1,000"\nB,CAD,2000\n',
    "converted": "asset,currency,Value (EUR)\nA,USD,1000\nB,JPY,2000\n",
}  # fmt: skip


@pytest.fixture
def held(tmp_path):
    def write_and_read(text, **options):
        (tmp_path / "held.csv").write_text(text, encoding="utf-8")
        return read_positions(tmp_path / "held.csv", **options)

    return write_and_read


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(held, layout):
    assert held(LAYOUTS[layout]).to_dict() == {"A": 1000, "B": 2000}


def test_other_columns_are_ignored_with_a_note(held):
    assert "columns ignored: Description, Quantity, Price" in held(BROKER).attrs["notes"]


@pytest.mark.parametrize("header", ["", "ticker,amount\n"])
@pytest.mark.parametrize("codes", [("7203", "6758"), ("600519", "000001"), ("10001", "10002")])
def test_numeric_tickers(held, header, codes):
    assert list(held(header + "".join(f"{code},500\n" for code in codes)).index) == list(codes)


@pytest.mark.parametrize(
    "text",
    [
        "My fund\n\nvalue,ticker,qty,date\n1,7203,5,2020-01-15\n2,6758,5,2020-01-15\n"
        "3,7203,5,2020-01-16\n4,6758,5,2020-01-16\n",
        "My fund,2020\nDate,7203,6758,Total,Comment\n2020-01-15,1,2,3,start\n2020-01-16,3,4,7,\n",
    ],
)  # fmt: skip
def test_holdings_by_date(held, text):
    frame = held(text)
    assert frame.to_dict("list") == {"7203": [1, 3], "6758": [2, 4]}
    assert list(frame.index) == list(pd.date_range("2020-01-15", periods=2))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("asset,amount\nA,$100000\nB,¥15000000\n", "different currencies"),
        ("asset,amount\nA,$100\nB,C$100\n", "different currencies"),
        ("date,A,B\n2020-01-15,$1,€2\n", "different currencies"),
        ("AAPL,#N/A\nJPM,400000\nXOM,100000\n", "'AAPL' has no amount"),
        ("AAPL,\nJPM,400000\n", "'AAPL' has no amount"),
        ("asset,amount\nJPM,400000\nExxon Mobil,\n", "'Exxon Mobil' has no amount"),
        ("AAPL,#REF!\nJPM,400000\nXOM,100000\n", "row 1: '#REF!'"),
        ("date,AAPL,JPM\n2020-04-03,60%,40%\n2022-12-28,50%,50%\n", "--weights"),
        ("asset;amount\nAAPL;600,000\nJPM;400,000\n", "--decimal"),
        ("asset,amount\nAAPL,600,000\nJPM,400,000\n", "quotation marks"),
        ("Symbol,Contracts,Price\nA,10,100\n", "count shares"),
        ("asset,amount,value\nA,10,100\n", "--amount-column"),
        ("Symbol,Side,Value\nA,Long,10\nB,Short,3\n", "row 3.*negative amount"),
        ("Symbol,Qty,Value\nA,5,10\nB,-2,3\n", "row 3.*negative amount"),
        ("asset,amount\nA,10\n,25\n", "has no asset"),
    ],
)
def test_refusals(held, text, cause):
    with pytest.raises(InputError, match=cause):
        held(text)


def test_the_ways_through(held):
    assert held("asset;amount\nA;600,000\n", decimal="point")["A"] == 600_000
    assert held("asset,amount,value\nA,10,100\n", amount_column="C")["A"] == 100
    assert held(BROKER, asset_column="description", range="1:2").to_dict() == {"Alpha Inc": 1000}


def test_amounts_in_thousands_get_a_warning(held):
    with pytest.warns(SeriesWarning, match="same multiples"):
        held("Ticker,Value ($000)\nA,10\n")


def test_assets_may_be_called_value_or_fund(held):
    assert list(held("date,VALUE,FUND\n2020-01-15,1,4\n2020-01-16,1,5\n")) == ["VALUE", "FUND"]


def test_an_unknown_header_may_be_a_holding(held):
    with pytest.warns(SeriesWarning, match="AAPL, pending.* taken as the header"):
        held("AAPL,pending\nJPM,400000\n")


def test_a_workbook_shows_its_currencies_by_formats(tmp_path):
    book = openpyxl.Workbook()
    for name, form in [("A", '"$"#,##0'), ("B", "[$€-407]#,##0")]:
        book.active.append([name, 1000])
        book.active.cell(book.active.max_row, 2).number_format = form
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=r"currencies \(\$, EUR\)"):
        read_positions(tmp_path / "a.xlsx")
