"""Rewrite the scores in docs/replication.md, and its figure, from a built book: `make scores`."""

import re
import shutil
import sys
from pathlib import Path

import pandas as pd

from tailbook.display.labels import column_label
from tailbook.papers import giassias, jimenez_martin, scoreboard, scorecard
from tailbook.papers.patton_ziegel_chen.comparison import loss_misses

DOCS = Path(__file__).resolve().parents[1] / "docs"


def markdown(table: pd.DataFrame) -> str:
    """Write a table in Markdown."""
    rows = [
        map(column_label, table.columns),
        ["---"] * table.shape[1],
        *table.astype(object).fillna("–").astype(str).to_numpy(),
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def scores(results: Path) -> str:
    """Describe the scores of all the papers."""
    cards = scoreboard.gather(results, "scorecard.csv")
    keys, papers = ["paper", "variant", "data"], dict(list(cards.groupby("paper")))
    counts = scorecard.count_scores(cards, keys).round({"mean_miss": 2})
    for name in counts.filter(like="share_"):
        counts[name] = counts[name].map("{:.1%}".format)
    table_2 = scorecard.counts(papers["Marinelli et al."]).query("table == '2'")
    close = table_2.query("variant == 'reconstructed' and verdict != 'differs'")
    near = loss_misses(papers["Patton et al."]).query("series == 'sp500'")["is_near"]
    return "\n\n".join([
        "### Violation counts", markdown(counts),
        "Marinelli et al.'s rows include the block-maxima table, which nothing matches. In their\n"
        f"Table 2 alone, {len(close)} of {len(table_2) // 2} "
        "reconstructed counts are exact or close.",
        "### Papers that print no counts",
        "Jiménez-Martín et al. " + jimenez_martin.misses_sentence(papers["Jiménez-Martín et al."]),
        "Giassias, on proxies. " + giassias.agreement(papers["Giassias"]),
        f"Patton et al. On the S&P 500, {near.sum()} of the {len(near)} out-of-sample losses are "
        "within 0.01 of the printed ones.",
    ])  # fmt: skip


if __name__ == "__main__":
    folder, page = Path(sys.argv[1]), DOCS / "replication.md"
    block = f"<!-- scores -->\n{scores(folder)}\n<!-- end -->"
    text = re.sub(
        r"<!-- scores -->.*<!-- end -->", lambda _: block, page.read_text("utf-8"), flags=re.S
    )
    page.write_text(text, "utf-8")
    figure = folder / "scoreboard" / "figures" / "counts_1_as_described.png"
    shutil.copyfile(figure, DOCS / "counts.png")
