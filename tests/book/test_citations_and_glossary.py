"""Citations, equation numbers and the glossary, in the sources as JupyterLab shows them."""

import re
import runpy

import nbformat
import pytest

from helpers import ROOT
from tailbook.coursework import handouts
from tailbook.notebooks import links
from tailbook.notebooks.cells import SOLUTION_LABELS, is_prose, load_notebook, tags

CHAPTERS = ROOT / "chapters"
NOTEBOOKS = [path for path in CHAPTERS.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts]
LINK = re.compile(r"\[[^][]+\]\(([^():#]+)(?:#([^()]+))?\)")


def prose_of(path):
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    return "\n".join(c.source for c in load_notebook(path).cells if is_prose(c))


@pytest.mark.parametrize("path", [*NOTEBOOKS, CHAPTERS / "glossary.md"], ids=lambda p: p.stem)
def test_links_citations_and_equation_numbers(path):
    prose = prose_of(path)
    for page, anchor in LINK.findall(prose):
        headings = re.findall(r"(?m)^#+ (.+)$", prose_of(path.parent / page))
        if anchor and not anchor.startswith("tailbook."):
            assert anchor in [heading.replace(" ", "-") for heading in headings]
    assert not re.findall(r"[A-Z]\w+(?: et al\.)? \((?:19|20)\d\d\)", LINK.sub("", prose))
    assert set(re.findall(r"equations? \((\d+)\)", prose)) <= set(
        re.findall(r"\\tag\{(\d+)\}", prose)
    )
    if path.stem in handouts.ASSIGNMENTS:
        assert "library.md#tailbook." in prose and "glossary.md#Window" in prose


def miscited(prose):
    """List the citations whose text does not give the year and the authors of the linked work."""
    entries = dict(re.findall(r"### (.+)\n\n(.+)", prose_of(CHAPTERS / "bibliography.md")))
    wrong = []
    for before, text, anchor in re.findall(
        r"(.{0,12})\[([^][]+)\]\([./]*bibliography.md#(.+?)\)", prose
    ):
        (heading,) = [heading for heading in entries if heading.replace(" ", "-") == anchor]
        first, _, year = heading.rpartition(" ")
        authors = entries[heading].partition(f"({year})")[0]
        names = re.findall(r"\b[A-Z][\w-]+", text)
        continues_a_list = re.search(r"[a-z]{3} and $", before) and before.split()[-2][0].isupper()
        is_right = year in text and names[0] in first and all(name in authors for name in names)
        if continues_a_list or not is_right:
            wrong.append(text)
    return wrong


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_each_citation_names_the_work_that_it_links_to(path):
    assert miscited(prose_of(path)) == []


@pytest.mark.parametrize(
    "citation",
    [
        "Pérez Amaral and [Araújo Santos (2013)](bibliography.md#Araújo-Santos-2013)",
        "[Engle (2002)](bibliography.md#Engle-1982)",
        "[McNeil and Embrechts (2000)](../bibliography.md#McNeil-2000)",
    ],
)
def test_a_wrong_citation_is_noticed(citation):
    assert miscited(citation)


@pytest.mark.parametrize("path", [*NOTEBOOKS, CHAPTERS / "glossary.md"], ids=lambda p: p.stem)
def test_a_link_on_a_term_opens_its_section(path):
    primers = r"(?:methods/)?(?:losses|volatility|tails|backtesting|dependence)\.ipynb"
    to_the_top = re.findall(rf"\[([^][]+)\]\({primers}\)", prose_of(path))
    names_the_page = r"primer|one after|^tails$|^backtest$|^losses, VaR"
    assert [text for text in to_the_top if not re.search(names_the_page, text)] == []


def test_the_bibliography_is_that_of_the_bibtex_file():
    script = runpy.run_path(str(ROOT / "scripts" / "write_bibliography.py"))
    assert script["bibliography"]() == prose_of(CHAPTERS / "bibliography.md")


def test_a_notebook_that_travels_alone_lists_what_it_cites():
    cells = links.standalone(load_notebook(handouts.source_path("backtesting"))).cells
    assert "https://doi.org/10.3905/jod.1995.407942" in cells[-1].source
    assert "Longin" not in cells[-1].source


@pytest.mark.parametrize("slug", handouts.ASSIGNMENTS)
def test_solutions_are_folded_in_jupyterlab_and_open_for_the_lecturer(slug):
    (path,) = [path for path in NOTEBOOKS if path.stem == slug]
    solutions = [c for c in nbformat.read(path, 4).cells if "solution" in tags(c)]
    assert solutions and all(cell.metadata["jupyter"]["source_hidden"] for cell in solutions)
    shown = [cell.source for cell in solutions if "remove-input" not in tags(cell)]
    assert all(source.startswith(SOLUTION_LABELS) for source in shown)
    answers = handouts.answers_notebook(slug).cells
    assert not any(cell.source.startswith(SOLUTION_LABELS) for cell in answers)
