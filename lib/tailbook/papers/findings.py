"""Each paper's headline claim, retested by its own rule on the years after its sample."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from tailbook.backtests import summarise
from tailbook.data import Market
from tailbook.data.markets import find
from tailbook.errors import check_var_level
from tailbook.filters import Garch, search_orders
from tailbook.papers import bee_miorelli, giassias, jimenez_martin, marinelli, ozturk, study
from tailbook.papers.claims import Claim, in_words
from tailbook.papers.giassias import setting as portfolios
from tailbook.papers.ozturk import setting as markets
from tailbook.papers.parameters import as_count, as_number
from tailbook.papers.study import Design, Study
from tailbook.portfolio import Portfolio
from tailbook.rolling import Model, combine, roll, roll_portfolio
from tailbook.rolling.forecasts import concatenate
from tailbook.rolling.models import PORTFOLIO_MODELS
from tailbook.tails import Pot

END = "2022-12-28"
# With a window of 1,000 days, the race's forecasts begin after the last paper's sample ends.
DESIGN = Design(["sp500", "msft", "gbp_eur"], ("2010-04-01", END), 1000, most=6)
# The chapters' models by their spellings; a test checks these against the notebooks.
_EWMA, _DHS = "ewma(0.94,75)", "empirical(lower)"
BEE_MIORELLI = dict(zip(bee_miorelli.MODEL_IDS, [
    "garch+pot(0.87)", "garch-t+pot(0.87,linear,true)", f"{_EWMA}+pot(0.87)", "garch+normal",
    "garch-t+t", "garch-ged+ged", f"{_EWMA}+normal", f"{_EWMA}+t", f"{_EWMA}+ged", f"garch+{_DHS}",
    f"garch-t+{_DHS}", f"garch-ged+{_DHS}", f"{_EWMA}+{_DHS}", "pot(0.87)", "empirical",
], strict=True))  # fmt: skip
JIMENEZ_MARTIN = dict(
    zip(
        jimenez_martin.MODEL_IDS,
        [
            "ewma+normal",
            *(
                f"ar(1)-{family}-{law}+{law}"
                for family in ("garch", "gjr")
                for law in ("normal", "t", "ged")
            ),
            "ar(1)-garch-skewt+pot(0.9,lower)",
            f"dpot({2 / 3})",
            "dpot",
        ],
        strict=False,
    )
)
MARINELLI = dict(zip(marinelli.MODEL_IDS, [
    "empirical(inverted_cdf)", "stable", "normal(zero)", "pot(0.9,lower)", "pickands",
    "hill(none,last)", "maxima", "maxima(25)",
], strict=True))  # fmt: skip
_WITHOUT_MEAN = ["covariance", "ccc", "dcc"]
GIASSIAS = {
    title: replace(model, mean=False) if name in _WITHOUT_MEAN else model  # type: ignore[type-var]
    for title, (name, (model, _)) in zip(
        portfolios.MODEL_IDS, PORTFOLIO_MODELS.items(), strict=True
    )
}
_RETESTED_PORTFOLIOS = ["dm4", "em5"]  # the riskiest of each kind; their proxies all reach 2022


def ozturk_models(selected: Garch) -> dict[str, str]:
    """Spell the thesis's eight methods around one market's filter."""
    name, heavy = selected.name, replace(selected, law="t").name
    spellings = [
        "normal",
        _DHS,
        "pot(0.9,lower)",
        "ewma+normal",
        f"{name}+normal",
        f"{heavy}+t",
        f"{name}+{_DHS}",
        f"{name}+pot(0.9,lower)",
    ]
    return dict(zip(markets.MODEL_IDS, spellings, strict=True))


@dataclass(frozen=True)
class Retest:
    """One paper's claims on later data, and a sentence that says which data."""

    paper: str
    data: str
    claims: list[Claim]


def prepare(
    data: Any,
    series: Any,
    read_options: Any,
    start: Any,
    end: Any,
    window: Any,
    level: Any,
    draws: Any,
) -> tuple[Study, float, int]:
    """Settle the parameters. There are no printed numbers to compare with."""
    level, draws = check_var_level(as_number("level", level)), as_count("draws", draws, 19)
    chosen = study.prepare(DESIGN, data, series, read_options, start, end, window)
    Pot().check(level, chosen.window)
    jimenez_martin.stormiest_periods(
        next(iter(chosen.losses.values())), chosen.window
    )  # fail early
    notes = tuple(note for note in chosen.notes if note != study.CHANGED_SETTING)
    return replace(chosen, notes=notes), level, draws


def _is_default(chosen: Study) -> bool:
    return chosen.on_paper_dates and len(chosen.markets) == len(DESIGN.ids)


def _later(chosen: Study, design: Design, window: int) -> Study:
    """Return the paper's series from one window before its sample ends, or the reader's."""
    if not _is_default(chosen):
        return replace(chosen, windows=dict.fromkeys(chosen.markets, min(window, chosen.window)))
    found: dict[str, Market] = {}
    for series_id in design.ids:
        market = find(series_id)
        if market is None and (stand_in := find(design.stand_ins.get(series_id, series_id))):
            market = replace(stand_in, match="stand-in")
        if (
            market is not None
            and len(after := market.losses[design.dates[1] : END].iloc[1:]) > 1000
        ):
            losses = market.losses[:END].iloc[-len(after) - window :]
            found[market.label] = replace(market, losses=losses)
    return Study(found, dict.fromkeys(found, window), False, False)


def _about(later: Study) -> str:
    first = min(x.index[later.window] for x in later.losses.values())
    last = max(x.index[-1] for x in later.losses.values())
    return f"{in_words(later.markets)}; forecasts from {first:%B %Y} to {last:%B %Y}."


def _bee_miorelli(chosen: Study) -> tuple[str, list[Claim]]:
    later = _later(chosen, bee_miorelli.DESIGN, 800)
    forecasts = roll(later.losses, BEE_MIORELLI, later.window, [0.95, 0.99, 0.995])
    return _about(later), bee_miorelli.claims(summarise(forecasts))


def _jimenez_martin(chosen: Study) -> tuple[str, list[Claim]]:
    later = _later(chosen, jimenez_martin.DESIGN, 1000)
    label, losses = next(iter(later.losses.items()))
    periods = jimenez_martin.stormiest_periods(losses, later.window)
    forecasts = roll(losses, JIMENEZ_MARTIN, later.window, jimenez_martin.LEVEL)
    forecasts = combine(forecasts, {"Largest": "max", "Smallest": "min", "Median": "median"})
    crisis = " The crisis runs from {:%B %Y} to {:%B %Y}.".format(*periods["during"])
    about = _about(replace(later, markets={label: later.markets[label]}))
    return about + crisis, jimenez_martin.claims(jimenez_martin.table_3(forecasts, periods))


def _marinelli(chosen: Study) -> tuple[str, list[Claim]]:
    later = _later(chosen, marinelli.DESIGN, 250)
    return _about(later), marinelli.claims(
        marinelli.backtests(roll(later.losses, MARINELLI, later.window))
    )


def _ozturk(chosen: Study) -> tuple[str, list[Claim]]:
    later, parts = _later(chosen, markets.DESIGN, 1000), []
    for label, losses in later.losses.items():
        selected = markets.SELECTED.get(later.markets[label].id) if _is_default(chosen) else None
        if selected is None:
            fits = search_orders(losses.iloc[: later.window])
            selected = fits["filter"][fits["bic"].idxmin()]
        parts.append(
            roll(
                losses,
                ozturk_models(selected),
                later.window,
                [0.95, 0.99, 0.995],
                tails=["left", "right"],
            )
        )
    table = ozturk.backtests(concatenate(*parts), ozturk.crisis_periods(later))
    return _about(
        later
    ) + " The crisis is the most volatile quarter of each backtest.", ozturk.claims(table)


def _giassias(chosen: Study) -> tuple[str, list[Claim]]:
    if _is_default(chosen):
        ids = [i for key in _RETESTED_PORTFOLIOS for i in portfolios.MEMBERS[key]]
        design = replace(portfolios.DESIGN, ids=ids, dates=("2003-11-01", END))
        funds = giassias.prepare(None, None, None, None, None, None, None, design)
        labels = list(funds.main)
        held: Mapping[str, Portfolio] = {
            label: funds.main[label] for label in (labels[0], labels[-1])
        }
        funds = replace(funds, held={"min-variance": held})
    else:
        held = {
            "Your portfolio": Portfolio.of(chosen.losses, "min-variance", min(700, chosen.window))
        }
        funds = giassias.Funds(chosen, {"min-variance": held}, {})
    models = {name: replace(m, window=min(m.window, chosen.window)) for name, m in GIASSIAS.items()}  # type: ignore[type-var]
    forecasts = roll_portfolio(held, models, start="2006-09-01" if _is_default(chosen) else None)
    days = forecasts.frame["date"]
    about = f"{in_words(held)}; forecasts from {days.min():%B %Y} to {days.max():%B %Y}."
    return about, giassias.claims(giassias.selection(forecasts, funds))


PAPERS: dict[str, Callable[[Study], tuple[str, list[Claim]]]] = {
    "Bee and Miorelli": _bee_miorelli,
    "Jiménez-Martín et al.": _jimenez_martin,
    "Marinelli et al.": _marinelli,
    "Ozturk": _ozturk,
    "Giassias": _giassias,
}


def retest(paper: str, chosen: Study) -> Retest:
    """Run one paper's models on later data, or on the reader's, and judge its claims."""
    return Retest(paper, *PAPERS[paper](chosen))


def verdict_table(retests: list[Retest]) -> pd.DataFrame:
    """List every claim with its verdict."""
    rows = [(done.paper, claim.text, claim.verdict) for done in retests for claim in done.claims]
    return pd.DataFrame(rows, columns=["paper", "claim", "verdict"])


def race_sentence(ranking: pd.DataFrame, models: Mapping[str, str]) -> str:
    """Say who wins, and how many models the data cannot tell from the winner."""
    kept = ranking[ranking["p_mcs"] > 0.1]
    has_filter = pd.Series({k: Model.parse(v).filter.standardises for k, v in models.items()})
    filtered, entered = has_filter[kept["model"]], has_filter.mean()
    firsts = ranking[ranking["rank"] == 1].drop_duplicates("series")
    sizes = kept.groupby("series", sort=False).size()
    return (
        "The best model is "
        f"{in_words(f'{row.model} for {row.series}' for row in firsts.itertuples())}. "
        f"The 90% confidence set keeps {in_words(sizes)} of the {len(models)} models. "
        f"Of those {len(kept)} places, {int(filtered.sum())} go to models with a volatility "
        "filter, "
        f"against {len(kept) * entered:.0f} if places were drawn by lot."
    )


def weight_sentence(power: pd.DataFrame) -> str:
    """Say what Kupiec's test can see at the lengths of the papers' backtests."""
    kupiec = power[power["test"] == "Kupiec coverage"].pivot(
        index="days", columns="wrong_model", values="power"
    )
    chance = kupiec["Normal tail"]
    return (
        "A normal tail in place of a t with five degrees of freedom is among the grossest "
        "errors that the papers "
        f"compare. Kupiec's test catches it {chance[250]:.0%} of the time in 250 days, "
        f"{chance[1000]:.0%} in 1,000 "
        f"and {chance[4000]:.0%} in 4,000."
    )
