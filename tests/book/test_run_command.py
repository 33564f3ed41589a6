import re
import subprocess
import sys

import nbformat
import pandas as pd
import pytest

from helpers import correlated, price_file, simulated
from tailbook.book import build, execution
from tailbook.book.publish import staged
from tailbook.errors import CellError
from tailbook.notebooks.cells import load_notebook
from tailbook.sources import chapters

PAPER_WORDS = ["printed value", "How close are we", "(original)", "reconstructed", "In the paper:"]
PAPER_WORDS += ["In the printed numbers", "What to remember", "Exercises", "Solution"]


def check_own_page(folder, slug):
    text = (folder / f"{slug}.html").read_text(encoding="utf-8").split("<script>")[0]
    prose = re.sub(r'<details class="code">.*?</details>', "", text, flags=re.S)
    assert "tb-verdict " in prose and not [words for words in PAPER_WORDS if words in prose]
    assert "<b>hostile" not in prose and not re.search(
        r"\bnan\b", re.sub(r'src="[^"]*"', "", prose)
    )
    assert pd.read_csv(folder / "scorecard.csv").empty
    assert pd.read_csv(folder / "checks.csv").query("kind == 'by hand'")["holds"].all()
    has_claims = slug != "race"
    assert ("your data" if has_claims else "mine.csv was read") in prose
    first_parts = ["<h3>The data", *["<h3>The verdicts"] * has_claims]
    first_parts += ["<h3>The main table"] * (slug != "findings") + ["<h2>Contents"]
    assert re.findall(r"<h[23]>[A-Za-z ]+", prose)[1 : len(first_parts) + 1] == first_parts
    # The notebook is as plain papermill or Run All would leave it.
    cells = load_notebook(folder / f"{slug}.ipynb").cells
    assert not any(cell.outputs for cell in cells if cell.source.startswith("%%"))
    assert list((folder / "figures").glob("*.png")) and list((folder / "tables").glob("*.csv"))
    assert not execution.warnings_in(load_notebook(folder / f"{slug}.ipynb"))


def test_a_chapter_on_own_data_and_failures_that_leave_it_whole(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    price_file(tmp_path / "mine.csv", simulated(500, name="Close"))
    assert command("run", "jimenez_martin", "--data", "mine.csv", "--out", "out")[0] == 0
    check_own_page(tmp_path / "out", "jimenez_martin")
    before = {path: path.read_bytes() for path in (tmp_path / "out").rglob("*") if path.is_file()}
    for options, message in [
        (["-p", "widnow", "5"], "Did you mean 'window'"),
        (["-p", "window", "450"], "too short"),
    ]:
        status, _, errors = command(
            "run", "jimenez_martin", "--data", "mine.csv", "--out", "out", *options
        )
        assert status == 2 and message in errors and errors.count("\n") == 1
    assert before == {
        path: path.read_bytes() for path in (tmp_path / "out").rglob("*") if path.is_file()
    }


def test_a_notebook_is_run_by_its_path_and_again_with_the_same_settings(command, tmp_path):
    settings = nbformat.v4.new_code_cell("days = 1", metadata={"tags": ["parameters"]})
    cells = [settings, nbformat.v4.new_code_cell("print('days:', days)")]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "mine.ipynb")
    assert command("run", tmp_path / "mine.ipynb", "--out", tmp_path / "a", "-p", "days", 7)[0] == 0
    assert command("run", tmp_path / "a" / "mine.ipynb", "--out", tmp_path / "b")[0] == 0
    assert "days: 7" in (tmp_path / "b" / "mine.html").read_text(encoding="utf-8")
    (tmp_path / "broken.ipynb").write_text("[1]")
    for name, out, words in [
        ("mine.ipynb", ".", "would overwrite"),
        ("absent.ipynb", "c", "no such notebook"),
        ("broken.ipynb", "c", "not a Jupyter notebook"),
    ]:
        status, _, errors = command("run", tmp_path / name, "--out", tmp_path / out)
        assert status == 2 and words in errors and errors.count("\n") == 1


def test_plain_papermill_refuses_a_misspelt_parameter(tmp_path):
    arguments = [chapters()["marinelli"], tmp_path / "out.ipynb", "-p", "level", "0.99"]
    done = subprocess.run(
        [sys.executable, "-m", "papermill", *arguments], capture_output=True, text=True
    )
    assert done.returncode and "Did you mean 'levels'" in done.stderr


@pytest.mark.verify
@pytest.mark.parametrize("slug", chapters())
@pytest.mark.parametrize("kind", ["prices", "pnl"])
def test_every_chapter_on_own_data(command, tmp_path, slug, kind):
    file = tmp_path / "mine.csv"
    if kind == "pnl":
        (-1e6 * simulated(400, name="P&L")).to_csv(file)
    else:
        assets = correlated(700, 1 if slug in ("jimenez_martin", "ten_days") else 2)
        price_file(file, assets.rename(columns={"a": r"=<b>hostile $\x$", "b": "_b, c"}))
    further = ["-p", "models", '{"Mine": "ewma(0.9)+t"}'] if kind == "prices" else []
    assert command("run", slug, "--data", file, "--out", tmp_path / "out", *further)[::2] == (0, "")
    check_own_page(tmp_path / "out", slug)
    summary = (tmp_path / "out" / f"{slug}.html").read_text(encoding="utf-8")
    trace = "tailbook run race</code> with" if slug == "findings" else ">Mine</th>"
    assert (trace in summary) == bool(further)


@pytest.mark.parametrize("code", ["1 / 0", "import warnings; warnings.warn('careful')"])
def test_a_failing_or_warning_cell_fails_a_strict_build(tmp_path, code):
    notebook = load_notebook(chapters()["ozturk"])
    settings = nbformat.v4.new_code_cell("output_dir = None", metadata={"tags": ["parameters"]})
    notebook.cells = [settings, nbformat.v4.new_code_cell(code)]
    nbformat.write(notebook, tmp_path / "bad.ipynb")
    with pytest.raises(CellError, match="ZeroDivisionError|careful"):
        build.run_notebooks(tmp_path, tmp_path / "results", fresh=True, strict=True)


def test_publishing_replaces_only_its_own_files(tmp_path):
    for name in ("old.csv", "new.csv"):
        with staged(tmp_path) as stage:
            (stage / name).write_text(name)
        (tmp_path / "mine.txt").write_text("mine")
    with pytest.raises(KeyboardInterrupt), staged(tmp_path) as stage:
        (stage / "new.csv").write_text("half")
        raise KeyboardInterrupt
    assert {path.name: path.read_text() for path in tmp_path.glob("[!.]*")} == {
        "new.csv": "new.csv",
        "mine.txt": "mine",
    }
