"""The warnings that belong beside a headline figure."""

from tailbook.advice.answer import Answer
from tailbook.advice.plausibility import TENFOLD, recent_shock
from tailbook.advice.verdicts import FAILS, without_forecast
from tailbook.data.layout.columns import day_text
from tailbook.errors import listed
from tailbook.flags import explain, is_grave

_MOST_ASSETS = 3


def cautions(answer: Answer) -> list[str]:
    """Return a sentence or two for each reason to distrust an answer."""
    found = [_refusal(answer), _stale(answer), _gaps(answer)]
    if answer.has_forecast:
        found += [_flags(answer), _shock(answer), _disagreement(answer)]
    return [text for text in found if text]


def _refusal(answer: Answer) -> str:
    default = answer.models.set_index("model").loc[answer.choice.default]
    if not default["objection"]:
        return ""
    text = f"The forecast of {default.name} is not used, because {default['objection']}."
    if answer.has_forecast:
        return text
    others = "" if len(answer.models) == 1 else "No other model has a usable one. "
    return f"{text} {others}No figure is given."


def _stale(answer: Answer) -> str:
    position = answer.position
    consequence = "Days without trading hide risk, so VaR may be far too low."
    consequence = consequence if answer.period == "day" else "VaR may thus be far too low."
    if stale := list(position.stale_assets.items()):
        texts = [f"{name} {text}" for name, text in stale[:_MOST_ASSETS]]
        if others := [name for name, _ in stale[_MOST_ASSETS:]]:
            texts.append(f"and likewise {listed(others)}")
        return f"Prices are stale: {'; '.join(texts)}. {consequence}"
    return (
        f"Prices are stale: they {position.staleness}. {consequence}" if position.staleness else ""
    )


def _gaps(answer: Answer) -> str:
    gaps = without_forecast(answer.record).reset_index(drop=True)
    if gaps.empty:
        return ""
    worst, name = gaps.loc[gaps["loss"].idxmax()], answer.best["model"]
    loss = answer.text(worst["loss"])
    if len(gaps) == 1:
        return f"{name} had no forecast for {day_text(worst['date'])}, when the loss was {loss}."
    first, last = (day_text(day) for day in gaps["date"].iloc[[0, -1]])
    return (
        f"{name} had no forecast on {len(gaps):,} {answer.period}s from {first} to {last}, and "
        f"they count against it. Their worst loss was {loss}, on {day_text(worst['date'])}."
    )


def _flags(answer: Answer) -> str:
    flag = answer.best["flag"]
    return f"This forecast is flagged: {explain(flag)}." if is_grave(flag) else ""


def _shock(answer: Answer) -> str:
    shock = recent_shock(answer.best, answer.position, answer.unit)
    return f"This VaR is under a tenth of {shock}." if shock else ""


def _disagreement(answer: Answer) -> str:
    """Name the rival that is furthest from the chosen VaR, if that is by a factor of ten."""
    var, rivals = answer.best["var"], answer.models.iloc[1:]
    higher = rivals[rivals["var"] >= TENFOLD * max(var, 0)].query("var > 0")
    # A low VaR is no news if its model has failed: after a crash, the slow models lag far behind.
    lower = rivals[(rivals["var"] <= var / TENFOLD) & (rivals["verdict"] != FAILS)]
    if len(higher):
        rival = higher.loc[higher["var"].idxmax()]
    elif len(lower) and var > 0:
        rival = lower.loc[lower["var"].idxmin()]
    else:
        return ""
    return (
        f"The models differ more than tenfold: {rival['model']} puts VaR at "
        f"{answer.text(rival['var'])}."
    )
