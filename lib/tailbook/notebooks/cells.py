"""Reading a notebook and its cells.

Every page imports this module and few need nbformat, which takes over a second to import where
JupyterLab is installed. So it is imported on use.
"""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from nbformat import NotebookNode

SOLUTION_LABELS = ("# Solution", "<!-- Solution -->")
# Markdown that is true only of the paper's data is a code cell that starts with one of these.
# It can then stay silent on other data, however the notebook is run.
CONDITIONAL_PROSE = ("%%paper\n", "%%compared\n")


def load_notebook(path: Path) -> NotebookNode:
    """Read a notebook."""
    import nbformat

    return nbformat.read(path, as_version=4)


def tags(cell: NotebookNode) -> list[str]:
    """Return a cell's tags."""
    return list(cell.metadata.get("tags", []))


def is_prose(cell: NotebookNode) -> bool:
    """Tell whether a cell holds Markdown, with or without a condition."""
    return cell.cell_type == "markdown" or cell.source.startswith(CONDITIONAL_PROSE)


def as_markdown(cell: NotebookNode) -> NotebookNode:
    """Turn conditional prose into a Markdown cell with the same tags, and leave any other cell."""
    from nbformat.v4 import new_markdown_cell

    if cell.cell_type == "markdown" or not is_prose(cell):
        return cell
    text, kept = cell.source.partition("\n")[2], {"tags": tags(cell)}
    return new_markdown_cell(text, id=cell.id, metadata=kept)


def open_solution(cell: NotebookNode) -> None:
    """Undo JupyterLab's fold of a solution, which shows only a first line that names it."""
    first_line, _, rest = cell.source.partition("\n")
    if first_line in SOLUTION_LABELS:
        cell.source = rest.lstrip("\n")
        cell.metadata.pop("jupyter", None)


def assigned_names(code: str) -> list[str]:
    """Return the names that a cell of parameters gives values to."""
    return re.findall(r"^(\w+) *(?::[^=\n]+)?=(?!=)", code, re.MULTILINE)


def declared_parameters(notebook: NotebookNode) -> list[str]:
    """Return the names in the cell that is tagged ``parameters``."""
    code = "\n".join(cell.source for cell in notebook.cells if "parameters" in tags(cell))
    return list(dict.fromkeys(assigned_names(code)))
