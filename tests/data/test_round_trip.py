"""Random series in random layouts read back as written; damaged files raise only InputError."""

import contextlib
import csv
import gzip
import io
import json
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies

from tailbook import InputError, read
from tailbook.data.forecasts.files import read_forecasts

FILES = Path(__file__).with_name("files")
DATES = [
    lambda day: f"{day:%Y-%m-%d}",
    lambda day: f"{day:%d.%m.%Y}",
    lambda day: f"{day.month}/{day.day}/{day.year}",
    lambda day: f"{day:%Y%m%d}",
    lambda day: f"{day:%y%m%d}",
    lambda day: f"{day:%d-%b-%y}",
    lambda day: f"{day:%b %d, %Y}",
    lambda day: str((day - pd.Timestamp("1899-12-30")).days),
    lambda day: str(int(day.timestamp())),
    lambda day: str(1000 * int(day.tz_localize("Asia/Tokyo").timestamp())),
    lambda day: str(day.tz_localize("Europe/Berlin").tz_convert("UTC")),
    lambda day: str(day.tz_localize("America/New_York")),
]
BAR_HEADERS = [
    ("utf-8-sig", "Date Open High Low Close Volume"),
    ("utf-16", "Date X.Open X.High X.Low X.Close X.Volume"),
    ("cp1252", "Date Åpning Høy Lav Slutt Antall"),
    ("gbk", "日期 开盘 最高 最低 收盘 成交量"),
    ("shift_jis", "日付 始値 高値 安値 終値 出来高"),
    ("euc-kr", "날짜 시가 고가 저가 종가 거래량"),
    ("cp1251", "Дата Откр. Макс. Мин. Цена Объём"),
    ("cp1254", "Tarih Açılış Yüksek Düşük Şimdi Hacim"),
]


def random_table(pick, generator):
    """Return a header, dated rows, an encoding, and the values that the rows stand for."""
    days = pd.bdate_range(f"{pick.randint(1992, 2021)}-{pick.randint(1, 12)}", periods=70)
    layout = pick.choice(["wide", "very wide", "returns", "long", "bars"])
    moves = generator.normal(0, 0.015, (len(days), 60 if layout == "very wide" else 3))
    prices = pd.DataFrame(pick.uniform(40, 3000) * np.exp(moves.cumsum(axis=0)), days).round(2)
    prices = prices.add_prefix("A")
    if layout == "bars":
        close = prices["A0"]
        opening = (close.shift().bfill() * (1 + moves[:, 1] / 5)).round(2)
        ends = pd.concat([opening, close], axis=1)
        volume = generator.integers(10**4, 10**6, len(days))
        bars = [opening, ends.max(axis=1) + 0.25, ends.min(axis=1) - 0.25, close, volume]
        encoding, names = pick.choice(BAR_HEADERS)
        order = [0, *pick.sample(range(1, 6), 5)]
        rows = [[row[j] for j in order] for row in zip(days, *bars, strict=True)]
        header = [names.split()[j] for j in order]
        return header, rows, encoding, close.to_frame(names.split()[4])
    if layout == "long":
        codes = pick.choice([["AB", "CD", "EF"], ["000017", "600519", "600901"]])
        prices.columns = codes
        rows = [[day, code, price] for (day, code), price in prices.stack().items()]
        return ["Date", pick.choice(["Ticker", "Firm"]), "Close"], rows, "utf-8", prices
    if layout == "returns":
        prices = pd.DataFrame(pick.choice([1, 100]) * moves, days).round(6).add_prefix("Return ")
    prices.iloc[:5, 1] = np.nan
    rows = [list(row) for row in prices.itertuples()]
    return ["Date", *prices.columns], rows, "utf-8", prices


def as_text(pick, header, rows):
    date, blank = pick.choice(DATES), pick.choice(["", "NA", "#N/A", "-999", "-99.99"])
    delimiter, mark = pick.choice([",.", "\t.", "|.", ";,", ",,"])

    def written(cell):
        if not isinstance(cell, float):
            return date(cell) if isinstance(cell, pd.Timestamp) else str(cell)
        return (blank if np.isnan(cell) else f"{cell:.6f}").replace(".", mark)

    cells = [[written(cell) for cell in row] for row in rows[:: pick.choice([1, -1])]]
    if mark == "." and pick.choice(["table"] * 4 + ["json"]) == "json":
        return json.dumps(
            [dict(zip(header, row, strict=True)) for row in cells], ensure_ascii=False
        )
    titles = pick.choice([[], [["Made up"], []]])
    footer = pick.choice([[], [[], ["Source: nobody"]]])
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=pick.choice(["\n", "\r\n"]))
    writer.writerows([*titles, header, *cells, *footer])
    return text.getvalue()


@settings(max_examples=150)
@given(pick=strategies.randoms(), seed=strategies.integers(0, 2**32), packed=strategies.booleans())
def test_what_is_written_is_read_back(tmp_path_factory, pick, seed, packed):
    header, rows, encoding, expected = random_table(pick, np.random.default_rng(seed))
    content, file = as_text(pick, header, rows).encode(encoding), tmp_path_factory.mktemp("a") / "a"
    file.write_bytes(gzip.compress(content) if packed else content)
    values = read(file).values
    assert list(values.index) == list(expected.index) and set(values) == set(expected)
    np.testing.assert_array_equal(values[expected.columns], expected)


@pytest.mark.parametrize(("days", "seed"), [(70, 747), (70, 35156112), (45, 5), (45, 8)])
def test_assets_that_enclose_another_by_chance_are_not_one_asset_s_bars(days, seed):
    moves = np.random.default_rng(seed).normal(0, 0.015, (days, 60))
    prices = pd.DataFrame(40 * np.exp(moves.cumsum(axis=0)), pd.bdate_range("1992", periods=days))
    assert read(prices.round(2).add_prefix("A")).values.shape == (days, 60)


@pytest.mark.parametrize("by_field", [False, True])
def test_the_bars_of_several_assets_are_found_under_unknown_headers(by_field):
    generator, days = np.random.default_rng(0), pd.bdate_range("1992", periods=70)
    close = [10, 30, 90, 270] * np.exp(generator.normal(0, 0.015, (70, 4)).cumsum(axis=0))
    opening = np.vstack([close[0], close[:-1]]) * generator.normal(1, 0.003, (70, 4))
    bars = [opening, 1.004 * np.maximum(opening, close), 0.996 * np.minimum(opening, close), close]
    table = np.stack(bars, axis=1 if by_field else 2).reshape(70, 16)
    np.testing.assert_allclose(read(pd.DataFrame(table, days).add_prefix("X")).values, close)


SCRAPS = [
    *(bytes([byte]) for byte in b',;\t\n\r" -.:%0[]{}\0\xff'),
    *(
        text.encode()
        for text in ["1e999", "-999", "²", "nan", "9" * 30, "2021-02-30", "Date", "\n\n"]
    ),
]


def damaged(pick, content):
    content = bytearray(content)
    for _ in range(pick.randint(1, 6)):
        at = pick.randrange(min(len(content), pick.choice([80, 10**6])) + 1)
        content[at : at + pick.choice([0, 1, 1, 8, 60])] = pick.choice([b"", *SCRAPS])
    return bytes(content[: pick.choice([None, None, None, pick.randrange(400)])])


@pytest.mark.parametrize("file", sorted(FILES.glob("[!.]*")), ids=lambda file: file.name)
def test_damaged_files_raise_only_input_errors(tmp_path, file):
    pick, content = random.Random(file.name), file.read_bytes()
    if file.suffix in (".csv", ".txt"):
        content = b"".join(content.splitlines(keepends=True)[:30])
    for _ in range(15):
        (tmp_path / "a").write_bytes(damaged(pick, content))
        with contextlib.suppress(InputError):
            if file.name.startswith("evaluate"):
                read_forecasts(str(tmp_path / "a"), pick.choice([None, 0.99]), {}, {})
            else:
                assert isinstance(read(tmp_path / "a").warnings, tuple)
