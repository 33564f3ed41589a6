"""The chapters' results in one table."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from tailbook.deprecation import deprecated_names
from tailbook.errors import InputError
from tailbook.papers import scorecard
from tailbook.papers.claims.verdicts import VERDICT_COLUMNS
from tailbook.papers.registry import papers

# A book that an earlier release built has no results for these.
_ADDED_LATER = {"patton_ziegel_chen"}


def gather(results: str | Path | None, file: str) -> pd.DataFrame:
    """Stack one file from each paper's folder under `results`."""
    tables = {}
    for slug, paper in papers().items():
        path = Path(str(results), slug, file)
        if slug in _ADDED_LATER and not path.parent.exists():
            continue
        if not path.is_file():
            raise InputError(
                f"{path} is missing: set results to the results folder of a built book"
            )
        tables[paper.title] = pd.read_csv(path, dtype=str, keep_default_na=False)
    return pd.concat(tables, names=["paper"]).reset_index("paper").reset_index(drop=True)


def verdicts(results: str | Path | None) -> pd.DataFrame:
    """Stack the verdicts. The columns that a file of an earlier format lacks are left empty."""
    table = gather(results, "verdicts.csv")
    table = table.reindex(columns=["paper", *VERDICT_COLUMNS], fill_value="")
    numbers = ["support", "conventions", "conventions_holding"]
    return table.assign(**{name: pd.to_numeric(table[name]) for name in numbers})


def is_complete(results: str | Path | None) -> bool:
    """Tell whether every chapter's results rest on all the series that can be had, or recorded."""
    if not all(Path(str(results), slug, "checks.csv").is_file() for slug in papers()):
        return False
    checks, judged = gather(results, "checks.csv"), verdicts(results)
    recorded = checks["paper"].isin(judged["paper"][judged["source"] == "recorded"])
    return bool((recorded | (checks["required"] == "True")).all())


def tally(verdicts: pd.DataFrame) -> pd.DataFrame:
    """Count each paper's claims by verdict, and by how our run compares with the printed numbers.

    A claim is ``controlled`` if its rule could be run on both. Ours then gives the ``same`` result,
    or does so only ``by_convention``, or differs ``within_noise``, or ``firmly_differs``.
    """
    printed, ours, verdict = (verdicts[k] for k in ("printed_verdict", "our_result", "verdict"))
    controlled = (printed != "not tested") & (ours != "not tested")
    differs = controlled & (printed != ours)
    by_convention = differs & (printed == "holds") & (verdicts["conventions_holding"] > 0)
    is_open = verdict == "inconclusive"
    marks = {
        "claims": True,
        "controlled": controlled,
        "same": controlled & ~differs,
        "by_convention": by_convention,
        "within_noise": differs & is_open & ~by_convention,
        "firmly_differs": differs & ~is_open,
        "hold": verdict == "holds",
        "inconclusive": is_open,
        "fail": verdict == "does not hold",
    }
    return pd.DataFrame(marks).groupby(verdicts["paper"], sort=False).sum()


def front_page(verdicts: pd.DataFrame) -> pd.DataFrame:
    """Keep each paper's main claim and the best supported one that holds, in plain words."""
    holding = verdicts[verdicts["verdict"] == "holds"].dropna(subset="support")
    firmest = holding.groupby("paper")["support"].idxmax()
    rows = verdicts.loc[verdicts.drop_duplicates("paper").index.union(firmest)]
    rules = [rule for paper in papers().values() for rule in paper.rules]
    plain = {rule.text: rule.in_plain_words for rule in rules if rule.in_plain_words}
    return rows.assign(claim=rows["claim"].replace(plain))


def data_in_hand(cards: pd.DataFrame) -> pd.DataFrame:
    """Count each paper's series that have printed results: original, proxy and not at hand."""
    rows = cards[~cards["series"].isin(["all", "pooled"])]
    state = (
        rows["data"]
        .where(rows["verdict"] != "not computed")
        .groupby([rows["paper"], rows["series"]], sort=False)
        .first()
    )
    counts = (
        state.fillna("not at hand")
        .groupby("paper", sort=False)
        .value_counts()
        .unstack(fill_value=0)
    )
    return counts.reindex(
        index=pd.Index(cards["paper"].unique(), name="paper"),
        columns=["original", "proxy", "not at hand"],
        fill_value=0,
    ).reset_index()


def scores(cards: pd.DataFrame) -> pd.DataFrame:
    """Count the cells by verdict, and score the counts of each paper, variant and kind of data."""
    keys = ["paper", "variant", "data"]
    return scorecard.count_verdicts(cards, keys).merge(
        scorecard.count_scores(cards, keys), "left", keys
    )


def decisions(cards: pd.DataFrame) -> pd.DataFrame:
    """Score each paper's backtests by their decisions, and by rank correlation."""
    tables = {
        paper: scorecard.decision_scores(card) for paper, card in cards.groupby("paper", sort=False)
    }
    return pd.concat(tables, names=["paper"]).reset_index("paper").reset_index(drop=True)


def count_groups(cards: pd.DataFrame) -> Mapping[str, pd.DataFrame]:
    """Return the violation counts of originals, by paper and variant."""
    counts = scorecard.counts(cards[cards["data"] == "original"])
    return {
        f"{paper}, {variant}": rows
        for (paper, variant), rows in counts.groupby(["paper", "variant"], sort=False)
    }


__getattr__ = deprecated_names(__name__, "PAPERS")
