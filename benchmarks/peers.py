"""The usual tools, given their best honest use: scaled data and warm starts."""

import numpy as np
from arch import arch_model
from scipy import optimize, signal, stats

ARCH_OPTIONS = {"garch": {}, "gjr": {"o": 1}, "egarch": {"o": 1, "vol": "EGARCH"}}


def arch_logliks(windows: np.ndarray, family: str, law: str, lags: int, warm: bool) -> np.ndarray:
    """Fit each window with `arch` in percent."""
    logliks, previous = [], None
    mean = {"mean": "AR", "lags": lags} if lags else {"mean": "Zero"}
    for window in windows:
        model = arch_model(-100 * window, dist=law, rescale=False, **mean, **ARCH_OPTIONS[family])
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
            point, method="L-BFGS-B", bounds=[(0, 0.5), (0, 1)],
        )  # fmt: skip
        point = found.x
        logliks.append(-found.fun)
    return np.array(logliks)
