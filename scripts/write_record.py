"""Rewrite data/recorded/ from a run of the notebooks with all downloads: `make record`.

To renew only some chapters, name them: `python scripts/write_record.py race`.
"""

import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from tailbook.book import build
from tailbook.papers import large_race, record
from tailbook.papers.registry import papers
from tailbook.sources import chapters


def _can_be_renewed(slug: str) -> bool:
    if slug == "race":
        return large_race.record_of(large_race.Settings()).is_renewed
    if slug == "findings":
        return all(map(_can_be_renewed, papers()))
    return record.Record.of(slug, papers()[slug].design.ids, is_default=True).is_renewed


def write_record(wanted: Sequence[str] = ()) -> None:
    """Run the chapters that changed, and replace their record by the tables that they drafted."""
    recorded = [*papers(), "findings", "race"]
    slugs = list(wanted) or recorded
    for slug in slugs:
        if slug not in recorded:
            sys.exit(f"{slug!r} has no record. Those that have one are {', '.join(recorded)}.")
        if not _can_be_renewed(slug):
            sys.exit(
                f"The record of {slug} needs all the downloads, and no copies of your own, "
                "in the data folder. Run `make data` first."
            )
    needed = {*slugs, *(papers() if "findings" in slugs else [])}  # it reads their verdicts
    with tempfile.TemporaryDirectory() as source, tempfile.TemporaryDirectory() as results:
        for slug in needed:
            shutil.copyfile(chapters()[slug], Path(source, f"{slug}.ipynb"))
        build.run_notebooks(Path(source), Path(results), strict=True)
        for slug in slugs:
            shutil.rmtree(record.FOLDER / slug, ignore_errors=True)
            shutil.copytree(Path(results, slug, record.DRAFTS), record.FOLDER / slug)


if __name__ == "__main__":
    write_record(sys.argv[1:])
