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
    BEYOND_WINDOW = 256
    NOT_MONOTONE = 512
    FEW_VIOLATIONS = 1024
    OUTSIDE_REGION = 2048


LABELS = {
    Flag.NOT_CONVERGED: "not converged",
    Flag.FILTER_ON_BOUND: "filter on bound",
    Flag.TAIL_ON_BOUND: "tail on bound",
    Flag.IRREGULAR: "irregular",
    Flag.INFINITE_ES: "infinite ES",
    Flag.TIES: "ties",
    Flag.NO_FORECAST: "no forecast",
    Flag.NO_INTERVAL: "no interval",
    Flag.BEYOND_WINDOW: "beyond the window",
    Flag.NOT_MONOTONE: "not monotone",
    Flag.FEW_VIOLATIONS: "few violations",
    Flag.OUTSIDE_REGION: "outside the valid region",
}
_MEANINGS = {
    "beyond the window": "it is too short to show so rare a loss, so the risk is understated",
    "not monotone": "the expansion is no quantile function at this skewness and kurtosis",
    "few violations": "the window has fewer than two for each parameter, so the fit is noisy",
    "outside the valid region": "VaR is negative, above ES, or far above every earlier loss",
    "infinite ES": "the fitted tail is too heavy to have a mean",
    "not converged": "the estimates may not be the best ones",
    "ties": "many losses are equal, which the model does not allow for",
    "tail on bound": "the tail's shape is at the edge of its range",
    "irregular": "the fitted tail is too short for the usual theory",
    "filter on bound": "an estimate is at the edge of its range, as is common",
}
_MILD = ("", "filter on bound", "no interval")


def describe(flags: int) -> str:
    """Spell out a set of flags; empty when there is none."""
    return "; ".join(label for flag, label in LABELS.items() if flags & flag)


def is_grave(description: str) -> bool:
    """Tell whether a description of flags is a reason to distrust the forecast."""
    return any(word not in _MILD for word in description.split("; "))


def explain(description: str) -> str:
    """Add to a description of flags what they mean."""
    words = description.split("; ")
    return "; ".join(f"{word} ({_MEANINGS[word]})" if word in _MEANINGS else word for word in words)
