"""One model's record in pictures."""

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from tailbook.advice.answer import Answer, percent
from tailbook.backtests.basel import YEAR
from tailbook.backtests.coverage import count_chances
from tailbook.display import style
from tailbook.report.tables import last_year

_MOST_PANELS, _BINS = 6, 20
_ZONE_COLOURS = {"Green": "#CDEBDD", "Yellow": "#FBEFB4", "Red": "#F5C6B8"}


def _time_axis(axes: Axes, days: pd.DataFrame) -> None:
    if pd.api.types.is_datetime64_any_dtype(days["date"]):
        style.date_axis(axes)
    else:
        axes.set_xlabel("Day")


def _draw_record(axes: Axes, answer: Answer) -> None:
    days = answer.record
    hits = days[days["loss"] > days["var"]]
    axes.plot(days["date"], days["loss"], color=style.GREY, lw=0.6, label="Loss")
    axes.plot(days["date"], days["var"], color=style.BLUE, lw=1.1, label="VaR")
    axes.plot(hits["date"], hits["loss"], "o", color=style.RED, ms=4, label="Violation")
    span = "Loss" if answer.case.horizon == 1 else f"{answer.case.horizon}-{answer.period} loss"
    style.loss_axis(axes.yaxis, span, answer.unit, answer.position.currency)
    _time_axis(axes, days)


def record(answer: Answer) -> Figure:
    """Draw one model's VaR over the losses, with its violations marked."""
    figure, (axes,) = style.grid(height=2.9)
    _draw_record(axes, answer)
    style.legend(figure)
    return figure


def records(headlines: list[Answer], ax: Axes | None = None) -> Figure:
    """Draw the chosen model of each of the worst few series, or of the worst on `ax`."""
    shown = headlines[: _MOST_PANELS if ax is None else 1]
    with matplotlib.rc_context():
        style.use_style()
        figure, all_axes = style.grid(len(shown), ax=ax)
        for axes, answer in zip(all_axes, shown, strict=True):
            best, (series, tail, level, _) = answer.best, answer.case
            _draw_record(axes, answer)
            axes.set_title(
                f"{series}, {tail} tail: {percent(level)} VaR by {best['model']}\n"
                f"{answer.verdict.capitalize()}; violations: {best['violations']:,}, "
                f"expected: {best['expected']:,.1f}",
                parse_math=False,
            )

        if ax is None and len(headlines) > len(shown):
            figure.suptitle(f"The worst {len(shown)} of {len(headlines)}")
        style.legend(figure, ax)
    return figure


def traffic_light(days: pd.DataFrame, level: float) -> Figure:
    """Draw the running count of the last year's violations against the zones for a whole year."""
    year = last_year(days)
    count = (~(year["loss"] <= year["var"])).cumsum()
    yellow, red = np.searchsorted(count_chances(YEAR, 1 - level).cumsum(), [0.95, 0.9999])
    top = max(1.25 * red, count.iloc[-1] + 1.5)
    edges = [-0.5, yellow - 0.5, red - 0.5, top]
    ranges = [f"up to {yellow - 1}", f"{yellow} to {red - 1}", f"{red} or more"]
    figure, (axes,) = style.grid(height=2.1)
    for i, (name, colour) in enumerate(_ZONE_COLOURS.items()):
        axes.axhspan(edges[i], edges[i + 1], color=colour, lw=0, label=f"{name}: {ranges[i]}")
    axes.step(year["date"], count, where="post", color=style.INK, lw=1.6)
    axes.set(ylim=(-0.5, top), ylabel="Violations so far")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(False)
    _time_axis(axes, year)
    style.legend(figure)
    return figure


def probabilities(pit: pd.Series, overlap: int) -> Figure:
    """Draw the histogram of forecast probabilities, with the range that chance allows."""
    share, separate = 1 / _BINS, max(len(pit) // overlap, 1)
    margin = 1.96 * np.sqrt(share * (1 - share) / separate)
    figure, (axes,) = style.grid(height=2.1)
    weights = np.full(len(pit), 1 / len(pit))
    axes.hist(pit, _BINS, range=(0, 1), weights=weights, color=style.SKY, ec="white")
    axes.axhline(share, color=style.INK, lw=1, label="Correctly specified")
    for i, edge in enumerate([max(share - margin, 0), share + margin]):
        axes.axhline(edge, color=style.INK, lw=0.8, ls=":", label=None if i else "95% range")
    axes.set(xlim=(0, 1), xlabel="Forecast probability of a smaller loss", ylabel="Share of losses")
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
    style.legend(figure)
    return figure
