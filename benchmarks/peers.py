"""The usual tools, given their best honest use: scaled data and warm starts."""

import numpy as np
from arch import arch_model
from scipy import optimize, signal, stats

ARCH_OPTIONS = {"garch": {}, "gjr": {"o": 1}, "egarch": {"o": 1, "vol": "EGARCH"}}


def arch_logliks(windows: np.ndarray, family: str, dist: str, lags: int, warm: bool) -> np.ndarray:
    """Fit each window with `arch` in percent."""
    logliks, previous = [], None
    mean = {"mean": "AR", "lags": lags} if lags else {"mean": "Zero"}
    for window in windows:
        model = arch_model(-100 * window, dist=dist, rescale=False, **mean, **ARCH_OPTIONS[family])
        fit = model.fit(disp="off", starting_values=previous, show_warning=False)
        previous = _inside(fit.params, family) if warm else None
        logliks.append(fit.loglikelihood + fit.nobs * np.log(100))
    return np.array(logliks)


def _inside(parameters: object, family: str) -> np.ndarray:
    """Move an optimum a hair off its bounds, or `arch` would refuse it as a start."""
    start = parameters.copy()
    start["beta[1]"] *= 1 - 1e-6
    if family != "egarch":
        start["alpha[1]"] = max(start["alpha[1]"], 1e-9)
    return start.to_numpy()


def gpd_logliks(excesses: np.ndarray) -> np.ndarray:
    """Fit each row with SciPy, from the previous row's estimates."""
    logliks, shape, scale = [], 0.1, 0.5
    for row in excesses:
        shape, _, scale = stats.genpareto.fit(
            row, max(shape, -0.9 * scale / row.max()), floc=0, scale=scale
        )
        logliks.append(stats.genpareto.logpdf(row, shape, scale=scale).sum())
    return np.array(logliks)


def dcc_loglik(z: np.ndarray, a: float, b: float) -> float:
    """Return the DCC log-likelihood of z, shape (assets, days), with no Python loop over days."""
    outer = np.einsum("it,jt->tij", z, z)
    target = outer.mean(axis=0)
    q = target + signal.lfilter([0, a], [1, -b], outer - target, axis=0)
    deviations = np.sqrt(np.einsum("tii->ti", q))
    r = q / deviations[:, :, None] / deviations[:, None, :]
    solved = np.linalg.solve(r, z.T[:, :, None])[:, :, 0]
    return -0.5 * (np.linalg.slogdet(r).logabsdet.sum() + (solved * z.T).sum())


def dcc_logliks(windows: np.ndarray) -> np.ndarray:
    """Maximise `dcc_loglik` for each window with SciPy, from the previous window's estimates."""
    logliks, point = [], np.array([0.02, 0.97])
    for z in windows:
        found = optimize.minimize(
            lambda u, z=z: -dcc_loglik(z, u[0], (0.9999 - u[0]) * u[1]),
            point,
            method="L-BFGS-B",
            bounds=[(0, 0.5), (0, 1)],
        )
        point = found.x
        logliks.append(-found.fun)
    return np.array(logliks)


def arch_ten_day_var(windows: np.ndarray, paths: int) -> np.ndarray:
    """Fit GARCH with `arch`, from the previous estimates, and simulate the 99% ten-day VaR."""
    quantiles, previous = [], None
    for window in windows:
        model = arch_model(-100 * window, mean="Zero", rescale=False)
        fit = model.fit(disp="off", starting_values=previous, show_warning=False)
        previous = _inside(fit.params, "garch")
        ahead = fit.forecast(horizon=10, method="simulation", simulations=paths, reindex=False)
        quantiles.append(np.quantile(-ahead.simulations.values[-1].sum(axis=1), 0.99) / 100)
    return np.array(quantiles)


def scivol_estimates(windows: np.ndarray) -> np.ndarray:
    """Fit GARCH(1,1) to each window with scivol, in percent; return omega, alpha and beta."""
    from scivol import GARCH, Normal

    return np.array([(GARCH(1, 1) + Normal()).fit(-100 * window).params for window in windows])


def multiarch_estimates(windows: np.ndarray) -> np.ndarray:
    """Fit the same with multiarch, without its standard errors."""
    from multiarch.univariate import UnivariateSpec, fit_univariate

    spec = UnivariateSpec(mean="zero", init="tsgarch")
    return np.array([fit_univariate(-100 * window, spec, False).params for window in windows])


def multigarch_estimates(windows: np.ndarray) -> np.ndarray:
    """Fit the same with multigarch, which takes no starting values."""
    from multigarch import GARCH

    fits = [GARCH().fit(-100 * window) for window in windows]
    return np.array([[fit.omega, *fit.alpha, *fit.beta] for fit in fits])


def multigarch_dcc_estimates(windows: np.ndarray) -> np.ndarray:
    """Fit each asset's GARCH and then DCC with multigarch, keeping no path; return a and b."""
    from multigarch import DCC

    fits = [DCC(n_jobs=1, low_memory=True).fit(-100 * window.T) for window in windows]
    return np.array([[fit.a, fit.b] for fit in fits])


def garch_logliks(windows: np.ndarray, estimates: np.ndarray) -> np.ndarray:
    """Score estimates in percent by one likelihood, which starts from the mean square."""
    logliks = []
    for window, (omega, alpha, beta) in zip(windows, estimates, strict=True):
        squares = window**2
        news = omega / 1e4 + alpha * np.append(squares.mean(), squares[:-1])
        variance, _ = signal.lfilter([1], [1, -beta], news, zi=[beta * squares.mean()])
        logliks.append(-0.5 * np.sum(np.log(2 * np.pi * variance) + squares / variance))
    return np.array(logliks)
