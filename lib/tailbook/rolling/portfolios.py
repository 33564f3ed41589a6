"""Portfolio models and portfolios in, out-of-sample forecasts out."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from functools import partial
from typing import Any, Literal

from tailbook.errors import InputError, listed
from tailbook.portfolio import Fund, Portfolio
from tailbook.portfolio.aggregate import DirectOnTheSum
from tailbook.portfolio.base import PortfolioModel
from tailbook.portfolio.valuation.fund import book_of
from tailbook.rolling.engine import check_refit, direct_jobs, series_jobs
from tailbook.rolling.forecasts import Forecasts
from tailbook.rolling.funds import SCENARIO_MODELS, fund_jobs
from tailbook.rolling.horizon import Horizon, Scaling
from tailbook.rolling.jobs.portfolio_job import PortfolioJob, distinct_risks
from tailbook.rolling.models import (
    PORTFOLIO_MODELS,
    Model,
    Models,
    as_portfolio_model,
    model_of_the_sum,
    named_models,
)
from tailbook.rolling.plan import Plan, as_levels, as_sides, as_window, first_forecast
from tailbook.rolling.workers import Job, collect


def roll_portfolio(
    portfolios: Portfolio | Fund | Mapping[str, Portfolio | Fund],
    models: Models | None = None,
    window: int | Literal["expanding"] | None = None,
    levels: float | Iterable[float] = (0.95, 0.99),
    *,
    side: str | Iterable[str] = "left",
    start: object = None,
    horizon: int = 1,
    scaling: Scaling | None = None,
    paths: int = 10_000,
    seed: int = 0,
    refit: int = 1,
    expanding: bool = False,
    workers: int = -1,
    scheduler: str | None = None,
    progress: bool | None = None,
    tails: str | Iterable[str] | None = None,
) -> Forecasts:
    r"""Refit portfolio models every day, and forecast the VaR and ES of $L_t = w'L_{\cdot t}$.

    Each day's forecast revalues the previous close's holdings on the window's losses. All models
    start on the same day: the first after the longest window, and after any days on which the
    holdings were not known. A model that cannot serve is left out with a warning.

    Parameters
    ----------
    portfolios : Portfolio, Fund or mapping of them
    models : str, portfolio model, list or mapping of them, optional
        By default the twelve that ``tailbook models`` lists. A model of one series, such as
        ``"garch+pot"``, is applied to the portfolio's own losses over 700 days. With bonds or
        options the default is ``hs``, ``whs``, ``fhs`` and ``monte-carlo``, whose scenarios for the
        risk factors are revalued. The other models take the holdings' slopes in the factors, and
        decline an option unless the fund's revaluation is ``delta``.
    window : int or "expanding", optional
        One window for all, in place of each model's own.
    levels, side, start, workers, scheduler, progress, tails
        As in `roll`.
    horizon, scaling, paths, seed
        As in `roll`. Models of the portfolio's own losses can simulate. Weights are restored each
        day, so their losses compound; positions are held afresh each day, so theirs add up.
    refit, expanding
        As in `roll`, for models of the portfolio's own losses and holdings that do not change.

    Returns
    -------
    Forecasts

    Examples
    --------
    >>> import tailbook as tb
    >>> import pandas as pd
    >>> prices = pd.DataFrame({name: tb.load(name).prices for name in ["jpm", "ko"]})
    >>> fund = tb.Portfolio.from_prices(prices["2005":"2008"], [0.6, 0.4], value=1e6)
    >>> forecasts = tb.roll_portfolio(fund, "hs", window=500, levels=0.99)
    >>> forecasts.contributions[["asset", "es"]].round(-3)
      asset       es
    0   jpm  91000.0
    1    ko  14000.0
    """
    grows = isinstance(window, str) and window == "expanding"
    build = partial(
        as_portfolio_model, window=None if grows or window is None else as_window(window)
    )
    given = portfolios if isinstance(portfolios, Mapping) else {"portfolio": portfolios}
    books = {str(name): book_of(each) for name, each in given.items() if isinstance(each, Fund)}
    revalued = {name: book for name, book in books.items() if not book.is_linear}
    usual = SCENARIO_MODELS if revalued else list(PORTFOLIO_MODELS)
    named = named_models(usual if models is None else models, build)
    ahead = Horizon(horizon, scaling, paths, seed)
    plan = Plan(as_sides(side, tails), as_levels(levels), ahead, None, refit, expanding or grows)
    for model in named.values():
        for level in plan.levels:
            model.check(level)
    jobs: list[Job] = []
    declined: dict[str, str] = {}
    for label, book in revalued.items():
        jobs += fund_jobs(label, book, named, plan, start, declined)
    held = {
        str(name): books[str(name)].as_portfolio() if isinstance(each, Fund) else each
        for name, each in given.items()
        if str(name) not in revalued
    }
    if held:
        jobs += _linear_jobs(held, named, plan, start, declined)
    return collect(jobs, list(named), declined, workers, scheduler, progress)


def _linear_jobs(
    held: Mapping[str, Portfolio],
    named: dict[str, Any],
    plan: Plan,
    start: object,
    declined: dict[str, str],
) -> list[Job]:
    """Return the jobs for weights and amounts, and add the reasons of the models that decline."""
    of_sums = {name: single for name in named if (single := model_of_the_sum(named[name]))}
    direct = {name: model for name, model in named.items() if isinstance(model, DirectOnTheSum)}
    on_the_sum_only = plan.refit > 1 or plan.expanding
    if on_the_sum_only and (others := [name for name in named if name not in of_sums | direct]):
        declined[listed(others)] = f"{listed(others)} can only be refitted daily on a fixed window"
        named = {name: model for name, model in named.items() if name not in others}
    plan = plan.for_models(
        {name: name in of_sums and of_sums[name].can_simulate(plan.horizon.days) for name in named}
    )
    longest = max((as_window(model.window) for model in named.values()), default=0)
    jobs: list[Job] = []
    for first, group in _of_the_same_assets(held, longest, start):
        jobs += _direct_jobs(group, first, direct, plan, declined)
        able = _able_to_fit({k: m for k, m in named.items() if k not in direct}, group, declined)
        if on_the_sum_only:
            check_refit(of_sums, plan)
            jobs += _jobs_on_the_sum(group, first, able, of_sums, plan)
            continue
        by_fit: dict[Hashable, dict[str, PortfolioModel]] = defaultdict(dict)
        for name, model in able.items():
            by_fit[model.shared_fit][name] = model
        jobs += [PortfolioJob(group, first, shared, plan) for shared in by_fit.values()]
    return jobs


def _of_the_same_assets(
    portfolios: Mapping[str, Portfolio], window: int, start: object
) -> list[tuple[int, dict[str, Portfolio]]]:
    """Group the portfolios that can share fits, each group with the day of its first forecast."""
    groups: list[tuple[int, dict[str, Portfolio]]] = []
    for name, portfolio in portfolios.items():
        assets = portfolio.assets
        first = first_forecast(assets.index, max(window, portfolio.known_after), start, name)
        for day, group in groups:
            other = next(iter(group.values()))
            if day == first and assets.equals(other.assets) and _held(portfolio) == _held(other):
                group[str(name)] = portfolio
                break
        else:
            groups.append((first, {str(name): portfolio}))
    return groups


def _held(portfolio: Portfolio) -> list[bool]:
    return [bool(amounts.any()) for amounts in portfolio.holdings.T]


def _able_to_fit(
    models: dict[str, PortfolioModel], portfolios: dict[str, Portfolio], reasons: dict[str, str]
) -> dict[str, PortfolioModel]:
    """Return the models that can be fitted to these assets, and add the others' reasons."""
    risks, _ = distinct_risks(portfolios.values())
    if risks.empty:
        raise InputError(
            f"no asset that {listed(portfolios)} holds ever moves, so there is no risk"
        )
    able = {}
    for name, model in models.items():
        try:
            model.check_assets(risks)
        except InputError as error:
            reasons[f"{name} on {listed(portfolios)}"] = str(error)
        else:
            able[name] = model
    return able


def _direct_jobs(
    portfolios: dict[str, Portfolio],
    first: int,
    models: dict[str, DirectOnTheSum],
    plan: Plan,
    reasons: dict[str, str],
) -> list[Job]:
    jobs: list[Job] = []
    for label, portfolio in portfolios.items():
        for name, model in models.items():
            if portfolio.history is not None:
                reasons[f"{name} on {label}"] = f"{name} needs holdings that do not change"
                continue
            losses, single = portfolio.losses.rename(label), {name: model.model}
            jobs += direct_jobs(losses, portfolio.unit, first, model.window, single, plan)
    return jobs


def _jobs_on_the_sum(
    portfolios: dict[str, Portfolio],
    first: int,
    models: dict[str, PortfolioModel],
    of_sums: dict[str, Model],
    plan: Plan,
) -> list[Job]:
    jobs: list[Job] = []
    for label, portfolio in portfolios.items():
        if portfolio.history is not None:
            raise InputError("holdings that change need daily refits on a fixed window")
        losses = portfolio.losses.rename(label)
        for name, model in models.items():
            single = {name: of_sums[name]}
            jobs += series_jobs(losses, portfolio.unit, first, model.window, single, plan)
    return jobs
