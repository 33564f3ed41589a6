"""The large race: many models on many series, with their scores pooled day by day."""

from tailbook.papers.large_race.entrants import HeldStable, by_refit_interval
from tailbook.papers.large_race.pooling import Pooled, pool
from tailbook.papers.large_race.quality import data_quality
from tailbook.papers.large_race.scoring import daily_scores
from tailbook.papers.large_race.setting import Settings, has_pools, load, pools, record_of
from tailbook.papers.large_race.standings import gaps, standings

__all__ = [
    "HeldStable",
    "Pooled",
    "Settings",
    "by_refit_interval",
    "daily_scores",
    "data_quality",
    "gaps",
    "has_pools",
    "load",
    "pool",
    "pools",
    "record_of",
    "standings",
]
