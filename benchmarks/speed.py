"""Rolling fits beside their peers, in one process on one core: `make bench`.

Our time includes the first cold fit and every restart. The shortfall is the most by which our
log-likelihood falls below the peer's in any window.
"""

import os
import platform
import tempfile
import time
from collections.abc import Callable
from functools import partial

CACHE = tempfile.TemporaryDirectory()
os.environ["NUMBA_CACHE_DIR"] = CACHE.name  # an empty cache, so that compilation is measured

import numpy as np  # noqa: E402
import peers  # noqa: E402
from numpy.lib.stride_tricks import sliding_window_view  # noqa: E402
from scipy import stats  # noqa: E402
from threadpoolctl import threadpool_limits  # noqa: E402

import tailbook as tb  # noqa: E402
from tailbook.distributions import Gpd, Stable  # noqa: E402
from tailbook.filters import Garch  # noqa: E402
from tailbook.portfolio import _dcc  # noqa: E402

WINDOWS, LAST_DAY, REPEATS = 500, "2009-06-30", 5
STOCKS = ["ge", "ko", "xom", "msft", "jpm", "wmt"]


def windows_of(series: str, days: int) -> np.ndarray:
    """Return the windows that end from mid-2007 to mid-2009."""
    return sliding_window_view(tb.load(series).between(end=LAST_DAY).to_numpy(), days)[-WINDOWS:]


def timed(work: Callable, repeats: int = 1) -> tuple[float, np.ndarray]:
    """Return the median seconds and the result."""
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - began)
    return float(np.median(seconds)), result


def report(case: str, ours: Callable, rivals: list[Callable], score: Callable = np.asarray) -> None:
    """Print one row. The peer's time is that of its quickest use, and its fit the best of all."""
    first, _ = timed(ours)
    seconds, fitted = timed(ours, REPEATS)
    runs = [timed(rival) for rival in rivals]
    peer = min(took / len(logliks) for took, logliks in runs)
    best = np.max([logliks for _, logliks in runs], axis=0)
    shortfall = max((best - score(fitted)[: len(best)]).max(), 0)
    ratio = peer / (seconds / WINDOWS)
    print(
        f"| {case} | {1e3 * seconds / WINDOWS:.4f} | {1e3 * peer:.1f} | {ratio:.0f}× "
        f"| {shortfall:.0e} | {max(first - seconds, 0):.0f} |",
        flush=True,
    )


def garch_cases() -> None:
    """Time three members of the GARCH family against `arch`, with its start-up rule."""
    x = windows_of("sp500", 1000)
    for case, family, dist, lags in [
        ("GARCH(1,1), normal, 1,000 days", "garch", "normal", 0),
        ("AR(1)-GJR, t", "gjr", "t", 1),
        ("AR(1)-EGARCH, t", "egarch", "t", 1),
    ]:
        model = Garch(
            dist, family, arma=(lags, 0) if lags else None, startup="backcast", hold_back=lags
        )
        rivals = [
            partial(peers.arch_logliks, x, family, dist, lags, warm) for warm in (False, True)
        ]
        report(case, partial(model.apply, x), rivals, lambda fit: fit.parameters["loglik"])


def report_beside(case: str, seconds: float, took: float, leads: np.ndarray) -> None:
    """Print the row of a peer that `took` so long, and whose log-likelihoods lead ours so much."""
    print(
        f"| {case} (its optimum is lower by up to {-leads.min():.1g}) "
        f"| {1e3 * seconds / WINDOWS:.4f} | {1e3 * took / WINDOWS:.1f} | {took / seconds:.0f}× "
        f"| {max(leads.max(), 0):.0e} | 0 |",
        flush=True,
    )


def quick_peer_cases() -> None:
    """Time plain GARCH against the quickest packages; one likelihood judges all the optima."""
    x = windows_of("sp500", 1000)
    seconds, fit = timed(partial(Garch().apply, x), REPEATS)
    for name, peer in [
        ("scivol", peers.scivol_estimates),
        ("multiarch", peers.multiarch_estimates),
        ("multigarch", peers.multigarch_estimates),
    ]:
        peer(x[:2])  # it may compile
        took, estimates = timed(partial(peer, x))
        leads = peers.garch_logliks(x, estimates) - fit.parameters["loglik"]
        report_beside(f"GARCH(1,1), beside {name}", seconds, took, leads)


def horizon_case() -> None:
    """Time a daily fit with 10,000 paths of ten days, through to the VaR."""
    losses = tb.load("sp500").between(end=LAST_DAY).iloc[-WINDOWS - 999 :]
    ours = partial(tb.roll, losses, "garch+normal", 1000, 0.99, horizon=10, workers=1)
    first, _ = timed(ours)
    seconds, forecasts = timed(ours, REPEATS)
    took, theirs = timed(partial(peers.arch_ten_day_var, windows_of("sp500", 1000), 10_000))
    gap = np.mean(forecasts.frame["var"] / theirs[:-1]) - 1
    print(
        f"| GARCH fit and ten days, 10,000 paths (mean VaR {gap:+.1%}) "
        f"| {1e3 * seconds / WINDOWS:.4f} "
        f"| {1e3 * took / WINDOWS:.1f} | {took / seconds:.0f}× | | {max(first - seconds, 0):.0f} |",
        flush=True,
    )


def tail_cases() -> None:
    """Time the Pareto and stable fits against SciPy."""
    top = np.sort(Garch().apply(windows_of("sp500", 1000)).residuals, axis=1)[:, -101:]
    excesses = top[:, 1:] - top[:, :1]

    def gpd_logliks(fit: Gpd) -> np.ndarray:
        return stats.genpareto.logpdf(excesses, fit.shape[:, None], scale=fit.scale[:, None]).sum(
            axis=1
        )

    report(
        "GPD, 100 excesses",
        partial(Gpd.fit, excesses),
        [partial(peers.gpd_logliks, excesses)],
        gpd_logliks,
    )
    x, fits = windows_of("sp500", 250), []

    def fit_stable() -> np.ndarray:
        fits.append(Stable.fit(x))
        return fits[-1].loglik

    def scipy_likelihoods() -> np.ndarray:
        estimates = np.column_stack([fits[0].alpha, fits[0].beta, fits[0].location, fits[0].scale])
        return np.array([stats.levy_stable.logpdf(x[i], *estimates[i]).sum() for i in range(20)])

    report("Stable, 250 days (peer: one likelihood)", fit_stable, [scipy_likelihoods])


def residuals_of(assets: list[np.ndarray]) -> np.ndarray:
    """Fit GARCH to each asset's windows; the result has shape (windows, assets, days)."""
    return np.stack([Garch().apply(windows).residuals for windows in assets], axis=1)


def dcc_logliks(z: np.ndarray) -> np.ndarray:
    """Fit the correlation step of DCC to each window of residuals."""
    return _dcc.fit_windows(z, z @ z.mT / z.shape[2], _dcc.new_warm_start())[0][:, 2]


def dcc_cases() -> None:
    """Time DCC on six stocks: the correlation step, then both steps, as multigarch takes them."""
    assets = [windows_of(stock, 700) for stock in STOCKS]
    z = residuals_of(assets)
    case = "DCC(1,1), six assets, 700 days"
    report(case, partial(dcc_logliks, z), [partial(peers.dcc_logliks, z)])

    seconds, ours = timed(lambda: dcc_logliks(residuals_of(assets)), REPEATS)
    x = np.stack(assets, axis=1)
    peers.multigarch_dcc_estimates(x[:2])  # it may compile
    took, estimates = timed(partial(peers.multigarch_dcc_estimates, x))
    theirs = [peers.dcc_loglik(window, a, b) for window, (a, b) in zip(z, estimates, strict=True)]
    report_beside("Six GARCH fits and DCC, beside multigarch", seconds, took, theirs - ours)


if __name__ == "__main__":
    print(f"{platform.machine()}, Python {platform.python_version()}, {WINDOWS} windows\n")
    print("| Case | Ours (ms) | Peer (ms) | Ratio | Shortfall | Compile (s) |")
    print("|---|--:|--:|--:|--:|--:|")
    with threadpool_limits(1), CACHE:
        garch_cases()
        quick_peer_cases()
        horizon_case()
        tail_cases()
        dcc_cases()
