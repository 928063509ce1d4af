"""Tables as text and as HTML, shortened when large, with labels that stay text."""

import html
import unicodedata
from collections.abc import Iterable
from itertools import takewhile

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array, Cells

MOST_ROWS, MOST_COLUMNS = 24, 12
# A sparse table of more cells than this is shown in long form.
MOST_SPARSE_CELLS = 10_000
# The lines along the edges of a tableau. Where they cross, there is nothing.
EDGES = ("sum", "least", "most", "penalty")


def is_large_and_sparse(cells: Cells) -> bool:
    return cells.size < cells.n * cells.m > MOST_SPARSE_CELLS


def printable(text: object) -> str:
    """Text in which control characters, which a terminal would obey, are spelled out."""
    return "".join(
        repr(c)[1:-1] if unicodedata.category(c) == "Cc" or "\u202a" <= c <= "\u202e" else c for c in str(text)
    )


def short(value: object) -> str:
    """A table's entry: a number to six digits, though whole numbers in full, and a dash for a forbidden cell.

    >>> short(1234567.0), short(1234567.89), short(0.12345678), short(float("nan"))
    ('1234567', '1234568', '0.123457', '-')
    """
    if not isinstance(value, float | np.floating):
        return printable(value)
    if np.isnan(value := float(value)):
        return "-"
    return f"{value + 0.0:.0f}" if 1e5 <= abs(value) < 1e15 else f"{value + 0.0:.6g}"


def excerpt(frame: pd.DataFrame, rows: int = MOST_ROWS, columns: int = MOST_COLUMNS) -> pd.DataFrame:
    """The frame's entries and labels as strings; if it is too large, its first lines and its last."""

    def kept(count: int, most: int) -> list[int]:
        return list(range(count)) if count <= most else [*range(most - 1), count - 1]

    part = frame.iloc[kept(len(frame), rows), kept(frame.shape[1], columns)]
    table = pd.DataFrame(
        part.astype(object).map(short).to_numpy(), list(map(printable, part.index)), list(map(printable, part.columns))
    )
    below, right = (len(list(takewhile(EDGES.__contains__, side[::-1]))) for side in (table.index, table.columns))
    if below and right:
        table.iloc[-below:, -right:] = table.iloc[-below:, -right:].replace("-", "")
    if len(frame) > rows:
        table.iloc[-2], table.index = "...", [*table.index[:-2], "...", table.index[-1]]
    if frame.shape[1] > columns:
        table.iloc[:, -2], table.columns = "...", [*table.columns[:-2], "...", table.columns[-1]]
    return table


def with_sums(table: pd.DataFrame, row_sums: Array, column_sums: Array) -> pd.DataFrame:
    """A table with a last column and a last row of sums, as in a tableau."""
    return with_edges(table, {"sum": row_sums}, {"sum": column_sums})


def with_edges(table: pd.DataFrame, by_row: dict[str, Array], by_column: dict[str, Array]) -> pd.DataFrame:
    """A table with named columns to its right, and named rows below."""
    right, below = np.array(list(by_row.values())).T, np.array(list(by_column.values()))
    body = np.block([[table.to_numpy(), right], [below, np.full((len(by_column), len(by_row)), np.nan)]])
    return pd.DataFrame(body, [*table.index, *by_column], [*table.columns, *by_row], copy=False)


def text_table(frame: pd.DataFrame, index: bool = True) -> str:
    return excerpt(frame, columns=MOST_COLUMNS + 4 * (not index)).to_string(index=index)


def html_page(title: str, frame: pd.DataFrame, notes: Iterable[str] = (), index: bool = True) -> str:
    """A heading, a table and notes, for a notebook."""
    table = excerpt(frame, columns=2 * MOST_COLUMNS).to_html(index=index, escape=True)
    return f"<p><b>{html.escape(title)}</b></p>{table}" + "".join(f"<p>{html.escape(note)}</p>" for note in notes)
