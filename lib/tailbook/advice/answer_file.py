"""The headline as a table, which `--answer` writes."""

import pandas as pd

from tailbook.advice.answer import Answer
from tailbook.advice.cautions import cautions
from tailbook.advice.wording import choice_of
from tailbook.backtests.periods import date_after

ANSWER_COLUMNS = [
    *("series", "model", "level", "date", "var", "es", "verdict", "warnings"),
    *("tail", "horizon", "period", "unit", "after", "position", "choice", "currency", "value"),
]


def answer_table(headlines: list[Answer]) -> pd.DataFrame:
    """Return a row for each series and side. With no usable forecast, VaR and ES are empty."""
    return pd.DataFrame([_row(answer) for answer in headlines], columns=ANSWER_COLUMNS)


def _row(answer: Answer) -> dict[str, object]:
    best, position = answer.best, answer.position
    dates = position.losses.index.union(pd.Index(answer.record["date"]))
    return {
        **answer.case._asdict(),
        **answer.figures,
        "model": best["model"],
        "date": date_after(dates) if "after" in best else best["date"],
        "verdict": answer.verdict,
        "warnings": " ".join(cautions(answer)),
        "period": answer.period,
        "unit": answer.unit,
        "after": best.get("after"),
        "position": position.description,
        "choice": choice_of(answer),
        "currency": position.currency,
        "value": position.value,
    }
