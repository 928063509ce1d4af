"""Turn what users pass into float arrays, aligned by label. Whatever has no labels is taken in order."""

import difflib
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from momaopt.arrays.cells import Array, Listed
from momaopt.errors import InputError, listing, number
from momaopt.problems.inputs import Place, Table, TableLike, VectorLike


def refuse(bad: Array, data: Array, place: Place, what: str, remedy: str) -> None:
    """Raise an error that names the first bad entry, if there is one."""
    if bad.any():
        first, others = int(np.argmax(bad)), int(bad.sum()) - 1
        value = data.flat[first]
        shown = "missing (NaN)" if np.isnan(value) else number(value)
        more = f" ({others} more like it)" if others else ""
        raise InputError(f"The {what} of {place(first)} is {shown}{more}. {remedy}")


def floats(data: object, what: str, place: Place) -> Array:
    """The data as float64, copied only if they are of another type. Missing entries become NaN."""
    array = np.asarray(data)
    if array.dtype.kind in "fiub":
        array = array.astype(float, copy=False)
    else:
        entries = np.asarray(data, dtype=object)
        array = np.empty(entries.shape)
        for position, entry in enumerate(entries.flat):
            try:
                array.flat[position] = np.nan if entry is None or entry is pd.NA else float(entry)
            except (TypeError, ValueError, OverflowError):
                raise InputError(f"The {what} of {place(position)} is {entry!r}. Give a real number.") from None
    return np.where(np.ma.getmaskarray(data), np.nan, array) if isinstance(data, np.ma.MaskedArray) else array


def distinct(labels: pd.Index, line: str, source: str) -> pd.Index:
    """The labels, if none is repeated or missing."""
    if isinstance(labels, pd.RangeIndex):
        return labels
    if not labels.is_unique:
        repeated = listing(map(repr, labels[labels.duplicated()].unique().tolist()))
        raise InputError(f"The {line} label {repeated} is repeated in {source}. Give each {line} a label of its own.")
    if labels.nlevels == 1 and labels.hasnans:
        raise InputError(f"A {line} of {source} has no label (NaN). Give each {line} a label of its own.")
    return labels


def with_nearest(labels: Sequence[Hashable], candidates: Sequence[Hashable]) -> str:
    """The labels as a phrase, each of the first few with its nearest match among the candidates."""
    texts = {str(candidate).casefold(): candidate for candidate in candidates[:5000]}
    words = [repr(label) for label in labels]
    for k, label in enumerate(labels[:3]):
        if match := difflib.get_close_matches(str(label).casefold(), texts, n=1, cutoff=0.3):
            words[k] += f" (nearest match: {texts[match[0]]!r})"
    return listing(words, most=3)


def order_of(given: pd.Index, wanted: pd.Index, line: str, source: str) -> Array:
    """Where each wanted label stands among the given ones, which must be the same labels."""
    order = distinct(given, line, source).get_indexer(wanted)
    if len(given) == len(wanted) and (order >= 0).all():
        return order
    missing, extra = wanted[order < 0].tolist(), given[wanted.get_indexer(given) < 0].tolist()
    faults = [f"has no {line} {with_nearest(missing, extra or given.tolist())}"] if missing else []
    faults += [f"has the unknown {line} {with_nearest(extra, missing or wanted.tolist())}"] if extra else []
    raise InputError(f"{source} {', and '.join(faults)}. Give it exactly the {line} labels of the table.")


def as_series(data: object) -> pd.Series | None:
    """The data as a Series if they carry labels."""
    if isinstance(data, Mapping):
        return pd.Series(list(data.values()), index=pd.Index(list(data)))
    return data if isinstance(data, pd.Series) else None


def index_of(data: VectorLike, line: str, name: str) -> pd.Index:
    """A vector's own labels, or else 0, 1, 2, ..."""
    series = as_series(data)
    return pd.RangeIndex(math.prod(shape_of(data, name))) if series is None else distinct(series.index, line, name)


def vector(data: VectorLike, labels: pd.Index, line: str, name: str) -> Array:
    """One number for each row or column, as a new array. ``name`` is the argument's name."""
    series = as_series(data)
    if series is not None:
        data = series.to_numpy()[order_of(series.index, labels, line, name)]
    shape = shape_of(data, name)
    if len(shape) != 1 or isinstance(data, pd.DataFrame):
        raise InputError(f"{name} must give one number for each {line}. Pass a Series, a dict or a list.")
    if shape[0] != len(labels):
        raise InputError(f"{name} has {shape[0]} entries but the table has {len(labels)} {line}s. Give one for each.")
    return floats(data, f"{name} entry", lambda k: f"{line} {labels[k]}").copy()


def positive_vector(data: VectorLike, labels: pd.Index, line: str, name: str, what: str) -> Array:
    """`vector`, for numbers that must be finite and above zero. ``what`` is the word for one of them."""
    entries = vector(data, labels, line, name)
    bad = ~(np.isfinite(entries) & (entries > 0))
    refuse(bad, entries, lambda k: f"{line} {labels[k]}", what, "Give a finite number above zero.")
    return entries


def shape_of(data: object, name: str) -> tuple[int, ...]:
    try:
        return np.shape(cast(ArrayLike, data))
    except ValueError:
        raise InputError(f"The rows of {name} differ in length. Give every row the same number of entries.") from None


def table(data: TableLike, rows: pd.Index, columns: pd.Index, name: str) -> Array:
    """One number for each cell, as an n x m array that may share memory with the data."""
    if isinstance(data, pd.DataFrame):
        down, across = order_of(data.index, rows, "row", name), order_of(data.columns, columns, "column", name)
        in_order = (np.diff(down) > 0).all() and (np.diff(across) > 0).all()
        data = data.to_numpy() if in_order else data.to_numpy()[np.ix_(down, across)]
    n, m = len(rows), len(columns)
    if (shape := shape_of(data, name)) != (n, m):
        raise InputError(f"{name} has shape {shape} but the table is {n} x {m}. Give one entry for each cell.")
    return floats(data, f"{name} entry", lambda k: f"cell ({rows[k // m]}, {columns[k % m]})")


def listed_cells(
    frame: pd.DataFrame, row: Hashable, column: Hashable, rows: pd.Index, columns: pd.Index
) -> tuple[Listed, Array]:
    """The cells that a long table lists, and the order that sorts its records to match."""
    i, j = rows.get_indexer(pd.Index(frame[row])), columns.get_indexer(pd.Index(frame[column]))
    for found, field, labels, line in ((i, row, rows, "row"), (j, column, columns, "column")):
        if (found < 0).any():
            unknown = with_nearest(frame[field][found < 0].unique().tolist(), labels.tolist())
            raise InputError(f"The long table lists the {line} {unknown}, which has no sum. Add it to {line}_sums.")
    cells, order = Listed.sorting(len(rows), len(columns), i, j)
    repeated = np.flatnonzero((np.diff(cells.i) == 0) & (np.diff(cells.j) == 0))
    if len(repeated):
        place = Table(rows, columns, cells, order).place(repeated[0])
        raise InputError(f"The long table lists {place} more than once. Keep one record for each pair, or add them up.")
    return cells, order
