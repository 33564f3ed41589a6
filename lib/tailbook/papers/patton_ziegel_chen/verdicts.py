"""The claims of section 5.2.

The rules read a table with a row for each ``draw``, ``series``, ``model`` and ``level``. Its series
have their printed ids, or else are the reader's, of which the first stands for the S&P 500.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from tailbook.direct.regressions import can_be_tested, forecast_errors, regression
from tailbook.papers.claims import Basis, Convention, Judgement, in_words, percent
from tailbook.papers.claims.resampling import resampled_sums, times_drawn
from tailbook.papers.claims.rules import Margin, Rule, all_of, not_measured
from tailbook.papers.claims.wording import for_each
from tailbook.papers.patton_ziegel_chen.analysis import (
    RUN,
    daily_losses,
    diebold_mariano_table,
)
from tailbook.papers.patton_ziegel_chen.setting import (
    MODEL_IDS,
    ONCE,
    WINDOWS,
    direct_models,
    in_percent,
)
from tailbook.papers.registry import Paper
from tailbook.papers.study import Study
from tailbook.rolling import roll

_US, _OTHERS = ["sp500", "djia"], ["nikkei225", "ftse100"]
_LEVEL, _CRITICAL, _SIZE = 0.95, 1.96, 0.1


def _resampled_p(days: pd.DataFrame) -> dict[str, np.ndarray]:
    """Estimate both regressions in each draw, and test them with the real sample's errors."""
    loss, var, es = (days[name].to_numpy() for name in ("loss", "var", "es"))
    weights, columns = times_drawn(len(days))[:, 1:], {}
    for name, (errors, forecast) in forecast_errors(loss, var, es, _LEVEL).items():
        if can_be_tested(loss > var) and np.isfinite(errors).all():
            fit = regression(errors, forecast)
            x, y = fit.model.exog, fit.model.endog
            squares = np.tensordot(weights, x[:, :, None] * x[:, None, :], 1)
            slopes = np.matvec(np.linalg.pinv(squares), weights @ (x * y[:, None]))
            wald = np.vecdot(slopes, slopes @ np.linalg.pinv(fit.cov_params()))
            columns[f"p_gof_{name.lower()}"] = special.chdtrc(x.shape[1], wald)
    return columns


def _resampled_tests(daily: pd.DataFrame, series: str) -> Iterator[pd.DataFrame]:
    """Yield each model's Diebold-Mariano statistic and two p-values on one series, by draw."""
    days = daily[(daily["series"] == series) & (daily["level"] == _LEVEL)]
    if not (days["model"] == "FZ-1F").any():
        return
    real = diebold_mariano_table(days, series, _LEVEL).set_index("model")["dm_vs_fz_1f"]
    best = days.loc[days["model"] == "FZ-1F", "fz0"].to_numpy()
    weights = times_drawn(len(best))
    for model, rows in days.groupby("model"):
        gaps = weights @ (rows["fz0"].to_numpy() - best)
        statistic = real[model] * gaps / (gaps[0] or np.nan)
        keys = {"draw": range(len(gaps)), "series": series, "model": model, "level": _LEVEL}
        yield pd.DataFrame({**keys, "dm_vs_fz_1f": statistic, **_resampled_p(rows)})


def resampled(study: Study, daily: pd.DataFrame) -> pd.DataFrame:
    """Give the table that the rules read, for our run of the paper's models."""
    daily = daily[daily["model"].isin(MODEL_IDS)]
    table = resampled_sums(daily, total=daily["fz0"], days=1.0)
    table = table.assign(fz0_loss=table["total"] / table["days"])
    table["rank"] = table.groupby(["draw", "series", "level"])["fz0_loss"].rank()
    table = table.astype({"series": str, "model": str})
    if tests := list(_resampled_tests(daily, next(iter(study.markets)))):
        table = table.merge(pd.concat(tests), "left", ["draw", *RUN])
    ids = {label: m.id if study.paper_size else label for label, m in study.markets.items()}
    return table.assign(series=table["series"].map(ids), is_own=not study.paper_size)


def from_print(printed: pd.DataFrame) -> pd.DataFrame:
    """Join each model's cells from Tables 9, 10, 11 and S5."""
    rows = printed[printed["sample"] == "out"].groupby(RUN, as_index=False).first()
    return rows.assign(is_own=False)


def _wide(
    table: pd.DataFrame, value: str, ids: Iterable[str], level: float = _LEVEL
) -> pd.DataFrame:
    """Give a value by draw and series, with a column for each model."""
    rows = table[(table["series"].isin(ids) | table["is_own"]) & (table["level"] == level)]
    if value not in rows:
        return pd.DataFrame()
    return rows.pivot(index=["draw", "series"], columns="model", values=value).dropna(how="all")


def _is_lowest(model: str, ids: list[str], table: pd.DataFrame) -> Margin:
    losses = _wide(table, "fz0_loss", ids)
    if model not in losses or (ids == _OTHERS and table["is_own"].all()):
        return not_measured("The claim's series or level is not in this run.")
    lead = losses.drop(columns=model).min(axis=1) - losses[model]
    real = losses.loc[0]
    evidence = (
        f"{model} has the lowest mean loss on {(lead[0] > 0).sum()} of {len(real)} series. "
        f"The lowest is that of {in_words(real.idxmin(axis=1).unique())}."
    )
    return Margin(lead.groupby("draw").min(), evidence)


def _longest_is_worst(table: pd.DataFrame) -> Margin:
    losses = _wide(table, "fz0_loss", _US + _OTHERS)
    if "RW-500" not in losses:
        return not_measured("This run has no window of 500 days at 95%.")
    lag = losses["RW-500"] - losses.drop(columns="RW-500").max(axis=1)
    evidence = f"It has the highest mean loss on {(lag[0] > 0).sum()} of {len(lag[0])} series."
    return Margin(lag.groupby("draw").min(), evidence)


def _on_the_first(table: pd.DataFrame, value: str) -> pd.DataFrame:
    wide = _wide(table, value, ["sp500"])
    return wide if wide.empty else wide.droplevel("series")


def _against_one_factor(rivals: list[str], is_beaten: bool, table: pd.DataFrame) -> Margin:
    statistics = _on_the_first(table, "dm_vs_fz_1f").filter(rivals)
    if statistics.empty:
        return not_measured("The claim's series or level is not in this run.")
    margins = statistics - _CRITICAL if is_beaten else _CRITICAL - statistics
    evidence = f"The Diebold-Mariano statistic is {for_each(statistics.loc[0], '.2f')}."
    return Margin(margins.min(axis=1), evidence)


def _only_pass(value: str, passing: list[str], table: pd.DataFrame) -> Margin:
    p = _on_the_first(table, value)
    if p.empty or not set(passing) <= set(p):
        return not_measured("The claim's series or level is not in this run.")
    margins = [p[model] - _SIZE if model in passing else _SIZE - p[model] for model in p]
    evidence = f"The models that pass: {in_words(p.columns[p.loc[0] > _SIZE])}."
    return Margin(all_of(*margins), evidence)


def _garch_leads_far_out(table: pd.DataFrame) -> Margin:
    margins, words = [], []
    for level in (0.99, 0.975):
        ranks = _wide(table, "rank", _US + _OTHERS, level)
        if "GARCH-FZ" not in ranks:
            return not_measured("This run lacks the level of 99% or 97.5%.")
        means = ranks.groupby("draw").mean()
        others = means.drop(columns=["GARCH-FZ", "GARCH-EDF"]).min(axis=1)
        margins += [means["GARCH-EDF"] - means["GARCH-FZ"], others - means["GARCH-EDF"]]
        best = for_each(means.loc[0].nsmallest(3), ".1f")
        words.append(f"At {percent(level)}, the best mean ranks are {best}.")
    return Margin(all_of(*margins), " ".join(words))


_SECTION = "section 5.2"
RULES = [
    Rule(
        "At 95%, FZ-1F has the lowest loss (in the paper, on the US indices)",
        _SECTION,
        partial(_is_lowest, "FZ-1F", _US),
        "A model that learns only from violations forecasts US stocks' VaR and ES best",
    ),
    Rule(
        "FZ-1F is significantly better than the rolling windows and GARCH-N (in the paper, on the "
        "S&P 500)",
        _SECTION,
        partial(_against_one_factor, [*WINDOWS, "GARCH-N"], True),
    ),
    Rule(
        "FZ-1F is not significantly better than GARCH-Skt or GARCH-EDF",
        _SECTION,
        partial(_against_one_factor, ["GARCH-Skt", "GARCH-EDF"], False),
    ),
    Rule(
        "No model passes the VaR regression at 10% (in the paper, on the S&P 500)",
        _SECTION,
        partial(_only_pass, "p_gof_var", []),
    ),
    Rule(
        "Only FZ-2F passes the ES regression at 10% (in the paper, on the S&P 500)",
        _SECTION,
        partial(_only_pass, "p_gof_es", ["FZ-2F"]),
    ),
    Rule(
        "At 95%, the hybrid has the lowest loss on the Nikkei 225 and the FTSE 100",
        _SECTION,
        partial(_is_lowest, "Hybrid", _OTHERS),
    ),
    Rule(
        "At 95%, the 500-day window has the highest loss",
        _SECTION,
        _longest_is_worst,
        "Historical simulation over two years is the worst of ten models",
    ),
    Rule(
        "At 99% and 97.5%, GARCH-FZ ranks best on average, and GARCH-EDF second",
        _SECTION,
        _garch_leads_far_out,
    ),
]
CLAIMS_ON_THE_ORIGINAL = 5  # the other rules need the proxies


def roll_direct(study: Study, smoothing: bool = True) -> pd.DataFrame:
    """Estimate the four direct models once, and forecast the later days."""
    models, levels = direct_models(study.settings.seed, smoothing), study.settings.levels
    return roll(in_percent(study), models, study.windows, levels, refit=ONCE).frame


def judged(paper: Paper, study: Study, daily: pd.DataFrame) -> Judgement:
    """Judge the claims on our run, and on one that searches as the library does by default."""
    others = daily[~daily["model"].isin(direct_models())]
    runs = {False: daily, True: daily_losses(others, roll_direct(study, smoothing=False))}
    conventions = [
        Convention(resampled(study, run), {"No smoothing": on}) for on, run in runs.items()
    ]
    claims, main = paper.judge(conventions, Basis.of(study))
    proxies = [market.title for market in study.markets.values() if market.match == "proxy"]
    if proxies:
        basis = Basis("proxy", f"series that include proxies for the {in_words(proxies)}")
        others = slice(CLAIMS_ON_THE_ORIGINAL, None)
        claims[others] = [replace(claim, basis=basis) for claim in claims[others]]
    return Judgement(claims, main)
