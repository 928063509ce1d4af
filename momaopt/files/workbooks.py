"""Read one sheet of an xlsx workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import numpy as np

from momaopt.errors import InputError, listing
from momaopt.files.delimited import INVISIBLE
from momaopt.files.numbers import is_number
from momaopt.files.sheets import PREAMBLE, Dated, Options, Sheet, Stored, Unreadable, assemble, check_extent
from momaopt.files.sources import check_bytes

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384
UNCOMPUTED = Unreadable("is a formula with no stored value. Open the workbook in a spreadsheet and save it again.")


def read_workbook(data: bytes, name: str, options: Options, main: bool) -> Sheet:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never unpacks more than the size declared, so the declaration can be trusted.
            check_bytes(sum(part.file_size for part in archive.infolist()), options.max_bytes, f"{name} unpacks to")
        with warnings.catch_warnings(), closing(_open(data, values=True)) as book:
            # They are about styles and extensions that would be lost on saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            return _choose(book.worksheets, data, name, options, main)
    except InputError:
        raise
    except Exception as error:
        # A damaged workbook fails in zipfile, zlib, the XML parser or openpyxl, with errors of any type.
        raise InputError(f"{name} is damaged or is not an xlsx workbook. Save it again as xlsx or CSV.") from error


def _open(data: bytes, values: bool) -> Any:
    import openpyxl

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)


def _choose(pages: list[Any], data: bytes, name: str, options: Options, main: bool) -> Sheet:
    if options.sheet is not None:
        wanted = str(options.sheet).strip().casefold()
        for page in pages:
            if page.title.strip().casefold() == wanted:
                return _read(page, data, name, options.max_cells)
        raise InputError(f"{name} has no sheet {options.sheet!r}. Pass {_offers(pages)}.")
    pages = [page for page in pages if page.sheet_state == "visible"] or pages
    if len(pages) > 1:
        counts = [_lines_of_numbers(page) for page in pages]
        least = min(max(counts), 2)
        pages = [page for page, count in zip(pages, counts) if count >= least]
    if len(pages) > 1:
        remedy = f"Pass {_offers(pages)}." if main else "Save the one that you mean as a file of its own."
        raise InputError(f"{name} has {len(pages)} sheets that could hold the table. {remedy}")
    return _read(pages[0], data, name, options.max_cells)


def _offers(pages: list[Any]) -> str:
    return listing((f'sheet="{page.title}"' for page in pages), most=12, last="or")


def _lines_of_numbers(page: Any) -> int:
    """Enough of a count to tell a table from a sheet of notes."""
    seen, numeric = set(), set()
    for cell in _cells(page):
        if text := _text(cell):
            seen.add(cell.row)
            if is_number(text):
                numeric.add(cell.row)
        if len(numeric) > 1 or len(seen) > PREAMBLE:
            break
    return len(numeric)


def _cells(page: Any) -> Iterator[Any]:
    from openpyxl.cell.read_only import EMPTY_CELL

    # The extent that a sheet declares is often wrong, and too small a one would cut the table short.
    page.reset_dimensions()
    for count, row in enumerate(page.iter_rows()):
        if count >= LAST_ROW:
            raise ValueError("a row beyond the end of a sheet")
        yield from (cell for cell in row if cell is not EMPTY_CELL)


def _read(page: Any, data: bytes, name: str, max_cells: int) -> Sheet:
    name = f"{name}, sheet {page.title!r}"
    found: dict[tuple[int, int], str] = {}
    rows, columns, valueless = set(), set(), set()

    def add(cell: Any, text: str) -> None:
        found[cell.row - 1, cell.column - 1] = text
        rows.add(cell.row)
        columns.add(cell.column)
        if len(rows) * len(columns) > max_cells:
            check_extent(name, max(len(rows), declared[0] or 0), max(len(columns), declared[1] or 0), max_cells)

    declared = page.max_row, page.max_column
    for cell in _cells(page):
        if text := _text(cell):
            add(cell, text)
        elif cell.value is None and cell.data_type != "str":
            valueless.add((cell.row, cell.column))
    if valueless:
        # A formula that was never computed looks like an empty cell; only a second reading tells them apart.
        with closing(_open(data, values=False)) as book:
            for cell in _cells(book[page.title]):
                if cell.data_type == "f" and (cell.row, cell.column) in valueless:
                    add(cell, UNCOMPUTED)
    positions = np.array(list(found), dtype=int).reshape(-1, 2)
    return assemble(name, np.fromiter(found.values(), object, len(found)), positions[:, 0], positions[:, 1])


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unreadable(f"holds the error {value!r}. Mend its formula, or type the value.")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int):
        # A code such as 007 is often the number 7, formatted with leading zeros.
        padded = cell.has_style and re.fullmatch("0+", cell.number_format)
        return str(value).zfill(len(padded[0]) if padded else 0)
    if isinstance(value, float):
        return Stored(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Dated(str(value).removesuffix(" 00:00:00"))
    return INVISIBLE.sub("", str(value)).strip()
