"""The report: one page that needs no network and no other file."""

import base64
import io

import matplotlib
from jinja2 import Environment, PackageLoader
from matplotlib.figure import Figure

from tailbook.advice import wording
from tailbook.advice.answer import Answer, headlines, percent
from tailbook.advice.cautions import cautions
from tailbook.advice.verdicts import p_values
from tailbook.backtests.periods import counted
from tailbook.backtests.summary import DESCRIPTIONS
from tailbook.data.layout.columns import day_text
from tailbook.display import style
from tailbook.notes import texts_of
from tailbook.report import figures, tables
from tailbook.report.findings import Findings

_MOST_DRAWN = 12
_DOTS_PER_INCH = 130


def _image(figure: Figure) -> str:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
    return f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"


def _pictures(answer: Answer) -> dict[str, str]:
    days, pictures = answer.record, {"record": figures.record(answer)}
    if answer.has_traffic_light:
        pictures["light"] = figures.traffic_light(days, answer.case.level)
    if "pit" in days and days["pit"].notna().any():
        pictures["probabilities"] = figures.probabilities(days["pit"].dropna(), answer.overlap)
    return {name: _image(figure) for name, figure in pictures.items()}


def _section(findings: Findings, answer: Answer, drawn: bool) -> dict[str, object]:
    days = answer.record
    same_side = [
        other
        for other in findings.answers
        if other.case._replace(level=answer.case.level) == answer.case
    ]
    section: dict[str, object] = {
        "answer": answer,
        "level": percent(answer.case.level),
        "figures": {name: answer.text(value) for name, value in answer.figures.items()},
        "lead": wording.lead(answer),
        "cautions": cautions(answer),
        "reasons": wording.reasons(answer),
        "rule": wording.rule(answer),
        "period": f"{day_text(days['date'].min())} to {day_text(days['date'].max())}",
        "models": tables.of_models(same_side),
        "year": counted(len(tables.last_year(days)), answer.period),
        "periods": tables.of_worst_periods(answer),
        "violations": tables.of_recent_violations(answer),
    }
    if drawn and answer.best["forecasts"]:
        section |= {
            "pictures": _pictures(answer),
            "worst": tables.of_worst_days(answer),
        }
    if findings.contributions is not None:
        section["parts"] = tables.of_contributions(findings.contributions, answer)
    return section


def _tests(answer: Answer) -> dict[str, object]:
    models = answer.models
    run = [test for test in DESCRIPTIONS if f"p_{test}" in models]
    cells = {test: [tables.p_text(p) for p in p_values(models, test)] for test in run}
    reasons: dict[str, str] = {}
    for note in "; ".join(models["notes"]).split("; "):
        test, _, reason = note.partition(": ")
        if test in DESCRIPTIONS:
            reasons[test] = reason
    shown = {test: row for test, row in cells.items() if set(row) != {"-"} or test in reasons}
    return {"answer": answer, "cells": shown, "reasons": reasons}


def _filled(template: str, findings: Findings, most_drawn: int, **more: object) -> str:
    leading = headlines(findings.answers)
    is_many = len({answer.case.series for answer in leading}) > 1
    templates = Environment(
        loader=PackageLoader("tailbook.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return templates.get_template(template).render(
        overview=tables.of_series(leading) if is_many else None,
        introduction=wording.overview(leading),
        sections=[_section(findings, answer, i < most_drawn) for i, answer in enumerate(leading)],
        most_drawn=most_drawn,
        **more,
    )


def render(findings: Findings) -> str:
    """Return the page."""
    with matplotlib.rc_context():  # the caller's own figures keep their style
        style.use_style()
        return _filled(
            "report.html",
            findings,
            _MOST_DRAWN,
            source=findings.source,
            warnings=texts_of(findings.notes, "warning"),
            notes=texts_of(findings.notes, "info"),
            tests=[_tests(answer) for answer in findings.answers],
            descriptions=DESCRIPTIONS,
        )


def render_headline(findings: Findings) -> str:
    """Return the headline and one table, for a cell of a notebook."""
    return _filled("headline.html", findings, most_drawn=0)
