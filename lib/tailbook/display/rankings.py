"""Figures of the gaps between models' scores."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import special

from tailbook.axes import Panels
from tailbook.display import style

_MARKERS = "osD^v"
_Z = special.ndtri(0.975)


def gaps_with_intervals(panels: Mapping[str, pd.DataFrame], *, ax: Panels = None) -> Figure:
    """Draw each ``gap`` with its 95% interval from ``se``, by ``row`` and ``group``.

    The panels share their rows, and each has its key as the label of its axis.
    """
    every = pd.concat(panels.values())
    rows, groups = pd.Index(every["row"].unique()), list(every["group"].unique())
    height = 0.9 + len(rows) * (0.14 + 0.11 * len(groups))
    figure, all_axes = style.grid(len(panels), 2, height, ax, sharey=True)
    for axes, (xlabel, table) in zip(all_axes, panels.items(), strict=True):
        axes.axvline(0, color=style.INK, lw=0.8)
        for i, group in enumerate(groups):
            part = table[table["group"] == group]
            places = rows.get_indexer(part["row"]) + 0.7 * ((i + 0.5) / len(groups) - 0.5)
            marker, colour = _MARKERS[i % len(_MARKERS)], style.PALETTE[i % len(style.PALETTE)]
            errors = _Z * part["se"].fillna(0)
            axes.errorbar(part["gap"], places, xerr=errors, fmt=marker, c=colour, ms=4, label=group)
        axes.set_yticks(range(len(rows)), rows)
        axes.set(xlabel=xlabel, ylim=(len(rows) - 0.5, -0.5))
    style.legend(figure, ax)
    return figure


def rank_changes(panels: Mapping[str, pd.DataFrame], *, ax: Panels = None) -> Figure:
    """Join each row's rank by the first column to its rank by the second; lowest is first."""
    most = max(map(len, panels.values()))
    figure, all_axes = style.grid(len(panels), 2, 0.7 + 0.18 * most, ax)
    for axes, (title, table) in zip(all_axes, panels.items(), strict=True):
        for name, (before, after) in table.rank(method="first").iterrows():
            has_moved = abs(after - before) > len(table) / 5
            colour = style.RED if has_moved else style.BLUE
            axes.plot([before, after], "o--" if has_moved else "o-", color=colour, ms=3, lw=1)
            for x, rank, side in [(-0.08, before, "right"), (1.08, after, "left")]:
                axes.text(x, rank, str(name), ha=side, va="center", fontsize=8)
        axes.set_xticks([0, 1], table.columns)
        axes.set(title=title, xlim=(-1.3, 2.3), ylim=(most + 0.7, 0.3))
        axes.set(yticks=[1, *np.arange(5, len(table) + 1, 5)], ylabel="Rank")
        axes.grid(False)
    return figure
