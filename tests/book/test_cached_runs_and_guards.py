"""Which notebooks a build runs, and the guarded paragraphs."""

import threading

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tailbook.book import build, by_hand, earlier_runs, prose
from tailbook.book import page as page_module
from tailbook.notebooks.cells import load_notebook
from tailbook.papers import bee_miorelli, jimenez_martin

CODE = """
from tailbook.book.page import Page
page = Page(output_dir)
page.finding("size", size > 1, "Large, at {size:.1f}.", "It is {size}.", size=size)
"""


def notebook_of(prose="Hello", parameters="size = 2", code=CODE):
    settings = new_code_cell(f"{parameters}\noutput_dir = None", metadata={"tags": ["parameters"]})
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = [new_markdown_cell(prose), settings, new_code_cell(code)]
    return new_notebook(cells=cells, metadata={"kernelspec": kernel})


def test_a_change_of_prose_runs_nothing(tmp_path, own_cache, capsys):
    def built(fresh=False, **parts):
        nbformat.write(notebook_of(**parts), tmp_path / "source" / "one.ipynb")
        build.run_notebooks(tmp_path / "source", tmp_path / "results", fresh)
        page = load_notebook(tmp_path / "source" / "one.ipynb")
        ran = "running one" in capsys.readouterr().err
        return ran, page.cells[0].source, page.cells[-1].outputs[-1].data["text/plain"]

    (tmp_path / "source").mkdir()
    assert built() == (True, "Hello", "Large, at 2.0.")
    (tmp_path / "results" / "one" / "checks.csv").unlink()
    reworded = CODE.replace("Large, at {size:.1f}", "Big: {size:.2f}") + "# a comment"
    assert built(prose="Goodbye", code=reworded) == (False, "Goodbye", "Big: 2.00.")
    assert pd.read_csv(tmp_path / "results" / "one" / "checks.csv")["holds"].item()
    assert built(fresh=True)[0]


def test_only_the_pages_that_read_the_papers_results_wait_for_them(tmp_path, monkeypatch):
    events, primer_has_run = [], threading.Event()

    def run(job, cores):
        if job.name == "ozturk":
            assert primer_has_run.wait(60)
        events.append(job.name)
        primer_has_run.set()

    for name in ("findings", "ozturk", "tails"):
        nbformat.write(notebook_of(), tmp_path / f"{name}.ipynb")
    monkeypatch.setattr(build._Job, "run", run)
    monkeypatch.setattr("joblib.cpu_count", lambda: 2)
    build.run_notebooks(tmp_path, tmp_path / "results", fresh=True)
    assert events == ["tails", "ozturk", "findings"]


def test_the_key_follows_code_parameters_data_and_library(tmp_path, data_folder, monkeypatch):
    def key(**parts):
        return earlier_runs.key_of(notebook_of(**parts), earlier_runs.surroundings())

    monkeypatch.setattr(earlier_runs, "_LIBRARY", tmp_path)
    keys = [key(), key(parameters="size = 3"), key(code=CODE.replace("size > 1", "size > 5"))]
    data_folder.mkdir()
    for path in (data_folder / "sp500.csv", tmp_path / "module.py"):
        for content in "ab":
            path.write_text(content)
            keys.append(key())
    assert len(set(keys)) == len(keys) and key(prose="Other") == keys[-1]


def test_a_damaged_run_is_not_recalled(tmp_path, own_cache):
    (earlier_runs.FOLDER / "one" / "key").mkdir(parents=True)
    (earlier_runs.FOLDER / "one" / "key" / "run.ipynb").write_text("{")
    assert earlier_runs.recall("one", "key", notebook_of(), tmp_path) is None


@pytest.fixture
def shown(monkeypatch):
    outputs = []

    def display(bundle, raw, metadata):
        outputs.append((bundle["text/plain"], metadata["tailbook"].get("check")))

    monkeypatch.setattr(page_module, "display", display)
    monkeypatch.setattr(by_hand, "display", display)
    return outputs


@pytest.mark.parametrize(
    ("paper_of", "settings", "holds", "paper", "text", "required"),
    [
        (jimenez_martin.PAPER, {}, True, True, "written", True),
        (jimenez_martin.PAPER, {}, False, False, "plain", True),
        (jimenez_martin.PAPER, {"series": "ko"}, True, False, "plain", False),
        (jimenez_martin.PAPER, {"window": 500}, True, False, "plain", False),
        (bee_miorelli.PAPER, {}, True, False, "written", False),
        (bee_miorelli.PAPER, {}, True, True, "plain", False),
    ],
)
def test_a_paragraph_needs_its_guard_and_its_data(
    shown, paper_of, settings, holds, paper, text, required
):
    page = page_module.Page()
    page.data(paper_of.prepare(**settings))
    page.finding("x", holds, "written", "plain", paper=paper)
    assert (shown[-1][0], shown[-1][1]["required"], shown[-1][1]["holds"]) == (
        text,
        required,
        holds,
    )


@pytest.mark.parametrize(
    "name", ["<script>x</script>", "*a* [b](c) `d`", "1. $x$ &amp; {y}", "a\n\n# b"]
)
def test_values_stay_text_in_a_paragraph(name):
    from html import escape

    html = prose.fill("{name} is *bad*.", {"name": name})["text/html"]
    assert f"<p>{escape(' '.join(name.split()), quote=False)} is <em>bad</em>.</p>" in html


def test_a_loss_is_written_in_its_unit():
    assert prose.fill("{x:loss}", {"x": -0.031})["text/plain"] == "−3.1%"
    assert prose.fill("{x:loss}", {"x": 31000.2}, in_currency=True)["text/plain"] == "31,000"


@pytest.mark.parametrize(
    ("ours", "theirs", "same"),
    [
        (1.0, 1.0, True),
        (1.0, 1.001, False),
        (np.nan, np.nan, False),
        ([1, 1], 1, False),
        ([], [], False),
    ],
)
def test_agreement_can_fail(shown, ours, theirs, same):
    by_hand.agree(len, ours, theirs)
    assert shown[-1][1]["holds"] == same == shown[-1][0].endswith("They agree.")
