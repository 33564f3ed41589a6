"""Our results on the papers' own series, kept for builds that lack the downloads.

The vendors' prices cannot ship with the book, but small tables of our statistics can. `make record`
writes them to ``data/recorded/``. Pages show them; no forecast, test or verdict reads them.
"""

import gzip
import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from tailbook.data import Market
from tailbook.data.datasets.catalogue import catalogue
from tailbook.data.datasets.folder import data_folder
from tailbook.data.datasets.markets import is_at_hand
from tailbook.errors import InputError
from tailbook.papers.parameters import is_unset
from tailbook.papers.study import Study
from tailbook.sources import SOURCES

FOLDER = SOURCES / "data" / "recorded"
DRAFTS = "record"  # the folder, among a chapter's files, from which `make record` copies
NOTICE = (
    "This copy of the book was built without some of the downloads. The comparisons and verdicts "
    "that need them were computed earlier by the same code, and are marked “recorded”. To "
    "recompute them, run `make data book`."
)


def _file_name(name: str) -> str:
    return f"{name}.csv.gz" if name == "scorecard" else f"{name}.csv"


def _as_text(table: pd.DataFrame) -> str:
    """Write eight digits, so that the last bits of a processor's rounding stay out of the files."""

    def rounded(value: object) -> object:
        return f"{value:.8g}" if isinstance(value, float) and value == value else value

    mixed = {name: values.map(rounded) for name, values in table.items() if values.dtype == object}
    return table.assign(**mixed).to_csv(index=False, float_format="%.8g", lineterminator="\n")


def read_table(source: Path | io.StringIO, name: str) -> pd.DataFrame:
    """Read a recorded table. A scorecard is all text, as the printed cells are."""
    if name == "scorecard":
        return pd.read_csv(source, dtype=str, keep_default_na=False)
    return pd.read_csv(source, dtype={"table": str}, keep_default_na=False, na_values=[""])


@dataclass(frozen=True)
class Record:
    """Gives a page each table that needs the paper's series: computed if possible, else recorded.

    Attributes
    ----------
    is_used : bool
        The tables are read from the record.
    is_renewed : bool
        The tables are computed as the record's were, so they can replace it.
    """

    slug: str
    is_used: bool = False
    is_renewed: bool = False
    output_dir: str | Path | None = None

    @classmethod
    def of(
        cls, slug: str, ids: Iterable[str], is_default: bool, output_dir: str | Path | None = None
    ) -> "Record":
        """Use the record only for the default run, and only if it lacks a download.

        A reader's own copy of any of the series `ids` makes it another run than the recorded one.
        """
        ids = list(ids)
        if not is_default or any((data_folder() / f"{i}.csv").is_file() for i in ids):
            return cls(slug)
        lacks = not all(is_at_hand(i) for i in ids if i in catalogue().index)
        return cls(slug, lacks and (FOLDER / slug).is_dir(), not lacks, output_dir)

    def table(self, name: str, compute: Callable[[], pd.DataFrame]) -> pd.DataFrame:
        """Return the recorded table of this name, or else call `compute`."""
        return self.tables(name, lambda: [compute()])[0]

    def tables(
        self, names: str, compute: Callable[[], Sequence[pd.DataFrame]]
    ) -> list[pd.DataFrame]:
        """Do the same for several tables that are computed together; spaces separate the names."""
        if self.is_used:
            return [self._read(name) for name in names.split()]
        tables = dict(zip(names.split(), compute(), strict=True))
        return [self._renew(*pair) if self.is_renewed else pair[1] for pair in tables.items()]

    def completed(
        self, name: str, live: pd.DataFrame, is_final: pd.Series | None = None, key: str = "series"
    ) -> pd.DataFrame:
        """Return a computed table, with recorded rows only where it needed a missing download.

        Parameters
        ----------
        name : str
            The table's name in the record.
        live : DataFrame
            The table as computed from the series at hand.
        is_final : Series of bool, optional
            Its rows that no download could change; by default all.
        key : str
            The column that tells which recorded rows those replace.
        """
        table = self.table(name, lambda: live)
        if not self.is_used:
            return table
        kept = read_table(io.StringIO(_as_text(live if is_final is None else live[is_final])), name)
        return pd.concat([kept, table[~table[key].isin(kept[key])]], ignore_index=True)

    def study(self, live: Study) -> Study:
        """Return the study that the tables describe. A recorded one names its series, no more."""
        columns = ["id", "title", "match", "source"]
        markets = [[getattr(m, name) for name in columns] for m in live.markets.values()]
        listed = pd.DataFrame(markets, columns=columns).rename(columns={"source": "provider"})
        series = self.table("series", lambda: listed)
        if not self.is_used:
            return live
        no_losses = pd.Series(dtype=float)
        named = [Market(s.id, s.title, s.match, s.provider, no_losses) for s in series.itertuples()]
        return replace(live, markets={m.label: m for m in named}, windows={}, absent=())

    def _read(self, name: str) -> pd.DataFrame:
        path = FOLDER / self.slug / _file_name(name)
        if not path.is_file():
            raise InputError(f"the record has no table {name!r}: run `make data` to compute it")
        table = read_table(path, name)
        return table.assign(source="recorded") if "source" in table else table

    def _renew(self, name: str, table: pd.DataFrame) -> pd.DataFrame:
        """Save a table and read it back, so that both kinds of build show just the same values."""
        text = _as_text(table)
        if not is_unset(self.output_dir):
            path = Path(str(self.output_dir), DRAFTS, _file_name(name))
            path.parent.mkdir(parents=True, exist_ok=True)
            content = text.encode()
            path.write_bytes(gzip.compress(content, mtime=0) if path.suffix == ".gz" else content)
        return read_table(io.StringIO(text), name)
