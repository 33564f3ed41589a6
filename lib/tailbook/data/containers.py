"""File bytes to rows of cells: archives, workbooks, Parquet and delimited text."""

import codecs
import csv
import gzip
import io
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from tailbook.data.options import ReadOptions, settle
from tailbook.errors import InputError, check_choice, listed

MAX_BYTES = 256 * 2**20
MAX_UNPACKED_BYTES = 512 * 2**20
MAX_ROWS = 2_000_000
MAX_CELLS = 50_000_000


@dataclass(frozen=True)
class Grid:
    """Cells as a spreadsheet would show them; `rows[i]` is row i + 1 of the file."""

    rows: list[Sequence[Any]]
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)


def load_grid(source: str | Path | pd.DataFrame | pd.Series, options: ReadOptions) -> Grid:
    """Open a file by its content, whatever its name says."""
    if isinstance(source, pd.DataFrame | pd.Series):
        return _from_pandas(source)
    path = Path(source).expanduser()
    try:
        _check_size(path.stat().st_size, MAX_BYTES, "the file")
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)  # a pipe reports no size
    except OSError as error:
        raise InputError(f"cannot be opened: {error.strerror}") from None
    _check_size(len(content), MAX_BYTES, "the file")
    try:
        return _from_bytes(_unpack(content, options), options)
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise InputError(f"the archive is damaged ({error})") from None


def _check_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(f"{what} is larger than the limit of {limit // 2**20} MB")


def _check_shape(rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(f"over the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")


def _collect(rows: Iterable[Sequence[Any]]) -> list[Sequence[Any]]:
    collected, cells = [], 0
    for row in rows:
        collected.append(row)
        cells += len(row)
        _check_shape(len(collected), cells)
    return collected


def _unpack(content: bytes, options: ReadOptions) -> bytes:
    if content.startswith(b"\x1f\x8b"):
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_UNPACKED_BYTES + 1)
        _check_size(len(content), MAX_UNPACKED_BYTES, "unpacked, the file")
    if not content.startswith(b"PK\x03\x04"):
        return content
    archive = _open_zip(content)
    if "xl/workbook.xml" in archive.namelist():
        return content
    names = [
        name
        for name in archive.namelist()
        if not name.endswith("/") and not name.startswith("__MACOSX")
        if not Path(name).name.lower().startswith((".", "readme", "licen"))
    ]
    if len(names) != 1 and options.sheet not in names:
        raise InputError(
            f"the archive holds {len(names)} files ({listed(names)}). {settle('sheet', 'NAME')}"
        )
    try:
        return archive.read(names[0] if len(names) == 1 else str(options.sheet))
    except RuntimeError as error:  # encrypted, or packed by an unknown method
        raise InputError(f"the archive cannot be unpacked ({error})") from None


def _open_zip(content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    size = sum(member.file_size for member in archive.infolist())
    _check_size(size, MAX_UNPACKED_BYTES, "unpacked, the file")
    return archive


def _from_bytes(content: bytes, options: ReadOptions) -> Grid:
    if not content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1")):
        return _from_text(content, options)
    try:
        if content.startswith(b"PAR1"):
            return _from_parquet(content)
        return _from_workbook(content, options)
    except InputError:
        raise
    except Exception as error:  # each format's library has its own family of errors
        raise InputError(f"not a readable workbook or Parquet file ({error})") from None


def _from_parquet(content: bytes) -> Grid:
    from pyarrow import parquet

    file = parquet.ParquetFile(io.BytesIO(content))
    about = file.metadata
    _check_shape(about.num_rows, about.num_rows * about.num_columns)
    size = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
    _check_size(size, MAX_UNPACKED_BYTES, "unpacked, the file")
    return _from_pandas(file.read().to_pandas())


def _from_workbook(content: bytes, options: ReadOptions) -> Grid:
    sheets: dict[str, list[Sequence[Any]]]
    if content.startswith(b"PK"):
        import openpyxl

        _open_zip(content)
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = {}
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # exporters often state a wrong extent
            sheets[sheet.title] = _collect([_shown(c) for c in row] for row in sheet.iter_rows())
    else:
        frames = pd.read_excel(io.BytesIO(content), sheet_name=None, header=None, na_filter=False)
        sheets = {str(name): _collect(frame.to_numpy().tolist()) for name, frame in frames.items()}
    if options.sheet is not None:
        check_choice("sheet", options.sheet, sheets)
        name = options.sheet
    else:
        names = [name for name, rows in sheets.items() if _holds_numbers(rows)] or list(sheets)[:1]
        if len(names) > 1:
            raise InputError(
                f"several sheets hold data: {listed(names)}. {settle('sheet', 'NAME')}"
            )
        name = names[0]
    return Grid(sheets[name], notes=[f"sheet: {name}"])


def _shown(cell: Any) -> Any:
    """Keep the percent sign of a cell formatted as a percentage: it states the unit."""
    if isinstance(cell.value, int | float) and "%" in (cell.number_format or ""):
        return f"{cell.value * 100:.15e}%"
    return cell.value


def _holds_numbers(rows: list[Sequence[Any]]) -> bool:
    return sum(sum(any(map(str.isdigit, str(c))) for c in row) > 1 for row in rows[:500]) > 2


def _from_pandas(data: pd.DataFrame | pd.Series) -> Grid:
    frame = data.to_frame(data.name or "series") if isinstance(data, pd.Series) else data
    _check_shape(len(frame), frame.size)
    levels = [frame.columns.get_level_values(i) for i in range(frame.columns.nlevels)]
    keep_index = not isinstance(frame.index, pd.RangeIndex)
    index_names = [name or "" for name in frame.index.names] if keep_index else []
    if len(levels) == 2:  # yfinance: the levels are named Price and Ticker
        header = [[level.name or "", *map(str, level)] for level in levels]
    else:
        header = [[*index_names, *map(str, levels[-1])]]
    body = frame.set_axis(range(frame.shape[1]), axis=1)
    if keep_index:
        body = body.rename_axis([f"index{i}" for i in range(body.index.nlevels)]).reset_index()
    cells = body.astype(object).where(body.notna(), None).to_numpy().tolist()
    return Grid([*header, *cells])


def _decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    if encoding is None:
        head = content[:2000]
        if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
            encoding = "utf-32"
        elif head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            encoding = "utf-16"
        elif head.count(0) > len(head) / 4:
            encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8").lstrip("\ufeff"), []
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError:
        if encoding is not None:
            raise InputError(f"not valid {encoding} text. {settle('encoding', 'NAME')}") from None
    note = "encoding: not UTF-8, so read as Windows-1252; if names look wrong, set --encoding"
    return content.decode("cp1252", errors="replace"), [note]


def _from_text(content: bytes, options: ReadOptions) -> Grid:
    _check_shape(content.count(b"\n"), 0)
    text, notes = _decode(content, options.encoding)
    text = text.rstrip("\x1a\0")
    if not text.strip():
        raise InputError("the file is empty")
    if "\0" in text or text.lstrip().startswith(("<!", "<html", "%PDF", "{")):
        raise InputError("not a table: expected CSV, TSV, text, Excel or Parquet")
    delimiter = _delimiter(text)
    if delimiter == " ":
        text = "\n".join(line.strip() for line in text.splitlines())
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        return Grid(_collect(reader), delimiter, notes)
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: {error}; is a quotation mark open?") from None


def _delimiter(text: str) -> str:
    """Take the first candidate that splits most data lines; commas also occur inside numbers."""
    lines = [line for line in text[:500_000].splitlines()[:300] if any(map(str.isdigit, line))]
    for candidate in "\t;|,":
        widths = Counter(len(row) > 1 for row in csv.reader(_cut(lines), delimiter=candidate))
        if widths[True] > widths[False]:
            return candidate
    return " "


def _cut(lines: list[str]) -> list[str]:
    return [line[:400] for line in lines]
