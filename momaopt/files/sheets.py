"""A file's cells as a grid of text that remembers where each cell stood."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from momaopt.arrays.cells import Array
from momaopt.errors import InputError, require_choice
from momaopt.files.sources import MAX_BYTES
from momaopt.problems.tables import MAX_CELLS

# Titles end, and the table begins, within this many lines.
PREAMBLE = 200


class Stored(str):
    """A workbook's number, as Python writes it. No convention for decimals applies to it."""


class Unreadable(str):
    """A workbook's cell that has lost its value. The text says how, and what to do."""


class Dated(str):
    """A workbook's date or time: fine as a label, but not a number."""


class Options(NamedTuple):
    """How to read any file; see `read`."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    max_cells: int = MAX_CELLS
    max_bytes: int = MAX_BYTES

    def checked(self) -> Self:
        if self.decimal is not None:
            require_choice("decimal", self.decimal, (".", ","))
        for name, limit in (("max_cells", self.max_cells), ("max_bytes", self.max_bytes)):
            if not (isinstance(limit, int | float | np.integer) and limit > 0):
                raise InputError(f"The limit {name} is {limit!r}. Give a number above zero.")
        return self


@dataclass(frozen=True, eq=False)
class Sheet:
    """Stripped text, without the empty rows and columns. ``down`` and ``across`` are the positions in the file."""

    name: str
    cells: Array
    down: Array
    across: Array
    delimiter: str | None = None
    flipped: bool = False

    @cached_property
    def filled(self) -> Array:
        return self.cells != ""

    @cached_property
    def transposed(self) -> "Sheet":
        """The same cells at the same addresses, so that what is written for rows serves columns too."""
        return replace(self, cells=self.cells.T, down=self.across, across=self.down, flipped=not self.flipped)

    @property
    def line(self) -> str:
        """What this sheet's rows are in the file."""
        return "column" if self.flipped else "row"

    def address(self, i: int, j: int) -> str:
        """A cell's name in a spreadsheet, such as C4."""
        row, column = (self.across[j], self.down[i]) if self.flipped else (self.down[i], self.across[j])
        letters, rest = "", int(column) + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{row + 1}"

    def place(self, i: int, j: int, *labels: str) -> str:
        """The start of a message about a cell."""
        named = ", ".join(map(shown, labels[::-1] if self.flipped else labels))
        return f"{self.name}, cell {self.address(i, j)}" + (f" ({named})" if labels else "")

    def label(self, i: int, j: int) -> str:
        cell = self.cells[i, j]
        if isinstance(cell, Unreadable):
            raise InputError(f"{self.place(i, j)} {cell}")
        if not cell:
            raise InputError(
                f"{self.place(i, j)} is blank, so its {self.line} has no label. Give it one, or clear the {self.line}."
                + self.comma_hint
            )
        # A hard space, or an accent typed as two characters, looks like the usual one and should equal it.
        return unicodedata.normalize("NFC", str(cell)).replace("\u00a0", " ").replace("\u202f", " ")

    def labels(self, rows: Iterable[int], j: int) -> list[str]:
        """The labels in a column, which must all differ."""
        seen: dict[str, int] = {}
        for i in rows:
            if (first := seen.setdefault(label := self.label(i, j), i)) != i:
                raise InputError(
                    f"{self.name}: cells {self.address(first, j)} and {self.address(i, j)} both hold the label "
                    f"{label!r}. Give each {self.line} a label of its own, and keep one table to a sheet."
                )
        return list(seen)

    @property
    def comma_hint(self) -> str:
        return ' A number or label with a comma in it needs quotes, as in "1,200".' if self.delimiter == "," else ""


def shown(text: str) -> str:
    """Text from a file, made short and safe to print."""
    text = text if len(text) <= 40 else f"{text[:37]}..."
    return text if text.isprintable() else repr(text)


def check_extent(name: str, rows: int, columns: int, max_cells: int) -> None:
    if rows * columns > max_cells:
        raise InputError(
            f"{name} spans {rows:,} rows and {columns:,} columns, over the limit of {max_cells:,} cells. "
            f"Pass max_cells={rows * columns} to allow it."
        )


def assemble(name: str, texts: Array, rows: Array, columns: Array, delimiter: str | None = None) -> Sheet:
    """A sheet from cells and their positions."""
    filled = texts != ""
    texts, rows, columns = texts[filled], rows[filled], columns[filled]
    used_rows, used_columns = np.bincount(rows) > 0, np.bincount(columns) > 0
    cells = np.full((used_rows.sum(), used_columns.sum()), "", dtype=object)
    cells[(used_rows.cumsum() - 1)[rows], (used_columns.cumsum() - 1)[columns]] = texts
    return Sheet(name, cells, np.flatnonzero(used_rows), np.flatnonzero(used_columns), delimiter)
