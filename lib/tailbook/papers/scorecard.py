"""Printed results beside ours. This is the only module that reads the printed numbers.

The rules are fixed: see docs/replication.md.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from scipy import special

from tailbook.papers.study import Study
from tailbook.sources import SOURCES

Variant: TypeAlias = Literal["described", "reconstructed"]
KEYS = ["table", "series", "sample", "model", "tail", "level", "statistic"]
SCORECARD_COLUMNS = [
    *KEYS,
    *("published", "replicated", "variant", "data", "verdict", "reason", "source"),
]
VERDICTS = ["exact", "close", "differs", "not computed"]
_RATIO_DEGREES = {"lr_uc": 1, "lr_ind": 1, "lr_cc": 2}
TIMING_TESTS = ["p_mm", "p_caviar"]
_BACKTEST_P = {"p_uc", "p_ind", "p_cc", "p_es", "p_gof_var", "p_gof_es", *TIMING_TESTS}
_NUMBER = re.compile(r"-?\d+(\.\d+)?")


@cache
def _published(slug: str) -> pd.DataFrame:
    return pd.read_csv(SOURCES / "data/published" / f"{slug}.csv", dtype=str, keep_default_na=False)


def published(slug: str) -> pd.DataFrame:
    """Return a paper's printed cells, as text, so that the number of decimals is kept."""
    return _published(slug).copy()


def is_close_count(ours: pd.Series | float, printed: pd.Series | float) -> Any:
    """Apply the rule for violations: within 2, or a tenth of the printed count."""
    return abs(ours - printed) <= np.maximum(2, 0.1 * printed) + 1e-9


def judge(statistic: str, printed: str, ours: Any) -> str:
    """Return ``exact``, ``close`` or ``differs`` for one cell."""
    if not _NUMBER.fullmatch(printed):
        return "exact" if str(ours) == printed else "differs"
    target, unit = float(printed), 10.0 ** -len(printed.partition(".")[2])
    if abs(ours - target) <= unit / 2 * (1 + 1e-9):
        return "exact"
    if statistic == "violations":
        close = is_close_count(ours, target)
    elif statistic in _RATIO_DEGREES:
        critical = special.chdtri(_RATIO_DEGREES[statistic], 0.05)
        close = (ours > critical) == (target > critical)
    elif statistic in _BACKTEST_P:
        close = (ours < 0.05) == (target < 0.05)
    elif statistic == "sign_statistic":
        close = np.fix(np.clip(ours / 1.645, -1, 1)) == np.fix(np.clip(target / 1.645, -1, 1))
    elif statistic.startswith("dm_vs_"):
        close = np.fix(np.clip(ours / 1.96, -1, 1)) == np.fix(np.clip(target / 1.96, -1, 1))
    else:
        close = abs(ours - target) <= max(0.05 * abs(target), unit) * (1 + 1e-9)
    return "close" if close else "differs"


@dataclass(frozen=True)
class Printed:
    """A paper's printed cells, addressed by the labels that a chapter uses.

    Results are tidy frames: any of the key columns, perhaps ``variant``, and one column for each
    statistic under its published name.

    Attributes
    ----------
    models : mapping
        The chapter's model names to the published ids.
    groups : mapping
        Labels that are not single series (pools, portfolios) to their id and match.
    """

    slug: str
    study: Study
    models: Mapping[str, str]
    groups: Mapping[str, tuple[str, str]] = field(default_factory=dict)

    @property
    def _series(self) -> dict[str, tuple[str, str]]:
        return {label: (m.id, m.match) for label, m in self.study.markets.items()} | dict(
            self.groups
        )

    def _addresses(self, frame: pd.DataFrame) -> list[tuple | None]:
        """Give each row its published keys; a stand-in has none."""
        series, blank = self._series, pd.Series("", frame.index)
        addresses: list[tuple | None] = []
        for table, label, sample, model, tail, level in zip(
            *(frame.get(k, blank) for k in KEYS[:6]), strict=True
        ):
            series_id, match = series.get(label, ("", "stand-in"))
            address = (table, series_id, sample, self.models.get(model, model), tail, str(level))
            addresses.append(None if match == "stand-in" else address)
        return addresses

    def beside(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Return the printed text for each cell of `frame`, empty where there is none."""
        cells = {}
        for *key, value, _ in _published(self.slug).to_numpy() if self.study.replicates else []:
            cells[tuple(key)] = cells[("", *key[1:])] = value
        addresses, titles = self._addresses(frame), {v: k for k, v in self.models.items()}
        cells = {key: titles.get(value, value) for key, value in cells.items()}
        found = {s: [cells.get((*(a or ()), s), "") for a in addresses] for s in frame.columns}
        return pd.DataFrame(found, frame.index)

    def scorecard(
        self, frames: Iterable[pd.DataFrame], reasons: Mapping[str, str] = {}
    ) -> pd.DataFrame:
        """Score every printed cell once for each variant; a frame with no variant serves all.

        `reasons` explains, by table or statistic, cells that cannot be computed.
        """
        if not self.study.replicates:
            return pd.DataFrame(columns=SCORECARD_COLUMNS)
        ours: dict[str, dict[tuple, Any]] = {"": {}, "described": {}}
        for frame in frames:
            for address, row in zip(self._addresses(frame), frame.to_dict("records"), strict=True):
                cells = ours.setdefault(row.get("variant", ""), {})
                cells |= (
                    {(*address, s): self.models.get(v, v) for s, v in row.items()}
                    if address
                    else {}
                )
        matches = dict(self._series.values())
        rows = []
        for variant in list(ours)[1:]:
            cells = ours[""] | ours[variant]
            for *key, printed, _ in _published(self.slug).to_numpy():
                value, match = cells.get(tuple(key), cells.get(("", *key[1:]))), matches.get(key[1])
                if not pd.isna(value):
                    rows.append(
                        [*key, printed, value, variant, match, judge(key[6], printed, value), ""]
                    )
                    continue
                reason = reasons.get(key[6]) or reasons.get(key[0]) or "not defined on our result"
                if match in (None, "stand-in") and key[0] not in reasons:
                    reason = "the series is not at hand"
                data = "proxy" if match == "proxy" else "original"
                rows.append([*key, printed, None, variant, data, VERDICTS[3], reason])
        return pd.DataFrame([[*row, "computed"] for row in rows], columns=SCORECARD_COLUMNS)


def counts(card: pd.DataFrame) -> pd.DataFrame:
    """Return the computed violation counts of single series, as numbers."""
    wanted = (card["statistic"] == "violations") & (card["series"] != "pooled")
    rows = card[wanted & (card["verdict"] != "not computed")]
    return rows.astype({"published": float, "replicated": float})


def count_scores(card: pd.DataFrame, by: Iterable[str] = ("variant", "data")) -> pd.DataFrame:
    """Score the violation counts, beside the share that another model's printed count would get."""
    rows = counts(card).reset_index(names="cell")
    case = ["variant", "table", "series", "sample", "tail", "level"]
    pairs = rows.merge(rows, on=case, suffixes=("", "_other")).query("model != model_other")
    wrong = (
        is_close_count(pairs["published_other"], pairs["published"]).groupby(pairs["cell"]).mean()
    )
    scores = rows.assign(
        share_exact=rows["verdict"] == "exact",
        share_close=rows["verdict"] != "differs",
        mean_miss=(rows["replicated"] - rows["published"]).abs(),
        share_wrong_model=rows["cell"].map(wrong),
    ).groupby(list(by), sort=False)
    means = scores[["share_exact", "share_close", "mean_miss", "share_wrong_model"]].mean()
    return scores.size().to_frame("counts").join(means).reset_index()


def decision_scores(card: pd.DataFrame, by: Iterable[str] = ("variant", "data")) -> pd.DataFrame:
    """Score the backtest p-values: the share of equal decisions, and Spearman's correlation.

    Where most tests pass, two unrelated columns of p-values agree on most decisions. Their rank
    correlation does not flatter them. A paper that prints ratios alone is scored on those.
    The tests of timing get no correlation: among a handful of violations, one more or fewer gives
    a quite different p-value, so they can be compared only where the counts are equal.
    """
    computed = card[card["verdict"] != "not computed"]
    printed_p = computed["statistic"].isin(_BACKTEST_P)
    tests_with_p = set(computed["statistic"][printed_p].str.removeprefix("p_"))
    lone_ratios = [name for name in _RATIO_DEGREES if name.removeprefix("lr_") not in tests_with_p]
    keys, rows = [*by, "statistic"], []
    tests = computed[printed_p | computed["statistic"].isin(lone_ratios)]
    for key, cells in tests.groupby(keys, sort=False):
        pairs = cells[["published", "replicated"]].astype(float)
        agree = (cells["verdict"] != "differs").mean()
        correlation = np.nan if key[-1] in TIMING_TESTS else pairs.corr("spearman").iloc[0, 1]
        rows.append((*key, len(cells), agree, correlation))
    return pd.DataFrame(rows, columns=[*keys, "cells", "share_same_decision", "rank_correlation"])


def count_misses(cells: Printed, table: pd.DataFrame) -> pd.DataFrame:
    """Keep the rows of originals that have a printed count, and add how far ours is from it."""
    theirs = pd.to_numeric(cells.beside(table)["violations"], errors="coerce")
    originals = [label for label, m in cells.study.markets.items() if m.match == "original"]
    miss = (table["violations"] - theirs).abs()
    scored = table.assign(
        miss=miss, exact=miss == 0, close=is_close_count(table["violations"], theirs)
    )
    return scored[theirs.notna() & table["series"].isin(originals)]


def count_verdicts(card: pd.DataFrame, by: Iterable[str] = ("variant", "data")) -> pd.DataFrame:
    """Count the cells of each verdict."""
    marks = pd.DataFrame({verdict: card["verdict"] == verdict for verdict in VERDICTS})
    return marks.groupby([card[key] for key in by], sort=False).sum().reset_index()
