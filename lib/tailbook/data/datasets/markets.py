"""Series by id, from the reader's own copy, the bundled prices or a download, in that order."""

from dataclasses import dataclass
from functools import cache

import pandas as pd

from tailbook.data.datasets.catalogue import catalogue, read_download
from tailbook.data.datasets.folder import data_folder
from tailbook.data.periods import between
from tailbook.data.prices.kinds import to_losses
from tailbook.data.prices.reader import Reading, read
from tailbook.errors import InputError, check_choice
from tailbook.sources import SOURCES
from tailbook.units import Returns, converted

_PRICES = SOURCES / "data" / "prices"
# Series that a paper uses and that have no clean public copy.
_UNPUBLISHED = {"lux": "Luxottica", "it": "Italcementi", "ucg": "UniCredit", "djia": "Dow Jones"}


@dataclass(frozen=True)
class Market:
    """One series and where it came from.

    It works like a `Reading`, except that its losses and prices are Series and not tables.

    Attributes
    ----------
    id, title, source : str
        Short name, name for display, and provider.
    match : str
        ``original`` (the paper's instrument), ``proxy`` (a near relative), ``stand-in``
        (unrelated real data) or ``yours`` (a file given in place of the paper's data).
    losses : Series
        Negative log returns, by date.
    prices : Series or None
        Closing prices, where the source has them.

    Examples
    --------
    >>> market = load("sp500")
    >>> round(float(market.losses_as(value=1000)["2008-10-15"]))
    90
    """

    id: str
    title: str
    match: str
    source: str
    losses: pd.Series
    prices: pd.Series | None = None

    @property
    def label(self) -> str:
        """The title with its match, as every table and figure shows it."""
        return self.title if self.match == "yours" else f"{self.title} ({self.match})"

    def between(self, start: object = None, end: object = None) -> pd.Series:
        """Return the losses dated from `start` to `end`, both included."""
        return between(self.losses, start, end)

    def losses_as(self, returns: Returns | None = None, value: float | None = None) -> pd.Series:
        """Return simple losses, or the money that a position loses, as `Reading.losses_as` does."""
        return converted(self.losses, returns, value)

    @property
    def kind(self) -> str:
        """What the `values` are: ``prices``, or ``losses`` if the source has no prices."""
        return "losses" if self.prices is None else "prices"

    @property
    def values(self) -> pd.DataFrame:
        """The prices, or else the losses, as a table of one column."""
        return (self.losses if self.prices is None else self.prices).to_frame(self.id)

    @property
    def is_dated(self) -> bool:
        """Whether the index holds dates, and not the numbers of days."""
        return isinstance(self.losses.index, pd.DatetimeIndex)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the series is, and where it came from."""
        return f"series: {self.label}", f"source: {self.source}"

    @property
    def warnings(self) -> tuple[str, ...]:
        """Probable splits and bad ticks, long gaps, stale runs and data that is not daily."""
        return Reading(self.values, self.kind, "", self.notes).warnings


@cache
def bundled() -> pd.DataFrame:
    """List the series that ship with the book, with package, licence and provider, by id."""
    return pd.read_csv(_PRICES / "provenance.csv", index_col="id")


@cache
def _bundled_file(name: str) -> pd.DataFrame:
    return read(_PRICES / name, kind="prices").values


def title_of(series_id: str) -> str:
    """Name a series whether or not it is at hand."""
    if series_id.startswith("country_"):
        return series_id.removeprefix("country_").replace("_", " ").title().replace("Usa", "USA")
    titles = {**_UNPUBLISHED, **catalogue()["title"], **bundled()["title"]}
    return str(titles.get(series_id, series_id))


def is_at_hand(series_id: str) -> bool:
    """Tell whether any tier has a series, without reading it."""
    names = [f"{series_id}.csv", *catalogue()["file"].filter([series_id])]
    return series_id in bundled().index or any((data_folder() / name).is_file() for name in names)


def find(series_id: str) -> Market | None:
    """Look a series up in the three tiers; None if no tier has it."""
    folder, shipped, entries = data_folder(), bundled(), catalogue()
    title, match = title_of(series_id), "original"
    if (own := folder / f"{series_id}.csv").is_file():
        reading = read(own)
        if reading.values.shape[1] > 1 or reading.kind == "pnl":
            raise InputError(f"{own}: must hold the prices or returns of one series")
        if not reading.is_dated:
            raise InputError(f"{own}: has no dates, and a series with an id needs them")
        closes = reading.values.iloc[:, 0] if reading.kind == "prices" else None
        losses = reading.losses.iloc[:, 0].rename(series_id)
        title = "MIBTEL" if series_id == "mib" else title  # the catalogue's title is the proxy's
        return Market(series_id, title, match, "supplied by the reader", losses, closes)
    if series_id in shipped.index:
        entry = shipped.loc[series_id]
        prices = _bundled_file(str(entry["file"]))[series_id].dropna()
        source = "bundled"
    elif series_id in entries.index and (folder / str(entries.at[series_id, "file"])).is_file():
        entry = entries.loc[series_id]
        prices, match = read_download(series_id, folder), str(entry["match"])
        source = str(entry["provider"])
    else:
        return None
    prices = prices.rename(series_id)
    losses = to_losses(prices)
    losses.attrs["losses_of"] = series_id  # so that `backtest` need not ask if they are returns
    return Market(series_id, title, match, source, losses, prices)


def load(series_id: str) -> Market:
    """Load a series by id.

    Parameters
    ----------
    series_id : str
        Such as ``sp500``; ``tailbook data list`` shows them all. A file ``<id>.csv`` in the
        data folder comes first, then the bundled prices, then a download.

    Returns
    -------
    Market

    Examples
    --------
    >>> len(load("sp500").between("2004", "2009"))
    1511
    """
    if market := find(series_id):
        return market
    if series_id in catalogue().index:
        raise InputError(f"{series_id} is not downloaded yet: run `tailbook data fetch`")
    if series_id not in _UNPUBLISHED and not series_id.startswith("country_"):
        check_choice("series", series_id, [*bundled().index, *catalogue().index])
    raise InputError(
        f"{series_id} has no public copy: save yours as {data_folder()}/{series_id}.csv"
    )
