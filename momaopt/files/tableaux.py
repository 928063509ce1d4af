"""Read a tableau: a table of values with its sums, and perhaps weights and risk aversions, along its edges."""

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array
from momaopt.errors import InputError, number
from momaopt.files import names
from momaopt.files.contents import Contents, kind_of, sums_of, values_of
from momaopt.files.layout import Layout, Lines, locate
from momaopt.files.numbers import Numbers
from momaopt.files.sheets import Sheet

# Published tables round each sum on its own, so their grand total may be off by this share.
GRAND_TOTAL_ROUNDING = 0.01


def block(sheet: Sheet, top: int, left: int, rows: list[int], columns: list[int], decimal: str | None) -> Numbers:
    """The numbers where rows and columns cross."""

    def place(position: int) -> str:
        i, j = rows[position // len(columns)], columns[position % len(columns)]
        return sheet.place(i, j, sheet.cells[i, left], sheet.cells[top, j])

    return Numbers.parse(sheet, sheet.cells[np.ix_(rows, columns)], decimal, place)


def read_tableau(
    sheet: Sheet,
    kind: str | None,
    decimal: str | None,
    blank: str | None,
    sums_row: str | None,
    sums_column: str | None,
) -> Contents:
    layout = locate(sheet, sums_row, sums_column)
    sheet, top, left, rows, columns = layout
    kind = kind_of(kind, sheet.cells[top, left], sheet.place(top, left))
    _check_extras(layout, kind)
    if _is_transposed(layout):
        sheet, top, left, rows, columns = sheet.transposed, left, top, columns, rows
    down, across = rows.all, columns.all
    cells = block(sheet, top, left, down, across, decimal)
    i, j = (
        _without_totals(cells.values, rows, len(columns.body)),
        _without_totals(cells.values.T, columns, len(rows.body)),
    )
    index = pd.Index(sheet.labels((down[k] for k in i), left))
    header = pd.Index(sheet.transposed.labels((across[k] for k in j), top))

    def edge(part: Numbers, labels: pd.Index) -> pd.Series:
        return pd.Series(part.resolve({}, "Give a number that is zero or more.", signed=False), labels)

    def by_row(line: int | None) -> pd.Series | None:
        return None if line is None else edge(cells[i, across.index(line)], index)

    n, m = len(rows.body), len(columns.body)
    contents = Contents(
        sheet.name,
        kind,
        row_sums=sums_of(index, {k: (sheet.cells[top, x], cells[i, across.index(x)]) for k, x in columns.ends.items()}),
        column_sums=sums_of(header, {k: (sheet.cells[x, left], cells[down.index(x), j]) for k, x in rows.ends.items()}),
        values=pd.DataFrame(values_of(cells[np.ix_(i, j)], kind, blank), index, header, copy=False),
        row_weights=by_row(columns.weights),
        column_weights=None if rows.weights is None else edge(cells[down.index(rows.weights), j], header),
        aversion=by_row(columns.aversion),
        typed_transposed=sheet.flipped,
        headings={"value": sheet.cells[top, left]},
    )
    _check_grand_total(contents, cells.values[n, m], cells.place(cells.spots[n, m]), sheet.comma_hint)
    return contents


def _check_extras(layout: Layout, kind: str) -> None:
    sheet, top, left, rows, columns = layout

    def places(row: int | None, column: int | None) -> list[str]:
        cells = [(i, j) for i, j in ((row, left), (top, column)) if i is not None and j is not None]
        return [sheet.place(i, j, sheet.cells[i, j]) for i, j in cells]

    if (weights := places(rows.weights, columns.weights)) and kind not in ("reward", "disutility"):
        raise InputError(
            f"{weights[0]} heads weights, which a {kind} table cannot have. "
            'Delete them, or pass kind="reward" or kind="disutility". If it is an ordinary label, rename it.'
        )
    aversions = places(rows.aversion, columns.aversion)
    if aversions and kind == "seed":
        raise InputError(f"{aversions[0]} heads risk aversions, which a table to fit cannot have. Delete them.")
    if len(aversions) > 1:
        raise InputError(f"{aversions[0]} heads risk aversions, and so does a column. Keep those of the agents alone.")


def _is_transposed(layout: Layout) -> bool:
    """Whether the file has the sources, or the agents, across the top."""
    sheet, top, left, rows, columns = layout
    if rows.aversion is not None or columns.aversion is not None:
        return rows.aversion is not None
    foot, head = names.side_in(sheet.cells[rows.sums, left]), names.side_in(sheet.cells[top, columns.sums])
    return (foot in names.SUPPLY or head in names.DEMAND) and not (foot in names.DEMAND or head in names.SUPPLY)


def _without_totals(values: Array, lines: Lines, width: int) -> list[int]:
    """The positions of the body's rows, less any rival that only adds up the others or repeats the sums."""
    count = len(lines.body)
    rivals = [lines.body.index(line) for line in lines.rivals]
    plain = [k for k in range(count) if k not in rivals]
    if not (rivals and plain):
        return list(range(count))
    with np.errstate(all="ignore"):
        totals = np.nansum(values[plain, : width + 1], axis=0)
        repeats = np.append(values[count, :width], totals[width])
        derived = [k for k in rivals if any(np.allclose(values[k, : width + 1], x, atol=0) for x in (totals, repeats))]
    return [k for k in range(count) if k not in derived]


def _check_grand_total(contents: Contents, total: float, place: str, hint: str) -> None:
    """A number in the corner of the sums that is not their total is a sign that a line has slipped."""
    r, c = contents.row_sums, contents.column_sums
    if not (isinstance(r, pd.Series) and isinstance(c, pd.Series)):
        return
    sides = (r, contents.row_weights), (c, contents.column_weights)
    with np.errstate(all="ignore"):
        totals = [sums.sum() for sums, _ in sides] + [sums @ weights for sums, weights in sides if weights is not None]
        if np.isnan(total) or np.isclose(total, totals, rtol=GRAND_TOTAL_ROUNDING, atol=0).any():
            return
    raise InputError(
        f"{place} is {number(total)}, but the row sums total {number(totals[0])} and the column sums "
        f"{number(totals[1])}. Check that the sums stand under their labels, and correct or clear this cell.{hint}"
    )
