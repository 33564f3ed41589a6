"""Why some of the losses miss the printed ones: the search's seed, and the printed estimates."""

import numpy as np
import pandas as pd
from scipy import signal

from tailbook.backtests import fissler_ziegel_score
from tailbook.papers.patton_ziegel_chen.setting import MODEL_IDS, SLUG, direct_models
from tailbook.papers.scorecard import published

TOLERANCE, _SEEDS = 0.01, 10


def loss_misses(card: pd.DataFrame) -> pd.DataFrame:
    """Return each computed out-of-sample loss beside the printed one."""
    wanted = (card["statistic"] == "fz0_loss") & (card["sample"] == "out")
    rows = card[wanted & (card["verdict"] != "not computed")]
    rows = rows.astype({"published": float, "replicated": float, "level": float})
    names = {model_id: name for name, model_id in MODEL_IDS.items()}
    miss = rows["replicated"] - rows["published"]
    return rows.assign(model=rows["model"].map(names), miss=miss, is_near=miss.abs() <= TOLERANCE)


def across_seeds(losses: pd.Series, days: int, levels: list[float]) -> pd.DataFrame:
    """Give the range of each model's mean loss over ten seeds of the library's own search."""
    rows = []
    for seed in range(_SEEDS):
        for name, model in direct_models(seed, smoothing=False).items():
            for level in levels:
                fit = model.fit(losses.iloc[:days], level)
                later = fit.filter(losses.iloc[days:]).ffill()
                score = fissler_ziegel_score(later["loss"], later["var"], later["es"], level)
                rows.append((level, name, fit.score, score.mean()))
    table = pd.DataFrame(rows, columns=["level", "model", "fitted", "later"])
    return table.groupby(["level", "model"], as_index=False).agg(
        lowest_in_sample=("fitted", "min"),
        highest_in_sample=("fitted", "max"),
        lowest_out_of_sample=("later", "min"),
        highest_out_of_sample=("later", "max"),
    )


def loss_at_printed_garch(losses: pd.Series, omega: float) -> float:
    """Audit Table 8: the mean loss of its GARCH-FZ estimates, with this omega."""
    cells = published(SLUG).query("table == '8' and model == 'fz_garch'")
    p = cells.set_index("statistic")["value"].astype(float)
    news = omega + p["gamma"] * losses.to_numpy() ** 2
    first = news.mean() / (1 - p["beta"])
    later = signal.lfilter([1], [1, -p["beta"]], news[:-1], zi=[p["beta"] * first])[0]
    scale = np.sqrt(np.append(first, later))
    return float(fissler_ziegel_score(losses, -p["a"] * scale, -p["b"] * scale, 0.95).mean())
