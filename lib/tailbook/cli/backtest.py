"""The commands that backtest without a notebook. They read options and write files."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tailbook import analysis
from tailbook.advice.choice import DEFAULT_FOR_A_PORTFOLIO, DEFAULT_FOR_A_SERIES
from tailbook.analysis.forecasting import DEFAULT_MODELS
from tailbook.analysis.holdings import file_of
from tailbook.analysis.options import Options
from tailbook.analysis.result import findings_of
from tailbook.cli.outputs import pending
from tailbook.cli.parser import read_options
from tailbook.data.forecasts.files import read_forecasts
from tailbook.display.csv_files import write_csv
from tailbook.errors import InputError
from tailbook.notes import notes_kept, say
from tailbook.plain_text import aligned
from tailbook.report import text
from tailbook.report.findings import Findings
from tailbook.rolling.models import COPULA_MODELS, DIRECT_MODELS, FILTERS, PORTFOLIO_MODELS, TAILS

_OUTPUTS = ("answer", "summary", "plot", "report", "forecasts", "contributions")
_MORE = "For more: --tests all, --answer OUT.csv, --summary OUT.csv or --report OUT.html."


def backtest(arguments: Namespace) -> int:
    """Roll models over a file; the status is 1 if something asked for had to be left out."""
    options = {name: value for name, value in vars(arguments).items() if value != []}
    for name in ("handler", "file", "more_files", *_OUTPUTS):
        options.pop(name, None)
    together = arguments.weights is not None or arguments.positions is not None
    if arguments.contributions and not together:
        raise InputError("--contributions is for a portfolio: add --weights or --positions")
    if arguments.contributions and (arguments.refit > 1 or arguments.window == "expanding"):
        raise InputError("--contributions needs daily refits on a fixed window")
    files = [arguments.file, *arguments.more_files]
    inputs = *files, file_of(arguments.positions), arguments.fx, arguments.curve
    with pending(_targets(arguments), *inputs) as drafts:
        result = analysis.backtest(files, **options | _testing(arguments))
        _write(result, findings_of(result), drafts)
    _show(findings_of(result), arguments)
    only_a_default_model_declined = together and not arguments.model
    return 1 if result.forecasts.failures and not only_a_default_model_declined else 0


def evaluate(arguments: Namespace) -> None:
    """Backtest forecasts made elsewhere."""
    Options.of(_testing(arguments))  # refuses before the file is read
    named = {role: getattr(arguments, f"{role}_column") for role in ("loss", "pnl", "var", "es")}
    with notes_kept() as notes, pending(_targets(arguments), arguments.file) as drafts:
        frame, how_read = read_forecasts(
            arguments.file,
            arguments.level,
            named,
            read_options(arguments),
            arguments.es_level,
            arguments.horizon,
        )
        say(*how_read)
        result = analysis.backtest(frame, **_testing(arguments))
        findings = replace(findings_of(result), source=Path(arguments.file).name, notes=notes)
        _write(result, findings, drafts)
    _show(findings, arguments)


def _targets(arguments: Namespace) -> dict[str, Path | None]:
    return {name: getattr(arguments, name, None) for name in _OUTPUTS}


def _testing(arguments: Namespace) -> dict:
    """Return the options of the tests. Those that nobody would see are not run."""
    tests = arguments.tests or (None if arguments.summary or arguments.report else "basic")
    return {"tests": tests, "draws": arguments.draws, "seed": arguments.seed}


def _write(result: analysis.Backtest, findings: Findings, drafts: dict[str, Path]) -> None:
    for name in ("answer", "summary"):
        if name in drafts:
            write_csv(getattr(result, name), drafts[name])
    if "forecasts" in drafts:
        write_csv(result.forecasts.frame, drafts["forecasts"])
    if "contributions" in drafts:
        if result.forecasts.contributions.empty:
            raise InputError(
                "there are no contributions to write: nothing is held, or no model that was run "
                "splits its forecast among the assets, as fhs and dcc do"
            )
        write_csv(result.forecasts.contributions, drafts["contributions"])
    if "plot" in drafts:
        result.plot().savefig(drafts["plot"], dpi=150)
    if "report" in drafts:
        from tailbook.report.page import render  # Matplotlib is slow to import

        drafts["report"].write_text(render(findings), encoding="utf-8")


def _show(findings: Findings, arguments: Namespace) -> None:
    in_full = arguments.tests == "all"
    print(text.render(findings, in_full), *([] if in_full else [_MORE]), sep="\n")


def models(arguments: Namespace) -> None:
    """List what is on offer."""
    tails = pd.DataFrame([(name, text) for name, (_, text) in TAILS.items()], columns=["TAIL", ""])
    filters = pd.DataFrame(FILTERS.items(), columns=["FILTER", ""])
    direct = [(name, text) for name, (_, text) in DIRECT_MODELS.items()]
    several = [(name, model.window, text) for name, (model, text) in PORTFOLIO_MODELS.items()]
    copulas = [(name, model.window, text) for name, (model, text) in COPULA_MODELS.items()]
    print(
        "A model is TAIL or FILTER+TAIL, such as pot, ewma+normal or ar(1)-gjr-t+pot(0.95).",
        aligned(tails),
        aligned(filters),
        "garch, gjr and egarch take a mean in front (const-, ar(P)-, ma(Q)-, arma(P,Q)-; orders\n"
        "up to 4), lags behind ((2,1) is two of the shock and one of the variance) and then a\n"
        "likelihood (-t, -ged, -skewt), as in arma(1,1)-egarch(2,1)-t+t.",
        aligned(pd.DataFrame(direct, columns=["DIRECT", ""])),
        "These need neither filter nor tail, and are fitted for each level. Brackets set the\n"
        "number of searches for the optimum, as in fz-2f(20).",
        aligned(pd.DataFrame(several, columns=["FOR A PORTFOLIO", "window", ""])),
        aligned(pd.DataFrame(copulas, columns=["COPULA", "window", ""])),
        "These portfolio models run only when named. Each asset follows gjr-t+pot, or the model\n"
        "in brackets, as in t-copula(ewma+empirical).",
        f"Unless --model is given, these are run: {', '.join(DEFAULT_MODELS)};\n"
        f"with --weights or --positions, all twelve for a portfolio. The answer comes from "
        f"{DEFAULT_FOR_A_SERIES},\nor for a portfolio {DEFAULT_FOR_A_PORTFOLIO}, "
        "unless the evidence is against it.",
        sep="\n\n",
    )
