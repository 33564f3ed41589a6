"""What a filter is: windows of losses in, residuals and tomorrow's mean and volatility out."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tailbook._compile import Array
from tailbook.distributions.innovations import Innovation


@dataclass(frozen=True)
class Filtered:
    r"""A block of windows after filtering, so that loss $= \mu + \sigma z$.

    Attributes
    ----------
    residuals : array, shape (windows, days)
        The $z$ of each window, oldest first.
    mean, volatility : array, shape (windows,)
        $\mu$ and $\sigma$ of the loss on the day after each window.
    flags : int or array of int
        `tailbook.Flag` bits.
    innovation : Law, optional
        The law of $z$, if the filter estimated one.
    parameters : dict of array
        Estimates for each window, by name.
    state : object, optional
        Anything that helps the filter to start the next block.
    """

    residuals: Array
    mean: Array
    volatility: Array
    flags: Any = 0
    innovation: Innovation | None = None
    parameters: dict[str, Array] = field(default_factory=dict)
    state: Any = None


class Filter(ABC):
    """Base class of filters. Filters that compare equal are run once and shared."""

    standardises = True

    @property
    def name(self) -> str:
        """The spelling used in model names."""
        return type(self).__name__.lower()

    @property
    def shortest_window(self) -> int:
        """The fewest days that the filter can work with."""
        return 10

    @abstractmethod
    def apply(self, windows: Array, state: Any = None) -> Filtered:
        """Filter each row of `windows`; `state` comes from the block before, if there was one."""


@dataclass(frozen=True)
class NoFilter(Filter):
    r"""Leave the losses as they are: $\mu = 0$, $\sigma = 1$. This gives the static models."""

    standardises = False

    @property
    def name(self) -> str:
        return "none"

    def apply(self, windows: Array, state: Any = None) -> Filtered:
        return Filtered(windows, np.zeros(len(windows)), np.ones(len(windows)))
