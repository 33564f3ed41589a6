"""A paper's claim, with the verdict that the results give it."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Claim:
    """What was claimed, whether each part of it is borne out, and the evidence in words."""

    text: str
    parts: tuple[bool, ...]
    evidence: str

    @property
    def verdict(self) -> str:
        """``holds``, ``holds in part``, ``does not hold``, or ``not tested`` with no parts."""
        if not self.parts:
            return "not tested"
        return (
            "holds" if all(self.parts) else "holds in part" if any(self.parts) else "does not hold"
        )


def in_words(names: Iterable[object]) -> str:
    """Join names as a sentence would."""
    *others, last = [str(name) for name in names] or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def percent(level: float) -> str:
    """Write a level as 99% or 99.5%."""
    return f"{100 * level:.6g}%"
