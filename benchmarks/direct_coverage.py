"""How often the direct models' 95% intervals cover the truth, and how often their tests reject it.

Each model forecasts its own simulated losses correctly, so that its true parameters are known.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import stats

from tailbook.direct import goodness_of_fit
from tailbook.rolling.models import DIRECT_MODELS

SAMPLES, BURN_IN = 200, 500
SHOCKS = stats.t(8, scale=np.sqrt(6 / 8))
Step = Callable[[float, float], float]


def quantile_and_shortfall(level: float) -> tuple[float, float]:
    """Return VaR and ES of the shocks."""
    a = SHOCKS.ppf(level)
    return a, SHOCKS.expect(lb=a, conditional=True)


def process(model: str, level: float, a: float, b: float) -> tuple[Step, list[float]]:
    """Return the step from a day's scale and shock to the next scale, and the true parameters."""
    alpha = 1 - level

    def score(z: float) -> float:
        return (z > a) * z / (alpha * b) - 1

    def garch(s: float, z: float) -> float:
        return np.sqrt(0.05 + 0.9 * s**2 + 0.05 * (s * z) ** 2)

    def hybrid(s: float, z: float) -> float:
        return s**0.9 * np.exp(0.2 * alpha * score(z)) * abs(s * z) ** 0.05

    return {
        "caviar-sav": (
            lambda s, z: 0.05 + 0.88 * s + 0.09 * s * abs(z),
            [0.05 * a, 0.88, 0.09 * a],
        ),
        "caviar-as": (
            lambda s, z: 0.05 + 0.88 * s + s * (0.15 * z if z > 0 else -0.03 * z),
            [0.05 * a, 0.88, 0.03 * a, 0.15 * a],
        ),
        "caviar-ig": (garch, [0.05 * a**2, 0.9, 0.05 * a**2]),
        "fz-garch": (garch, [0.9, 0.05, a, b]),
        "fz-1f": (lambda s, z: s**0.97 * np.exp(0.2 * alpha * score(z)), [0.97, 0.2 * alpha, a, b]),
        "fz-hybrid": (hybrid, [0.9, 0.2 * alpha, 0.05, a, b]),
        "fz-2f": (
            lambda s, z: 0.03 + s * (0.97 + 0.15 * ((z > a) - alpha) + 0.05 * alpha * score(z)),
            [
                0.03 * a,
                0.03 * b,
                0.97,
                0.97,
                0.15,
                0.15 * b / a,
                0.05 * alpha * a / b,
                0.05 * alpha,
            ],
        ),
    }[model]


def simulate(step: Step, days: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the losses and their scales."""
    shocks, scales = SHOCKS.rvs(days + BURN_IN, random_state=seed), [1.0]
    for shock in shocks[:-1]:
        scales.append(step(scales[-1], shock))
    return (shocks * scales)[BURN_IN:], np.array(scales[BURN_IN:])


def coverage(model: str, level: float, days: int) -> dict[str, object]:
    """Return the lowest, mean and highest coverage among a model's parameters."""
    step, truth = process(model, level, *quantile_and_shortfall(level))
    covered = []
    for seed in range(SAMPLES):
        losses, _ = simulate(step, days, seed)
        fit, true = DIRECT_MODELS[model][0]().fit(losses, level), np.array(truth)
        if model == "fz-garch":  # its omega is tied to the sample's mean square, and not to one
            ratio = 1 / (0.05 / np.mean(losses**2) + 0.05) * 0.1
            true = true * [1, ratio, ratio**-0.5, ratio**-0.5]
        bounds = fit.conf_int()
        covered.append(
            ((bounds["lower"] <= true) & (true <= bounds["upper"])).where(fit.std_err > 0)
        )
    shares = pd.DataFrame(covered).astype(float)
    return {
        "model": model,
        "level": level,
        "days": days,
        "lowest": shares.mean().min(),
        "mean": shares.mean().mean(),
        "highest": shares.mean().max(),
        "no error": shares.isna().mean(axis=None),
    }


def size(level: float, days: int) -> dict[str, object]:
    """Return how often each regression rejects the true forecasts at 5%."""
    a, b = quantile_and_shortfall(level)
    step, _ = process("fz-garch", level, a, b)
    samples = (simulate(step, days, seed) for seed in range(SAMPLES))
    p = pd.DataFrame(goodness_of_fit(x, a * s, b * s, level)["p"] for x, s in samples)
    return {"level": level, "days": days, **(p < 0.05).mean()}


if __name__ == "__main__":
    cases = [(0.95, 2500), (0.95, 10_000), (0.99, 2500)]
    jobs = [delayed(coverage)(model, *case) for model in DIRECT_MODELS for case in cases]
    print(pd.DataFrame(Parallel(-1)(jobs)).round(2).to_string(index=False))
    cases = [(level, days) for level in (0.9, 0.95, 0.975, 0.99) for days in (1000, 4275, 20_000)]
    print(pd.DataFrame(Parallel(-1)(delayed(size)(*case) for case in cases)).round(2))
