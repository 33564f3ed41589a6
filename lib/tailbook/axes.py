"""What every figure does with Matplotlib's axes: taking the reader's, and labelling them."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import FuncFormatter

from tailbook.errors import InputError
from tailbook.units import Unit, is_fraction

Panels: TypeAlias = Axes | Sequence[Axes] | np.ndarray | None
_UNIT_LABELS = {"log": "%", "simple": "%", "money": "money", "points": "points"}


def given_axes(ax: Any, count: int) -> list[Axes]:
    """Return the argument `ax` as a list, or raise unless it has one Axes for each panel."""
    panels = list(np.ravel(np.asarray(ax, object)))
    if len(panels) != count or not all(isinstance(panel, Axes) for panel in panels):
        raise InputError(f"ax must be {count} Matplotlib Axes, as from plt.subplots({count})")
    return panels


def loss_axis(axis: Axis, name: str, unit: Unit = "log", currency: str | None = None) -> None:
    """Label an axis of losses or returns with its currency, or else with its unit."""
    axis.set_label_text(f"{name} ({currency or _UNIT_LABELS[unit]})")
    if unit == "money":
        axis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:,.12g}".replace("-", "−")))
    elif is_fraction(unit):
        axis.set_major_formatter(FuncFormatter(lambda x, _: f"{100 * x:.6g}".replace("-", "−")))


def date_axis(axes: Axes, most: int = 9) -> None:
    """Label dates without crowding."""
    locator = AutoDateLocator(minticks=min(3, (most - 1) // 2), maxticks=most)
    axes.xaxis.set_major_locator(locator)
    formatter = ConciseDateFormatter(locator, show_offset=False)
    formatter.formats[1:3] = formatter.zero_formats[1:3] = "%b\n%Y", "%d %b\n%Y"  # always a year
    axes.xaxis.set_major_formatter(formatter)
    axes.margins(x=0.01)
