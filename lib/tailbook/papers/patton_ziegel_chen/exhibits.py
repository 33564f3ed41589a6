"""The paper's other tables and its figures as data frames. Tables have its signs, of returns."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import stats

from tailbook.backtests import fissler_ziegel_score
from tailbook.direct import DirectFit
from tailbook.distributions import SkewedT
from tailbook.papers.patton_ziegel_chen.analysis import MeanThenGarch
from tailbook.papers.patton_ziegel_chen.setting import WorstDays, in_percent
from tailbook.papers.study import Study
from tailbook.rolling import roll

_YEAR = 252
# Each estimate's name in the paper, and its sign when losses become returns.
_AS_PRINTED = {
    **{name: (name, 1) for name in ("beta", "gamma", "delta", "b_var", "b_es")},
    **{name: (name, -1) for name in ("a", "b", "w_var", "w_es")},
    "var_on_hit": ("a_var_lambda_v", -1),
    "es_on_hit": ("a_es_lambda_v", -1),
    "var_on_size": ("a_var_lambda_e", 1),
    "es_on_size": ("a_es_lambda_e", 1),
}


def table_6(study: Study) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Table 6: the returns' moments, and their sample VaR and ES at each level."""
    moments, tails = [], []
    for label, losses in in_percent(study).items():
        returns, keys = -losses, {"series": label, "sample": "full"}
        moments.append(
            {
                **keys,
                "annual_mean_pct": _YEAR * returns.mean(),
                "annual_sd_pct": np.sqrt(_YEAR) * returns.std(),
                "skewness": stats.skew(returns),
                "kurtosis": stats.kurtosis(returns, fisher=False),
            }
        )
        for level in study.settings.levels:
            var = np.quantile(returns, 1 - level, method="hazen")
            measures = {"var_return_pct": var, "es_return_pct": returns[returns <= var].mean()}
            tails.append({**keys, "tail": "left", "level": level, **measures})
    return pd.DataFrame(moments), pd.DataFrame(tails)


def table_7(study: Study, garch: Mapping[str, MeanThenGarch]) -> pd.DataFrame:
    """Table 7: the mean, the GARCH(1,1), and the skewed t of its residuals."""
    rows = []
    for label, losses in in_percent(study).items():
        fit, days = garch[label], study.windows[label]
        shape = SkewedT.fit(-fit.garch.residuals.to_numpy())
        unexplained = fit.errors.iloc[:days].var() / losses.iloc[:days].var()
        estimates = fit.garch.params.rename({"alpha_1": "alpha", "beta_1": "beta"})
        rows.append(
            {"series": label, "sample": "in", "model": "GARCH-Skt"}
            | {"constant": -fit.mean_loss, "ma_1": fit.ma, "r_squared": max(1 - unexplained, 0)}
            | estimates.to_dict()
            | {"nu": np.ravel(shape.nu)[0], "skew": np.ravel(shape.skew)[0]}
        )
    return pd.DataFrame(rows)


def with_omega(fit: DirectFit, omega: float) -> tuple[pd.Series, pd.Series]:
    """Give the estimates and errors of the same GARCH-FZ forecasts with another fixed omega."""
    beta, gamma, a, b = fit.params
    rest = 1 - beta - gamma
    ratio = omega / (rest * np.mean(fit.losses**2)) if rest > 0 else np.nan
    factors = np.array([1, ratio, ratio**-0.5, ratio**-0.5])
    # The delta method: beta and gamma each raise the log of the ratio by 1 / rest.
    by_log_ratio = factors * [0, gamma, -a / 2, -b / 2]
    jacobian = np.diag(factors) + np.outer(by_log_ratio, [1, 1, 0, 0]) / max(rest, 1e-12)
    errors = np.sqrt(np.diag(jacobian @ fit.param_cov.to_numpy() @ jacobian.T))
    return fit.params * factors, pd.Series(errors, fit.params.index)


def table_8(label: str, fits: Mapping[str, DirectFit], omega: float) -> pd.DataFrame:
    """Table 8: the four models' estimates and errors, with `omega` for GARCH-FZ."""
    rows = []
    for model, fit in fits.items():
        is_garch = model == "GARCH-FZ"
        estimates, errors = with_omega(fit, omega) if is_garch else (fit.params, fit.std_err)
        row = {"series": label, "sample": "in", "model": model, "tail": "left", "level": fit.level}
        for parameter, estimate in estimates.items():
            name, sign = _AS_PRINTED[str(parameter)]
            row |= {name: sign * estimate, f"se_{name}": errors[parameter]}
        rows.append(row | {"fz0_loss": fit.score})
    return pd.DataFrame(rows)


def figure_1() -> dict[str, pd.DataFrame]:
    """Figure 1: the FZ0 loss of a day that loses 1, against VaR and against ES."""
    var, es = np.linspace(0.5, 2.06, 157), np.linspace(1.64, 4, 119)
    return {
        "Against VaR, with an ES of 2.06": pd.DataFrame(
            {"FZ0": fissler_ziegel_score(1.0, var, 2.06, 0.95)}, var
        ),
        "Against ES, with a VaR of 1.64": pd.DataFrame(
            {"FZ0": fissler_ziegel_score(1.0, 1.64, es, 0.95)}, es
        ),
    }


def expected_fz0(var: np.ndarray, es: np.ndarray, level: float) -> np.ndarray:
    """Figure 2: the expected FZ0 loss of a standard normal loss."""
    mean_excess = stats.norm.pdf(var) - var * stats.norm.sf(var)
    return (var + mean_excess / (1 - level)) / es + np.log(es) - 1


def news_impact(fit: DirectFit) -> dict[str, pd.DataFrame]:
    """Figure 3: the two-factor model's next forecasts against today's loss."""
    p, alpha, usual = fit.params, 1 - fit.level, fit.fitted[["var", "es"]].mean()
    loss = np.linspace(-2, 3, 501) * usual["var"]
    panels: dict[str, dict[str, np.ndarray]] = {"VaR": {}, "ES": {}}
    for name, size in [("Today's forecasts 10% below their means", 0.9), ("10% above", 1.1)]:
        var, es = size * usual
        hit = loss > var
        news = np.array([var * (hit - alpha), hit * loss / alpha - es])
        for measure, key, today in [("VaR", "var", var), ("ES", "es", es)]:
            slopes = p[[f"{key}_on_hit", f"{key}_on_size"]].to_numpy()
            panels[measure][name] = p[f"w_{key}"] + p[f"b_{key}"] * today + slopes @ news
    return {measure: pd.DataFrame(curves, loss) for measure, curves in panels.items()}


def three_paths(losses: pd.Series, garch: MeanThenGarch, one_factor: DirectFit) -> pd.DataFrame:
    """Figures 4 and 5: ``var`` and ``es`` by model, on the fitted days and the later ones."""
    level, later = one_factor.level, losses.iloc[len(one_factor.losses) :]
    tables = {
        "RW-125": roll(losses, WorstDays(), 125, level).frame.set_index("date"),
        "GARCH-EDF": garch.forecasts(losses, [level])
        .query("model == 'GARCH-EDF'")
        .set_index("date"),
        "FZ-1F": pd.concat([one_factor.fitted, one_factor.filter(later)]),
    }
    paths = {name: table[["var", "es"]] for name, table in tables.items()}
    return pd.concat(paths, axis=1, sort=True).swaplevel(axis=1)
