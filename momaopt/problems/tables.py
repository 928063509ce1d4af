"""Read a problem's cells, from a table or from long form."""

from collections.abc import Hashable
from numbers import Real

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array, Block, Grid, gather
from momaopt.errors import InputError, listing, require_type
from momaopt.problems import labels
from momaopt.problems.inputs import Table, TableLike, VectorLike

MAX_CELLS = 400_000_000


def align(table: Table, data: TableLike, name: str) -> Array:
    """Another table of the user's, in the layout of this one."""
    if isinstance(data, Table):
        return data.values
    full = labels.table(data, table.rows, table.columns, name)
    return gather(Grid(*full.shape), full, table.cells, 0.0)


def check_size(count: int, max_cells: int, remedy: str = "list only the allowed cells with from_long") -> None:
    require_type(max_cells, Real, "a number for max_cells=")
    if count > max_cells:
        raise InputError(
            f"The table has {count:,} cells ({8 * count / 1e9:.3g} GB a copy), over the limit of {max_cells:,}. "
            f"Pass max_cells={count} to allow it, or {remedy}."
        )


def from_table(values: TableLike, row_sums: VectorLike | None, column_sums: VectorLike | None, max_cells: int) -> Table:
    """A DataFrame keeps its labels. An array takes those of its sums, or else 0, 1, 2, ..."""
    if isinstance(values, Table):
        check_size(values.cells.size, max_cells, "list fewer cells")
        return values
    shape = labels.shape_of(values, "values")
    if len(shape) != 2 or 0 in shape:
        raise InputError(
            f"values has shape {shape}. Pass a DataFrame or 2-D array with at least one row and one column, "
            "or use from_long for a list of cells."
        )
    check_size(shape[0] * shape[1], max_cells)
    if isinstance(values, pd.DataFrame):
        rows = labels.distinct(values.index, "row", "values").copy()
        columns = labels.distinct(values.columns, "column", "values").copy()
    else:
        rows, columns = _labels_of(row_sums, "row", shape[0]), _labels_of(column_sums, "column", shape[1])
    return Table(rows, columns, Grid(*shape), labels.table(values, rows, columns, "values"))


def _labels_of(sums: VectorLike | None, line: str, count: int) -> pd.Index:
    series = labels.as_series(sums)
    # Sums labelled 0, 1, 2, ... in any order refer to the array's own numbering.
    if series is None or len(series) != count or set(series.index) == set(range(count)):
        return pd.RangeIndex(count)
    return labels.distinct(series.index, line, f"{line}_sums").copy()


def from_long(
    frame: pd.DataFrame,
    row_sums: VectorLike | None,
    column_sums: VectorLike | None,
    row: Hashable,
    column: Hashable,
    *fields: Hashable,
) -> list[Table]:
    """One table for each field of a long DataFrame. The sums name the rows and columns, and give their order."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"from_long takes a DataFrame with a record for each cell, not {type(frame).__name__}.")
    for field in (row, column, *fields):
        if sum(name == field for name in frame.columns) != 1:
            raise InputError(f"The long table needs one field named {field!r}. It has {listing(map(repr, frame), 12)}.")
    indexes = []
    for sums, line in ((row_sums, "row"), (column_sums, "column")):
        if (series := labels.as_series(sums)) is None or not len(series):
            raise InputError(f"Long form has no order of its own, so {line}_sums needs labels. Pass a Series or dict.")
        indexes.append(labels.distinct(series.index, line, f"{line}_sums").copy())
    rows, columns = indexes
    cells, order = labels.listed_cells(frame, row, column, rows, columns)
    place = Table(rows, columns, cells, order).place
    return [Table(rows, columns, cells, labels.floats(frame[f].to_numpy()[order], str(f), place)) for f in fields]


def signed_values(table: Table, sign: float, allowed: TableLike | None) -> tuple[Array, bool, float]:
    """A new array of sign * value, with -inf in forbidden cells; whether all n x m cells are allowed; and `largest`."""
    mask = None
    if allowed is not None:
        marks = align(table, allowed, "allowed")
        labels.refuse((marks != 0) & (marks != 1), marks, table.place, "allowed entry", "Give True or False.")
        mask = marks == 0
    signed = np.empty(table.values.shape)

    def copy(block: Block) -> tuple[float, float]:
        part = np.multiply(table.values[block.part], sign, out=signed[block.part])
        if mask is not None:
            part[mask[block.part]] = -np.inf
        return part.min(initial=0.0), part.max(initial=0.0)

    lowest, highest = np.array(table.cells.map(copy)).T
    if not highest.max() < np.inf:
        remedy = "Give a number, or forbid the cell with allowed=."
        labels.refuse(np.isnan(signed), table.values, table.place, "value", remedy)
        labels.refuse(signed == np.inf, table.values, table.place, "value", f"That is infinitely good. {remedy}")
    size = float(max(highest.max(), -lowest.min()))
    return signed, isinstance(table.cells, Grid) and size < np.inf, size if size < np.inf else largest(signed)


def largest(signed: Array) -> float:
    """The size of the largest value that is finite."""
    return float(max(signed.max(initial=0.0), -signed.min(initial=0.0, where=signed > -np.inf)))


def capacities(table: Table, capacity: float | TableLike | None, signed: Array) -> Array | None:
    """A new array of capacities, or None if no cell has one. One number for all cells is held once."""
    if capacity is None:
        return None
    if isinstance(capacity, Table) or labels.shape_of(capacity, "capacity"):
        given = align(table, capacity, "capacity")
    else:
        given = labels.floats(capacity, "capacity", lambda _: "every cell").copy()
        if 0 <= given < np.inf and signed.min(initial=0.0) > -np.inf:
            return np.broadcast_to(given, signed.shape)
    limits = np.where(signed > -np.inf, given, np.inf)
    labels.refuse(~(limits >= 0), limits, table.place, "capacity", "Give zero or more, or inf for no limit.")
    return limits if (limits < np.inf).any() else None
