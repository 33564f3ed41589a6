"""The data that a chapter runs on: the paper's, stand-ins for it, or the reader's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from tailbook.data import Market, load, read
from tailbook.data.datasets.catalogue import catalogue
from tailbook.data.datasets.markets import find, title_of
from tailbook.data.options import settle
from tailbook.data.prices.reader import Source, named_after_file
from tailbook.errors import InputError, listed
from tailbook.papers.parameters import Settings, as_count, as_date, as_list, as_options, is_unset
from tailbook.units import is_fraction, unit_of

FEWEST_FORECASTS = 100
SHORTEST_WINDOW = 250
CHANGED_SETTING = "A setting differs from the paper's, so no printed number is shown."
_USUAL_DAYS = 5000


@dataclass(frozen=True)
class Design:
    """A paper's data: the dates of its first and last loss, and stand-ins for what is absent."""

    ids: Sequence[str]
    dates: tuple[str, str | None]
    window: int
    most: int
    stand_ins: Mapping[str, str] = field(default_factory=dict)
    later_starts: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Study:
    """Series by label, already cut to the chapter's period.

    Attributes
    ----------
    on_paper_dates : bool
        The series and dates are the paper's.
    replicates : bool
        So are all the other settings, and printed numbers can be compared.
    absent : tuple of str
        Ids of the paper's series that are not at hand.
    paper_size : int
        How many series the paper has; 0 if the reader chose other data.
    settings : Settings
        The chapter's parameters, in the paper's own subclass.
    """

    markets: Mapping[str, Market]
    windows: Mapping[str, int]
    on_paper_dates: bool
    replicates: bool
    absent: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    paper_size: int = 0
    settings: Any = field(default_factory=Settings)

    @property
    def in_currency(self) -> bool:
        """Whether the losses are money or points, and not fractions."""
        return any(not is_fraction(unit_of(market.losses)) for market in self.markets.values())

    @property
    def losses(self) -> dict[str, pd.Series]:
        """Each series' losses, by label."""
        return {label: market.losses.rename(label) for label, market in self.markets.items()}

    @property
    def window(self) -> int:
        """The shortest window, which in most chapters is everyone's."""
        return min(self.windows.values())

    @property
    def is_complete(self) -> bool:
        """Whether this is the replication on every series that is bundled or can be downloaded."""
        asked_for_all = len({*self.absent, *(m.id for m in self.markets.values())})
        fetchable = catalogue().index.intersection(self.absent)
        return self.replicates and asked_for_all >= self.paper_size and fetchable.empty

    @property
    def compares(self) -> bool:
        """Whether any of our results can be set beside a printed one."""
        return self.replicates and any(m.match != "stand-in" for m in self.markets.values())

    @property
    def is_changed(self) -> bool:
        """Whether these are the paper's series under settings of the reader's."""
        return CHANGED_SETTING in self.notes

    def pick(self, *ids: str) -> list[str]:
        """Return the labels of these series where present, filled up from the others."""
        present = [label for i in ids for label, m in self.markets.items() if m.id == i]
        return list(dict.fromkeys([*present, *self.markets]))[: len(ids)]

    def with_further_models(self, models: Mapping[str, Any]) -> dict[str, Any]:
        """Add to a paper's `models` those that the reader has entered."""
        if taken := [name for name in self.settings.models if name in models]:
            raise InputError(f"the chapter has a model named {listed(taken)}; name yours in a dict")
        return {**models, **self.settings.models}

    def unless(self, changed: bool) -> "Study":
        """Give up the comparison with printed numbers if a setting has changed."""
        if not (changed and self.replicates):
            return self
        return replace(self, replicates=False, notes=(*self.notes, CHANGED_SETTING))

    def table(self) -> pd.DataFrame:
        """Describe each series: source, dates, length and window."""
        return pd.DataFrame(
            {
                "series": label,
                "match": market.match,
                "source": market.source,
                "first_day": market.losses.index[0],
                "last_day": market.losses.index[-1],
                "days": len(market.losses),
                "window": self.windows[label],
            }
            for label, market in self.markets.items()
        )


def load_study(design: Design, settings: Settings) -> Study:
    """Load a chapter's series and settle its dates and window."""
    data, series, window = settings.data, settings.series, settings.window
    first, last = as_date("start", settings.start), as_date("end", settings.end, last=True)
    if first and last and first > last:
        raise InputError(f"start {first:%Y-%m-%d} is after end {last:%Y-%m-%d}")
    wanted = [str(name) for name in as_list(series)]
    if is_unset(data):
        is_paper = set(wanted) <= set(design.ids)
        markets, study = _from_catalogue(design, wanted, is_paper)
    else:
        is_paper = False
        markets, study = _from_file(data, series, settings.read_options, design.most)
    notes, cut = list(study.notes), {}
    for market in markets:
        since = first or (design.later_starts.get(market.id, design.dates[0]) if is_paper else None)
        losses = market.between(since, last or (design.dates[1] if is_paper else None))
        if since is None and len(losses) > _USUAL_DAYS:
            losses = losses.iloc[-_USUAL_DAYS:]
            notes.append(
                f"Only the last {_USUAL_DAYS:,} days are used; set start to go further back."
            )
        cut[market.label] = within(market, losses)
    shortest = min(len(market.losses) for market in cut.values())
    days = min(design.window, max(SHORTEST_WINDOW, shortest // 100 * 50))
    days = days if is_unset(window) else as_count("window", window, 100)
    for label, market in cut.items():
        _check_series(label, market.losses, days)
    on_dates = is_paper and first is None and last is None
    study = replace(
        study,
        markets=cut,
        settings=settings,
        windows=dict.fromkeys(cut, days),
        on_paper_dates=on_dates,
        replicates=is_paper,
        paper_size=len(design.ids) if is_paper else 0,
        notes=tuple(dict.fromkeys(notes)),
    )
    return study.unless(not on_dates or days != design.window or settings.changes_the_method)


def within(market: Market, losses: pd.Series) -> Market:
    """Keep the prices from the close before the first loss to the last."""
    prices = market.prices
    if prices is not None and len(losses):
        prices = prices.loc[: losses.index[-1]].iloc[-len(losses) - 1 :]
    return replace(market, losses=losses, prices=prices)


def _check_series(label: str, losses: pd.Series, window: int) -> None:
    if len(losses) < window + FEWEST_FORECASTS:
        raise InputError(
            f"{label!r} is too short: it has {len(losses)} losses in the period, and a window of "
            f"{window} days with {FEWEST_FORECASTS} forecasts needs {window + FEWEST_FORECASTS}"
        )
    if losses.iloc[:window].nunique() == 1:
        raise InputError(f"{label!r} is constant over its first {window} days; set a later start")


def _from_catalogue(
    design: Design, wanted: list[str], is_paper: bool
) -> tuple[list[Market], Study]:
    markets, absent = [], []
    for series_id in wanted or design.ids:
        market = find(series_id)
        if market is None and is_paper and series_id in design.stand_ins:
            market = replace(load(design.stand_ins[series_id]), id=series_id, match="stand-in")
        elif wanted and market is None:
            load(series_id)  # raises, saying how to get it
        if market is None or market.match == "stand-in":
            absent.append(series_id)
        if market is not None:
            markets.append(market if is_paper else replace(market, match="stand-in"))
    if not wanted:  # stand-ins only show the method, and one series is enough for that
        markets = [market for market in markets if market.match != "stand-in"] or markets[:1]
    return markets, Study({}, {}, False, False, tuple(absent), absence_notes(absent))


def absence_notes(absent: Sequence[str]) -> tuple[str, ...]:
    """Say which of the paper's series are missing, and how to get them."""
    offered = catalogue().index
    fetchable = [title_of(i) for i in absent if i in offered]
    private = [f"{title_of(i)} ({i}.csv)" for i in absent if i not in offered]
    notes = [
        f"`make data` (or `tailbook data fetch`) would add {listed(fetchable, 40)}.",
        f"There is no public copy of {listed(private, 20)}. Put yours in the data folder to "
        "add them.",
    ]
    return tuple(note for note, names in zip(notes, (fetchable, private), strict=True) if names)


def _from_file(
    data: Source | None, series: object, read_options: object, most: int
) -> tuple[list[Market], Study]:
    options, wanted = as_options(read_options), [str(name) for name in as_list(series)]
    try:
        reading = read(data, wanted, **options)
    except InputError:
        if not isinstance(series, str) or wanted == [series] or not wanted:
            raise
        reading = read(data, series, **options)  # one name with a comma or brackets in it
    if not reading.is_dated:
        raise InputError("a chapter needs dates, and the data has none; tailbook backtest takes it")
    losses = named_after_file(reading, data)
    names = list(losses.columns)
    source = Path(data).name if isinstance(data, str | Path) else "a pandas object"
    notes = [f"{source} was read as follows: {'; '.join(reading.notes)}."]
    if len(names) > most and (most == 1 or not wanted):
        raise InputError(
            f"{source} has {len(names)} series ({listed(names)}) and this chapter takes "
            f"{'one' if most == 1 else f'up to {most} unless they are named'}. "
            f"{settle('column', 'NAME')}"
        )
    markets = []
    for name, (_, values) in zip(names, reading.values.items(), strict=True):
        prices = values.dropna() if reading.kind == "prices" else None
        markets.append(Market(name, name, "yours", source, losses[name].dropna(), prices))
    return markets, Study({}, {}, False, False, (), tuple(notes), reading.warnings)
