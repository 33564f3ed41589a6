"""The options of a backtest, which have the same names in Python and on the command line."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any

from tailbook.backtests.summary import check_draws
from tailbook.data.options import ReadOptions
from tailbook.errors import InputError, check_choice
from tailbook.papers.parameters import as_date
from tailbook.rolling.horizon import Horizon
from tailbook.rolling.plan import as_levels, as_sides, as_window

OF_PRICES = [option.name for option in fields(ReadOptions)]
OF_HOLDINGS = {
    "asset_column": "asset_column",
    "amount_column": "amount_column",
    **{f"positions_{name}": name for name in ("sheet", "range", "decimal", "encoding")},
    **{f"positions_{name}": name for name in ("date_order", "date_column")},
}
OF_FUNDS = ("currency", "fx", "curve", "rate", "revaluation")
_OTHER_NAMES = {"model": "models", "levels": "level", "columns": "column", "tail": "side"}


@dataclass(frozen=True)
class Options:
    """What was asked for. `reading` has the options for the prices and for a file of holdings."""

    models: Any = None
    level: float | Iterable[float] | None = None
    column: str | Iterable[str] = ()
    side: str = "left"
    start: object = None
    end: object = None
    window: int | str | Mapping[str, int] | None = None
    refit: int = 1
    confidence: float | None = None
    covariates: Any = None
    horizon: int = 1
    scaling: Any = None
    paths: int = 10_000
    weights: Any = None
    positions: Any = None
    value: float | None = None
    returns: Any = None
    calendar: str | None = None
    currency: str | None = None
    fx: Any = None
    curve: Any = None
    rate: float = 0.0
    revaluation: Any = "full"
    tests: str | None = None
    draws: int = 999
    seed: int = 0
    workers: int = -1
    scheduler: str | None = None
    progress: bool | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # All that can be refused without the data is refused before it is read.
        for name, kind in [("draws", Integral), ("seed", Integral), ("value", Real | None)]:
            if not isinstance(number := getattr(self, name), kind):
                wanted = "a whole number" if kind is Integral else "a number"
                raise InputError(f"{name} must be {wanted}, not {number!r}")
        check_draws(self.draws, self.seed, "--")
        check_choice("tests", self.tests or "all", ["all", "basic"])
        Horizon(self.horizon, self.scaling, self.paths, self.seed)
        as_sides(self.side)
        _ = self.for_rolling

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Options":
        """Sort keywords into options. One that is None is not set."""
        own = [option.name for option in fields(cls) if option.name != "reading"]
        given: dict[str, Any] = {}
        for keyword, value in keywords.items():
            check_choice("option", keyword, [*own, *OF_PRICES, *OF_HOLDINGS, *_OTHER_NAMES])
            name = _OTHER_NAMES.get(keyword, keyword)
            if value is not None and name in given:
                raise InputError(f"{keyword} is another name for an option that is already set")
            given |= {} if value is None else {name: value}
        reading = {name: given.pop(name) for name in list(given) if name not in own}
        return cls(**given, reading=reading)

    @property
    def changed(self) -> list[str]:
        """The names of the options that are not at their defaults."""
        default = Options()
        names = [
            option.name
            for option in fields(self)
            if option.name != "reading"
            and repr(getattr(self, option.name)) != repr(getattr(default, option.name))
        ]
        return [*names, *self.reading]

    @property
    def fixed_window(self) -> int | None:
        """The window, if its length was given."""
        return None if self.window in (None, "expanding") else as_window(self.window)

    @property
    def for_rolling(self) -> dict[str, Any]:
        """The arguments that `roll` and `roll_portfolio` share."""
        passed_on = ("side", "horizon", "scaling", "paths", "seed", "refit")
        return {
            name: getattr(self, name) for name in (*passed_on, "workers", "scheduler", "progress")
        } | {
            "levels": [0.95, 0.99] if self.level is None else as_levels(self.level),
            "start": as_date("--start", self.start),
            "expanding": self.window == "expanding",
        }
