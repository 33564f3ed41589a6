"""Tables 4.7 to 4.9 and A.1 to A.12: the backtests, the winners, and the verdict."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from tailbook._compile import Array
from tailbook.backtests import mcneil_frey, summarise
from tailbook.filters import Ewma, Filter, Filtered
from tailbook.papers.claims import Claim, in_words, percent
from tailbook.papers.ozturk.setting import MODEL_IDS
from tailbook.papers.scorecard import Printed, count_scores, is_close_count
from tailbook.papers.study import Study
from tailbook.rolling import Forecasts, Model, roll
from tailbook.tails import Parametric

_CASE = ["series", "sample", "tail", "level"]
_ES_MODELS = ["GARCH-n", "GARCH-t", "FHS", "DGPD"]
_WEIGHTED = "EWMA, likelihood-weighted mean"


def backtests(
    forecasts: Forecasts | pd.DataFrame, crises: Mapping[str, pd.Index], draws: int = 0
) -> pd.DataFrame:
    """Test every model on the full and the crisis sample; `draws` adds the bootstrap test of ES."""
    frame, tables = forecasts.frame if isinstance(forecasts, Forecasts) else forecasts, []
    for label, rows in frame.groupby("series", sort=False):
        for name, part in [("full", rows), ("crisis", rows[rows["date"].isin(crises[str(label)])])]:
            table = summarise(part).assign(sample=name, p_es=np.nan)
            groups = part.groupby(["model", "tail", "level"])
            low = table["level"].isin(sorted(table["level"].unique())[:2])
            for row in table[low & table["model"].isin(_ES_MODELS)].itertuples() if draws else []:
                days = groups.get_group((row.model, row.tail, row.level))
                test = mcneil_frey(days["loss"], days["var"], days["es"], days["volatility"], draws)
                table.loc[row.Index, "p_es"] = test.p_exact
            tables.append(table)
    table = pd.concat(tables, ignore_index=True)
    return table.assign(
        expected_violations=table["expected"],
        violation_ratio=table["violations"] / table["expected"],
    )


def headed(table: pd.DataFrame, sample: str) -> pd.DataFrame:
    """Return one sample's rows, headed by the number of the thesis's appendix table."""
    rows = table[table["sample"] == sample].sort_values(["tail", "level"], kind="stable")
    numbers = rows.groupby(["tail", "level"]).ngroup() + (1 if sample == "full" else 7)
    prefix = "A." + numbers.astype(str) + ": " if rows["level"].nunique() == 3 else ""
    return rows.assign(heading=prefix + rows["tail"] + ", " + rows["level"].map(percent))


def best_methods(table: pd.DataFrame) -> pd.DataFrame:
    """Tables 4.7 and 4.9: pass all three tests; then the least LR, nearest count and lowest VaR.

    The LR is that of conditional coverage; the reconstruction looks at Kupiec's first.
    """
    ranked = table.assign(
        fails=(table[["p_uc", "p_ind", "p_cc"]] < 0.05).any(axis=1),
        count=table["lr_uc"].round(9) * (table.get("variant") == "reconstructed"),
        ratio=table["lr_cc"].round(9),
        distance=(table["violations"] - table["expected"]).abs(),
    ).sort_values(["fails", "count", "ratio", "distance", "mean_var"], kind="stable")
    keys = [key for key in ["variant", *_CASE] if key in table]
    best = ranked.drop_duplicates(keys).index
    first = (
        table.loc[best].assign(order=table.groupby(keys, sort=False).ngroup()).sort_values("order")
    )
    return first.rename(columns={"model": "best_model"})[[*keys, "best_model"]]


@dataclass(frozen=True)
class _WeightedMeanEwma(Filter):
    """EWMA around a mean that weighs each day by 1 / variance, as a normal likelihood would."""

    def apply(self, windows: Array, state: Any = None) -> Filtered:
        mean = windows.mean(axis=1)
        for _ in range(3):
            shocks = windows - mean[:, None]
            weights = (Ewma().apply(shocks).residuals / np.where(shocks == 0, 1, shocks)) ** 2
            mean = (weights * windows).sum(axis=1) / weights.sum(axis=1)
        return replace(Ewma().apply(windows - mean[:, None]), mean=mean)


def readings(chosen: Study, forecasts: Forecasts, crises: Mapping[str, pd.Index]) -> pd.DataFrame:
    """Backtest the other readings of the text that were tried for the models that miss."""
    filters = {
        "EWMA, window mean": Ewma(demean=True),
        _WEIGHTED: _WeightedMeanEwma(),
        "EWMA, decay 0.97": Ewma(0.97),
    }
    frame = forecasts.frame
    models = {name: Model(volatility, Parametric()) for name, volatility in filters.items()}
    ewma = roll(
        chosen.losses, models, chosen.window, frame["level"].unique(), tails=["left", "right"]
    )
    tables = [backtests(ewma, crises)]
    for name in ("FHS", "DGPD"):
        rows = frame[frame["model"] == name]
        for reading, times in [("mean left out", 1), ("mean with the wrong sign", 2)]:
            changed = rows.assign(
                model=f"{name}, {reading}", var=rows["var"] - times * rows["mean"]
            )
            tables.append(backtests(changed, crises))
    table = pd.concat(tables, ignore_index=True)
    return table.assign(reading=table["model"], model=table["model"].str.split(",").str[0])


def variants(table: pd.DataFrame, tried: pd.DataFrame) -> pd.DataFrame:
    """Stack the described results and the reconstruction, in which EWMA has a mean."""
    changed = pd.concat([table[table["model"] != "EWMA"], tried[tried["reading"] == _WEIGHTED]])
    return pd.concat(
        [table.assign(variant="described"), changed.assign(variant="reconstructed")],
        ignore_index=True,
    )


def reading_scores(cells: Printed, table: pd.DataFrame, tried: pd.DataFrame) -> pd.DataFrame:
    """Score the violation counts of every model as described, and of every other reading."""
    rows = pd.concat(
        [table.assign(reading=table["model"] + ", as described"), tried], ignore_index=True
    )
    theirs = pd.to_numeric(cells.beside(rows)["violations"], errors="coerce")
    scores = rows.assign(
        share_exact=rows["violations"] == theirs,
        share_close=is_close_count(rows["violations"], theirs),
        mean_miss=(rows["violations"] - theirs).abs(),
        order=rows["model"].map(list(MODEL_IDS).index),
    )[theirs.notna()].sort_values("order", kind="stable")
    return (
        scores.groupby("reading", sort=False)[["share_exact", "share_close", "mean_miss"]]
        .mean()
        .reset_index()
    )


def scorecard(
    cells: Printed, both: pd.DataFrame, gpd: pd.DataFrame, others: list[pd.DataFrame]
) -> pd.DataFrame:
    """Score every printed cell."""
    return cells.scorecard([both, best_methods(both), gpd, gpd.drop(columns="level"), *others])


def rule_sentence(cells: Printed, table: pd.DataFrame) -> str:
    """Apply both rules for the winner to the thesis's own printed statistics."""
    numbers = ["lr_uc", "lr_ind", "lr_cc", "violations", "mean_var"]
    theirs = cells.beside(table)[numbers].apply(pd.to_numeric, errors="coerce")
    p = {
        f"p_{t}": special.chdtrc(d, theirs[f"lr_{t}"])
        for t, d in [("uc", 1), ("ind", 1), ("cc", 2)]
    }
    rows, hits = table.assign(**theirs, **p).dropna(subset=numbers), []
    if rows.empty:
        return ""
    for variant in ("described", "reconstructed"):
        best = best_methods(rows.assign(variant=variant))
        hits.append(int((cells.beside(best)["best_model"] == best["best_model"]).sum()))
    return (
        "Applied to the thesis's own appendix tables, ranking by the sum of the two ratios gives "
        f"{hits[0]} of its {len(best)} printed winners, and ranking by the coverage ratio first "
        f"gives {hits[1]}."
    )


def misses_sentence(card: pd.DataFrame) -> str:
    """Say how the counts fare in each market, and how the other tables do."""
    rows = card[(card["variant"] == "described") & (card["verdict"] != "not computed")]
    if rows.empty:
        return "None of the five indices is at hand, so nothing is compared."
    markets = count_scores(rows, ["series"])
    shares = (rows["verdict"] != "differs").groupby(rows["table"]).mean()
    return (
        "As described, the share of counts that is exact or close is "
        + in_words(
            f"{row.share_close:.0%} for {row.series.upper()}" for row in markets.itertuples()
        )
        + ". The share of cells that agree is "
        + in_words(
            f"{share:.0%} in Table {table}" for table, share in shares.items() if table[0] == "4"
        )
        + "."
    )


def _claim(best: pd.DataFrame, suffix: str) -> Claim:
    leads, sentences = [], []
    for sample, words in [("full", "Over the full sample"), ("crisis", "In the crisis")]:
        wins = best[best["sample"] == sample]["best_model"].value_counts()
        wins = wins.reindex(list(MODEL_IDS), fill_value=0)
        others = wins.drop("DGPD")
        leads.append(bool(wins["DGPD"] > others.max()))
        rivals = in_words(others.index[others == others.max()])
        sentences.append(
            f"{words}, DGPD wins {wins['DGPD']} of {wins.sum()} cases, and the most that "
            f"another method wins is {others.max()} ({rivals})."
        )
    text = f"Dynamic GPD is best overall, but not in the crisis{suffix}"
    return Claim(text, (leads[0], leads[0] and not leads[1]), " ".join(sentences))


def claims(table: pd.DataFrame) -> list[Claim]:
    """Judge the claim by the count of wins, for each variant that the table has."""
    best = best_methods(table)
    if "variant" not in best:
        return [_claim(best, "")]
    return [_claim(rows, f" ({variant})") for variant, rows in best.groupby("variant")]
