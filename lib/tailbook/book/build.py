"""Build the whole book: run the notebooks that changed, then run Jupyter Book on a copy."""

import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path

import joblib
import nbformat
from nbformat import NotebookNode

from tailbook._kernels.cache_folder import CACHE
from tailbook.book import earlier_runs, execution
from tailbook.book.publish import staged
from tailbook.book.reading_view import for_the_site
from tailbook.book.sphinx_extension import MOVING_SCRIPT
from tailbook.coursework.handouts import working_copy
from tailbook.display.markup import CSS, PRINT_SCRIPT
from tailbook.display.moving.figure import script
from tailbook.errors import CellError
from tailbook.notebooks import links
from tailbook.notebooks.cells import load_notebook
from tailbook.papers.registry import papers
from tailbook.sources import SOURCES, chapters

# Long ones first, so that no core waits at the end; the first two compile different kernels.
_FIRST = [
    *("giassias", "marinelli", "ozturk", "bee_miorelli", "patton_ziegel_chen"),
    *("race", "findings", "ten_days", "backtesting", "dependence"),
]
_READ_RESULTS = ["findings", "scoreboard", "intro"]
_NOTEBOOKS_AT_ONCE, _FEW_NOTEBOOKS = 2, 4
_QUIET_SECONDS = 20


def _report(text: str) -> None:
    sys.stderr.write(f"{text}\n")  # in one piece, since two threads report
    sys.stderr.flush()


@dataclass(frozen=True)
class _Job:
    """A notebook in the copy of the sources, which is replaced by its page."""

    source: Path
    path: Path
    key: str
    results: Path
    strict: bool

    @property
    def name(self) -> str:
        return self.path.stem

    def _write_page(self, notebook: NotebookNode) -> None:
        depth = len(self.path.relative_to(self.source).parents) - 1
        page = for_the_site(notebook, f"{'../' * depth}results/{self.name}")
        nbformat.write(page, self.path)

    def recall(self) -> bool:
        source, folder = load_notebook(self.path), self.results / self.name
        notebook = earlier_runs.recall(self.name, self.key, source, folder)
        # A lenient build keeps a run that warned, which must not let it pass a strict one.
        if notebook is None or (self.strict and execution.warnings_in(notebook)):
            return False
        self._write_page(notebook)
        return True

    def run(self, cores: int | None) -> None:
        _report(f"running {self.name}")
        began, folder = time.perf_counter(), self.results / self.name
        parameters = {"output_dir": str(folder)}
        if self.name in _READ_RESULTS:
            parameters["results"] = str(self.results)
        notebook = execution.execute(self.path, parameters, cores=cores)
        for warning in execution.warnings_in(notebook):
            if self.strict:
                raise CellError(f"{self.name} gave a warning: {warning.strip()}")
            _report(f"warning from {self.name}: {warning.strip()}")
        execution.write_checks(notebook, folder)
        earlier_runs.keep(self.name, self.key, notebook, folder)
        self._write_page(notebook)
        _report(f"ran {self.name} in {time.perf_counter() - began:.0f} s")


def _can_start(job: _Job, unfinished: list[_Job]) -> bool:
    return job.name not in _READ_RESULTS or not any(other.name in papers() for other in unfinished)


def _run_all(jobs: list[_Job], fresh: bool) -> None:
    """Run the jobs that are due, in order. One that reads the papers' results lets others pass."""
    due = [job for job in jobs if fresh or not job.recall()]
    if unchanged := [job.name for job in jobs if job not in due]:
        _report(f"unchanged: {', '.join(unchanged)}")
    cores = joblib.cpu_count()
    at_once = min(_NOTEBOOKS_AT_ONCE, cores)
    # More threads than cores only get in each other's way, unless a core would soon be left idle.
    share = cores // at_once if len(due) > _FEW_NOTEBOOKS else None
    unfinished = list(due)
    running: dict[Future[None], _Job] = {}
    with ThreadPoolExecutor(at_once) as pool:
        while unfinished:
            waiting = [job for job in unfinished if job not in running.values()]
            ready = [job for job in waiting if _can_start(job, unfinished)]
            running |= {pool.submit(job.run, share): job for job in ready[: at_once - len(running)]}
            done, _ = wait(running, _QUIET_SECONDS, FIRST_COMPLETED)
            for run in done:
                run.result()
                unfinished.remove(running.pop(run))
            if not done:
                busy = ", ".join(job.name for job in running.values())
                _report(f"{len(due) - len(unfinished)} of {len(due)} done; still running {busy}")


def run_notebooks(source: Path, results: Path, fresh: bool = False, strict: bool = False) -> None:
    """Replace each notebook under `source` by its page, and gather their files in `results`."""
    paths = sorted(source.rglob("*.ipynb"))
    paths.sort(key=lambda path: (path.stem not in papers(), [*_FIRST, path.stem].index(path.stem)))
    surroundings = earlier_runs.surroundings()
    jobs: list[_Job] = []
    for path in paths:  # the papers first, since other pages read their results
        read = [job.key for job in jobs if job.name in papers() and path.stem in _READ_RESULTS]
        key = earlier_runs.key_of(load_notebook(path), surroundings, *read)
        jobs.append(_Job(source, path, key, results, strict))
    _run_all(jobs, fresh)


def copy_sources(target: Path) -> None:
    """Copy the book's sources by content, since they may be read-only."""
    chapters = [path for path in (SOURCES / "chapters").rglob("*") if path.is_file()]
    for path in [SOURCES / "_config.yml", SOURCES / "_toc.yml", *chapters]:
        if ".ipynb_checkpoints" not in path.parts:
            copy = target / path.relative_to(SOURCES)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
    for name, text in [("page.css", CSS), ("print.js", PRINT_SCRIPT), (MOVING_SCRIPT, script())]:
        (target / "chapters" / "_static" / name).write_text(text, encoding="utf-8")


def paper_results() -> Path:
    """Run the replications that changed, and return the folder of their files."""
    with tempfile.TemporaryDirectory() as scratch, staged(CACHE / "results") as stage:
        for slug in papers():
            shutil.copyfile(chapters()[slug], Path(scratch, f"{slug}.ipynb"))
        run_notebooks(Path(scratch), stage)
    return CACHE / "results"


def _write_downloads(source: Path, folder: Path) -> None:
    """Write each notebook, before it is run, without its solutions and its links to other pages."""
    folder.mkdir()
    for path in source.rglob("*.ipynb"):
        nbformat.write(working_copy(path, alone=True), folder / path.name)
    shutil.copyfile(source / "chapters" / "references.bib", folder / "references.bib")


def build_book(out: Path, fresh: bool = False, strict: bool = False) -> Path:
    """Write the site to `out`, with the chapters' files in ``results/``.

    Parameters
    ----------
    out : Path
        The site's folder.
    fresh : bool, optional
        Run every notebook, and not only those whose code, parameters, data or library changed.
    strict : bool, optional
        Fail on a warning from a notebook or from Sphinx, instead of showing it and going on.

    Returns
    -------
    Path
        The first page.
    """
    with staged(out) as stage, tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch)
        copy_sources(source)
        _write_downloads(source, stage / "notebooks")
        run_notebooks(source, stage / "results", fresh, strict)
        for page in source.rglob("*.md"):
            page.write_text(links.for_site(page.read_text(encoding="utf-8")), encoding="utf-8")
        _report("writing the pages")
        _run_jupyter_book(source, strict)
        shutil.copytree(source / "_build" / "html", stage, dirs_exist_ok=True)
    return out / "index.html"


def _run_jupyter_book(source: Path, strict: bool) -> None:
    program = "from jupyter_book.cli.main import main; main()"
    # -P keeps a file in the current folder, such as random.py, from being imported.
    command = [sys.executable, "-P", "-c", program, "build", str(source), "-q"]
    if strict:
        command += ["--warningiserror", "--keep-going"]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise CellError(f"Jupyter Book failed:\n{done.stdout[-2000:]}{done.stderr[-4000:]}")
    if warnings := done.stderr.strip():
        _report(f"warning from Jupyter Book: {warnings}")
