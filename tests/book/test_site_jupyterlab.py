"""A student's and a lecturer's work in a real JupyterLab: `make check-site`."""

import json
import os
import subprocess
import sys
import time

import nbformat
import pandas as pd
import pytest

from helpers import ROOT

pytestmark = [pytest.mark.site, pytest.mark.xdist_group("lab")]  # one server for all
PATIENCE = 600_000  # in milliseconds: a first fit compiles
RATE = (
    "def violation_rate(x, n, p): return (x > x.rolling(n).quantile(p).shift({})).iloc[n:].mean()"
)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """Start `tailbook lab` on loopback, and yield its address and its working folder."""
    home = tmp_path_factory.mktemp("lab")
    folders = ["RUNTIME_DIR", "CONFIG_DIR", "DATA_DIR"]
    environment = os.environ | {f"JUPYTER_{name}": str(home / name) for name in folders}
    environment |= {"TAILBOOK_DATA": str(home / "no-data"), "IPYTHONDIR": str(home / "ipython")}
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--LabApp.expose_app_in_browser=True",
    ]
    options += ["--LabApp.extension_manager=readonly"]  # the usual one would ask PyPI
    command = [sys.executable, "-m", "tailbook", "lab", "--", *options]
    with subprocess.Popen(command, cwd=home, env=environment, stderr=subprocess.DEVNULL) as server:
        try:
            while not (found := list(home.glob("RUNTIME_DIR/jpserver-*-open.html"))):
                assert server.poll() is None
                time.sleep(0.2)
            about = json.loads(next(found[0].parent.glob("jpserver-*.json")).read_text())
            yield f"{about['url']}lab/tree/{{}}?token={about['token']}&reset", home / "my_work"
        finally:
            server.terminate()


def do(page, command, **arguments):
    page.evaluate(
        "([c, a]) => jupyterapp.commands.execute(c, a).then(() => null)", [command, arguments]
    )


def wait_for_the_kernel(page, name):
    """Wait until the notebook `name` is the current one, and can run."""
    ready = """name => {
        const panel = window.jupyterapp?.shell.currentWidget;
        const status = panel?.sessionContext?.kernelDisplayStatus;
        return panel?.context?.path.endsWith(name) && status == 'idle';
    }"""
    page.wait_for_function(ready, arg=name, timeout=PATIENCE)


def opened(browser, address, name):
    # A window so tall that JupyterLab draws most of the cells.
    page = browser.new_page(viewport={"width": 1500, "height": 2500})
    page.goto(address.format(name))
    wait_for_the_kernel(page, name)
    return page


def go_to(page, words):
    """Scroll to the last cell that holds these words, make it the active one, and return it."""
    page.evaluate(
        """words => {
            const notebook = jupyterapp.shell.currentWidget.content;
            notebook.activeCellIndex = notebook.widgets.findLastIndex(
                cell => cell.model.sharedModel.getSource().includes(words));
            notebook.deselectAll();
            return notebook.scrollToItem(notebook.activeCellIndex).then(() => null);
        }""",
        words,
    )
    return page.locator(".jp-NotebookPanel:visible .jp-Cell.jp-mod-active")


def answer(page, code):
    go_to(page, "def violation_rate").locator(".cm-content").click()
    page.keyboard.press("Control+A")
    page.keyboard.insert_text(code)
    do(page, "notebook:run-cell")
    cell = go_to(page, "work.check(violation_rate)")
    do(page, "notebook:run-cell")
    return cell.locator(".jp-OutputArea-output")


def test_a_student_answers_and_the_lecturer_marks(browser, lab, command, tmp_path):
    from playwright.sync_api import expect

    address, folder = lab
    source = (ROOT / "chapters" / "methods" / "losses.ipynb").read_bytes()
    page = opened(browser, address, "methods/losses.ipynb")
    do(page, "notebook:run-all-cells")
    expect(go_to(page, "work.check(violation_rate)")).to_contain_text("Not attempted")

    figure = go_to(page, "page.moving(").locator(".tb-live")
    figure.locator("input").first.press("ArrowRight")
    expect(figure.locator(".tb-reading")).to_contain_text("VaR is 1.96%")
    expect(figure.locator("svg .mark-line path").first).to_be_visible()

    expect(answer(page, RATE.format(0))).to_contain_text("Wrong. A forecast sees its own day")
    expect(answer(page, "def violation_rate(x, n, p) return 1")).to_contain_text("SyntaxError")
    expect(answer(page, RATE.format(1))).to_contain_text("Right.")
    do(page, "docmanager:save")
    page.close()

    assert (ROOT / "chapters" / "methods" / "losses.ipynb").read_bytes() == source
    assert command("exercises", "losses", "--out", tmp_path)[0] == 0
    assert RATE.format(1) not in (tmp_path / "losses_exercises.ipynb").read_text(encoding="utf-8")
    command("check", folder / "methods" / "losses.ipynb", "--out", tmp_path / "marks.csv")
    marks = pd.read_csv(tmp_path / "marks.csv")
    assert list(marks["mark"]) == ["open", "not attempted", "right", "open"]


def test_two_replications_side_by_side_keep_their_own_tabs(browser, lab):
    from playwright.sync_api import expect

    address, folder = lab
    tables = {"bee_miorelli.ipynb": '"residual_checks"', "jimenez_martin.ipynb": '"table_3",'}
    for name, words in tables.items():  # run each only as far as its first table with tabs
        notebook = nbformat.read(folder / name, 4)
        last = next(i for i, cell in enumerate(notebook.cells) if words in cell.source)
        notebook.cells = notebook.cells[: last + 1]
        for cell in notebook.cells:
            cell.source = cell.source.replace("series = None", "series = 'msft'")
        nbformat.write(notebook, folder / name)
    page = opened(browser, address, "bee_miorelli.ipynb")
    for name, words in tables.items():
        do(page, "docmanager:open", path=name, options={"mode": "split-right"})
        wait_for_the_kernel(page, name)
        do(page, "notebook:run-all-cells")
        go_to(page, words)
    left, right = (
        page.locator(f"#table-{name} .tb-tabs") for name in ("residual-checks", "table-3")
    )
    for tabs in (left, right):
        tabs.locator("label").nth(1).click()
        for each in (left, right):
            expect(each.locator("table:visible")).to_have_count(1)
    assert all(tabs.locator("input").nth(1).is_checked() for tabs in (left, right))
    page.close()
