"""Files of forecasts made elsewhere: losses or profit and loss, with VaR beside them."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from tailbook.data import vocabulary as words
from tailbook.data.reader import open_table
from tailbook.data.table import Column, Table
from tailbook.errors import InputError, check_choice, check_var_level, listed

_PATTERNS = {
    "var": r"\bvar\b|value.at.risk",
    "es": r"\bes\b|\bcvar\b|shortfall",
    "pit": r"^pit$",
    "volatility": r"^volatility$",
    "level": r"^level$",
}
_LABELS = {"series": ["series", "desk", "book", "ticker"], "model": ["model"], "tail": ["tail"]}


def read_forecasts(
    path: str, level: float | None, named: Mapping[str, str | None], options: dict[str, str | None]
) -> tuple[pd.DataFrame, list[str]]:
    """Return a table of forecasts in date order, and notes on how the file was understood.

    `named` gives the columns of ``loss``, ``pnl``, ``var`` and ``es`` where headers do not.
    """
    with open_table(path, options) as table:
        found = {role: _find(table, role, named.get(role)) for role in ("loss", "pnl", *_PATTERNS)}
        if named.get("pnl") or found["loss"] is None:
            del found["loss"]
        columns = {
            role: c for role, c in found.items() if c and not (role == "pnl" and "loss" in found)
        }
        if "var" not in columns or not {"loss", "pnl"} & set(columns):
            raise InputError(
                "a column of losses (or of profit and loss) and one of VaR are needed, but the "
                "columns are "
                f"{listed(c.name for c in table.columns)}; name them with --loss-column or "
                "--pnl-column, and --var-column"
            )
        notes = [
            *table.notes,
            "columns: " + ", ".join(f"{role} = {c.name}" for role, c in columns.items()),
        ]
        frame = _frame(table, columns, Path(path).name.split(".")[0])
        frame = _at_level(frame, _stated_level(columns["var"].name, level, "level" in frame))
        frame = _as_losses(frame, notes)
        _check(frame, notes)
    return frame.drop(columns="row").sort_values("date", kind="stable").reset_index(
        drop=True
    ), notes


def _find(table: Table, role: str, name: str | None) -> Column | None:
    by_name = {column.name: column for column in table.columns}
    if name is not None:
        check_choice("column", name, by_name)
        return by_name[name]
    matches = [c for c in table.columns if words.plain(c.name) == role]
    if not matches and role in _PATTERNS:
        matches = [
            c
            for c in table.columns
            if re.search(_PATTERNS[role], re.sub(r"[\d_]", " ", c.name.lower()))
        ]
    elif not matches:
        matches = [
            c
            for c in table.columns
            if words.stated_kind(c.name) == {"loss": "losses"}.get(role, role)
        ]
    matches = [column for column in matches if column.is_numeric]
    if len(matches) > 1:
        raise InputError(
            f"which column is {role}: {listed(c.name for c in matches)}? Settle it with "
            f"--{role}-column NAME"
        )
    return matches[0] if matches else None


def _frame(table: Table, columns: dict[str, Column], stem: str) -> pd.DataFrame:
    first = columns["var"]
    if any(not column.dates.equals(first.dates) for column in columns.values()):
        raise InputError("the losses and forecasts must share one column of dates")
    frame = pd.DataFrame({"date": first.dates, "row": first.rows})
    for key, default in [("series", stem), ("model", first.name), ("tail", "left")]:
        label = next((c for c in table.columns if words.plain(c.name) in _LABELS[key]), None)
        frame[key] = [str(cell) for cell in label.cells] if label else default
    for role, column in columns.items():
        infinite = np.array([role == "es" and str(cell).lower() == "inf" for cell in column.cells])
        cells = [None if skip else cell for skip, cell in zip(infinite, column.cells, strict=True)]
        values = table.numbers(Column(column.name, "", cells, column.dates, column.rows))
        percent = np.array(["%" in str(cell) for cell in cells])
        frame[role] = np.where(infinite, np.inf, values / np.where(percent, 100, 1))
    return frame


def _stated_level(header: str, level: float | None, has_column: bool) -> float | None:
    """Take the level from a header such as "VaR 99%", which must agree with one that is given."""
    found = re.search(r"(?<![\d.,])(9\d(?:[.,]\d+)?) ?%", header)
    if has_column or not found:
        return level
    stated = round(float(found[1].replace(",", ".")) / 100, 10)
    if level is not None and abs(check_var_level(level) - stated) > 1e-9:
        raise InputError(f"the column {header!r} is for level {stated:g}, not --level {level:g}")
    return stated


def _at_level(frame: pd.DataFrame, level: float | None) -> pd.DataFrame:
    if "level" not in frame:
        if level is None:
            raise InputError(
                "the file does not state the level of its VaR; give it with --level, as in "
                "--level 0.99"
            )
        return frame.assign(level=check_var_level(level))
    present = [check_var_level(value) for value in frame["level"].unique()]
    if level is not None:
        check_choice("level", check_var_level(level), present)
    return frame if level is None else frame[frame["level"] == level]


def _as_losses(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    if "pnl" in frame:
        frame = frame.assign(loss=-frame["pnl"]).drop(columns="pnl")
        notes.append("loss is taken as minus the profit and loss")
        for name in ("var", "es"):
            if name in frame and frame[name].max() <= 0:
                frame[name] = -frame[name]
                notes.append(f"{name} is negative throughout, so its sign is reversed")
    elif frame["var"].max() < 0:
        raise InputError(
            "VaR is negative throughout, but beside losses it must be positive; "
            "if the loss column is really profit and loss, name it with --pnl-column"
        )
    return frame


def _check(frame: pd.DataFrame, notes: list[str]) -> None:
    problems = {
        "repeats an earlier date": frame.duplicated(["date", "series", "model", "tail", "level"])
    }
    if "es" in frame:
        problems["has ES below VaR"] = frame["es"] < frame["var"] - 1e-9 * frame["var"].abs()
    if "pit" in frame:
        problems["has a pit outside 0 to 1"] = (frame["pit"] < 0) | (frame["pit"] > 1)
    for problem, bad in problems.items():
        if bad.any():
            raise InputError(f"row {frame['row'][bad].iloc[0]} {problem}")
    incomplete = frame[["loss", "var"]].isna().any(axis=1)
    if incomplete.all():
        raise InputError("no row has both a loss and a VaR")
    usual_var, usual_loss = frame["var"].abs().median(), frame["loss"].abs().mean()
    if usual_var < usual_loss / 5 or usual_var > 50 * usual_loss:
        notes.append(
            f"warning: a typical VaR is {usual_var:,.4g} and a typical day {usual_loss:,.4g}; "
            "check that both are in the same units"
        )
    if incomplete.any():
        notes.append(
            f"warning: {incomplete.sum()} rows lack a loss or a VaR and are counted as missing"
        )
