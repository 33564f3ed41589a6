"""The paper's conclusions, measured by its two criteria: the red zone and the capital charge.

The rules read a table with the ``charge`` of each model in each ``sample``, and whether the model
``is_ruled_out`` for entering the red zone in any of them.
"""

import numpy as np
import pandas as pd

from tailbook.backtests.basel import PENALTIES, YEAR
from tailbook.papers.claims.resampling import resampled_paths, trailing_sums
from tailbook.papers.claims.rules import Margin, Rule, all_of
from tailbook.papers.claims.wording import in_words
from tailbook.papers.jimenez_martin.setting import COMBINATIONS, MODEL_IDS, Periods
from tailbook.rolling import Forecasts

RED_FROM, _AVERAGED_DAYS = 10, 60


def charge_along(risk: np.ndarray, multiplier: np.ndarray) -> np.ndarray:
    """Apply the Basel rule to paths of risk figures, with a row for each path."""
    charge = trailing_sums(risk, _AVERAGED_DAYS)
    charge /= _AVERAGED_DAYS  # in place, since new arrays would take half of the time
    charge *= multiplier
    return np.maximum(charge, np.roll(risk, 1, axis=1), out=charge)


def violations_along(hits: np.ndarray, start: int, clean_record: bool) -> np.ndarray:
    """Count the last year's violations on each path; a clean record has none before `start`."""
    counts = np.arange(hits.shape[1]) >= (start if clean_record else 0)
    return trailing_sums((hits & counts).astype(np.int32), YEAR)


def stack_by_period(model: str, charges: dict[str, np.ndarray], out: np.ndarray) -> pd.DataFrame:
    """Give one model's mean charge by period and draw the form that the rules read."""
    table = pd.DataFrame(charges).rename_axis(index="draw", columns="sample")
    table = table.stack().reset_index(name="charge")
    return table.assign(model=model, is_ruled_out=out[table["draw"]])


def resampled_charges(forecasts: Forecasts, periods: Periods, clean_record: bool) -> pd.DataFrame:
    """Resample the year before and each period by itself, and apply the Basel rule on each path."""
    var = forecasts.wide()[list(MODEL_IDS)].ffill().bfill()
    violated = forecasts.wide("loss") > forecasts.wide()
    spans = [np.flatnonzero((var.index >= a) & (var.index <= b)) for a, b in periods.values()]
    year_before = np.arange(max(spans[0][0] - YEAR, 0), spans[0][0])
    paths = resampled_paths([year_before, *spans])
    edges = np.cumsum([len(year_before), *map(len, spans)])
    tables = []
    for model in var:
        count = violations_along(violated[model].to_numpy()[paths], edges[0], clean_record)
        multiplier = 3 + PENALTIES[np.minimum(count, RED_FROM)]
        charge = charge_along(var[model].to_numpy()[paths], multiplier)
        means = {
            name: charge[:, first:last].mean(axis=1)
            for name, first, last in zip(periods, edges, edges[1:], strict=False)
        }
        tables.append(stack_by_period(model, means, count[:, edges[0] :].max(axis=1) >= RED_FROM))
    return pd.concat(tables, ignore_index=True)


def from_table_3(table: pd.DataFrame) -> pd.DataFrame:
    """Bring a Table 3, printed or ours, into the form that the rules read."""
    rows = table[table["model"].isin(MODEL_IDS) & table["red_zone_share"].notna()]
    rows = rows[rows["sample"] != "full"]
    rows = rows.sort_values("sample", key=lambda s: s.map(["before", "during", "after"].index))
    return rows.assign(
        charge=rows["mean_capital_charge_pct"],
        is_ruled_out=rows.groupby("model")["red_zone_share"].transform("max") > 0,
    )


def _ranks(table: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """Rank the median by its charge, among itself and the models that are not ruled out."""
    field = table[~table["is_ruled_out"] | (table["model"] == "Median")]
    charges = field.groupby(["draw", "sample"], sort=False)["charge"]
    median = field.assign(rank=charges.rank(), size=charges.transform("size"))
    median = median[median["model"] == "Median"]
    ranks = median.pivot(index="draw", columns="sample", values="rank")
    return ranks[table["sample"].unique()], median.groupby("draw")["size"].first()


def _is_allowed(table: pd.DataFrame) -> pd.Series:
    return ~table[table["model"] == "Median"].groupby("draw")["is_ruled_out"].first()


def _never_red(table: pd.DataFrame) -> Margin:
    allowed, real = _is_allowed(table), table[table["draw"] == 0]
    out = real["model"][real["is_ruled_out"]].nunique()
    evidence = (
        f"The red zone rules out {out} of the {real['model'].nunique()} models, and the median is "
        f"{'not ' if allowed[0] else ''}one of them."
    )
    return Margin(allowed - 0.5, evidence)


def is_robust(table: pd.DataFrame) -> Margin:
    """Require the median to be allowed, and never in the dearer half of the allowed models."""
    allowed, (ranks, size) = _is_allowed(table), _ranks(table)
    is_cheap = ranks.max(axis=1) <= (size + 1) / 2
    places = in_words(f"{rank:g} ({period})" for period, rank in ranks.loc[0].items())
    evidence = (
        f"The median is {'not ' if allowed[0] else ''}ruled out. Among it and the "
        f"{size[0] - 1} other models that are allowed, its rank from the cheapest is {places}."
    )
    return Margin(all_of(allowed - 0.5, is_cheap - 0.5), evidence)


def _best_changes(table: pd.DataFrame) -> Margin:
    single = table[~table["is_ruled_out"] & ~table["model"].isin(COMBINATIONS)]
    cheapest = single.loc[single.groupby(["draw", "sample"], sort=False)["charge"].idxmin()]
    names = cheapest["model"][cheapest["draw"] == 0]
    evidence = f"Period by period, the cheapest single model that is allowed is {in_words(names)}."
    winners = cheapest.groupby("draw")["model"].nunique()
    # With every model ruled out there is no winner, which is neither for the claim nor against it.
    return Margin((winners - 1.5).reindex(table["draw"].unique(), fill_value=0), evidence)


RULES = [
    Rule(
        "The median is robust: it stays out of the red zone, at a reasonable cost in every period",
        "sections 5.1 and 6",
        is_robust,
        "The median forecast keeps a bank out of trouble with its regulator, at a fair cost",
    ),
    Rule("The median never enters the red zone", "section 5.1", _never_red),
    Rule("The best single model changes from period to period", "section 5.1", _best_changes),
]
