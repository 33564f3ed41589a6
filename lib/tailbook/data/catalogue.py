"""The catalogue of downloadable series, and fetching it into the data folder."""

from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd

from tailbook._paths import SOURCES, data_folder
from tailbook.data.reader import read
from tailbook.errors import InputError, check_choice, listed

_TIMEOUT_SECONDS = 60


def catalogue() -> pd.DataFrame:
    """List the downloadable series, with provider, address and checksum, by series id."""
    return pd.read_csv(SOURCES / "data" / "sources.csv", index_col="id").fillna({"note": ""})


def read_download(series_id: str, folder: Path) -> pd.Series:
    """Read a downloaded series, with the catalogue's corrections applied."""
    entry = catalogue().loc[series_id]
    reading = read(folder / str(entry["file"]), str(entry["column"]), kind="prices")
    prices = reading.values.iloc[:, 0]
    fixes = pd.read_csv(SOURCES / "data" / "corrections.csv", parse_dates=["date"])
    for fix in fixes[fixes["id"] == series_id].itertuples():
        prices.loc[fix.date] = fix.close  # an empty close drops the row
    prices = prices.dropna().sort_index()
    return 1 / prices if entry["invert"] else prices


def fetch(ids: Iterable[str] = (), report: Callable[[str], object] = print) -> None:
    """Download catalogue files into the data folder.

    A file whose checksum is already right is kept, so a second call resumes where the first
    failed. A failed download leaves nothing behind and does not stop the others.

    Parameters
    ----------
    ids : iterable of str, optional
        Series to fetch; by default all.
    report : callable, optional
        Receives one line of progress for each file.

    Raises
    ------
    InputError
        After trying every file, if any could not be fetched.
    """
    import pooch

    entries, wanted, folder = catalogue(), list(ids), data_folder()
    for series_id in wanted:
        check_choice("series", series_id, entries.index)
    files = (entries.loc[wanted] if wanted else entries).drop_duplicates("file").to_dict("records")
    pooch.get_logger().setLevel("WARNING")  # each file gets our own line instead
    report(f"Data folder: {folder}. Each file remains subject to its provider's terms.")
    failed = []
    for number, entry in enumerate(files, 1):
        name, path = entry["file"], folder / entry["file"]
        outcome = "already here"
        try:
            if not path.is_file() or pooch.file_hash(str(path)) != entry["sha256"]:
                downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
                pooch.retrieve(entry["url"], entry["sha256"], name, folder, downloader=downloader)
                outcome = "downloaded"
        except ValueError:
            outcome = "FAILED: the checksum is wrong"
        except OSError as error:
            outcome = f"FAILED: {error}"
        if outcome.startswith("FAILED"):
            failed.append(name)
        report(f"[{number}/{len(files)}] {entry['title']}, from {entry['provider']}: {outcome}")
    if failed:
        raise InputError(
            f"{len(failed)} of {len(files)} files could not be fetched ({listed(failed, 4)}); "
            "run the command again to retry those alone"
        )
