"""Marinelli, d'Addona and Rachev (2006): stable laws against extreme value theory."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from tailbook.backtests import pool, summarise
from tailbook.distributions import Stable
from tailbook.papers import study
from tailbook.papers.claims import Claim, in_words, percent
from tailbook.papers.parameters import as_levels, as_number
from tailbook.papers.scorecard import Printed
from tailbook.papers.study import Design, Study
from tailbook.rolling import Forecasts
from tailbook.rolling.forecasts import KEYS
from tailbook.tails import Pot

SLUG = "marinelli"
DESIGN = Design(
    ["sp500", "nasdaq", "msft", "amzn", "usd_jpy", "usd_gbp"],
    ("1990-01-03", "2004-12-31"),
    250,
    most=6,
    stand_ins={
        "nasdaq": "nasdaq_1999",
        "amzn": "amd",
        "usd_jpy": "usd_jpy_ecb",
        "usd_gbp": "usd_gbp_ecb",
    },
    later_starts=dict.fromkeys(["nasdaq", "msft", "amzn"], "1998-01-03"),
)
MODEL_IDS = {
    "Empirical": "empirical", "Stable": "stable", "Gaussian": "gaussian", "GPD": "gpd",
    "Pickands": "pickand", "Hill": "hill", "Maxima of 10": "bmm_10", "Maxima of 25": "bmm_25",
}  # fmt: skip
MAXIMA = ["Maxima of 10", "Maxima of 25"]
_POOL = "All series pooled"


def prepare(
    data: Any,
    series: Any,
    read_options: Any,
    start: Any,
    end: Any,
    window: Any,
    levels: Any,
    threshold: Any,
) -> tuple[Study, list[float], float]:
    """Settle the parameters."""
    levels, threshold = as_levels(levels), as_number("threshold", threshold)
    chosen = study.prepare(DESIGN, data, series, read_options, start, end, window)
    Pot(threshold).check(levels[0], chosen.window)
    return chosen.unless((levels, threshold) != ([0.95, 0.99], 0.9)), levels, threshold


def printed(chosen: Study) -> Printed:
    """Address the paper's printed cells; the pool needs all six originals."""
    complete = sum(market.match == "original" for market in chosen.markets.values()) == len(
        DESIGN.ids
    )
    return Printed(SLUG, chosen, MODEL_IDS, {_POOL: ("pooled", "original")} if complete else {})


def rolling_moments(losses: pd.Series, window: int) -> dict[str, pd.DataFrame]:
    """Figure 1: skewness and excess kurtosis of the returns in a moving window."""
    rolled = (-losses / losses.std()).rolling(window)
    moments = {"Skewness": rolled.skew(), "Excess kurtosis": rolled.kurt()}
    return {title: values.dropna().to_frame() for title, values in moments.items()}


def heavy_tail_panels(losses: pd.Series) -> dict[str, tuple]:
    """Figure 3: all losses against a stable law, and positive ones against an exponential."""
    fitted = Stable.fit(losses.to_numpy())
    standard = Stable(fitted.alpha, fitted.beta)
    return {
        f"All losses; α = {fitted.alpha:.2f}, β = {fitted.beta:.2f}": (
            losses,
            standard.quantile,
            "Stable",
        ),
        "Positive losses": (losses[losses > 0], stats.expon.ppf, "Exponential"),
    }


def backtests(forecasts: Forecasts | pd.DataFrame, variant: str = "described") -> pd.DataFrame:
    """Tables 2 to 4: counts, Kupiec's test and V for each series, and the pool of several."""
    table = summarise(forecasts).rename(columns={"shortfall_gap": "es_backtest_v"})
    if table["series"].nunique() > 1:
        table = pd.concat([table, pool(table).assign(series=_POOL)], ignore_index=True)
    return table.assign(tail="left", variant=variant)  # the paper prints every result as a loss


def look_ahead(forecasts: Forecasts) -> pd.DataFrame:
    """Let each window include the day being forecast. This is a mistake, reproduced.

    The window that ends on day t is the one behind the honest forecast for day t + 1.
    """
    frame = forecasts.frame
    stacked = pd.concat([frame[[*KEYS, "var", "es"]], forecasts.next_day], ignore_index=True)
    moved = stacked.groupby(KEYS)[["var", "es"]].shift(-1).iloc[: len(frame)]
    return frame[["date", *KEYS, "loss"]].assign(
        var=moved["var"].to_numpy(), es=moved["es"].to_numpy()
    )


def reconstruct(forecasts: Forecasts, readings: Mapping[str, str]) -> pd.DataFrame:
    """Backtest each model's reading on gains, looking ahead in all but the empirical one."""
    gains = forecasts.select(tail="right", model=list(readings.values()))
    honest, ahead = gains.frame, look_ahead(gains)
    empirical = honest["model"] == readings["Empirical"]
    frame = ahead.assign(
        **{name: ahead[name].mask(empirical, honest[name]) for name in ("var", "es")}
    )
    names = frame["model"].astype(str).map({version: name for name, version in readings.items()})
    return backtests(frame.assign(model=names), "reconstructed")


def side_by_side(*tables: pd.DataFrame) -> pd.DataFrame:
    """Stack variants, with the models in the paper's order."""
    table = pd.concat(tables, ignore_index=True)
    order = table.groupby("series", sort=False).ngroup() * 100 + table["model"].map(
        list(MODEL_IDS).index
    )
    return table.iloc[np.argsort(order.to_numpy(), kind="stable")]


def evidence(forecasts: Forecasts, cells: Printed) -> pd.DataFrame:
    """Give each version of each model its mean miss on the printed counts, under four protocols."""
    tables = []
    for window, frame in [
        ("Ends the day before", forecasts.frame),
        ("Includes the day", look_ahead(forecasts)),
    ]:
        table = summarise(frame)
        model = table["model"].str.split(",").str[0]
        theirs = pd.to_numeric(
            cells.beside(table.assign(model=model, tail="left"))["violations"], errors="coerce"
        )
        side = table["tail"].map({"left": "Losses", "right": "Gains"})
        scored = table.assign(
            window=window, side=side, mean_miss=(table["violations"] - theirs).abs()
        )
        tables.append(
            scored.assign(order=model.map(list(MODEL_IDS).index)).dropna(subset="mean_miss")
        )
    stacked = pd.concat(tables).sort_values("order", kind="stable")
    return (
        stacked.groupby(["model", "side", "window"], sort=False)["mean_miss"].mean().reset_index()
    )


def evidence_sentence(table: pd.DataFrame) -> str:
    """Name the protocol under which each model comes nearest to the printed counts."""
    table = table.assign(family=table["model"].str.split(",").str[0])
    table = table[~table["family"].isin(MAXIMA)]
    best = table.loc[table.groupby("family", sort=False)["mean_miss"].idxmin()]
    groups = best.groupby(["side", "window"], sort=False)["family"]
    found = [
        f"{str(s).lower()}, with a window that {str(w).lower()}, for {in_words(names)}"
        for (s, w), names in groups
    ]
    return f"The printed counts are best matched by {'; and by '.join(found)}." if found else ""


def interval_widths(forecasts: Forecasts) -> pd.DataFrame:
    """Give the median width of each VaR interval relative to VaR, and how often it is undefined."""
    frame = forecasts.frame
    width = (frame["var_upper"] - frame["var_lower"]) / frame["var"].where(frame["var"] > 0)
    groups = frame.assign(share_width=width, share_undefined=width.isna()).groupby(
        ["model", "level"], sort=False
    )
    return groups.agg({"share_width": "median", "share_undefined": "mean"}).reset_index()


def claims(table: pd.DataFrame) -> list[Claim]:
    """Judge the three headline claims on the described results: losses, out of sample."""
    rows = table[(table["variant"] == "described") & (table["series"] != _POOL)]
    p, score, gap = (
        rows.pivot(index=["series", "level"], columns="model", values=name)
        for name in ("p_uc", "quantile_score", "es_backtest_v")
    )
    rejected, cases = (p < 0.05).sum(), len(p)
    sharper, nearer = (
        int((score["Stable"] < score["GPD"]).sum()),
        int((gap["GPD"] < gap["Stable"]).sum()),
    )
    others = in_words(f"{name} in {rejected[name]}" for name in ("GPD", "Hill", "Pickands"))
    maxima = in_words(f"{name.lower()} days in {rejected[name]}" for name in MAXIMA)
    stable, best_maxima = rejected["Stable"], rejected[MAXIMA].min()
    return [
        Claim(
            "Stable laws beat extreme value theory for VaR",
            (bool(stable < rejected["GPD"]), bool(stable < best_maxima)),
            f"Of {cases} cases, Kupiec's test rejects the stable model in {stable}, {others}, and "
            f"the better block-maxima model in {best_maxima}. The stable model has a lower "
            f"quantile score than GPD in {sharper}.",
        ),
        Claim(
            "Peaks over a threshold is better than the stable law for ES",
            (nearer > cases / 2,),
            f"V is smaller for GPD than for the stable model in {nearer} of {cases} cases.",
        ),
        Claim(
            "Block maxima fail",
            (bool(best_maxima > max(stable, rejected["GPD"])), bool(best_maxima > cases / 2)),
            f"Of {cases} cases, Kupiec's test rejects {maxima}.",
        ),
    ]


def interval_claim(widths: pd.DataFrame) -> Claim:
    """Judge "the stable intervals are the tightest" at each level."""
    parts, sentences = [], []
    for level, rows in widths.dropna(subset="share_width").groupby("level"):
        width = rows.set_index("model")["share_width"]
        if "Stable" in width:
            parts.append(width.idxmin() == "Stable")
            sentences.append(
                f"At {percent(float(level))} the median stable interval is "
                f"{width['Stable']:.0%} of VaR wide; "
                f"the tightest of the others is {width.drop('Stable').idxmin()}, at "
                f"{width.drop('Stable').min():.0%}."
            )
    return Claim("The stable intervals are the tightest", tuple(parts), " ".join(sentences))
