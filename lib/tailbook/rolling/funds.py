"""Which models can forecast a fund that holds bonds or options, and their jobs."""

from typing import Any

from tailbook.errors import InputError, listed
from tailbook.portfolio.base import PortfolioModel
from tailbook.portfolio.valuation.book import Book
from tailbook.portfolio.valuation.scenarios import can_simulate, gives_scenarios
from tailbook.rolling.jobs.fund_job import FundJob
from tailbook.rolling.plan import Plan, first_forecast

SCENARIO_MODELS = ["hs", "whs", "fhs", "monte-carlo"]


def fund_jobs(
    label: str,
    book: Book,
    models: dict[str, Any],
    plan: Plan,
    start: object,
    declined: dict[str, str],
) -> list[FundJob]:
    """Return a job for each model that can value the book, and add the others' reasons."""
    if plan.refit > 1 or plan.expanding:
        raise InputError(
            "bonds and options change daily, so they need daily refits on a fixed window"
        )
    able = {}
    for name, model in models.items():
        if reason := _objection(name, model, book):
            declined[f"{name} on {label}"] = reason
        else:
            able[name] = model
    if not able:
        return []
    plan = plan.for_models({name: can_simulate(m, plan.horizon.days) for name, m in able.items()})
    history = max(book.known_after, *(model.window for model in able.values()))
    first = first_forecast(book.dates[1:], history, start, label)
    return [FundJob(label, book, first, name, model, plan) for name, model in able.items()]


def _objection(name: str, model: Any, book: Book) -> str:
    terms = [each.terms for each in book.instruments]
    if not isinstance(model, PortfolioModel):
        changing = [each.asset for each in terms if each.type not in ("stock", "cash")]
        return f"{name} cannot value {listed(changing)}, whose risk changes from day to day"
    options = [each.asset for each in terms if each.underlying]
    if options and book.revaluation != "delta" and not gives_scenarios(model):
        return (
            f"{name} cannot value the option {listed(options)}, since it has no scenarios; "
            "with --revaluation delta it takes the option's delta"
        )
    moves = book.factors.levels.diff().dropna()
    try:
        model.check_assets(moves.loc[:, moves.any()])
    except InputError as error:
        return str(error)
    return "" if moves.any(axis=None) else f"no risk factor ever moves, so {name} has no scenarios"
