"""An answer in sentences."""

import math

import numpy as np
import pandas as pd
from scipy import special

from tailbook.advice.answer import Answer
from tailbook.advice.choice import DEFAULT_FOR_A_PORTFOLIO, DEFAULT_FOR_A_SERIES
from tailbook.advice.verdicts import (
    FAILS,
    FEWEST_EXPECTED,
    NOT_TESTED,
    PASSES,
    SIZE,
    expected_on_separate_spans,
)
from tailbook.backtests.coverage import count_chances, kupiec_p_values
from tailbook.backtests.periods import counted
from tailbook.backtests.summary import TESTS
from tailbook.data.layout.columns import day_text
from tailbook.flags import explain, is_grave


def rule(answer: Answer) -> str:
    """State what it takes to pass."""
    basel = answer.has_traffic_light and answer.case.level == 0.99
    return (
        "A model passes if neither the number of its violations, nor their number and clustering "
        "together, is rejected at 5%"
        + (", and its last 250 days are not in Basel's red zone." if basel else ".")
    )


def overview(headlines: list[Answer]) -> str:
    """Introduce the table of several series."""
    verdicts = [answer.verdict for answer in headlines]
    text = f"{verdicts.count(PASSES)} of {len(headlines)} have a model that passes"
    if untested := verdicts.count(NOT_TESTED):
        text += f", and {untested} could not be tested"
    return (
        f"{text}. The worst come first. A series keeps the default model unless that fails, has "
        "no usable forecast or is significantly outscored, and the column choice says which."
    )


def lead(answer: Answer) -> list[str]:
    """Return what comes before the warnings: the figures, after anything that voids them."""
    if not answer.has_forecast:
        return ["There is no usable forecast."]
    if answer.verdict != FAILS:
        return [_forecast(answer)]
    count = len(answer.models)
    if count == 1:
        failed = "The model fails its backtest"
    elif (answer.models["verdict"] == FAILS).all():
        failed = f"None of the {count} models passes"
    else:
        failed = "No model with a usable forecast passes"
    return [f"{failed}, so no figure here should be relied on.", _forecast(answer)]


def reasons(answer: Answer) -> list[str]:
    """Return what follows the warnings: why this model, its record, and what that can show."""
    if not answer.best["forecasts"]:
        return [f"No {answer.period} has both a forecast and a loss, so nothing could be tested."]
    sentences = [choice_of(answer), _record(answer), _others(answer), _limits(answer)]
    return [sentence for sentence in sentences if sentence]


def _forecast(answer: Answer) -> str:
    best, (_, _, level, horizon) = answer.best, answer.case
    amount = {name: answer.text(best.get(name)) for name in ("var", "es")}
    span = f"the {answer.period if horizon == 1 else counted(horizon, answer.period)}"
    if "after" in best:
        when = f"For {span} after {day_text(best['after'])}"
    else:
        when = f"In the file's last forecast, for {span} from {day_text(best['date'])}"
    side = " of the opposite position" if answer.case.tail == "right" else ""
    has_es = not np.isnan(best["es"])
    text = f"{when}, VaR{side} is {amount['var']}"
    text += f" and ES is {amount['es']}." if has_es else "."
    text += f" A larger loss than VaR is expected 1 time in {1 / (1 - level):,.4g}"
    text += ", and ES is the mean of such losses." if has_es else "."
    if (value := answer.position.value) > 0:
        text += f" VaR is {best['var'] / value:.2%} of the portfolio's value, {answer.text(value)}."
    is_scaled = "var_error" in best and np.isnan(best["var_error"])
    if best.get("var_error", 0) > 0:
        errors = [answer.text(best[name]) for name in ("var_error", "es_error")]
        text += f" The standard errors of the simulation are {' and '.join(errors)}."
    elif is_scaled and answer.position.is_revalued:
        text += f" The risk factors' daily moves were scaled by the square root of {horizon}."
    elif is_scaled:
        text += f" These are one {answer.period}'s figures times the square root of {horizon}."
    if best["flag"] and not is_grave(best["flag"]):
        text += f" The forecast has a mild flag: {explain(best['flag'])}."
    return text


def choice_of(answer: Answer) -> str:
    """Say whether the default was kept, or why it was replaced."""
    if not answer.has_forecast:
        return ""
    choice, models = answer.choice, answer.models.set_index("model")
    text = f"The model is {choice.model}"
    if len(models) == 1:
        return f"{text}."
    is_named = choice.default in (DEFAULT_FOR_A_SERIES, DEFAULT_FOR_A_PORTFOLIO)
    role = "the default" if is_named else "the first in order of preference"
    if choice.model == choice.default:
        if answer.verdict == NOT_TESTED:
            return f"{text}, {role}. The record is too short to prefer any other."
        if answer.position.staleness:
            return f"{text}, {role}. Scores on stale prices cannot show that another is better."
        rival = "no other that passes" if answer.verdict == PASSES else "no other"
        return f"{text}, {role}. It is kept, since {rival} scores significantly better."
    text += f", in place of {choice.default}, {role}."
    default = models.loc[choice.default]
    if choice.incumbent != choice.default:
        if default["objection"]:
            text += f" The forecast of {choice.default} is not usable"
        elif default["failure"]:
            text += f" The backtest of {choice.default} fails, because {default['failure']}"
        else:
            text += f" The record of {choice.default} is too short to test"
        text += f", and {choice.incumbent} is the next in a fixed order of preference."
    if choice.p_value is not None:
        p = "p < 0.001" if choice.p_value < 0.001 else f"p = {choice.p_value:.3f}"
        text += (
            f" The quantile score of {choice.model} is significantly better than that of "
            f"{choice.incumbent} (Diebold-Mariano test, {p})."
        )
    return text


def _record(answer: Answer) -> str:
    best = answer.best
    counts = (
        f"{best['violations']:,} violation{'' if best['violations'] == 1 else 's'} in "
        f"{best['forecasts']:,} forecast{'' if best['forecasts'] == 1 else 's'}, where "
        f"{best['expected']:,.1f} were expected"
    )
    subject = "It" if answer.has_forecast else f"In the past, {best['model']}"
    if best["verdict"] == FAILS:
        text = f"{subject} failed, because {best['failure']}. It had {counts}."
    elif best["verdict"] == PASSES:
        text = f"{subject} passed with {counts}."
    else:
        text = f"{subject} had {counts}."
    if pd.notna(best["basel_zone"]):
        count = f"{best['basel_violations']:.0f}"
        count += ", counting any day without a forecast as one" if best["missing"] else ""
        text += f" The last 250 days had {count}: Basel's {best['basel_zone']} zone."
    further = [f"p_{test}_exact" for test in TESTS if test not in ("uc", "cc")]
    others = best.reindex(further).dropna()
    if best["verdict"] == PASSES and (rejecting := (others < SIZE).sum()):
        text += f" Of the other tests that were run, {rejecting} of {len(others)} would reject it."
    return text


def _others(answer: Answer) -> str:
    others = answer.models.iloc[1:].query("objection == '' and not too_short")
    if answer.verdict == PASSES:
        others = others[others["verdict"] == PASSES]
    if others.empty or not answer.has_forecast:
        return ""
    low, high = (answer.text(var) for var in others["var"].agg(["min", "max"]))
    kind = "passing" if answer.verdict == PASSES else "usable"
    if len(others) == 1:
        return f"The other {kind} model puts VaR at {low}."
    return f"The other {kind} models put VaR between {low} and {high}."


def _limits(answer: Answer) -> str:
    best, level, overlap = answer.best, answer.case.level, answer.overlap
    if best["verdict"] == NOT_TESTED:
        return _why_not_tested(answer)
    spans = max(int(best["forecasts"]) // overlap, 1)
    accepted = kupiec_p_values(spans, level) * overlap >= SIZE
    escapes = count_chances(spans, min(2 * (1 - level), 0.999))[accepted].sum()
    odds = "less than 1%" if escapes < 0.01 else f"{'up to ' if overlap > 1 else ''}{escapes:.0%}"
    doubled = f"a model with twice the nominal rate of violations would pass on its count {odds}"
    if overlap > 1:
        return (
            f"The forecasts overlap, and count for no more than {spans:,} that do not. On such "
            f"a record {doubled} of the time."
        )
    hits = int(best["violations"])
    low = special.betaincinv(hits, spans - hits + 1, 0.025) if hits else 0.0
    high = special.betaincinv(hits + 1, spans - hits, 0.975) if hits < spans else 1.0
    length = counted(spans, answer.period if answer.case.horizon == 1 else "separate span")
    return (
        f"A record of {length} shows only so much: the true rate of violations could "
        f"be anywhere from {low:.2%} to {high:.2%}, and {doubled} of the time."
    )


def _why_not_tested(answer: Answer) -> str:
    if expected_on_separate_spans(answer.best) >= FEWEST_EXPECTED:
        return "It is not tested, because its record is much shorter than those of the others."
    needed = math.ceil(round(FEWEST_EXPECTED / (1 - answer.case.level), 6))
    spans = int(answer.best["forecasts"]) // answer.overlap
    what = f"{answer.period}s" if answer.case.horizon == 1 else "spans that do not overlap"
    return (
        f"It is not tested. A test at this level needs {needed:,} {what}, in which "
        f"{FEWEST_EXPECTED} violations are expected, and the record has {spans:,}."
    )
