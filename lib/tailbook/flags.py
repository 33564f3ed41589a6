"""What can go wrong in one window. A flagged forecast is kept, counted and shown."""

from enum import IntFlag


class Flag(IntFlag):
    """Reasons to look twice at a forecast; several can hold at once."""

    NOT_CONVERGED = 1
    FILTER_ON_BOUND = 2
    TAIL_ON_BOUND = 4
    IRREGULAR = 8
    INFINITE_ES = 16
    TIES = 32
    NO_FORECAST = 64
    NO_INTERVAL = 128


LABELS = {
    Flag.NOT_CONVERGED: "not converged",
    Flag.FILTER_ON_BOUND: "filter on bound",
    Flag.TAIL_ON_BOUND: "tail on bound",
    Flag.IRREGULAR: "irregular",
    Flag.INFINITE_ES: "infinite ES",
    Flag.TIES: "ties",
    Flag.NO_FORECAST: "no forecast",
    Flag.NO_INTERVAL: "no interval",
}


def describe(flags: int) -> str:
    """Spell out a set of flags; empty when there is none."""
    return "; ".join(label for flag, label in LABELS.items() if flags & flag)
