"""The models of one series, side and level, with their verdicts and the one to use."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailbook.advice import verdicts
from tailbook.advice.choice import Choice, choose
from tailbook.advice.plausibility import objection
from tailbook.advice.position import Position, of_forecasts
from tailbook.backtests.periods import counted
from tailbook.rolling.forecasts import unit_in
from tailbook.rolling.keys import CASE, KEYS, Case
from tailbook.units import MEANINGS, Unit, as_text

_OF_THE_NEWEST = ["after", "date", "var", "es", "var_error", "es_error", "flag"]


def percent(level: float) -> str:
    """Write a level."""
    return f"{100 * level:.6g}%"


@dataclass(frozen=True)
class Answer:
    """The outcome of one case.

    `models` has the rows of the summary, the one to use first. Each also has its newest forecast,
    its ``verdict``, the reason for any ``failure``, and any ``objection`` to that forecast. The
    forecast is for the span that follows ``after``, or else for that which begins on ``date``.
    `record` has the first model's past forecasts.
    """

    case: Case
    models: pd.DataFrame
    choice: Choice
    position: Position
    record: pd.DataFrame

    @property
    def best(self) -> pd.Series:
        """The model to use; the default, if no forecast is usable."""
        return self.models.iloc[0]

    @property
    def has_forecast(self) -> bool:
        """Whether any forecast is usable."""
        return self.choice.model is not None

    @property
    def verdict(self) -> str:
        """That of the headline. An answer with no usable forecast never passes."""
        is_void = not self.has_forecast and self.best["verdict"] == verdicts.PASSES
        return verdicts.NOT_TESTED if is_void else self.best["verdict"]

    @property
    def figures(self) -> dict[str, float]:
        """The VaR and ES to use, which are NaN if there are none."""
        return {name: self.best[name] if self.has_forecast else np.nan for name in ("var", "es")}

    @property
    def unit(self) -> Unit:
        """That of the losses."""
        return unit_in(self.models)

    def text(self, amount: float) -> str:
        """Write a loss in this unit and currency."""
        return as_text(amount, self.unit, self.position.currency)

    @property
    def period(self) -> str:
        """The time that a row covers, such as "day" or "month"."""
        return self.position.period

    @property
    def overlap(self) -> int:
        """The rows that one loss spans."""
        return int(self.best["overlap"])

    @property
    def has_traffic_light(self) -> bool:
        """Whether the forecasts are of single days, for which Basel's zones are made."""
        return self.case.horizon == 1 and self.period == "day"

    @property
    def title(self) -> str:
        """What is measured, over what, and in what unit."""
        return f"{self.case.series}, {self.case.tail} tail, {self.measure}"

    @property
    def measure(self) -> str:
        """The level, the horizon and the unit."""
        span = counted(self.case.horizon, self.period)
        currency = self.position.currency
        losses = f"losses in {currency}" if currency else MEANINGS[self.unit]
        return f"{percent(self.case.level)} VaR over {span}, of {losses}"


def answers(
    summary: pd.DataFrame,
    frame: pd.DataFrame,
    newest: pd.DataFrame,
    positions: Mapping[tuple[str, str], Position],
) -> list[Answer]:
    """Return an answer for each series, side and level of a summary with ranks.

    `frame` has the past forecasts and `newest` each model's last. `positions` says what is held
    in each series and side; where it is silent, that is judged from the losses in `frame`.
    """
    table = summary.merge(
        newest[[*KEYS, *newest.columns.intersection(_OF_THE_NEWEST)]], "left", KEYS
    )
    table["flag"] = table["flag"].astype(object).fillna("") if "flag" in table else ""
    table = table.reindex(columns=table.columns.union(["es", "expected"], sort=False))
    table["p_count"], table["p_both"] = (verdicts.p_values(table, test) for test in ("uc", "cc"))
    table["too_short"] = verdicts.too_short(table)
    past = frame.groupby(CASE, sort=False)
    every = []
    for key, models in table.groupby(CASE, sort=False):
        case, rows = Case(*key), past.get_group(key)
        position = positions.get((case.series, case.tail))
        position = position or of_forecasts(rows, models["overlap"].max())
        every.append(_answer(case, models, rows, position))
    return every


def _answer(case: Case, models: pd.DataFrame, rows: pd.DataFrame, position: Position) -> Answer:
    records = {str(name): record for name, record in rows.groupby("model", sort=False)}
    models = models.astype({"model": str})
    each = [model for _, model in models.iterrows()]
    models["failure"] = [verdicts.failure(model, records[model["model"]]) for model in each]
    models["objection"] = [objection(model, position, unit_in(models)) for model in each]
    models["verdict"] = models.apply(verdicts.verdict, axis=1)
    choice = choose(models, records, is_stale=bool(position.staleness))
    first = choice.model or choice.default
    order = pd.DataFrame(
        {
            "is_other": models["model"] != first,
            "verdict": models["verdict"].map(verdicts.BEST_FIRST.index),
            "rank": models["rank"],
        }
    )
    models = models.loc[order.sort_values(list(order)).index]
    return Answer(case, models, choice, position, records[first])


def headlines(every: list[Answer]) -> list[Answer]:
    """Return each series' answers at its highest level, worst first.

    Those with no usable forecast lead, and then those that fail. Within each verdict, the most
    violations for each one expected come first.
    """
    highest: dict[tuple[str, str, int], Answer] = {}
    for answer in sorted(every, key=lambda answer: answer.case.level):
        highest[answer.case.series, answer.case.tail, answer.case.horizon] = answer

    def soundness(answer: Answer) -> tuple[bool, int, float]:
        ratio = np.nan_to_num(answer.best["violations"] / answer.best["expected"], nan=np.inf)
        return answer.has_forecast, -verdicts.BEST_FIRST.index(answer.verdict), -ratio

    return sorted(highest.values(), key=soundness)
