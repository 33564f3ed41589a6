"""Tables 4.1 to 4.6: the data, the choice of model, and its estimates."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from tailbook.distributions import Gpd, StudentT
from tailbook.errors import InputError, check_choice
from tailbook.filters import Garch, GarchFit, search_orders
from tailbook.papers import diagnostics
from tailbook.papers.ozturk.setting import SELECTED, is_thesis_market, samples
from tailbook.papers.parameters import is_unset
from tailbook.papers.scorecard import Printed
from tailbook.papers.study import Study
from tailbook.rolling import Forecasts, Model
from tailbook.tails import Pot, Sample

CRITERIA = {"aic": "AIC", "bic": "BIC", "shibata": "Shibata", "hqic": "HQIC"}
_SAMPLES = ["full", "in_sample"]
_COLD_WINDOWS = 20


def spelt(model: Garch) -> str:
    """Write a model as the thesis does."""
    return "ARMA({},{})-{}({},{})".format(*model.arma or (0, 0), model.family.upper(), *model.order)


def data_table(chosen: Study) -> pd.DataFrame:
    """Table 4.1: the number of prices and their dates."""
    rows = []
    for label, market in chosen.markets.items():
        days = (market.losses if market.prices is None else market.prices).index
        rows.append((label, "full", len(days), f"{days[0]:%Y-%m-%d}", f"{days[-1]:%Y-%m-%d}"))
    return pd.DataFrame(
        rows, columns=["series", "sample", "price_observations", "start_date", "end_date"]
    )


def preliminary(chosen: Study) -> pd.DataFrame:
    """Tables 4.2 and 4.3: moments and tests of the returns. The unit-root tests include a trend."""
    from arch.unitroot import ADF, PhillipsPerron

    rows = []
    for label in chosen.markets:
        for name, losses in zip(_SAMPLES, samples(chosen, label).values(), strict=True):
            y, n = -losses.to_numpy() / losses.std(), len(losses)
            adf = ADF(y, lags=int((n - 1) ** (1 / 3)), trend="ct")
            pp = PhillipsPerron(y, lags=int(4 * (n / 100) ** 0.25), trend="ct", test_type="rho")
            roots = {"adf": adf.stat, "p_adf": adf.pvalue, "pp": pp.stat, "p_pp": pp.pvalue}
            tests = diagnostics.moments(-losses) | diagnostics.residual_tests(-losses) | roots
            rows.append({"series": label, "sample": name, **tests})
    return pd.DataFrame(rows)


def search(chosen: Study) -> dict[str, pd.DataFrame]:
    """Fit the 300 models: on the full sample for the thesis's markets, else on the first window."""
    return {
        label: search_orders(x if is_thesis_market(chosen, label) else x.iloc[: chosen.window])
        for label, x in chosen.losses.items()
    }


def choose_filters(
    chosen: Study, found: Mapping[str, pd.DataFrame], criterion: str, orders: Any
) -> dict[str, Garch]:
    """Take the given orders; else the thesis's for its markets, and the criterion's for others."""
    check_choice("criterion", criterion, CRITERIA)
    if not is_unset(orders):
        given = Model.parse(f"{orders}+normal").filter
        if not isinstance(given, Garch):
            raise InputError(
                f"orders must name a GARCH filter, such as arma(1,1)-gjr, not {orders!r}"
            )
        return dict.fromkeys(found, replace(given, law="normal"))
    return {
        label: SELECTED[chosen.markets[label].id]
        if is_thesis_market(chosen, label)
        else fits["filter"][fits[criterion].idxmin()]
        for label, fits in found.items()
    }


def search_table(
    chosen: Study, found: Mapping[str, pd.DataFrame], used: Mapping[str, Garch]
) -> pd.DataFrame:
    """Table 4.4: what each criterion picks, beside the model used in the backtest."""
    rows = []
    for label, fits in found.items():
        picks = {
            f"best_spec_{c.replace('shibata', 'sic')}": spelt(fits["filter"][fits[c].idxmin()])
            for c in CRITERIA
        }
        rows.append({
            "series": label, "sample": "full", **picks, "used_in_backtest": spelt(used[label]),
            "searched_on": "full sample" if is_thesis_market(chosen, label) else "first window",
            "fits_on_a_bound": int((fits["flag"] == "filter on bound").sum()),
            "fits_not_converged": int((fits["flag"] == "not converged").sum()),
        })  # fmt: skip
    return pd.DataFrame(rows)


def criteria_curves(fits: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Figure 4.3: each criterion for the 100 specifications of each family."""
    numbered = fits.assign(
        number=fits.groupby("family").cumcount() + 1, family=fits["family"].str.upper()
    )
    return {
        title: numbered.pivot(index="number", columns="family", values=c)
        for c, title in CRITERIA.items()
    }


def _as_printed(fit: GarchFit) -> pd.DataFrame:
    """Swap EGARCH's alpha and gamma, and centre the size effect on the fitted law's E|z|."""
    table = fit.parameters.copy()
    if "nu" in table.index:
        mean_size = StudentT(table.at["nu", "estimate"]).shortfall(0.5)
        table.loc["omega", "estimate"] += table.at["alpha_1", "estimate"] * (
            mean_size - np.sqrt(2 / np.pi)
        )
    return table.rename({"alpha_1": "gamma_1", "gamma_1": "alpha_1"})


def estimates(
    chosen: Study, label: str, model: Garch
) -> tuple[pd.DataFrame, dict[str, dict[str, GarchFit]]]:
    """Table 4.5: estimates and residual tests under both likelihoods; also the fits themselves."""
    swap = chosen.replicates and is_thesis_market(chosen, label) and model == SELECTED["px50"]
    rows, fits = [], {"normal": {}, "t": {}}  # type: ignore[var-annotated]
    for name, (title, losses) in zip(_SAMPLES, samples(chosen, label).items(), strict=True):
        for law, model_name in [("normal", "GARCH-n"), ("t", "GARCH-t")]:
            fit = fits[law][title] = replace(model, law=law).fit(losses)
            table = (_as_printed(fit) if swap else fit.parameters).rename({"nu": "dof"})
            row: dict[str, Any] = {"series": label, "sample": name, "model": model_name}
            for parameter, p in diagnostics.significance(table).items():
                row |= {str(parameter): table.at[parameter, "estimate"], f"p_{parameter}": p}
            shape = {
                k: v
                for k, v in diagnostics.moments(-fit.residuals).items()
                if k in ("skewness", "excess_kurtosis")
            }
            rows.append(row | shape | diagnostics.residual_tests(-fit.residuals))
    return pd.DataFrame(rows)[list(rows[-1])], fits


def gpd_table(label: str, fit: GarchFit, tail: Pot, level: float) -> pd.DataFrame:
    """Table 4.6: the Pareto tails of the first window's residuals, and the next day's forecast."""
    rows = []
    for side, sign in [("left", 1), ("right", -1)]:
        z = sign * fit.residuals.to_numpy()
        law = tail.fit(Sample(z))
        gpd = Gpd(law.gpd.shape[0], law.gpd.scale[0])
        errors = gpd.standard_errors(z[z > law.threshold] - law.threshold)
        var, es = sign * fit.next_mean + fit.next_volatility * np.ravel(
            [law.quantile(level), law.shortfall(level)]
        )
        rows.append({
            "series": label, "sample": "in_sample", "model": "DGPD", "tail": side, "level": level,
            "gpd_shape": gpd.shape, "se_gpd_shape": errors[0], "gpd_scale": gpd.scale,
            "se_gpd_scale": errors[1], "threshold": law.threshold[0], "var": var, "es": es,
        })  # fmt: skip
    return pd.DataFrame(rows)


def nearest_window(cells: Printed, table: pd.DataFrame, model: Garch, tail: Pot) -> str:
    """Find the window whose two tails are nearest to the printed Table 4.6."""
    theirs = cells.beside(table.drop(columns="level"))[["threshold", "gpd_shape", "gpd_scale"]]
    if (theirs == "").any(axis=None):
        return ""
    losses = cells.study.losses[table["series"].iloc[0]]
    z = model.apply(sliding_window_view(losses.to_numpy(), cells.study.window)[::5]).residuals
    laws = [tail.fit(Sample(sign * z)) for sign in (1, -1)]
    ours = np.array([[law.threshold, law.gpd.shape, law.gpd.scale] for law in laws])
    misses = np.abs(ours - theirs.to_numpy(float)[:, :, None]).mean(axis=(0, 1))
    best = int(misses.argmin())
    return (
        "On the first window, the thresholds, shapes and scales miss the printed Table 4.6 by "
        f"{misses[0]:.3f} "
        f"on average. Of every fifth window, the nearest starts on day {5 * best + 1:,}, in "
        f"{losses.index[5 * best]:%B %Y}, and misses by {misses[best]:.3f}."
    )


def warm_against_cold(
    chosen: Study, forecasts: Forecasts, used: Mapping[str, Garch]
) -> pd.DataFrame:
    """Refit sampled windows from cold, and compare with the rolling engine's warm fits."""
    rows = []
    for label, losses in chosen.losses.items():
        rolled = forecasts.parameters(label, "GARCH-n")["loglik"].to_numpy()
        sigma = forecasts.select(series=label, model="GARCH-n").frame["volatility"].to_numpy()
        days = np.linspace(1, len(rolled) - 1, _COLD_WINDOWS).astype(int)
        cold = [
            used[label].apply(losses.to_numpy()[None, day : day + chosen.window]) for day in days
        ]
        gains = pd.Series(rolled[days] - [fit.parameters["loglik"][0] for fit in cold])
        change = pd.Series(sigma[days] / [fit.volatility[0] for fit in cold] - 1).abs()
        rows.append(
            {
                "series": label,
                "windows": len(days),
                "warm_higher": int((gains > 0.01).sum()),
                "cold_higher": int((gains < -0.01).sum()),
                "warm_lead_at_most": round(max(gains.max(), 0), 2),
                "cold_lead_at_most": round(max(-gains.min(), 0), 2),
                "largest_volatility_gap": f"{change.max():.1%}",
            }
        )
    return pd.DataFrame(rows)
