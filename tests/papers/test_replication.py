"""Each chapter against its printed results, on whatever data is present: `make verify`."""

import ast

import numpy as np
import pandas as pd
import pytest

from helpers import NOTEBOOKS
from tailbook import roll, summarize
from tailbook.book import build
from tailbook.data.datasets.folder import data_folder as users_folder
from tailbook.notebooks.cells import load_notebook, tags
from tailbook.papers import bee_miorelli, jimenez_martin, record, scorecard
from tailbook.papers.patton_ziegel_chen.comparison import loss_misses
from tailbook.papers.registry import papers

# On one worker, or each would run the notebooks.
pytestmark = [pytest.mark.verify, pytest.mark.xdist_group("replication")]
DATA = users_folder()
DOWNLOADED = (DATA / "stooq_dax.txt").is_file()
needs_downloads = pytest.mark.skipif(not DOWNLOADED, reason="needs the downloads: run `make data`")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Every notebook's files. As in `make book`, one that has not changed is not run again."""
    source, folder = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("results")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TAILBOOK_DATA", str(DATA))
        build.copy_sources(source)
        build.run_notebooks(source, folder, strict=True)
    return folder


@pytest.fixture
def card_of(results):
    return lambda slug: as_text(results / slug / "scorecard.csv")


def disagreeing(fresh, recorded):
    """Count the cells that differ, beyond the rounding of another processor."""
    assert list(fresh) == list(recorded) and len(fresh) == len(recorded)
    a, b = (
        table.apply(pd.to_numeric, errors="coerce").astype(float) for table in (fresh, recorded)
    )
    return int((~(np.isclose(a, b, rtol=0.01, atol=1e-6) | (fresh == recorded))).to_numpy().sum())


def is_up_to_date(fresh, recorded):
    """Allow for the few counts that depend on the processor, but not for another verdict."""
    if "printed_verdict" in fresh:
        fixed = ["claim", "section", "printed_verdict", "printed_evidence", "rests_on"]
        support, before = (pd.to_numeric(t["support"]).fillna(1) for t in (fresh, recorded))
        near_a_limit = ((support - 0.5).abs() - 0.4).abs() < 0.02
        same = (fresh["verdict"] == recorded["verdict"]) | near_a_limit
        return (
            fresh[fixed].equals(recorded[fixed])
            and (same & ((support - before).abs() < 0.03)).all()
        )
    return disagreeing(fresh, recorded) <= max(0.002 * fresh.size, 2)


def as_text(path):
    return pd.read_csv(path, dtype=str, keep_default_na=False)


@pytest.mark.parametrize("slug", [*papers(), "findings", "race"])
def test_the_record_is_that_of_a_fresh_run(results, slug):
    drafts = sorted((results / slug / record.DRAFTS).glob("*"))
    if not drafts:
        pytest.skip("needs the downloads, and no copies of your own: run `make data`")
    stale = [
        path.name
        for path in drafts
        if not is_up_to_date(as_text(path), as_text(record.FOLDER / slug / path.name))
    ]
    assert stale == [], "run `make record`"
    if DOWNLOADED and slug != "findings":
        assert len(drafts) == len(list((record.FOLDER / slug).iterdir()))


def test_a_stale_record_is_noticed():
    counts, verdicts = (
        as_text(record.FOLDER / "ozturk" / f"{n}.csv") for n in ("backtests", "verdicts")
    )
    one_model = counts["violations"].mask(counts["model"] == "EWMA", "0")
    assert is_up_to_date(counts, counts) and is_up_to_date(verdicts, verdicts)
    assert not is_up_to_date(counts.assign(violations=one_model), counts)
    assert not is_up_to_date(verdicts.replace("inconclusive", "holds"), verdicts)


def test_the_record_agrees_with_the_bundled_series():
    study = bee_miorelli.PAPER.prepare(series="msft,gm,gbp_eur,zar_eur")
    fresh = summarize(roll(study.losses, bee_miorelli.models(), study.windows, bee_miorelli.LEVELS))
    recorded = pd.read_csv(record.FOLDER / "bee_miorelli" / "backtests.csv")
    both = fresh.merge(recorded, on=["series", "model", "level"])
    assert len(both) == 180 and (both["violations_x"] != both["violations_y"]).sum() <= 2


def by_hand_functions(path):
    cells = [cell for cell in load_notebook(path).cells if "by-hand" in tags(cell)]
    return [[node.name for node in ast.parse(cell.source).body] for cell in cells]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_guards_hold_and_every_by_hand_cell_agrees(results, path):
    checks = pd.read_csv(results / path.stem / "checks.csv")
    assert list(checks.query("required == True and holds == False")["name"]) == []
    compared = set(checks.query("kind == 'by hand'")["name"])
    assert [names for names in by_hand_functions(path) if not compared & set(names)] == []
    if DOWNLOADED:  # then no guard is excused
        assert checks["required"].all()


def test_at_least_twenty_methods_are_worked_by_hand():
    assert sum(len(by_hand_functions(path)) for path in NOTEBOOKS) >= 20


def original_counts(card, variant):
    return scorecard.counts(card).query("data == 'original' and variant == @variant")


def share_close(counts):
    return (counts["verdict"] != "differs").mean()


def share_exact(counts):
    return (counts["verdict"] == "exact").mean()


@pytest.mark.parametrize("slug", papers())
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
    assert share_exact(original_counts(card_of("bee_miorelli"), "reconstructed")) >= 0.65


@needs_downloads
def test_bee_miorelli_on_the_real(results):
    real = pd.read_csv(results / "bee_miorelli" / "tables" / "real_decisions.csv")
    assert len(real) == 90 and (real["ours"] == real["printed"]).sum() >= 76


def test_jimenez_martin_reconstructed(card_of):
    card = card_of("jimenez_martin").query("variant == 'reconstructed'")
    misses = jimenez_martin.charge_misses(card).set_index("model")["miss"].abs()
    assert len(misses) == 39 and misses.max() <= 0.05
    assert misses[["rskm", "dpot_c_2_3", "dpot_c_3_4"]].max() <= 0.01
    tests = card.query("model == 'rskm' and statistic in ['p_mm', 'p_caviar']")
    assert list(tests["verdict"]) == ["exact"] * 6
    mm = jimenez_martin.timing_tests(card).iloc[0]
    assert list(mm) == ["As printed", "p_mm", 14, 14, 14]


@needs_downloads
@pytest.mark.parametrize("variant", ["described", "reconstructed"])
def test_ozturk(card_of, variant):
    counts = original_counts(card_of("ozturk"), variant)
    assert len(counts) == 480 and share_close(counts) >= 0.85


@needs_downloads
def test_ozturk_reconstructed(card_of):
    counts = original_counts(card_of("ozturk"), "reconstructed")
    assert share_exact(counts) >= 0.33
    assert share_exact(counts.query("model == 'ewma'")) >= 0.5
    tests = card_of("ozturk").query("statistic == 'p_es' and model in ['fhs', 'dgpd']")
    described, reconstructed = scorecard.decision_scores(tests)["rank_correlation"]
    assert described < -0.4 and reconstructed > 0.5


@needs_downloads
def test_marinelli_reconstructed(card_of):
    card = card_of("marinelli").query("variant == 'reconstructed'")
    counts = original_counts(card, "reconstructed").query("table == '2'")
    assert len(counts) == 72 and (counts["verdict"] != "differs").sum() >= 70
    assert card.query("table == '3'")["verdict"].isin(["exact", "close"]).sum() >= 26


@needs_downloads
@pytest.mark.parametrize("variant", ["described", "reconstructed"])
def test_giassias_compares_every_decision_as_a_proxy(card_of, variant):
    card = card_of("giassias").query("variant == @variant")
    decisions = card.query("statistic == 'p_cc' and verdict != 'not computed'")
    assert len(decisions) == 216 and set(decisions["data"]) == {"proxy"}


def test_patton_ziegel_chen_on_the_bundled_series(card_of):
    misses = loss_misses(card_of("patton_ziegel_chen")).query("series == 'sp500'")
    assert len(misses) == 20 and misses["is_near"].sum() >= 16
