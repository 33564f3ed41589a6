"""When the record is shown, and what it may hold. `make verify` checks that it is up to date."""

import pandas as pd
import pytest

from helpers import needs_downloads, price_file, simulated
from tailbook import load
from tailbook.book import page as page_module
from tailbook.errors import InputError
from tailbook.papers import bee_miorelli, giassias, marinelli, ozturk, record
from tailbook.papers.registry import papers

FILES = sorted(path for path in record.FOLDER.rglob("*") if path.is_file())
# What tells the rows of a recorded table apart. None of these is a day.
KEYS = {
    *("series", "sample", "model", "tail", "level", "table", "statistic", "variant", "weights"),
    *("step", "claim", "reading", "calendar", "side", "window", "id", "pool", "rival"),
}


def never_called():
    raise AssertionError("a recorded table was computed")


def daily_columns(table):
    """Name the columns that would hold values by day: dates, or rows that no key tells apart."""
    is_date = table.astype(str).apply(lambda column: column.str.match(r"\d{4}-\d\d-\d\d"))
    dated = [name for name in table if table[name][is_date[name]].nunique() > 10]
    keys = [name for name in table if name in KEYS]
    rows_alike = table.groupby(keys, dropna=False).size().max() if keys else len(table)
    return dated + (list(table) if rows_alike > 16 else [])


def test_the_record_is_small_and_has_every_paper():
    assert sum(path.stat().st_size for path in FILES) < 3_000_000
    for slug in papers():
        names = {path.name for path in (record.FOLDER / slug).iterdir()}
        assert {"scorecard.csv.gz", "verdicts.csv"} <= names
        assert (record.FOLDER / "findings" / f"verdicts_{slug}.csv").is_file()


def test_no_price_or_daily_value_is_recorded():
    assert {path.name: daily_columns(pd.read_csv(path)) for path in FILES} == {
        path.name: [] for path in FILES
    }


def test_that_check_finds_daily_values_with_or_without_their_dates():
    losses = load("sp500").losses["2008"].reset_index().assign(series="S&P 500")
    assert daily_columns(losses) and daily_columns(losses.iloc[:, 1:])
    assert daily_columns(losses.iloc[:12, :2])


def test_a_default_run_without_downloads_reads_the_record():
    study = ozturk.PAPER.prepare()
    kept = ozturk.PAPER.record(study)
    assert set(kept.table("verdicts", never_called)["source"]) == {"recorded"}
    assert [market.id for market in kept.study(study).markets.values()] == list(ozturk.SELECTED)
    assert kept.study(study).compares and not study.compares
    with pytest.raises(InputError, match="run `make data`"):
        kept.table("a_readers_own", never_called)


@pytest.mark.parametrize(
    "changed", [{"series": "msft"}, {"window": 500}, {"decay": 0.9}, {"end": "2008"}]
)
def test_a_changed_run_never_does(tmp_path, changed):
    kept = bee_miorelli.PAPER.record(bee_miorelli.PAPER.prepare(**changed), tmp_path)
    assert kept.table("verdicts", lambda: "computed") == "computed" and not any(tmp_path.iterdir())


def test_nor_does_another_seed_or_a_readers_file(tmp_path, data_folder):
    assert not giassias.PAPER.record(giassias.PAPER.prepare(seed=1)).is_used
    paper, file = bee_miorelli.PAPER, price_file(tmp_path / "mine.csv", simulated(600))
    assert not paper.record(paper.prepare(data=file)).is_used
    data_folder.mkdir()
    price_file(data_folder / "lux.csv", load("ko").losses)
    assert not paper.record(paper.prepare()).is_used


@needs_downloads
def test_a_run_with_the_downloads_computes_and_drafts(tmp_path, downloads):
    kept = marinelli.PAPER.record(marinelli.PAPER.prepare(), tmp_path)
    table = kept.table("verdicts", lambda: pd.DataFrame({"x": [1 / 3], "source": "computed"}))
    assert table.to_numpy().tolist() == [[0.33333333, "computed"]]
    assert pd.read_csv(tmp_path / record.DRAFTS / "verdicts.csv").equals(table)


def test_a_computed_table_takes_from_the_record_only_the_series_that_it_lacks():
    paper = papers()["patton_ziegel_chen"]
    kept = paper.record(paper.prepare())
    live = pd.DataFrame({"series": ["S&P 500 (original)"], "kurtosis": [-1.0]})
    table, recorded = kept.completed("moments", live), kept.table("moments", never_called)
    assert table["series"].equals(recorded["series"])
    assert list(table["kurtosis"]) == [-1.0, *recorded["kurtosis"][1:]]


def test_there_is_at_most_one_stand_in():
    assert len(ozturk.PAPER.prepare().markets) == 1
    assert len(giassias.form_funds(giassias.PAPER.prepare()).main) == 1
    assert {market.match for market in marinelli.PAPER.prepare().markets.values()} == {"original"}
    assert list(marinelli.PAPER.prepare(series="amzn").markets)[0].endswith("(stand-in)")


def test_only_a_recorded_table_is_marked_and_keeps_its_number(monkeypatch):
    shown = []
    monkeypatch.setattr(page_module, "display", lambda it, **_: shown.append(it["text/html"]))
    study, page = ozturk.PAPER.prepare(), page_module.Page()
    page.data(study, record=ozturk.PAPER.record(study))
    assert "".join(shown).count("make data book") == 1
    for paper in (True, False):
        page.table("a", "Counts (Table 4.1).", pd.DataFrame({"a": [1], "b": [2]}), paper=paper)
        assert ("Table 4.1" in shown[-1], "tb-recorded" in shown[-1]) == (paper, paper)
