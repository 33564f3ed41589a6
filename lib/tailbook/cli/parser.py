"""The commands and their options."""

import argparse
import os
import re
from pathlib import Path
from typing import Any, NoReturn

from tailbook import __version__
from tailbook.sources import chapters, primers

READ_OPTIONS = {
    "kind": "prices, simple-returns, log-returns, pnl, losses, levels or yields",
    "unit": "of returns: fraction or percent",
    "date_order": "dmy, mdy or ymd",
    "date_column": "which of several date columns to use; none numbers the rows",
    "time_zone": "the market's, such as Asia/Tokyo, where times are in UTC",
    "decimal": "the decimal mark: point or comma",
    "sheet": "the sheet of a workbook, or the file in an archive",
    "table": "which of several tables in one file",
    "encoding": "of a text file, such as cp1250",
    "range": "the block of cells that holds the table, such as B5:D700",
    "resample": "daily takes each day's last price from intraday bars",
}
POSITIONS_OPTIONS = ("sheet", "range", "decimal", "date_order", "date_column", "encoding")

_POSITIONS = (
    "holdings: amounts such as A=600000,B=-400000, or a file with the columns asset and amount or "
    "quantity, and any dates, currencies, bonds and options"
)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so that --weights -0.5,1.5 parses

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def _command(commands: Any, name: str, handler: str, text: str) -> argparse.ArgumentParser:
    command: argparse.ArgumentParser = commands.add_parser(name, help=text, description=text)
    command.set_defaults(handler=handler)
    return command


def _reading(command: argparse.ArgumentParser, series: bool = True) -> None:
    group = command.add_argument_group("reading the file, where it is ambiguous")
    if series:
        group.add_argument(
            "--column",
            action="append",
            default=[],
            metavar="C",
            help="a column's header or letter, or a ticker; may repeat",
        )
    for name, text in READ_OPTIONS.items():
        if series or name not in ("kind", "resample"):
            group.add_argument(f"--{name.replace('_', '-')}", metavar="X", help=text)


def _files(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE")
    command.add_argument(
        "more_files", nargs="*", default=[], metavar="FILE", help="further files, one series each"
    )


def _reading_positions(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("reading the file of --positions, where it is ambiguous")
    for name in ("asset", "amount"):
        group.add_argument(f"--{name}-column", metavar="C", help="a column's header or letter")
    for name in POSITIONS_OPTIONS:
        flag = name.replace("_", "-")
        group.add_argument(f"--positions-{flag}", metavar="X", help=f"as --{flag}")


def _window(text: str) -> int | str:
    if text != "expanding" and not re.fullmatch(r"[-+]?\d+", text.strip()):
        raise argparse.ArgumentTypeError(f"{text!r} is neither a number of days nor expanding")
    return text if text == "expanding" else int(text)


def _testing(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--answer", type=Path, metavar="OUT", help="write the headline to a CSV file"
    )
    command.add_argument(
        "--report", type=Path, metavar="OUT", help="write the answer as one HTML page"
    )
    command.add_argument(
        "--summary", type=Path, metavar="OUT", help="write every test to a CSV file"
    )
    command.add_argument(
        "--plot", type=Path, metavar="OUT", help="draw the chosen model: .png, .pdf or .svg"
    )
    command.add_argument(
        "--tests",
        choices=["all", "basic"],
        help="all shows every test; by default only a summary or report of up to 100 rows has them",
    )
    command.add_argument(
        "--draws",
        type=int,
        default=999,
        metavar="N",
        help="for Monte Carlo p-values (999, at most 100000); 0 skips them",
    )
    command.add_argument(
        "--seed", type=int, default=0, metavar="N", help="for every random draw (0)"
    )


def _add_build(commands: Any) -> None:
    build = _command(commands, "build", "book.build", "build the whole book")
    build.add_argument(
        "--out", type=Path, default=Path("_build/html"), metavar="DIR", help="default: _build/html"
    )
    build.add_argument(
        "--fresh", action="store_true", help="run every notebook, also those that have not changed"
    )
    build.add_argument(
        "--strict",
        action=argparse.BooleanOptionalAction,
        default=os.environ.get("CI", "").lower() not in ("", "0", "false"),
        help="fail on any warning; the default where the variable CI is set",
    )


def _add_run(commands: Any) -> None:
    run = _command(commands, "run", "book.run", "run one chapter, on the paper's data or yours")
    run.add_argument("slug", metavar="SLUG", help=f"{', '.join(chapters())}, or a notebook's path")
    run.add_argument("--out", type=Path, required=True, metavar="DIR")
    run.add_argument("--data", metavar="FILE", help="your prices, returns, or profit and loss")
    run.add_argument(
        "-p",
        nargs=2,
        action="append",
        default=[],
        dest="parameters",
        metavar=("NAME", "VALUE"),
        help="set a notebook parameter",
    )
    for name, always, choices in [
        ("figures", "PNG", ["pdf", "svg", "png"]),
        ("tables", "CSV", ["tex", "xlsx", "html", "csv"]),
    ]:
        words = f"save the {name} in this format as well as {always}; may be repeated"
        run.add_argument(f"--{name}", action="append", default=[], choices=choices, help=words)
    _reading(run)


def _add_lab(commands: Any) -> None:
    lab = _command(commands, "lab", "lab.lab", "open your own copies of the pages in JupyterLab")
    lab.add_argument(
        "--dir", type=Path, default=Path("my_work"), help="the working folder; default: my_work"
    )
    lab.add_argument(
        "options",
        nargs="*",
        metavar="OPTION",
        help="for JupyterLab, after --, as in -- --port 9000",
    )


def _add_exercises(commands: Any) -> None:
    exercises = _command(
        commands, "exercises", "book.exercises", "write a primer or chapter without its solutions"
    )
    exercises.add_argument("slug", metavar="SLUG", help=", ".join(primers() | chapters()))
    exercises.add_argument("--out", type=Path, required=True, metavar="DIR")
    exercises.add_argument(
        "--seed", type=int, metavar="N", help="choose a series and period, and write the answers"
    )
    exercises.add_argument(
        "--students",
        type=int,
        default=1,
        metavar="K",
        help="do so for seeds N to N+K-1; at most 1000",
    )


def _add_check(commands: Any) -> None:
    check = _command(
        commands,
        "check",
        "marks.check",
        "mark students' notebooks. This runs their code, with your permissions",
    )
    check.add_argument(
        "notebooks",
        nargs="+",
        type=Path,
        metavar="NOTEBOOK",
        help="or a folder, with its subfolders",
    )
    check.add_argument("--out", type=Path, metavar="OUT", help="write the marks as CSV")
    check.add_argument(
        "--cell-limit",
        type=float,
        default=120,
        metavar="S",
        help="seconds for one cell or exercise (120)",
    )
    check.add_argument(
        "--time-limit", type=float, default=900, metavar="S", help="seconds for one notebook (900)"
    )


def _forecasting(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("what to forecast")
    group.add_argument(
        "--model",
        action="append",
        default=[],
        metavar="M",
        help="see `tailbook models`; may repeat",
    )
    group.add_argument(
        "--level",
        action="append",
        type=float,
        default=[],
        metavar="L",
        help="default: 0.95 and 0.99; may repeat",
    )
    group.add_argument(
        "--side",
        "--tail",
        choices=["left", "right", "both"],
        default="left",
        help="left is a long position's loss",
    )
    group.add_argument("--start", metavar="DATE", help="first day to forecast")
    group.add_argument("--end", metavar="DATE", help="last day to forecast")
    group.add_argument(
        "--window",
        type=_window,
        metavar="N",
        help="default: 1000 days (for a portfolio, each model's own), or half of a shorter "
        "series; expanding begins with that and keeps all the past",
    )
    group.add_argument(
        "--refit",
        type=int,
        default=1,
        metavar="K",
        help="estimate every K days, filter daily (1, at most 100000)",
    )
    group.add_argument(
        "--confidence", type=float, metavar="C", help="add intervals to the forecasts"
    )
    group.add_argument(
        "--horizon",
        type=int,
        default=1,
        metavar="H",
        help="forecast the loss over H days, or H rows of weekly or monthly data (1, at most 366)",
    )
    group.add_argument(
        "--scaling",
        choices=["simulate", "sqrt"],
        help="how to reach the horizon; default: simulate, if the model can",
    )
    group.add_argument(
        "--paths",
        type=int,
        default=10_000,
        metavar="N",
        help="simulated for a horizon (10000, at most 1000000)",
    )


def _holding(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("what is held")
    group.add_argument(
        "--weights",
        metavar="W",
        help="form a portfolio: equal, min-variance, 0.6,0.4 or A=0.6,B=0.4",
    )
    group.add_argument("--positions", metavar="P", help=_POSITIONS)
    group.add_argument(
        "--value", type=float, metavar="AMOUNT", help="size of the position or fund, to get money"
    )
    group.add_argument(
        "--returns",
        choices=["log", "simple"],
        help="the loss that is modelled; default: log, but simple with --weights, --positions or "
        "--value",
    )
    _valuing(command)


def _valuing(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("how the holdings are valued")
    group.add_argument(
        "--calendar",
        choices=["trading", "union", "common"],
        help="a portfolio's dates: those on which any five-day asset trades (default), any asset, "
        "or all",
    )
    group.add_argument("--currency", metavar="CODE", help="the currency to report in, such as EUR")
    group.add_argument(
        "--fx",
        metavar="FILE",
        help="a column for each other currency, in its units for one unit of --currency; "
        "default: the bundled ECB rates",
    )
    group.add_argument(
        "--curve", metavar="FILE", help="par yields by tenor; default: the bundled Treasury curve"
    )
    group.add_argument(
        "--rate", type=float, metavar="R", help="the interest rate for options, such as 0.03 (0)"
    )
    group.add_argument(
        "--revaluation",
        choices=["full", "delta-gamma", "delta"],
        help="how scenarios value options (full)",
    )


def _add_stress(commands: Any) -> None:
    stress = _command(
        commands, "stress", "stress.stress", "revalue today's holdings under past or stated moves"
    )
    _files(stress)
    stress.add_argument("--positions", required=True, metavar="P", help=_POSITIONS)
    stress.add_argument(
        "--replay",
        action="append",
        default=[],
        metavar="FROM:TO",
        help="the moves between two closes, such as 2008-09-12:2008-10-10; may repeat",
    )
    stress.add_argument(
        "--shock",
        action="append",
        default=[],
        metavar="S",
        help="one scenario, such as A=-20%%,USD=-10%%,yields=+100bp,volatility=+50%%; may repeat. "
        "With no scenario, the worst past periods are replayed",
    )
    stress.add_argument("--end", metavar="DATE", help="the day of the holdings; default: the last")
    stress.add_argument(
        "--out", type=Path, metavar="OUT", help="write each asset's loss to a CSV file"
    )
    _valuing(stress)
    _reading(stress)
    _reading_positions(stress)


def _add_backtest(commands: Any) -> None:
    backtest = _command(
        commands, "backtest", "backtest.backtest", "backtest models on a file, refitting daily"
    )
    _files(backtest)
    backtest.add_argument(
        "--contributions",
        type=Path,
        metavar="OUT",
        help="write each asset's part of the next VaR and ES to a CSV file",
    )
    backtest.add_argument(
        "--forecasts", type=Path, metavar="OUT", help="write every forecast to a CSV file"
    )
    backtest.add_argument(
        "--workers",
        type=int,
        default=-1,
        metavar="N",
        help="threads, at most 1024; default: one for each core",
    )
    backtest.add_argument("--scheduler", metavar="ADDRESS", help="run on a Dask cluster instead")
    _forecasting(backtest)
    _holding(backtest)
    _testing(backtest)
    _reading(backtest)
    _reading_positions(backtest)


def _add_evaluate(commands: Any) -> None:
    evaluate = _command(
        commands, "evaluate", "backtest.evaluate", "backtest forecasts made elsewhere"
    )
    evaluate.add_argument(
        "file", metavar="FILE", help="columns date, loss (or P&L), var; optionally es and pit"
    )
    evaluate.add_argument(
        "--level", type=float, metavar="L", help="needed unless the file has a level column"
    )
    for name in ("loss", "pnl"):
        evaluate.add_argument(
            f"--{name}-column", metavar="C", help="where the header does not make it plain"
        )
    for name in ("var", "es"):
        evaluate.add_argument(
            f"--{name}-column", action="append", metavar="C", help="likewise; may repeat"
        )
    evaluate.add_argument(
        "--horizon", type=int, metavar="H", help="the days that each loss and forecast cover"
    )
    evaluate.add_argument("--es-level", type=float, metavar="L", help="if no header states it")
    _testing(evaluate)
    _reading(evaluate, series=False)


def _add_models(commands: Any) -> None:
    _command(commands, "models", "backtest.models", "list the filters, tails and portfolio models")


def _add_data(commands: Any) -> None:
    data = commands.add_parser("data", help="inspect a file, or list and download series")
    actions = data.add_subparsers(required=True, metavar="ACTION")
    show = _command(actions, "show", "data.show", "show how a file is understood")
    _files(show)
    show.add_argument(
        "--csv", action="store_true", help="print only the dates and chosen columns, as read"
    )
    _reading(show)
    fetch = _command(actions, "fetch", "data.fetch", "download the catalogue into the data folder")
    fetch.add_argument("ids", nargs="*", metavar="ID", help="default: every series")
    _command(actions, "list", "data.listing", "list the series and where each comes from")


def build_parser() -> argparse.ArgumentParser:
    """Describe the command line."""
    parser = _Parser(
        prog="tailbook", description="Tail Risk, Replicated: the book and its backtests."
    )
    parser.add_argument("--version", action="version", version=f"tailbook {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    _add_build(commands)
    _add_lab(commands)
    _add_run(commands)
    _add_exercises(commands)
    _add_check(commands)
    _add_backtest(commands)
    _add_evaluate(commands)
    _add_stress(commands)
    _add_models(commands)
    _add_data(commands)
    return parser


def read_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Collect the reading options that were set."""
    return {
        name: value
        for name in READ_OPTIONS
        if (value := getattr(arguments, name, None)) is not None
    }
