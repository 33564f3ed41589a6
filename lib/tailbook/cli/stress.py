"""The command that stresses today's holdings."""

from argparse import Namespace

import pandas as pd

from tailbook.analysis.holdings import file_of
from tailbook.analysis.stress_test import stressed
from tailbook.cli.outputs import pending
from tailbook.data.layout.columns import day_text
from tailbook.display.csv_files import write_csv
from tailbook.plain_text import aligned, paragraph
from tailbook.units import as_money

_MOST_ASSETS = 12


def stress(arguments: Namespace) -> None:
    """Print each scenario's loss, with its assets from the largest loss down."""
    own = ("handler", "file", "more_files", "replay", "shock", "out")
    options = {name: x for name, x in vars(arguments).items() if name not in own and x != []}
    files = [arguments.file, *arguments.more_files]
    inputs = *files, file_of(arguments.positions), arguments.fx, arguments.curve
    with pending({"out": arguments.out}, *inputs) as drafts:
        book, table = stressed(files, arguments.replay, arguments.shock, options)
        if drafts:
            write_csv(table, drafts["out"])
    value, day = book.values[-1].sum(), day_text(book.dates[-1])
    print(f"The holdings of {day} are worth {as_money(value, book.base)}. A gain is negative.")
    for scenario, rows in table.groupby("scenario", sort=False):
        total = rows["loss"].sum()
        share = f", or {abs(total) / value:.1%} of their value" if value > 0 else ""
        outcome = f"{'loss' if total >= 0 else 'gain'} of {as_money(abs(total), book.base)}{share}"
        largest = rows.loc[rows["loss"].abs().nlargest(_MOST_ASSETS).index]
        shown = largest.sort_values("loss", ascending=False)
        losses = [as_money(loss, book.base) for loss in shown["loss"]]
        print("", paragraph(f"{scenario}: a {outcome}"), sep="\n")
        print(aligned(pd.DataFrame({"asset": shown["asset"], "loss": losses})))
        if len(rows) > len(shown):
            print(f"and {len(rows) - len(shown)} smaller ones; --out writes them all")
