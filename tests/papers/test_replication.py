"""Each chapter against its printed results, on whatever data is present: `make verify`."""

import os
from functools import cache
from pathlib import Path

import pandas as pd
import pytest

from tailbook._paths import data_folder as users_folder
from tailbook.book.notebooks import PAPERS
from tailbook.book.run import run_chapter
from tailbook.papers import jimenez_martin, scorecard

pytestmark = pytest.mark.verify
DATA, RESULTS = users_folder(), os.environ.get("TAILBOOK_RESULTS")
DOWNLOADED = (DATA / "stooq_dax.txt").is_file()
needs_downloads = pytest.mark.skipif(not DOWNLOADED, reason="needs the downloads: run `make data`")


@pytest.fixture(autouse=True)
def data_folder(monkeypatch):
    monkeypatch.setenv("TAILBOOK_DATA", str(DATA))


@pytest.fixture(scope="module")
def card_of(tmp_path_factory):
    @cache
    def read(slug):
        folder = (
            Path(RESULTS, slug)
            if RESULTS
            else run_chapter(slug, tmp_path_factory.mktemp(slug), {}).parent
        )
        return pd.read_csv(folder / "scorecard.csv", dtype=str, keep_default_na=False)

    return read


def original_counts(card, variant):
    return scorecard.counts(card).query("data == 'original' and variant == @variant")


def share_close(counts):
    return (counts["verdict"] != "differs").mean()


@pytest.mark.parametrize("slug", PAPERS)
def test_every_printed_cell_is_scored_or_has_a_reason(card_of, slug):
    printed = scorecard.published(slug)
    for _, rows in card_of(slug).groupby("variant"):
        assert (
            rows[[*scorecard.KEYS, "published"]].to_numpy().tolist()
            == printed.iloc[:, :8].to_numpy().tolist()
        )
        assert ((rows["replicated"] == "") == (rows["reason"] != "")).all()


def test_bee_miorelli_on_the_bundled_four(card_of):
    counts = original_counts(card_of("bee_miorelli"), "described").query(
        "series in ['msft', 'gm', 'gbp_eur', 'zar_eur']"
    )
    assert len(counts) == 180 and share_close(counts) >= 0.9


@needs_downloads
def test_bee_miorelli_on_ten_originals(card_of):
    counts = original_counts(card_of("bee_miorelli"), "described")
    assert len(counts) >= 450 and share_close(counts) >= 0.9


def test_jimenez_martin_reconstructed(card_of):
    card = card_of("jimenez_martin").query("variant == 'reconstructed'")
    misses = jimenez_martin.charge_misses(card).set_index("model")["miss"].abs()
    assert len(misses) == 39 and (misses <= 0.05).mean() >= 0.85
    assert misses[["rskm", "dpot_c_2_3", "dpot_c_3_4"]].max() <= 0.01
    tests = card.query("model == 'rskm' and statistic in ['p_mm', 'p_caviar']")
    assert list(tests["verdict"]) == ["exact"] * 6


@needs_downloads
@pytest.mark.parametrize("variant", ["described", "reconstructed"])
def test_ozturk(card_of, variant):
    counts = original_counts(card_of("ozturk"), variant)
    assert len(counts) == 480 and share_close(counts) >= 0.85


@needs_downloads
def test_marinelli_reconstructed(card_of):
    counts = original_counts(card_of("marinelli"), "reconstructed").query("table == '2'")
    assert len(counts) == 72 and share_close(counts) >= 0.9


@needs_downloads
def test_giassias_compares_every_decision_as_a_proxy(card_of):
    decisions = card_of("giassias").query("statistic == 'p_cc' and verdict != 'not computed'")
    assert len(decisions) == 216 and set(decisions["data"]) == {"proxy"}
