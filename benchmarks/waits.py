"""What a user waits for: `tailbook backtest`, as in `make bench`, or a cold build of the book."""

import argparse
import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import tailbook as tb
from tailbook.data.datasets.folder import data_folder

ROOT = Path(__file__).resolve().parents[1]


def timed(arguments: list[str | Path], **variables: Path) -> tuple[float, float]:
    """Run a `tailbook` command, and return its seconds on the clock and on the processors."""
    command = [sys.executable, "-m", "tailbook", *arguments]
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    began, before = time.perf_counter(), os.times()
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    seconds, after = time.perf_counter() - began, os.times()
    if done.returncode:
        sys.exit(done.stderr)
    user = after.children_user - before.children_user
    return seconds, user + after.children_system - before.children_system


def time_backtest() -> None:
    """Time a first backtest, which compiles, and the best of three more."""
    with tempfile.TemporaryDirectory() as folder:
        prices = Path(folder, "sp500.csv")
        tb.load("sp500").prices.iloc[-3501:].rename("Close").rename_axis("Date").to_csv(prices)
        arguments, cache = ["backtest", prices, "--tests", "all"], Path(folder, "compiled")
        seconds = [timed(arguments, NUMBA_CACHE_DIR=cache)[0] for _ in range(4)]
    print(f"\nAll tests on 3,500 days: {seconds[0]:.1f} s at first, then {min(seconds[1:]):.1f} s")


def cold_build(checkout: Path, data: Path) -> tuple[float, float]:
    """Time the book of a checkout, with no kernel compiled and every notebook run."""
    compileall.compile_dir(checkout / "lib", quiet=1)  # as `make` does when it installs
    with tempfile.TemporaryDirectory() as folder:
        return timed(
            ["build", "--fresh", "--out", Path(folder, "html")],
            PYTHONPATH=checkout / "lib",
            TAILBOOK_DATA=data,
            NUMBA_CACHE_DIR=Path(folder, "compiled"),
            XDG_CACHE_HOME=Path(folder, "cache"),  # so that these runs displace none of the user's
        )


def time_books(commit: str) -> None:
    """Time this checkout and a commit in turn, both on the packages that are installed now."""
    with tempfile.TemporaryDirectory() as folder:
        archive, earlier, empty = (Path(folder, name) for name in ("old.tar", "old", "empty"))
        subprocess.run(["git", "archive", "--output", archive, commit], cwd=ROOT, check=True)
        shutil.unpack_archive(archive, earlier)
        cases = {"None": empty}
        if any(data_folder().glob("*")):
            cases["Those at hand"] = data_folder()
        else:
            print("There are no downloads to time: run `make data`.\n")
        print(f"| Downloads | This checkout (s) | {commit} (s) | Ratio | Ratio of CPU time |")
        print("|---|--:|--:|--:|--:|", flush=True)
        for case, data in cases.items():
            now, cpu_now = cold_build(ROOT, data)
            then, cpu_then = cold_build(earlier, data)
            ratios = f"{now / then:.2f} | {cpu_now / cpu_then:.2f}"
            print(f"| {case} | {now:.0f} | {then:.0f} | {ratios} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--book",
        metavar="COMMIT",
        help="time cold builds of this checkout and of COMMIT, without and with the downloads",
    )
    if commit := parser.parse_args().book:
        time_books(commit)
    else:
        time_backtest()
