"""A figure as a grid of states, and the forms in which a page shows and saves it."""

import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import version
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tailbook._kernels.cache_folder import CACHE

_WIDTH = 620  # of the still image, in pixels before it is doubled
# The text takes the page's own colour, so that it suits a light and a dark theme alike.
_TEXT = {"labelColor": "currentColor", "titleColor": "currentColor", "titleFontWeight": "normal"}
_SIZES = {"labelFontSize": 12, "titleFontSize": 12}
_LOOK = {
    "aria": False,  # the sentence under the figure says what it shows
    "view": {"stroke": None},
    "axis": {**_TEXT, **_SIZES, "gridColor": "#888888", "gridOpacity": 0.2, "labelOverlap": True},
    "legend": {**_TEXT, **_SIZES, "orient": "bottom", "columns": 3, "labelLimit": 0, "offset": 8},
    "text": {"color": "currentColor", "fontSize": 12},
}


@dataclass(frozen=True)
class Control:
    """A slider or a menu. `options` maps each label to its value, and `first` is a label."""

    label: str
    options: Mapping[str, Any]
    first: str
    is_slider: bool = True

    @property
    def labels(self) -> list[str]:
        """The options as the reader sees them."""
        return list(self.options)

    @property
    def start(self) -> int:
        """The place of the first option."""
        return self.labels.index(self.first)


@dataclass(frozen=True)
class State:
    """One setting of the controls: the `tables` to draw, its key `numbers`, and those in words."""

    tables: Mapping[str, pd.DataFrame]
    numbers: Mapping[str, object]
    reading: str


@dataclass(frozen=True)
class Panel:
    """An Altair chart of named tables. Two half panels stand side by side if there is room."""

    chart: Any
    height: int = 250
    is_half: bool = False


def _layers(chart: dict[str, Any]) -> list[dict[str, Any]]:
    return [chart, *chart.get("layer", [])]


def _table_names(chart: dict[str, Any]) -> list[str]:
    return list(dict.fromkeys(part["data"]["name"] for part in _layers(chart) if "data" in part))


def _plain(column: pd.Series) -> tuple[object, ...]:
    """Write dates as milliseconds, and numbers with the four digits that a screen can show."""
    if pd.api.types.is_datetime64_any_dtype(column):
        return tuple(column.astype("datetime64[ms]").astype("int64").tolist())
    if pd.api.types.is_float_dtype(column):
        return tuple(float(f"{x:.4g}") if np.isfinite(x) else None for x in column)
    return tuple(column.tolist())


@dataclass(frozen=True)
class MovingFigure:
    """Panels, and the function that computes a `State` from one value of each control."""

    controls: Sequence[Control]
    panels: Sequence[Panel]
    compute: Callable[..., State]

    @cached_property
    def states(self) -> dict[tuple[str, ...], State]:
        """Every state, by the labels of its options."""
        labels = product(*(control.options for control in self.controls))
        values = product(*(control.options.values() for control in self.controls))
        return {key: self.compute(*chosen) for key, chosen in zip(labels, values, strict=True)}

    @property
    def first(self) -> State:
        """The state in which the figure opens, and prints."""
        return self.states[tuple(control.first for control in self.controls)]

    def numbers(self) -> pd.DataFrame:
        """Return a row of key numbers for each setting of the controls."""
        names = [control.label for control in self.controls]
        return pd.DataFrame(
            {**dict(zip(names, key, strict=True)), **state.numbers}
            for key, state in self.states.items()
        )

    @cached_property
    def _charts(self) -> list[dict[str, Any]]:
        charts = [panel.chart.properties(height=panel.height).to_dict() for panel in self.panels]
        for mark in (part["mark"] for c in charts for part in _layers(c) if "mark" in part):
            mark["clip"] = True  # the axes are fixed, and some states run beyond them
        return [{k: v for k, v in c.items() if k not in ("config", "$schema")} for c in charts]

    def for_the_browser(self) -> dict[str, Any]:
        """Return what ``controls.js`` needs. A column that several states share is stored once."""
        columns: dict[tuple[object, ...], int] = {}
        states = {}
        places = product(*(range(len(control.options)) for control in self.controls))
        for place, state in zip(places, self.states.values(), strict=True):
            tables = {
                name: {c: columns.setdefault(_plain(table[c]), len(columns)) for c in table}
                for name, table in state.tables.items()
            }
            states[",".join(map(str, place))] = {"tables": tables, "reading": state.reading}
        fitted = {"autosize": {"type": "fit-x", "contains": "padding"}, "width": _WIDTH}
        panels = [
            {
                "chart": {**chart, **fitted, "background": "transparent", "config": _LOOK},
                "tables": _table_names(chart),
                "is_half": panel.is_half,
            }
            for panel, chart in zip(self.panels, self._charts, strict=True)
        ]
        controls = [control.labels for control in self.controls]
        return {"controls": controls, "panels": panels, "states": states, "columns": [*columns]}

    def as_png(self) -> bytes:
        """Draw the first state."""
        import vl_convert

        pairs = list(zip(self.panels, self._charts, strict=True))
        rows = [{**chart, "width": _WIDTH} for panel, chart in pairs if not panel.is_half]
        halves = [{**chart, "width": _WIDTH / 2 - 35} for panel, chart in pairs if panel.is_half]
        apart = {"resolve": {"scale": {"color": "independent"}}}
        datasets = {
            name: [
                dict(zip(table, row, strict=True))
                for row in zip(*(_plain(table[c]) for c in table), strict=True)
            ]
            for name, table in self.first.tables.items()
        }
        rows += [{"hconcat": halves, **apart}] if halves else []
        chart = {"vconcat": rows, "datasets": datasets, "config": _LOOK, **apart}
        return vl_convert.vegalite_to_png(chart, scale=2, allowed_base_urls=[])


def _vega() -> str:
    """Bundle Vega and Vega-Lite. That takes seconds, so the cache keeps it for the other pages."""
    import vl_convert

    kept = CACHE / f"vega-{version('vl-convert-python')}.js"
    with suppress(OSError, UnicodeDecodeError):
        return kept.read_bytes().decode()
    text = vl_convert.javascript_bundle("window.tailbookEmbed = vegaEmbed;")
    with suppress(OSError), tempfile.TemporaryDirectory(dir=CACHE) as scratch:
        draft = Path(scratch, kept.name)  # so that the file appears whole
        draft.write_bytes(text.encode())
        draft.replace(kept)
    return text


@cache
def script() -> str:
    """Return Vega and Vega-Lite, as the installed package has them, and then our controls."""
    controls = Path(__file__).with_name("controls.js").read_text(encoding="utf-8")
    vega = _vega().replace("</script", r"<\/script")
    return f"if (!window.tailbookEmbed) (() => {{\n{vega}\n}})();\n{controls}"
