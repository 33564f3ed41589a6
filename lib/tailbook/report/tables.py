"""The tables that the terminal and the report share. Every cell is text."""

import pandas as pd

from tailbook.advice.answer import Answer, percent
from tailbook.advice.verdicts import SIZE
from tailbook.backtests.basel import YEAR
from tailbook.backtests.periods import counted
from tailbook.data.layout.columns import day_text
from tailbook.rolling.keys import CASE
from tailbook.units import MEANINGS

_WORST_DAYS = 10


def p_text(p: float) -> str:
    """Write a p-value, with a star if it rejects."""
    if pd.isna(p):
        return "-"
    return ("<0.001" if p < 0.001 else f"{p:.3f}") + ("*" if p < SIZE else "")


def _cells(row: pd.Series, answer: Answer) -> dict[str, str]:
    has_zone = pd.notna(row["basel_zone"])

    newest = "next" if "after" in row else "last"
    return {
        "model": str(row["model"]),
        "verdict": row["verdict"],
        "violations": f"{row['violations']:,}",
        "expected": f"{row['forecasts'] * (1 - answer.case.level):,.1f}",
        "p count": p_text(row["p_count"]),
        "p both": p_text(row["p_both"]),
        "Basel": f"{row['basel_violations']:.0f} {row['basel_zone']}" if has_zone else "-",
        f"{newest} VaR": answer.text(row["var"]),
        f"{newest} ES": answer.text(row["es"]),
        "usable": "no" if row["objection"] else "yes",
        "missing": f"{row['missing']:,}" if row["missing"] else "-",
    }


def _tidied(rows: list[dict[str, str]], optional: list[str]) -> pd.DataFrame:
    """Leave out empty columns, and the `optional` ones that are the same on every row."""
    table = pd.DataFrame(rows)
    same = [name for name in optional if table[name].nunique() == 1]
    if (table["usable"] == "yes").all():
        same.append("usable")
    return table.drop(columns=same).loc[:, (table != "-").any()]


def of_models(answers: list[Answer]) -> pd.DataFrame:
    """Return a row for each model, side and level of one series."""
    rows = []
    for answer in sorted(answers, key=lambda answer: (answer.case.tail, -answer.case.level)):
        _, tail, level, horizon = answer.case
        case = {"tail": tail, "horizon": str(horizon), "level": percent(level)}
        rows += [case | _cells(row, answer) for _, row in answer.models.iterrows()]
    return _tidied(rows, ["tail", "horizon"])


def of_series(headlines: list[Answer]) -> pd.DataFrame:
    """Return a row for each series and side, with the model to use."""
    rows = []
    for answer in headlines:
        series, tail, level, horizon = answer.case
        case = {
            "series": str(series),
            "tail": tail,
            "horizon": str(horizon),
            "level": percent(level),
        }
        shown = pd.Series({**answer.best, **answer.figures, "verdict": answer.verdict})
        more = {"choice": _choice(answer), "period": answer.period, "unit": MEANINGS[answer.unit]}
        rows.append(case | _cells(shown, answer) | more)
    return _tidied(rows, ["tail", "horizon", "level", "period", "unit"])


def _choice(answer: Answer) -> str:
    choice = answer.choice
    if choice.model in (None, choice.default):
        return "default" if answer.has_forecast else "none usable"
    if choice.p_value is not None:
        return "better score"
    default = answer.models.set_index("model").loc[choice.default]
    return "default unusable" if default["objection"] else f"default {default['verdict']}"


def of_contributions(parts: pd.DataFrame, answer: Answer) -> tuple[str, pd.DataFrame] | None:
    """Name the first model that splits its forecast, and list its assets, largest first."""
    in_case = parts[(parts[CASE] == pd.Series(answer.case._asdict())).all(axis=1)]
    for model in answer.models.query("objection == ''")["model"]:
        rows = in_case[in_case["model"] == model].sort_values("es", key=abs, ascending=False)
        if len(rows) > 1:
            table = pd.DataFrame({"asset": rows["asset"]})
            for column, label in [("var", "part of VaR"), ("es", "part of ES")]:
                table[label] = [answer.text(amount) for amount in rows[column]]
            for column, label in [("var", "share of VaR"), ("es", "share of ES")]:
                shares = rows[column] / rows[column].sum()
                table[label] = ["-" if pd.isna(share) else f"{share:.0%}" for share in shares]
            whose = f"{model}, whose VaR is {answer.text(rows['var'].sum())}"
            if model != answer.best["model"]:
                whose += f" ({answer.best['model']} gives no split)"
            return whose, table
    return None


def of_worst_days(answer: Answer) -> pd.DataFrame:
    """Return the largest losses beside the model's VaR for them. No two of their spans overlap."""
    left = answer.record.reset_index(drop=True).dropna(subset="loss")
    rows: list[dict[str, str]] = []
    while len(left) and len(rows) < _WORST_DAYS:
        place = left["loss"].idxmax()
        rows.append(_day(left.loc[place], answer))
        left = left[abs(left.index - place) >= answer.overlap]
    return pd.DataFrame(rows)


def of_worst_periods(answer: Answer) -> pd.DataFrame:
    """Return what today's holdings would have lost in the worst past periods."""
    position, rows = answer.position, []
    for length, first, last, loss in position.worst_periods.to_numpy():
        row = {
            "length": counted(length, answer.period),
            "from": day_text(first),
            "to": day_text(last),
        }
        share = {"share of the value": f"{loss / position.value:.1%}"} if position.value > 0 else {}
        rows.append(row | {"loss": answer.text(loss)} | share)
    return pd.DataFrame(rows)


def last_year(record: pd.DataFrame) -> pd.DataFrame:
    """Return the last 250 rows that have a loss, since the model's first forecast."""
    return record[record["loss"].notna() & record["var"].ffill().notna()].iloc[-YEAR:]


def of_recent_violations(answer: Answer) -> pd.DataFrame:
    """Return every violation among the last 250 losses, and every loss without a forecast."""
    year = last_year(answer.record)
    exceptions = year[~(year["loss"] <= year["var"])]
    table = pd.DataFrame([_day(day, answer) for _, day in exceptions.iterrows()])
    return (
        table
        if exceptions["var"].isna().any()
        else table.drop(columns="violation", errors="ignore")
    )


def _day(day: pd.Series, answer: Answer) -> dict[str, str]:
    violation = "yes" if day["loss"] > day["var"] else "no"
    return {
        "date" if answer.case.horizon == 1 else "first date": day_text(day["date"]),
        "loss": answer.text(day["loss"]),
        "VaR": answer.text(day["var"]),
        "loss / VaR": f"{day['loss'] / day['var']:.2f}" if day["var"] > 0 else "-",
        "violation": "no forecast" if pd.isna(day["var"]) else violation,
    }
