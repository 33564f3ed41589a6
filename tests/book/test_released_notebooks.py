"""Readers have saved the notebooks of each release, which must run on today's library."""

import ast
from importlib import import_module

import pandas as pd
import pytest

from helpers import RELEASES, ROOT, correlated, price_file, released_notebooks
from tailbook import load
from tailbook.book import execution
from tailbook.notebooks.cells import load_notebook

CHAPTERS = ["bee_miorelli", "jimenez_martin", "marinelli", "ozturk", "giassias", "findings"]
# One series reaches the cells that compare with the paper. Supplied files count as its own.
PAPER_SERIES = {"bee_miorelli": "msft", "marinelli": "sp500", "ozturk": "px50"}
SUPPLIED = {
    "px50": ("sp500", "2001", "2008"),  # with under 2,000 days, the window would be cut
    "country_denmark": ("ko", None, None),
    "country_ireland": ("ge", None, None),
}


def run(path, **parameters):
    notebook = execution.execute(path, parameters | {"output_dir": str(path.with_suffix(""))})
    assert all("DeprecationWarning" in text for text in execution.warnings_in(notebook))
    return path.with_suffix("")


def imported(module, name):
    parent = import_module(module)
    return getattr(parent, name) if hasattr(parent, name) else import_module(f"{module}.{name}")


@pytest.mark.filterwarnings("ignore:.*kept only for notebooks:DeprecationWarning")
@pytest.mark.parametrize("commit", RELEASES)
def test_every_name_that_they_use_exists(tmp_path, commit):
    used = []
    for path in released_notebooks(commit, tmp_path).values():
        code = [cell.source for cell in load_notebook(path).cells if cell.cell_type == "code"]
        nodes, names = list(ast.walk(ast.parse("\n".join(code)))), {}
        for node in nodes:
            if isinstance(node, ast.ImportFrom) and node.module.startswith("tailbook"):
                names |= {a.asname or a.name: imported(node.module, a.name) for a in node.names}
        for node in nodes:
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) in names:
                used.append((names[ast.unparse(node.value)], node.attr))
    assert len(used) > 100 and [name for owner, name in used if not hasattr(owner, name)] == []


def test_an_old_name_warns_and_an_unknown_one_is_an_error():
    from tailbook.papers import marinelli

    with pytest.warns(DeprecationWarning, match="marinelli.prepare is kept only"):
        study, levels, _ = marinelli.prepare(None, "sp500", None, None, None, None, "0.99", 0.9)
    assert levels == [0.99] and study.is_changed and not hasattr(marinelli, "absent")


@pytest.mark.verify
@pytest.mark.parametrize("slug", CHAPTERS)
@pytest.mark.parametrize("commit", RELEASES)
def test_a_chapter_runs_on_a_readers_file(tmp_path, commit, slug):
    file = price_file(tmp_path / "mine.csv", correlated(420, 2 if slug == "giassias" else 1))
    folder = run(released_notebooks(commit, tmp_path)[slug], data=str(file))
    verdicts = pd.read_csv(folder / ("tables" if slug == "findings" else "") / "verdicts.csv")
    assert (verdicts["verdict"] != "not tested").any()


@pytest.mark.verify
@pytest.mark.parametrize("commit", RELEASES)
def test_the_replications_and_every_other_page_run(tmp_path, data_folder, commit):
    data_folder.mkdir()
    for series_id, (stock, start, end) in SUPPLIED.items():
        price_file(data_folder / f"{series_id}.csv", load(stock).between(start, end))
    paths = released_notebooks(commit, tmp_path)
    for slug in CHAPTERS[:5]:
        folder = run(paths.pop(slug), series=PAPER_SERIES.get(slug))
        assert pd.read_csv(folder / "scorecard.csv")["replicated"].notna().any()
    del paths["findings"]  # it takes the same steps on a reader's file
    results = {"results": str(tmp_path)}
    parameters = {"intro": results, "scoreboard": results, "ten_days": {"paths": 1000}}
    for slug, path in paths.items():
        run(path, **parameters.get(slug, {}))
    # Today's scoreboard opens those results too, although they lack a paper.
    today = tmp_path / "today"
    execution.execute(ROOT / "chapters" / "scoreboard.ipynb", results | {"output_dir": str(today)})
    assert pd.read_csv(today / "tables" / "verdicts.csv")["paper"].nunique() == 5
