"""The thesis's tables and conclusions."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tailbook.backtests import two_stage_selection
from tailbook.papers import diagnostics
from tailbook.papers.claims import Claim, in_words, percent
from tailbook.papers.giassias.setting import MEMBERS, Funds, weekdays
from tailbook.papers.scorecard import Printed
from tailbook.portfolio import Portfolio
from tailbook.portfolio.base import PortfolioModel
from tailbook.rolling import Forecasts

_NORMAL = ["FWA", "EWMA", "CC-GARCH", "DCC-GARCH", "OGARCH", "EGARCH", "MC"]
_GARCH = ["CC-GARCH", "DCC-GARCH", "EGARCH"]
_FUND = 100_000_000
_REASONS = {
    "sign_statistic": "not one of our two best models",
    "value_2006_08_22_eur": "a setting, not a result",
}


def model_table(models: Mapping[str, PortfolioModel]) -> pd.DataFrame:
    """Table 1: each model and its window."""
    return pd.DataFrame(
        {"model": name, "library_name": m.name, "window": m.window} for name, m in models.items()
    )


def descriptives(funds: Funds) -> pd.DataFrame:
    """Appendix I: moments of the members (Tables 1 and 2) and of the portfolios (Table 3)."""
    chosen, tables = funds.study, []
    groups = {("", "Members"): list(chosen.markets)}
    if funds.ids:
        groups = {
            (f"I.{n}", f"Table {n}: {kind}"): [
                label
                for label, m in chosen.markets.items()
                if any(m.id in ids for k, ids in MEMBERS.items() if k[:2] == key)
            ]
            for n, key, kind in [(1, "dm", "developed"), (2, "em", "emerging")]
        }
    for (number, heading), labels in groups.items():
        losses = {label: chosen.markets[label].losses for label in labels}
        if not losses:
            continue
        if funds.ids:
            losses = {
                k: Portfolio.of({k: x}, calendar=weekdays({k: x})).losses for k, x in losses.items()
            }
        table = diagnostics.describe(losses)
        average = {
            "series": "Average of those at hand",
            "sample": "full",
            **table.mean(numeric_only=True),
        }
        tables.append(
            pd.concat([table, pd.DataFrame([average])]).assign(table=number, heading=heading)
        )
    whole = diagnostics.describe({label: held.losses for label, held in funds.main.items()})
    tables.append(
        whole.assign(table="I.3", heading="Table 3: portfolios" if funds.ids else "Portfolios")
    )
    return pd.concat(tables, ignore_index=True)


def selection(forecasts: Forecasts, funds: Funds) -> pd.DataFrame:
    """Appendix II: the tests and the two-stage selection, under each weighting."""
    table, names = two_stage_selection(forecasts), funds.names
    table["weights"], table["series"] = zip(*table["series"].map(names), strict=True)
    table["kind"] = table["series"].map(funds.kind)
    table["reported"] = table["weights"] == next(iter(funds.held))
    table["regulatory_loss"] *= 1 if funds.study.in_currency else 100**2
    return table


def winners(table: pd.DataFrame) -> pd.DataFrame:
    """List the selected models of each portfolio, weighting and level."""
    chosen = table["model"].where(table["selected"])
    groups = chosen.groupby([table[key] for key in ("series", "weights", "level")], sort=False)
    return groups.agg(lambda names: in_words(names.dropna())).reset_index(name="selected")


def practitioner(forecasts: Forecasts, table: pd.DataFrame, funds: Funds) -> pd.DataFrame:
    """Appendix II, Table 10: one day of a fund of 100 million, under its best model.

    Where no model passes, the one with the least regulatory loss is used.
    """
    rows, frame = [], forecasts.frame
    day = (
        pd.Timestamp("2006-08-23")
        if funds.study.on_paper_dates
        else frame.groupby("series")["date"].max().min()
    )
    frame = (
        frame[frame["date"].between(day - pd.Timedelta(days=14), day)]
        .groupby(["series", "model", "level"])
        .last()
    )
    ranked = table[table["reported"]].sort_values(
        ["passes", "regulatory_loss"], ascending=[False, True]
    )
    for best in ranked.drop_duplicates(["series", "level"]).sort_index().itertuples():
        found = frame.loc[best.series, best.model, best.level]
        amounts = -found[["loss", "var"]].to_numpy(float)
        profit, var = amounts if funds.study.in_currency else _FUND * np.expm1(amounts)
        rows.append(
            {
                "series": best.series,
                "tail": "left",
                "level": best.level,
                "day": found["date"],
                "best_model": best.model,
                "profit_loss_eur": round(profit),
                "var_eur": round(var),
                "value_2006_08_23_eur": _FUND + round(profit),
            }
        )
    return pd.DataFrame(rows).sort_values("level", kind="stable")


def correlations(forecasts: Forecasts, label: str, funds: Funds) -> pd.DataFrame:
    """Return the members' average correlation forecast; on the thesis's dates, up to 1999."""
    both = {
        name: forecasts.parameters(label, name)["correlation"] for name in ("DCC-GARCH", "CC-GARCH")
    }
    return pd.DataFrame(both).loc[: "1999" if funds.study.on_paper_dates else None]


def scorecard(
    cells: Printed, table: pd.DataFrame, described: pd.DataFrame, day: pd.DataFrame
) -> pd.DataFrame:
    """Score every printed cell."""
    frames = [table[table["reported"]], described, day, day.drop(columns=["tail", "level"])]
    return cells.scorecard(frames, _REASONS if cells.groups else {})


def agreement(card: pd.DataFrame) -> str:
    """Report how many conditional-coverage decisions agree with the printed ones."""
    rows = card[(card["statistic"] == "p_cc") & (card["verdict"] != "not computed")]
    if rows.empty:
        return "The thesis's markets are not at hand, so no decision is compared."
    ours, theirs = (rows[name].astype(float) < 0.05 for name in ("replicated", "published"))
    chance = ours.mean() * theirs.mean() + (1 - ours.mean()) * (1 - theirs.mean())
    return (
        f"{(ours == theirs).sum()} of the {len(rows)} conditional-coverage decisions "
        f"({(ours == theirs).mean():.0%}) "
        f"agree with the printed ones. We reject {ours.mean():.0%} of the models and the thesis "
        f"{theirs.mean():.0%}, "
        f"so decisions made at random at those rates would agree {chance:.0%} of the time."
    )


def _best_claim(table: pd.DataFrame) -> Claim:
    """Ask that one of the two is selected in most portfolios, and that they pass more at 99%."""
    chosen, passes, sentences = [], [], []
    for level, rows in table.groupby("level"):
        pair, total = rows[rows["model"].isin(["FHS", "EVT"])], rows["series"].nunique()
        wins, passed = (
            pair[pair["selected"]]["series"].nunique(),
            pair.groupby("model")["passes"].sum(),
        )
        chosen.append(wins > total / 2)
        passes.append(passed.sum())
        sentences.append(
            f"At {percent(level)}, one of them is selected in {wins} of {total} portfolios; FHS "
            f"passes all three tests in {passed['FHS']} and EVT in {passed['EVT']}."
        )
    parts = (chosen[0], chosen[-1], chosen[-1] and bool(passes[-1] >= passes[0]))
    return Claim("FHS and EVT are best, above all at 99%", parts, " ".join(sentences))


def _contrast(
    text: str, test: str, first: tuple[str, pd.Series], second: tuple[str, pd.Series]
) -> Claim:
    """Judge a claim that most cases of one kind pass and most of another fail."""
    if first[1].empty or second[1].empty:
        return Claim(text, (), f"It needs results {first[0]} and {second[0]}.")
    counts = [f"{passed.sum()} of {len(passed)} cases {where}" for where, passed in (first, second)]
    return Claim(
        text,
        (bool(first[1].mean() > 0.5 > second[1].mean()),),
        f"{test} passed in {in_words(counts)}.",
    )


def claims(table: pd.DataFrame, reported: bool = True) -> list[Claim]:
    """Judge the four conclusions under the reported weighting, or under the other."""
    table = table[table["reported"] == reported]
    low, high = table[table["level"] == 0.95], table[table["level"] == 0.99]
    normal = [
        (f"at {name}", rows[rows["model"].isin(_NORMAL)]["p_uc"] >= 0.05)
        for name, rows in [("95%", low), ("99%", high)]
    ]
    garch, weighted = low[low["model"].isin(_GARCH)], high[high["model"] == "WHS"]
    kinds = ("Developed", "Emerging")
    independent = [
        (f"in {k.lower()} markets", garch[garch["kind"] == k]["p_ind"] >= 0.05) for k in kinds
    ]
    passing = [
        (f"in {k.lower()} markets", weighted[weighted["kind"] == k]["passes"]) for k in kinds
    ]
    return [
        _best_claim(table),
        _contrast("Normal models pass at 95% and fail at 99%", "Kupiec's test is", *normal),
        _contrast(
            "GARCH models that pass in developed markets fail independence in emerging ones",
            "At 95%, for CC-GARCH, DCC-GARCH and EGARCH, the independence test is",
            *independent,
        ),
        _contrast(
            "Weighted historical simulation passes at 99% only in developed markets",
            "All three tests are",
            *passing,
        ),
    ]


def weights_sentence(table: pd.DataFrame) -> str:
    """Say whether the other weighting changes any verdict."""
    other = table[~table["reported"]]
    changes = [
        f"“{second.text}” {second.verdict}"
        for first, second in zip(claims(table), claims(table, False), strict=True)
        if first.verdict != second.verdict
    ]
    same = (other["passes"].to_numpy() == table[table["reported"]]["passes"].to_numpy()).mean()
    outcome = f"these verdicts change: {'; '.join(changes)}" if changes else "no verdict changes"
    return (
        f"With {other['weights'].iloc[0]} weights, {outcome}. The two weightings agree on "
        f"{same:.0%} of the pass-or-fail decisions."
    )
