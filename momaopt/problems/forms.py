"""The forms in which people hold tables and vectors. Any labels are kept, and an unknown type is refused.

No library is imported here: whoever passes one of its objects has imported it already.
"""

import array
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from numbers import Number
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array
from momaopt.errors import InputError, listing

PLAIN = (np.ndarray, np.generic, Sequence, array.array, Number, pd.Index, pd.api.extensions.ExtensionArray, type(None))
IDENTIFIER = re.compile(r"(.*[ _])?(id|index)", re.IGNORECASE)


class Matrix(NamedTuple):
    """A table as it was given.

    Attributes:
        entries: n x m of them, or one for each pair.
        rows, columns: the labels; None for a side that has none, and so is taken in order.
        pairs: if only some cells are given, their rows and columns, by number.
    """

    entries: Any
    shape: tuple[int, ...]
    rows: pd.Index | None = None
    columns: pd.Index | None = None
    pairs: tuple[Array, Array] | None = None


def _is(data: object, module: str, *names: str) -> bool:
    library = sys.modules.get(module)
    return library is not None and isinstance(data, tuple(getattr(library, name) for name in names))


def is_sparse(data: object) -> bool:
    return _is(data, "scipy.sparse", "sparray", "spmatrix")


def as_frame(data: Any) -> pd.DataFrame | None:
    """A pandas, polars or Arrow table as a DataFrame."""
    if _is(data, "polars", "DataFrame"):
        return pd.DataFrame({name: data[name].to_numpy() for name in data.columns})
    if _is(data, "pyarrow", "Table", "RecordBatch"):
        return data.to_pandas()
    return data if isinstance(data, pd.DataFrame) else None


def _text_fields(frame: pd.DataFrame) -> list[Any]:
    """The fields that hold no numbers."""
    kinds = {name: pd.api.types.infer_dtype(field) for name, field in frame.items()}
    return [name for name, kind in kinds.items() if kind.startswith(("string", "bytes", "categ", "date", "time"))]


def _has_labels(frame: pd.DataFrame) -> bool:
    return frame.index.name is not None or not isinstance(frame.index, pd.RangeIndex)


def _indexed(frame: pd.DataFrame, name: str, columns: pd.Index | None) -> pd.DataFrame:
    """A polars or Arrow table has no index. Its row labels are its text, an id, or the one field too many."""
    if len(texts := _text_fields(frame)) > 1:
        raise InputError(
            f"{name} has text in the fields {listing(map(repr, texts))}. Keep one, for the row labels, "
            "or use from_long for a list of cells."
        )
    others = [field for field in frame.columns if IDENTIFIER.fullmatch(str(field))]
    if columns is not None:
        others = [field for field in frame.columns if field not in columns] * (frame.shape[1] == len(columns) + 1)
    fields = texts or ([] if _has_labels(frame) else others)
    return frame.set_index(fields[0]) if len(fields) == 1 else frame


def as_series(data: Any) -> pd.Series | None:
    """A vector as a Series, if it carries labels."""
    if isinstance(data, Mapping):
        return pd.Series(list(data.values()), index=pd.Index(list(data)))
    if _is(data, "xarray", "DataArray"):
        return data.to_series() if data.ndim == 1 and data.dims[0] in data.indexes else None
    if isinstance(data, pd.DataFrame) or (frame := as_frame(data)) is None:
        return data if isinstance(data, pd.Series) else None
    if frame.shape[1] == 2:
        # Labels and amounts, in that order unless the text shows otherwise.
        frame = frame.set_index([*_text_fields(frame), frame.columns[0]][0])
    return frame.iloc[:, 0] if frame.shape[1] == 1 and _has_labels(frame) else None


def unlabelled(data: Any, name: str) -> Any:
    """Numbers in order, as numpy can take them. A type that may carry labels which we cannot read is refused."""
    if _is(data, "xarray", "DataArray") or _is(data, "polars", "Series"):
        return data.to_numpy()
    if _is(data, "pyarrow", "Array", "ChunkedArray"):
        return data.to_numpy(zero_copy_only=False)
    if is_sparse(data) and data.ndim == 1:
        return data.toarray()
    # The array standard, which PyTorch, JAX and others follow, has no labels.
    standard = hasattr(data, "__dlpack__") or hasattr(data, "__array_namespace__")
    if standard or isinstance(data, PLAIN) or _is(data, "dask.array", "Array") or _is(data, "h5py", "Dataset"):
        return data
    if as_frame(data) is not None or is_sparse(data):
        raise InputError(f"{name} is a table, but must give one number for each line. Pass a Series, a dict or a list.")
    if type(data).__name__ == "Between":
        raise InputError(f"{name} cannot be a range. Give exact numbers, or state a problem whose sums are the ranges.")
    raise InputError(
        f"{name} is a {type(data).__name__}, which momaopt cannot read. Convert it to pandas to align it by label, "
        "or to a numpy array to take it in order."
    )


def shape_of(data: Any, name: str) -> tuple[int, ...]:
    try:
        return np.shape(data)
    except ValueError:
        raise InputError(f"The rows of {name} differ in length. Give every row the same number of entries.") from None


def is_number(data: Any) -> bool:
    """Whether this is a single entry, and not a vector or a table."""
    return np.isscalar(data) or isinstance(data, Number) or getattr(data, "shape", None) == ()


def is_table(data: Any, rows: pd.Index | None = None) -> bool:
    """Whether this gives numbers by cell. Pairs as labels do, unless the ``rows`` are labelled by pairs themselves."""
    if (series := as_series(data)) is not None:
        by_pair = series.index.nlevels == 2 and not (rows is not None and isinstance(rows[0], tuple))
        return by_pair or (series.dtype == object and not all(map(is_number, series.dropna())))
    if isinstance(data, list | tuple):
        return bool(data) and not (data[0] is None or is_number(data[0]))
    return len(getattr(data, "shape", ())) >= 2


def as_matrix(data: Any, name: str, columns: pd.Index | None = None) -> Matrix:
    """``columns`` are the labels that the table should have, if they are known."""
    if isinstance(data, pd.DataFrame):
        return Matrix(data.to_numpy(), data.shape, data.index, data.columns)
    if (frame := as_frame(data)) is not None:
        frame = _indexed(frame, name, columns)
        rows = frame.index if _has_labels(frame) else None
        return Matrix(frame.to_numpy(), frame.shape, rows, frame.columns)
    if _is(data, "xarray", "DataArray") and data.ndim == 2:
        return Matrix(data.to_numpy(), data.shape, *map(data.indexes.get, data.dims))
    if is_sparse(data) and data.ndim == 2:
        stored = data.tocoo(copy=True)
        stored.sum_duplicates()
        return Matrix(stored.data, data.shape, pairs=(stored.row.astype(np.int64), stored.col.astype(np.int64)))
    if isinstance(data, Mapping) and data and not any(is_number(line) or line is None for line in data.values()):
        return _of_lines(list(data.values()), pd.Index(list(data)), name)
    if (series := as_series(data)) is not None:
        return _of_pairs(series, name)
    if isinstance(data, list | tuple) and not all(isinstance(line, PLAIN) for line in data):
        names = pd.Index([getattr(line, "name", None) for line in data], dtype=object, tupleize_cols=False)
        named = names.is_unique and not names.hasnans and all(as_series(line) is not None for line in data)
        return _of_lines(data, pd.Index(list(names)) if named else None, name)
    return Matrix(entries := unlabelled(data, name), shape_of(entries, name))


def dimensions(data: Any) -> tuple[object, ...]:
    """The names of an xarray's dimensions, if somebody gave it any."""
    named = _is(data, "xarray", "DataArray") and not any(str(name).startswith("dim_") for name in data.dims)
    return data.dims if named else ()


def is_crosswise(data: Any, rows: pd.Index, columns: pd.Index) -> bool:
    """Whether this is an xarray table whose dimensions are named like these columns and these rows, in that order."""
    return _is(data, "xarray", "DataArray") and data.dims == (columns.name, rows.name)


def _of_pairs(series: pd.Series, name: str) -> Matrix:
    if not len(series):
        return Matrix(np.zeros(0), (0, 0), pd.Index([]), pd.Index([]), (np.zeros(0, int), np.zeros(0, int)))
    if series.index.nlevels != 2:
        raise InputError(
            f"{name} must give a number for each cell. Label each by a pair (row, column), or pass a table."
        )
    (i, rows), (j, columns) = (series.index.get_level_values(k).factorize(use_na_sentinel=False) for k in (0, 1))
    first, second = series.index.names
    return Matrix(
        series.to_numpy(), (len(rows), len(columns)), pd.Index(rows, name=first), pd.Index(columns, name=second), (i, j)
    )


def _of_lines(lines: Iterable[Any], rows: pd.Index | None, name: str) -> Matrix:
    """A table from its rows, which all have labels or all have none."""
    labelled = [series for line in lines if (series := as_series(line)) is not None]
    if not labelled:
        return Matrix(plain := [unlabelled(line, name) for line in lines], shape_of(plain, name), rows)
    if len(labelled) < len(list(lines)):
        raise InputError(f"Some rows of {name} have labels and some have none. Give them all labels, or none.")
    filled = [series for series in labelled if len(series)] or labelled
    j, columns = filled[0].index.append([series.index for series in filled[1:]]).factorize(use_na_sentinel=False)
    i = np.repeat(np.arange(len(labelled)), [len(series) for series in labelled])
    entries = np.concatenate([series.to_numpy() for series in filled])
    return Matrix(entries, (len(labelled), len(columns)), rows, pd.Index(columns), (i, j))
