"""The six benchmarks' forecasts, and the scores and tests of all ten models."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, signal

from tailbook.backtests import diebold_mariano, fissler_ziegel_score, quantile_score
from tailbook.direct import goodness_of_fit
from tailbook.direct.regressions import LAGS
from tailbook.filters import Garch, GarchFit
from tailbook.papers.patton_ziegel_chen.setting import (
    GARCH_TAILS,
    MODEL_IDS,
    WINDOWS,
    WorstDays,
    in_percent,
)
from tailbook.papers.study import Study
from tailbook.rolling import roll
from tailbook.tails import Sample

RUN = ["series", "model", "level"]
_COLUMNS = ["date", *RUN, "loss", "var", "es"]


@dataclass(frozen=True)
class MeanThenGarch:
    """A mean and then a GARCH(1,1) of its errors, fitted to the first days and carried on.

    `errors` and `volatility` cover the whole series. `ma` is NaN if the mean is a constant.
    """

    mean_loss: float
    ma: float
    errors: pd.Series
    garch: GarchFit
    volatility: pd.Series

    @classmethod
    def fit(cls, losses: pd.Series, days: int, has_ma: bool = False) -> "MeanThenGarch":
        """Estimate the mean by least squares, and the variance by the normal likelihood."""
        mean, ma = losses.iloc[:days].mean(), np.nan

        def errors_at(slope: float) -> pd.Series:
            return pd.Series(signal.lfilter([1], [1, slope], losses - mean), losses.index)

        if has_ma:
            search = optimize.minimize_scalar(
                lambda slope: (errors_at(slope).iloc[:days] ** 2).sum(), bounds=(-0.9, 0.9)
            )
            ma = search.x
        errors = errors_at(ma if has_ma else 0.0)
        garch = Garch().fit(errors.iloc[:days], kind="losses")
        volatility = pd.concat([garch.volatility, garch.filter(errors.iloc[days:]).volatility])
        return cls(mean, ma, errors, garch, volatility)

    def forecasts(self, losses: pd.Series, levels: Iterable[float]) -> pd.DataFrame:
        """Give each of the three tails' VaR and ES, for the fitted days and the later ones."""
        sample, mean, tables = Sample(self.garch.residuals, True), losses - self.errors, []
        for name, tail in GARCH_TAILS.items():
            dist = tail.law(sample)
            for level in levels:
                var = mean + self.volatility * np.ravel(dist.quantile(level))[0]
                es = mean + self.volatility * np.ravel(dist.shortfall(level))[0]
                days = pd.DataFrame({"loss": losses, "var": var, "es": es})
                tables.append(days.assign(model=name, level=level))
        return pd.concat(tables).rename_axis("date").reset_index()


def fit_garch(study: Study) -> dict[str, MeanThenGarch]:
    """Fit each series. The paper's mean is a constant, with an MA(1) term for the FTSE 100."""
    return {
        label: MeanThenGarch.fit(losses, study.windows[label], study.markets[label].id == "ftse100")
        for label, losses in in_percent(study).items()
    }


def benchmarks(study: Study, garch: Mapping[str, MeanThenGarch]) -> pd.DataFrame:
    """Forecast the later days with the three GARCH models, and the rolling windows that fit."""
    levels, tables = study.settings.levels, []
    for label, losses in in_percent(study).items():
        first = losses.index[study.windows[label]]
        for name, days in WINDOWS.items():
            if days <= study.windows[label]:
                tables.append(roll(losses, {name: WorstDays()}, days, levels, start=first).frame)
        fitted = garch[label].forecasts(losses, levels).assign(series=label)
        tables.append(fitted[fitted["date"] >= first])
    return pd.concat([table[_COLUMNS] for table in tables], ignore_index=True)


def daily_losses(*forecasts: pd.DataFrame) -> pd.DataFrame:
    """Stack forecasts and add each day's ``fz0``. A day without a forecast keeps the last one."""
    days = pd.concat([table[_COLUMNS] for table in forecasts], ignore_index=True)
    days = days.astype({"series": str, "model": str})
    days[["var", "es"]] = days.groupby(RUN)[["var", "es"]].ffill()
    days = days[days["var"].notna().groupby([days[key] for key in RUN]).transform("all")]
    for level, rows in days.groupby("level"):
        score = fissler_ziegel_score(rows["loss"], rows["var"], rows["es"], level)
        days.loc[rows.index, "fz0"] = score
    return days


def _tested(days: pd.DataFrame, level: float) -> dict[str, float]:
    es = days["es"] if np.isfinite(days["fz0"]).all() else None
    p = goodness_of_fit(days["loss"], days["var"], es, level)["p"]
    return {
        "fz0_loss": days["fz0"].mean(skipna=False),
        "quantile_score": quantile_score(days["loss"], days["var"], level).mean(),
        "failure_rate": (days["loss"] > days["var"]).mean(),
        "p_gof_var": p["VaR"],
        "p_gof_es": p.get("ES", np.nan),
    }


def results(daily: pd.DataFrame) -> pd.DataFrame:
    """Tables 9, 11 and S5: each run's mean FZ0 loss, its rank, and the two regressions."""
    table = pd.DataFrame(
        {**dict(zip(RUN, key, strict=True)), **_tested(days, key[2])}
        for key, days in daily.groupby(RUN, sort=False)
    )
    ranks = table.groupby(["series", "level"])["fz0_loss"].rank(method="min")
    return table.assign(rank=ranks, sample="out", tail="left")


def diebold_mariano_table(daily: pd.DataFrame, series: str, level: float) -> pd.DataFrame:
    """Table 10: the statistic of each model against each of the paper's, with the row's first."""
    days = daily[(daily["series"] == series) & (daily["level"] == level)]
    scores = days.pivot(index="date", columns="model", values="fz0")[days["model"].unique()]
    columns = {
        f"dm_vs_{MODEL_IDS[rival]}": [
            diebold_mariano(scores[model], scores[rival], lags=LAGS).statistic for model in scores
        ]
        for rival in scores
        if rival in MODEL_IDS
    }
    keys = {"series": series, "sample": "out", "tail": "left", "level": level}
    return pd.DataFrame({"model": scores.columns, **keys, **columns})
