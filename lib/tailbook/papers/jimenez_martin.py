"""Jiménez-Martín et al. (2013): Basel capital before, during and after the crisis."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tailbook.backtests import capital_charges, summarise
from tailbook.backtests.basel import PENALTIES, ZONES
from tailbook.distributions import Law, StudentT
from tailbook.errors import InputError
from tailbook.papers import diagnostics, study
from tailbook.papers.claims import Claim, in_words
from tailbook.papers.parameters import as_date, as_list
from tailbook.papers.scorecard import Printed
from tailbook.papers.study import Design, Study
from tailbook.rolling import Forecasts, Model, roll
from tailbook.tails import Parametric, Sample, Tail
from tailbook.tails.parametric import Shifted

SLUG = "jimenez_martin"
LEVEL = 0.99
DESIGN = Design(["sp500"], ("2000-01-04", "2011-03-25"), 1000, most=1)
MODEL_IDS = {
    "RiskMetrics": "rskm", "GARCH-n": "garch_n", "GARCH-t": "garch_t", "GARCH-GED": "garch_gnd",
    "GJR-n": "gjr_n", "GJR-t": "gjr_t", "GJR-GED": "gjr_gnd", "Conditional EVT": "cond_evt",
    "DPOT(2/3)": "dpot_c_2_3", "DPOT(3/4)": "dpot_c_3_4", "Largest": "inf", "Smallest": "sup",
    "Median": "median",
}  # fmt: skip
Periods = dict[str, tuple[pd.Timestamp, pd.Timestamp]]
# First days of the three periods, and the last day: as the text has them, and as Table 3 implies.
_DESCRIBED = ["2008-01-02", "2008-08-12", "2009-03-10", "2011-03-16"]
_RECONSTRUCTED = ["2008-01-02", "2008-08-11", "2009-03-10", "2011-03-25"]
_WARM_UP, _SHORTEST_PERIOD, _CRISIS_DAYS = 60, 20, 145


def _periods(dates: pd.Index, marks: list[Any]) -> Periods:
    edges = [*dates.searchsorted(pd.to_datetime(marks[:3])), dates.searchsorted(marks[3], "right")]
    if min(np.diff(edges)) < _SHORTEST_PERIOD:
        raise InputError(
            f"periods must be ascending dates at least {_SHORTEST_PERIOD} trading days apart, "
            "inside the data"
        )
    names = ["before", "during", "after"]
    return {
        name: (dates[a], dates[b - 1]) for name, a, b in zip(names, edges, edges[1:], strict=False)
    }


def _usable(losses: pd.Series, window: int) -> pd.Series:
    """Return the days that have a capital charge."""
    if len(losses) < (needed := window + _WARM_UP + 4 * _SHORTEST_PERIOD):
        raise InputError(
            f"{losses.name!r} is too short: it has {len(losses)} losses and three periods need "
            f"{needed}"
        )
    return losses.iloc[window + _WARM_UP :]


def stormiest_periods(losses: pd.Series, window: int) -> Periods:
    """Take the most volatile stretch of the backtest as the crisis."""
    usable = _usable(losses, window)
    days, inner = (
        min(_CRISIS_DAYS, len(usable) // 3),
        usable.iloc[_SHORTEST_PERIOD:-_SHORTEST_PERIOD],
    )
    after = _SHORTEST_PERIOD + int((inner**2).rolling(days).mean().argmax()) + 1
    return _periods(usable.index, list(usable.index[[0, after - days, after, -1]]))


def prepare(
    data: Any, series: Any, read_options: Any, start: Any, end: Any, window: Any, periods: Any
) -> tuple[Study, Periods]:
    """Settle the parameters and the three periods."""
    chosen = study.prepare(DESIGN, data, series, read_options, start, end, window)
    if len(chosen.markets) > 1:
        raise InputError("this chapter takes one series")
    (losses,) = chosen.losses.values()
    days = _usable(losses, chosen.window).index
    if marks := [as_date("periods", day) for day in as_list(periods)]:
        if len(marks) != 3 or marks[0] < days[0]:
            raise InputError(
                "periods takes three dates, the first days before, during and after the crisis, "
                f"from {days[0]:%Y-%m-%d} on"
            )
        return chosen.unless(True), _periods(days, [*marks, days[-1]])
    if chosen.on_paper_dates and days[0] <= pd.Timestamp(_DESCRIBED[0]):
        return chosen, _periods(days, _DESCRIBED)
    note = (
        "The crisis is taken to be the most volatile stretch of the backtest; set periods to "
        "choose another."
    )
    return replace(chosen, notes=(*chosen.notes, note)), stormiest_periods(losses, chosen.window)


def printed(chosen: Study) -> Printed:
    """Address the paper's printed cells."""
    return Printed(SLUG, chosen, MODEL_IDS)


def period_table(periods: Periods, label: str) -> pd.DataFrame:
    """List the periods."""
    rows = [(label, name, f"{a:%Y-%m-%d}", f"{b:%Y-%m-%d}") for name, (a, b) in periods.items()]
    return pd.DataFrame(rows, columns=["series", "sample", "start_date", "end_date"])


def penalty_table() -> pd.DataFrame:
    """Table 1: zone and penalty by the number of violations."""
    counts = ["0 to 4", *map(str, range(5, 10)), "10 or more"]
    return pd.DataFrame({"violations": counts, "zone": ZONES[4:], "penalty": PENALTIES[4:]})


def descriptives(losses: pd.Series) -> pd.DataFrame:
    """Table 2: moments and the Jarque-Bera test."""
    return diagnostics.describe({str(losses.name): losses}).assign(
        **diagnostics.residual_tests(-losses)
    )


def large_days(chosen: Study, periods: Periods) -> pd.DataFrame:
    """Section 4: days with a log return of 4% or more either way, before the crisis and in it."""
    ((label, market),) = chosen.markets.items()
    split, last = periods["during"]
    if chosen.on_paper_dates:  # the text counts from September 2008, over "less than 6 months"
        split, last = pd.Timestamp("2008-09-01"), pd.Timestamp("2009-02-28")
    losses = market.losses
    moves = -losses / losses.std() / 100 if chosen.in_currency else -losses
    rows = []
    for name, part in [("before", moves[moves.index < split]), ("during", moves[split:last])]:
        for kind, hits in [("gains", part >= 0.04), ("losses", part <= -0.04)]:
            span = f"{part.index[0]:%b %Y} to {part.index[-1]:%b %Y}"
            rows.append((label, name, span, kind, len(part), int(hits.sum()), hits.mean()))
    return pd.DataFrame(
        rows, columns=["series", "period", "dates", "kind", "days", "large_days", "frequency"]
    )


def section_4_numbers(chosen: Study, large: pd.DataFrame) -> pd.DataFrame:
    """Gather the numbers in the text of section 4, under their published names."""
    ((label, market),) = chosen.markets.items()
    row: dict[str, Any] = {"series": label}
    for day in large.itertuples():
        when = "to_august_2008" if day.period == "before" else "from_september_2008"
        row[f"days_{day.kind}_4pct_{when}"] = day.large_days
        row[f"share_{day.kind}_4pct_{when}"] = day.frequency
    # The text gives rough dates, so each fall is the deepest within the stated stretch.
    for name, first, last in [
        ("october_2008", "2008-09-30", "2008-10-27"),
        ("november_2008", "2008-11-04", "2008-11-20"),
        ("august_to_20_november_2008", "2008-08-20", "2008-11-20"),
    ]:
        path = -market.losses.cumsum()[first:last]
        row[f"fall_{name}"] = -np.expm1((path - path.cummax()).min())
    return pd.DataFrame([row])


def charges(forecasts: Forecasts, count_from: Any = None) -> dict[str, pd.DataFrame]:
    """Compute each model's daily charge."""
    loss = forecasts.wide("loss").iloc[:, 0]
    return {
        str(name): capital_charges(loss, var, count_from) for name, var in forecasts.wide().items()
    }


def table_3(forecasts: Forecasts, periods: Periods, variant: str = "described") -> pd.DataFrame:
    """Table 3: capital and backtests by period. The reconstruction starts with a clean record."""
    daily = charges(forecasts, periods["before"][0] if variant == "reconstructed" else None)
    spans = periods | {"full": (periods["before"][0], periods["after"][1])}
    tables = []
    for name, (first, last) in spans.items():
        table = summarise(forecasts.select(first, last), ["mm", "caviar"])
        parts = [daily[model][first:last] for model in table["model"]]
        table["red_zone_share"] = [(part["zone"] == "red").mean() for part in parts]
        table["mean_capital_charge"] = [part["charge"].mean() for part in parts]
        tables.append(table.assign(sample=name, variant=variant))
    table = pd.concat(tables, ignore_index=True)
    return table.assign(mean_capital_charge_pct=100 * table["mean_capital_charge"])


@dataclass(frozen=True)
class UnscaledT(Tail):
    """Student's quantile without the factor that gives it unit variance: a mistake, reproduced."""

    def fit(self, sample: Sample) -> Law:
        assert isinstance(sample.innovation, StudentT)
        return Shifted(sample.innovation, 0.0, 1 / np.sqrt(1 - 2 / sample.innovation.nu))


def reconstruction(
    models: Mapping[str, Model], losses: pd.Series
) -> tuple[dict[str, Model], Periods]:
    """Return the models and periods that match the printed table."""
    changed = {
        k: replace(m, tail=UnscaledT()) if m.tail == Parametric("t") else m
        for k, m in models.items()
    }
    return changed, _periods(losses.index, _RECONSTRUCTED)


def t_readings(models: Mapping[str, Model], losses: pd.Series) -> pd.DataFrame:
    """Compute the charges of the t models under each reading of the text that was tried."""
    changed, periods = reconstruction(models, losses)
    names = ["GARCH-t", "GJR-t"]
    unscaled = {name: changed[name] for name in names}
    no_mean = {k: replace(m, filter=replace(m.filter, arma=None)) for k, m in unscaled.items()}  # type: ignore[type-var]
    readings = {
        "unit variance": ({name: models[name] for name in names}, 1000),
        "unscaled": (unscaled, 1000),
        "unscaled, zero mean": (no_mean, 1000),
        "unscaled, 750 days": (unscaled, 750),
        "unscaled, 1,900 days": (unscaled, 1900),
    }
    return pd.concat(
        table_3(
            roll(losses, chosen, days, LEVEL, start="2007-09-01"), periods, "reconstructed"
        ).assign(reading=name)
        for name, (chosen, days) in readings.items()
    ).reset_index(drop=True)


def ranking(table: pd.DataFrame) -> pd.DataFrame:
    """Rank the paper's thirteen models by charge, leaving out any that ever reach the red zone."""
    rows = table[table["model"].isin(MODEL_IDS)]
    rows = rows[rows.groupby(["variant", "model"])["red_zone_share"].transform("max") == 0]
    rank = rows.groupby(["variant", "sample"])["mean_capital_charge"].rank(method="min")
    return rows.assign(capital_charge_rank=rank.astype(int))


def scorecard(cells: Printed, table: pd.DataFrame, others: list[pd.DataFrame]) -> pd.DataFrame:
    """Score every printed cell."""
    ranks = ranking(table)
    best = ranks[ranks["capital_charge_rank"] == 1].rename(columns={"model": "best_model"})
    best = best[["variant", "series", "sample", "tail", "level", "best_model"]]
    reason = "our model has too few violations in the period for this test"
    return cells.scorecard(
        [table, ranks, best, *others],
        dict.fromkeys(["p_mm", "p_caviar"], reason)
        | dict.fromkeys(["start_date", "end_date"], "a setting, not a result"),
    )


def charge_misses(card: pd.DataFrame) -> pd.DataFrame:
    """Return the relative miss of each of the 39 charges of the three periods."""
    wanted = (card["table"] == "3") & (card["statistic"] == "mean_capital_charge_pct")
    rows = card[wanted & (card["sample"] != "full")]
    return rows.assign(miss=rows["replicated"].astype(float) / rows["published"].astype(float) - 1)


def misses_sentence(card: pd.DataFrame) -> str:
    """Say how near the charges come, and which stay out of reach."""
    titles, sentences = {model_id: title for title, model_id in MODEL_IDS.items()}, []
    for variant, rows in charge_misses(card).groupby("variant", sort=False):
        size = rows["miss"].abs()
        sentences.append(
            f"{str(variant).capitalize()}: {(size <= 0.01).sum()} of the {len(rows)} charges "
            "are within 1% "
            f"of the printed ones and {(size <= 0.05).sum()} within 5%."
        )
    far = [
        f"{titles[r.model]} {r.sample} the crisis ({r.miss:+.1%})"
        for r in rows[size > 0.05].itertuples()
    ]
    return " ".join([*sentences, f"Still more than 5% away: {in_words(far)}."])


def claims(table: pd.DataFrame) -> list[Claim]:
    """Judge "the median is robust": never in red, and always in the cheapest three."""
    found = []
    for variant, rows in table.groupby("variant", sort=False):
        median = rows[rows["model"] == "Median"].set_index("sample")
        ranks, red = ranking(rows), median.at["full", "red_zone_share"]
        places = ranks[ranks["model"] == "Median"].set_index("sample")["capital_charge_rank"]
        suffix = f" ({variant})" if table["variant"].nunique() > 1 else ""
        text = (
            "The median is robust to the crisis: never in the red zone, and always among the "
            f"three cheapest{suffix}"
        )
        if red > 0:
            found.append(
                Claim(
                    text,
                    (False,),
                    f"The median spends {red:.1%} of the days in the red zone, and "
                    f"{median.at['during', 'red_zone_share']:.1%} of those in the crisis.",
                )
            )
            continue
        winners = (
            ranks[ranks["capital_charge_rank"] == 1].drop_duplicates("sample").set_index("sample")
        )
        periods = ["before", "during", "after"]
        extra = (median["mean_capital_charge"] / winners["mean_capital_charge"] - 1)[periods]
        evidence = (
            f"The median never enters the red zone. Of the {ranks['model'].nunique()} models "
            "that never do, "
            f"it ranks {in_words(places[periods])} by capital before, during and after the "
            "crisis. The "
            f"cheapest are {in_words(winners.loc[periods, 'model'])}, and the median costs "
            f"{in_words(f'{gap:.1%}' for gap in extra)} more."
        )
        found.append(Claim(text, tuple(bool(place <= 3) for place in places[periods]), evidence))
    return found
