"""The two forms of iterative proportional fitting in the paper's section 5, for study. To fit a table, use `fit`.

>>> from itertools import islice
>>> table = [[1, 2], [3, 4]], [4, 6], [5, 5]
>>> pairs = islice(zip(vector_form(*table), matrix_form(*table)), 5)
>>> all(np.allclose(a, b) for a, b in pairs)
True
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array
from momaopt.problems.inputs import TableLike, VectorLike
from momaopt.problems.kinds import fitting_problem

__all__ = ["matrix_form", "vector_form"]


def vector_form(seed: TableLike, row_sums: VectorLike, column_sums: VectorLike) -> Iterator[pd.DataFrame]:
    """The endless iterates u_i seed_ij v_j: the seed stays as it is, and the multipliers u and v accumulate.

    Args:
        seed: the table to scale, with entries of zero or more.
        row_sums, column_sums: the sums to reach; a Series, dict or sequence.

    >>> next(vector_form([[1, 1], [1, 1]], [4, 6], [5, 5])).to_numpy().tolist()
    [[2.0, 2.0], [3.0, 3.0]]
    """
    table, r, c = _read(seed, row_sums, column_sums)
    x, u = table.to_numpy(), np.ones(len(r))
    while True:
        v = _ratio(c, u @ x)
        u = _ratio(r, x @ v)
        yield pd.DataFrame(u[:, None] * x * v, table.index, table.columns)


def matrix_form(seed: TableLike, row_sums: VectorLike, column_sums: VectorLike) -> Iterator[pd.DataFrame]:
    """The same iterates, found by scaling the table itself: first its columns, then its rows.

    Args:
        seed: the first table, with entries of zero or more.
        row_sums, column_sums: the sums to reach; a Series, dict or sequence.

    >>> next(matrix_form([[1, 3], [1, 3]], [4, 6], [5, 5])).round(9).to_numpy().tolist()
    [[2.0, 2.0], [3.0, 3.0]]
    """
    x, r, c = _read(seed, row_sums, column_sums)
    while True:
        x = x.mul(_ratio(c, x.sum(axis=0).to_numpy()), axis=1)
        x = x.mul(_ratio(r, x.sum(axis=1).to_numpy()), axis=0)
        yield x.copy()


def _read(seed: TableLike, row_sums: VectorLike, column_sums: VectorLike) -> tuple[pd.DataFrame, Array, Array]:
    problem = fitting_problem(seed, row_sums, column_sums)
    return problem.values.apply(np.exp).fillna(0.0), problem.row_sums.to_numpy(), problem.column_sums.to_numpy()


def _ratio(required: Array, achieved: Array) -> Array:
    return np.divide(required, achieved, out=np.zeros(len(required)), where=achieved > 0)
