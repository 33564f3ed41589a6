"""Build the whole book: run every notebook in a copy of the sources, then run Jupyter Book."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat

from tailbook._paths import SOURCES
from tailbook.book import notebooks
from tailbook.book.publish import staged

# Long ones first, so that no core waits at the end; the first two compile different kernels.
_FIRST = ["giassias", "marinelli", "findings", "ozturk", "bee_miorelli", "backtesting"]
_NOTEBOOKS_AT_ONCE = 2


def _execute(path: Path, parameters: dict[str, str]) -> None:
    began = time.perf_counter()
    notebook = notebooks.execute(path, parameters)
    if warnings := notebooks.warnings_in(notebook):
        raise notebooks.CellError(f"{path.stem} gave a warning: {warnings[0]}")
    nbformat.write(notebooks.for_reading(notebook), path)
    print(f"ran {path.stem} in {time.perf_counter() - began:.0f} s", file=sys.stderr, flush=True)


def build_book(out: Path) -> Path:
    """Write the site to `out`, with the chapters' files in ``results/``; return its first page."""
    with staged(out) as stage, tempfile.TemporaryDirectory() as scratch:
        source, results = Path(scratch), stage / "results"
        ignored = shutil.ignore_patterns(".ipynb_checkpoints")
        for path in [SOURCES / "_config.yml", SOURCES / "_toc.yml"]:
            shutil.copyfile(path, source / path.name)
        for path in (SOURCES / "chapters").rglob("*"):  # by content: the sources may be read-only
            if path.is_file() and not ignored("", list(path.parts)):
                (source / path.relative_to(SOURCES)).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, source / path.relative_to(SOURCES))
        (source / "chapters" / "_static" / "page.css").write_text(notebooks.CSS, encoding="utf-8")
        scoreboard = source / "chapters" / "scoreboard.ipynb"
        paths = sorted(set(source.rglob("*.ipynb")) - {scoreboard})
        paths.sort(key=lambda path: [*_FIRST, path.stem].index(path.stem))
        with ThreadPoolExecutor(min(_NOTEBOOKS_AT_ONCE, os.cpu_count() or 1)) as pool:
            runs = [
                pool.submit(_execute, path, {"output_dir": str(results / path.stem)})
                for path in paths
            ]
            try:
                for run in runs:
                    run.result()
            finally:
                pool.shutdown(cancel_futures=True)
        _execute(scoreboard, {"results": str(results), "output_dir": str(results / "scoreboard")})
        _run_jupyter_book(source)
        shutil.copytree(source / "_build" / "html", stage, dirs_exist_ok=True)
    return out / "index.html"


def _run_jupyter_book(source: Path) -> None:
    program = "from jupyter_book.cli.main import main; main()"
    command = [
        sys.executable,
        "-c",
        program,
        "build",
        str(source),
        "--warningiserror",
        "--keep-going",
        "-q",
    ]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise notebooks.CellError(
            f"Jupyter Book failed:\n{done.stdout[-2000:]}{done.stderr[-4000:]}"
        )
