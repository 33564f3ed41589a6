"""Bee and Miorelli (2010): fifteen VaR models on fifteen assets through the 2008 crisis."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special, stats

from tailbook.backtests import summarise
from tailbook.backtests.coverage import kupiec_ratio
from tailbook.errors import InputError
from tailbook.filters import Filter, Garch
from tailbook.papers import diagnostics, study
from tailbook.papers.claims import Claim, in_words, percent
from tailbook.papers.parameters import as_date, as_levels, as_number, is_unset
from tailbook.papers.scorecard import Printed, count_scores
from tailbook.papers.study import FEWEST_FORECASTS, SHORTEST_WINDOW, Design, Study
from tailbook.rolling import Forecasts, Model, roll
from tailbook.tails import Pot, Sample

SLUG = "bee_miorelli"
TABLES = {
    "dax": 4, "mib": 4, "nikkei225": 5, "cs": 5, "it": 6, "lux": 6, "c": 7, "vod": 7, "f": 8,
    "gm": 8, "msft": 9, "ucg": 9, "gbp_eur": 10, "zar_eur": 10,
}  # fmt: skip
DESIGN = Design([*TABLES, "brl_eur"], ("2001-01-02", "2009-05-08"), 800, most=15)
FIRST_FORECAST = "2004-03-02"
MODEL_IDS = {
    "GARCH POT": "qmle_garch_pot", "t-GARCH POT": "t_garch_pot", "EWMA POT": "ewma_pot",
    "GARCH normal": "n01_garch_n01", "t-GARCH t": "t_garch_student_t",
    "GED-GARCH GED": "ged_garch_ged", "EWMA normal": "ewma_n01", "EWMA t": "ewma_student_t",
    "EWMA GED": "ewma_ged", "GARCH DHS": "n01_garch_dhs", "t-GARCH DHS": "t_garch_dhs",
    "GED-GARCH DHS": "ged_garch_dhs", "EWMA DHS": "ewma_dhs", "POT": "unconditional_pot",
    "HS": "unconditional_hs",
}  # fmt: skip
FAVOURITES = ["EWMA POT", "EWMA DHS"]
_ALL = "all assets"
_CHECKED_WINDOWS = 25


def prepare(
    data: Any, series: Any, read_options: Any, start: Any, end: Any,
    backtest_start: Any, window: Any, levels: Any, decay: Any, threshold: Any,
) -> tuple[Study, list[float], float, float]:  # fmt: skip
    """Settle the parameters. The paper's window is each asset's days before the backtest."""
    levels, decay = as_levels(levels), as_number("decay", decay)
    threshold, first = as_number("threshold", threshold), as_date("backtest_start", backtest_start)
    chosen = study.prepare(DESIGN, data, series, read_options, start, end, window)
    if first and not is_unset(window):
        raise InputError(
            "set window or backtest_start, not both: the first window ends where the "
            "backtest starts"
        )
    if first or (chosen.on_paper_dates and is_unset(window)):
        day = first or pd.Timestamp(FIRST_FORECAST)
        windows = {label: int((x.index < day).sum()) for label, x in chosen.losses.items()}
        for label, days in windows.items():
            if not SHORTEST_WINDOW <= days <= len(chosen.losses[label]) - FEWEST_FORECASTS:
                raise InputError(
                    f"a backtest from {day:%Y-%m-%d} needs {SHORTEST_WINDOW} days of {label!r} "
                    f"before it and {FEWEST_FORECASTS} after"
                )
        chosen = replace(chosen, windows=windows)
    Pot(threshold).check(levels[0], chosen.window)
    changed = (levels, decay, threshold) != ([0.95, 0.99, 0.995], 0.94, 0.87)
    return (
        chosen.unless(changed or first is not None or not is_unset(window)),
        levels,
        decay,
        threshold,
    )


def printed(chosen: Study) -> Printed:
    """Address the paper's printed cells."""
    complete = len(chosen.markets) == len(DESIGN.ids)
    match = "proxy" if any(m.match == "proxy" for m in chosen.markets.values()) else "original"
    return Printed(SLUG, chosen, MODEL_IDS, {_ALL: ("all", match)} if complete else {})


def model_table(models: Mapping[str, Model]) -> pd.DataFrame:
    """Table 1: each model's filter and tail."""
    return pd.DataFrame(
        {"model": k, "filter": m.filter.name, "tail_fit": m.tail.name} for k, m in models.items()
    )


def kupiec_curve(days: int, level: float) -> pd.Series:
    """Figure 1: the likelihood ratio for each number of violations."""
    expected = days * (1 - level)
    counts = np.arange(
        max(int(expected - 4 * expected**0.5), 0), int(expected + 5 * expected**0.5) + 2
    )
    return pd.Series(kupiec_ratio(counts, days, level), counts)


def residual_checks(chosen: Study, filters: Mapping[str, Filter]) -> pd.DataFrame:
    """Section 5.1: the share of sampled windows in which each test rejects at 5%."""
    rows = []
    for label, losses in chosen.losses.items():
        windows = diagnostics.sampled_windows(losses, chosen.windows[label], _CHECKED_WINDOWS)
        for name, volatility in filters.items():
            z = volatility.apply(windows).residuals
            z = z[np.isfinite(z).all(axis=1)]
            p = {
                "share_ljung_box": [diagnostics.ljung_box(row)[1] for row in z],
                "share_ljung_box_sq": [diagnostics.ljung_box(row**2)[1] for row in z],
                "share_jarque_bera": stats.jarque_bera(z, axis=1).pvalue,
            }
            rows.append({"series": label, "filter": name, **(pd.DataFrame(p) < 0.05).mean()})
    return pd.DataFrame(rows)


def _significant(model: Garch, windows: np.ndarray) -> tuple[pd.Series, pd.Series]:
    """Return the mean estimates over the windows, and how often each differs from zero at 5%."""
    fits = [model.fit(window).parameters for window in windows]
    p = pd.DataFrame([diagnostics.significance(fit, "se_sandwich") for fit in fits])
    return pd.DataFrame([fit["estimate"] for fit in fits]).mean(), (p < 0.05).mean()


def garch_checks(chosen: Study, filters: Mapping[str, Garch]) -> pd.DataFrame:
    """Section 4.3: mean GARCH estimates, and how often each is significant."""
    rows = []
    for label, losses in chosen.losses.items():
        windows = diagnostics.sampled_windows(losses, chosen.windows[label], _CHECKED_WINDOWS)
        for name, model in filters.items():
            means, shares = _significant(model, windows)
            significant = shares[["omega", "alpha_1", "beta_1"]].add_prefix("share_")
            rows.append({"series": label, "filter": name, **means.drop("omega"), **significant})
    return pd.DataFrame(rows)


def mean_check(chosen: Study, tail: Pot, level: float) -> pd.DataFrame:
    """Section 4.2.1: what an AR, MA or ARMA mean changes in the GARCH POT model."""
    means = {"none": None, "AR(1)": (1, 0), "MA(1)": (0, 1), "ARMA(1,1)": (1, 1)}
    filters = {name: Garch(arma=arma) for name, arma in means.items()}
    losses = {label: chosen.losses[label] for label in chosen.pick("mib", "cs", "msft", "zar_eur")}
    forecasts = roll(
        losses, {name: Model(f, tail) for name, f in filters.items()}, chosen.windows, level
    )
    table = summarise(forecasts)[["series", "model", "violations", "mean_var"]]
    shares = [np.nan] * len(table)
    for i, (label, name) in enumerate(zip(table["series"], table["model"], strict=True)):
        if name != "none":
            windows = diagnostics.sampled_windows(
                losses[label], chosen.windows[label], _CHECKED_WINDOWS
            )
            shares[i] = _significant(filters[name], windows)[1].filter(regex="phi|theta").mean()
    return table.assign(share_significant=shares).rename(columns={"model": "mean_equation"})


def mean_sentence(check: pd.DataFrame) -> str:
    """Sum up the check of the mean equation."""
    base = check[check["mean_equation"] == "none"].set_index("series").loc[check["series"]]
    counts = np.abs(check["violations"].to_numpy() - base["violations"].to_numpy()).max()
    change = np.abs(check["mean_var"].to_numpy() / base["mean_var"].to_numpy() - 1).max()
    shares = check.groupby("mean_equation")["share_significant"].mean()
    return (
        f"A mean equation changes the number of violations by at most {counts}, and the "
        "average VaR "
        f"by at most {change:.1%}. The AR(1) coefficient is significant in "
        f"{shares['AR(1)']:.0%} of "
        f"the sampled windows and the ARMA(1,1) coefficients in {shares['ARMA(1,1)']:.0%}. "
        "The second "
        "share means little: when the two roots nearly cancel, each looks significant and together "
        "they do nothing."
    )


def subsamples(chosen: Study, label: str, volatility: Filter) -> dict[str, pd.Series]:
    """Section 5.1: residuals of three windows, on the paper's dates if these are its data."""
    losses, days = chosen.losses[label], chosen.windows[label]
    starts = np.linspace(0, len(losses) - days, 3).astype(int)
    if chosen.on_paper_dates:
        paper = losses.index.searchsorted(
            pd.to_datetime(["2002-07-06", "2004-06-15", "2005-12-27"])
        )
        starts = np.minimum(paper, starts[-1])
    windows = [losses.iloc[start : start + days] for start in starts]
    return {f"from {x.index[0]:%b %Y}": diagnostics.residuals_of(volatility, x) for x in windows}


def residual_quantiles(forecasts: Forecasts, label: str) -> dict[str, pd.DataFrame]:
    """Figure 2: the quantile of z under POT and under the filter's own law, at the high levels."""
    pairs = [["GARCH POT", "GARCH normal"], ["t-GARCH POT", "t-GARCH t"], ["EWMA POT", "EWMA t"]]
    chosen, panels = forecasts.select(series=label), {}
    for pair in pairs:
        for level in sorted(chosen.frame["level"].unique())[-2:]:
            both = chosen.select(model=pair, level=level)
            panels[f"{pair[0].split()[0]} residuals, {percent(level)}"] = both.wide() / both.wide(
                "volatility"
            )
    return panels


def asset_tables(summary: pd.DataFrame, chosen: Study) -> pd.DataFrame:
    """Tables 4 to 10: the summary, with a heading for each asset."""
    numbers = {
        label: TABLES.get(m.id) if chosen.replicates else None
        for label, m in chosen.markets.items()
    }
    headings = {label: f"Table {n}: {label}" if n else label for label, n in numbers.items()}
    return summary.assign(heading=summary["series"].map(headings))


def footers(chosen: Study, summary: pd.DataFrame, tail: Pot) -> pd.DataFrame:
    """Give the sizes printed under Tables 4 to 10."""
    table = summary.drop_duplicates("series")[["series", "forecasts"]]
    first = [chosen.losses[label].to_numpy()[: chosen.windows[label]] for label in table["series"]]
    excesses = [int(tail.fit(Sample(x)).gpd.count[0]) for x in first]
    return table.assign(window=[len(x) for x in first], excesses=excesses)


def _high(levels: pd.Series) -> pd.Series:
    """Mark the levels that the paper ranks by: all but the lowest, if there are several."""
    return (levels > levels.min()) | (levels.nunique() == 1)


def _rejected(tests: pd.DataFrame, p: Any, size: float) -> pd.DataFrame:
    tests = tests.assign(rejected=p < size)
    table = tests.pivot_table("rejected", "model", "level", "sum", sort=False).rename(
        columns=percent
    )
    return table.assign(
        total=tests[_high(tests["level"])].groupby("model")["rejected"].sum()
    ).astype(int)


def rejections(summary: pd.DataFrame, size: float) -> pd.DataFrame:
    """Tables 2 and 3: on how many assets Kupiec's test rejects each model, best first."""
    table = _rejected(summary, summary["p_uc"], size)
    return table.sort_values(["total", table.columns[0]]).reset_index()


def common_rejections(summary: pd.DataFrame, cells: Printed, size: float) -> pd.DataFrame:
    """Count rejections on the original assets that both sides have, from each side's p-values."""
    theirs = cells.beside(summary)["p_uc"]
    original = summary["series"].map(
        {k: m.match == "original" for k, m in cells.study.markets.items()}
    )
    both = summary[(theirs != "") & original]
    sides = {"ours": both["p_uc"], "printed": theirs[both.index].astype(float)}
    tables = {side: _rejected(both, p, size) for side, p in sides.items()}
    order = tables["ours"].sort_values("total", kind="stable").index
    stacked = pd.concat(
        {side: table.loc[order] for side, table in tables.items()}, names=["source"]
    )
    return stacked.reset_index().assign(assets=both["series"].nunique())


def scorecard(cells: Printed, summary: pd.DataFrame, sizes: pd.DataFrame) -> pd.DataFrame:
    """Score every printed cell."""
    expected = summary.drop_duplicates(["series", "level"])[["series", "tail", "level", "expected"]]
    frames = [summary, sizes, expected.rename(columns={"expected": "expected_violations"})]
    for size in (5, 10):
        tests = summary.assign(series=_ALL, rejected=summary["p_uc"] < size / 100)
        for rows, keys, name in [
            (tests, ["level"], f"rejections_size_{size}pct"),
            (tests[_high(tests["level"])], [], f"total_rejections_99_995_size_{size}pct"),
        ]:
            frames.append(
                rows.groupby(["series", "model", "tail", *keys])["rejected"]
                .sum()
                .reset_index(name=name)
            )
    reason = "counts all 15 assets; compared in the chapter on those that both sides have"
    return cells.scorecard(frames, {"2": reason, "3": reason})


def misses_sentence(card: pd.DataFrame) -> str:
    """Say which models and which single count are furthest from the paper."""
    titles = {model_id: title for title, model_id in MODEL_IDS.items()}
    scores = count_scores(card[card["data"] == "original"], ["model"]).set_index("model")[
        "mean_miss"
    ]
    if scores.empty:
        return ""
    best, worst = scores.nsmallest(3), scores.nlargest(3)
    listing = [
        in_words(f"{titles[m]} ({miss:.1f})" for m, miss in part.items()) for part in (best, worst)
    ]
    return (
        f"The mean miss, in violations, is smallest for {listing[0]}. It is largest for "
        f"{listing[1]}."
    )


def claims(summary: pd.DataFrame) -> list[Claim]:
    """Judge the claim by the paper's own ranking, at both test sizes."""
    high = summary[_high(summary["level"])]
    tests = len(high) // high["model"].nunique()
    levels = in_words(map(percent, high["level"].unique()))
    parts, sentences = [], []
    for size in (0.05, 0.10):
        totals = rejections(summary, size).set_index("model")["total"]
        others = totals.drop(FAVOURITES)
        parts += [bool(totals[name] <= others.min()) for name in FAVOURITES]
        sentences.append(
            f"At size {size:.0%}, EWMA POT is rejected in {totals['EWMA POT']} of {tests} tests at "
            f"{levels} and EWMA DHS in {totals['EWMA DHS']}; the fewest among the other models is "
            f"{others.min()} ({in_words(others.index[others == others.min()])}) and the most "
            f"{others.max()}."
        )
    sentences.append(f"A perfect model would average {0.05 * tests:.1f} and {0.1 * tests:.1f}.")
    text = "EWMA POT and EWMA DHS do best: no model is rejected less often at the high levels"
    return [Claim(text, tuple(parts), " ".join(sentences))]


CRITICAL_VALUES = {f"size {size:.0%}": special.chdtri(1, size) for size in (0.10, 0.05, 0.01)}
