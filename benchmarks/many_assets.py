"""DCC on 20 and 200 assets, beside `ccc`, multigarch and multiarch: `make bench`.

All fit zero-mean GARCH(1,1) to 700 simulated days and forecast the next covariance matrix, with no
standard errors. Each case runs in a new process on one core, after a small run has loaded its code.
"""

import os
import resource
import subprocess
import sys
import time

import numpy as np

SIZES, WINDOW, LATER_DAYS, MOST_SECONDS = (20, 200), 700, 50, 60
A, B = 0.02, 0.95
CASES = ["ccc", "dcc", "multigarch", "multiarch", "multiarch, composite"]
ONE_CORE = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")}


def simulate(days: int, assets: int) -> np.ndarray:
    """Return losses in percent, shape (days, assets), from DCC-GARCH with normal innovations."""
    random, target = np.random.default_rng(0), 0.6 * np.eye(assets) + 0.4
    q, variance, losses = target, np.ones(assets), np.empty((days, assets))
    for t in range(days):
        z = np.linalg.cholesky(q) @ random.standard_normal(assets) / np.sqrt(np.diag(q))
        losses[t] = np.sqrt(variance) * z
        q = (1 - A - B) * target + A * np.outer(z, z) + B * q
        variance = 0.02 + 0.08 * losses[t] ** 2 + 0.9 * variance
    return losses


def fit(case: str, losses: np.ndarray) -> tuple[float, float]:
    """Return a and b. Ours forecasts each day after the window; a peer fits the first window."""
    if case == "multigarch":
        from multigarch import DCC

        found = DCC(n_jobs=1, low_memory=True).fit(losses[:WINDOW])
        found.forecast()
        return found.a, found.b
    if case.startswith("multiarch"):
        from multiarch import DCC

        options = {"estimator": "composite", "pairs": "adjacent"} if "composite" in case else {}
        found = DCC(losses[:WINDOW], mean="zero", **options).fit(se=None)
        found.forecast()
        return tuple(found.corr_params[:2])
    import pandas as pd

    import tailbook as tb
    from tailbook.filters import Garch
    from tailbook.portfolio import ConstantCorrelation, Dcc

    model = (Dcc if case == "dcc" else ConstantCorrelation)(WINDOW, filter=Garch())
    assets = pd.DataFrame(losses / 100).rename(columns="s{:03}".format)
    forecasts = tb.roll_portfolio(tb.Portfolio.of(assets), model, workers=1, progress=False)
    return tuple(forecasts.parameters("portfolio", case).reindex(columns=["a", "b"]).iloc[0])


def measure(case: str, assets: int) -> None:
    """Print CPU seconds, peak megabytes and the estimates."""
    losses = simulate(WINDOW + 1 + LATER_DAYS, assets)
    fit(case, losses[: WINDOW + 1, : 3 if assets < 26 or case == "multiarch" else 26])
    began = time.process_time()
    estimates = fit(case, losses[: WINDOW + 1])
    first, later = time.process_time() - began, ""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )
    if case in ("ccc", "dcc"):
        began = time.process_time()
        fit(case, losses)
        later = f"{(time.process_time() - began - first) / LATER_DAYS:.3f}"
    shown = " | ".join("" if np.isnan(value) else f"{value:.3f}" for value in estimates)
    print(f"| {assets} | {case} | {first:.2f} | {later} | {peak:.0f} | {shown} |", flush=True)


def run_apart(case: str, assets: int) -> None:
    """Measure one case in a process of its own, within the time limit."""
    command = [sys.executable, __file__, case, str(assets)]
    try:
        subprocess.run(command, check=True, timeout=MOST_SECONDS, env=os.environ | ONE_CORE)
    except subprocess.TimeoutExpired:
        print(f"| {assets} | {case} | stopped after {MOST_SECONDS} s | | | | |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(sys.argv[1], int(sys.argv[2]))
    else:
        print("\n| Assets | Model | First day (s) | Each later day (s) | Peak MB | a | b |")
        print("|--:|---|--:|--:|--:|--:|--:|", flush=True)
        for size in SIZES:
            for name in CASES:
                run_apart(name, size)
