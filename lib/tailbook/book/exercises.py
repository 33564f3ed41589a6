"""Students' notebooks without the solutions, and the lecturer's answers."""

from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from tailbook.book import notebooks
from tailbook.book.publish import staged
from tailbook.book.run import write_chapter
from tailbook.data.markets import bundled
from tailbook.errors import InputError

# Eight-year periods start in any month of 1998 to 2014. The two counts have no common factor,
# so consecutive seeds change both the stock and the period, and 3,857 seeds are all different.
_MONTHS, _MONTH_STEP, _YEARS, _PORTFOLIO_SIZE = 203, 37, 8, 4


def assignment(slug: str, seed: int) -> dict[str, Any]:
    """Return the series and period of one student."""
    shipped = bundled()
    stocks = list(shipped.index[shipped["package"] == "skfolio"].drop(["sp500", "rrc"]))
    count = _PORTFOLIO_SIZE if slug == "giassias" else 1
    year, month = divmod(1998 * 12 + seed * _MONTH_STEP % _MONTHS, 12)
    return {
        "series": [stocks[(seed + 5 * i) % len(stocks)] for i in range(count)],
        "start": f"{year}-{month + 1:02}-01",
        "end": f"{year + _YEARS}-{month + 1:02}-01",
    }


def student_notebook(slug: str, parameters: dict[str, Any]) -> NotebookNode:
    """Return the chapter with an empty cell in place of each solution, and these parameters set."""
    notebook = notebooks.load(notebooks.chapter_path(slug))
    cells: list[NotebookNode] = []
    answer = "# Your answer"
    for cell in notebook.cells:
        if "solution" in notebooks.tags(cell):
            cells += [] if cells[-1].source == answer else [nbformat.v4.new_code_cell(answer)]
        elif not (parameters and "paper" in notebooks.tags(cell)):
            cells.append(cell)
        if "parameters" in notebooks.tags(cell):
            for name, value in parameters.items():
                cell.source = cell.source.replace(f"\n{name} = None", f"\n{name} = {value!r}")
    notebook.cells = cells
    return notebook


def write_exercises(slug: str, out: Path, seed: int | None, students: int = 1) -> list[Path]:
    """Write a notebook for each student and, if there is a seed, the matching answers."""
    if students < 1 or (seed or 0) < 0 or (seed is None and students > 1):
        raise InputError("--students takes a positive number, and needs a --seed of 0 or more")
    seeds = [None] if seed is None else list(range(seed, seed + students))
    paths = [out / f"{slug}_exercises{'' if n is None else f'_{n}'}.ipynb" for n in seeds]
    for path in paths:
        if path.exists():
            raise InputError(
                f"{path} exists and may hold someone's answers; move it or choose another --out"
            )
    for n, path in zip(seeds, paths, strict=True):
        parameters = {} if n is None else assignment(slug, n)
        notebook = student_notebook(slug, parameters)
        if n is not None:
            with staged(out / "answers" / f"{slug}_{n}") as stage:
                write_chapter(slug, stage, parameters)
        out.mkdir(parents=True, exist_ok=True)
        nbformat.write(notebook, path)
    return paths
