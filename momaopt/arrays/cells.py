"""Two layouts for the cells of a table, behind one interface.

A `Grid` holds every cell, and its data are n x m arrays. A `Listed` holds some cells in row-major order, and its data
are vectors. In both, a *position* indexes the flattened data, and the index arrays ``i`` and ``j`` broadcast to it, so
``gain - u[cells.i] - v[cells.j]`` is written once for dense and sparse problems.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from momaopt.arrays import threads

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Array = NDArray[Any]
# The number of a line, or an array of them.
Index = Array | int
Result = TypeVar("Result")

# Cells in one block of a pass: few enough that a block and its temporaries stay in a core's cache.
BLOCK = 1 << 17
# For fewer cells than this, finding where the rows start would take longer than summing them.
FEW_CELLS = 1000


class Block(NamedTuple):
    """A part of a pass: ``data[part]`` are the cells in rows ``i`` and columns ``j``, from position ``start`` on."""

    part: slice
    i: Array
    j: Array
    start: int


@dataclass(frozen=True, eq=False)
class _Layout:
    n: int
    m: int

    @cached_property
    def blocks(self) -> list[Block]:
        raise NotImplementedError

    def map(self, work: Callable[[Block], Result]) -> list[Result]:
        """One blocked pass over the cells."""
        return threads.run(work, self.blocks)

    def select(self, test: Callable[[Block], Array]) -> Array:
        """The positions, ascending, of the cells that pass a test."""
        return np.concatenate(self.map(lambda block: np.flatnonzero(test(block)) + block.start))

    def exceeding(self, gain: Array, lam: Array, mu: Array) -> Array:
        """The positions of the cells with gain - mu > lam."""

        def test(block: Block) -> Array:
            return np.subtract(gain[block.part], mu[block.j], out=threads.scratch(gain[block.part])) > lam[block.i]

        return self.select(test)


@dataclass(frozen=True, eq=False)
class Grid(_Layout):
    """All n x m cells."""

    @property
    def size(self) -> int:
        return self.n * self.m

    @property
    def i(self) -> Array:
        return np.arange(self.n)[:, None]

    @property
    def j(self) -> Array:
        return np.arange(self.m)

    @cached_property
    def blocks(self) -> list[Block]:
        step, i, j = max(1, BLOCK // self.m), self.i, self.j
        return [Block(slice(k, k + step), i[k : k + step], j, k * self.m) for k in range(0, self.n, step)]

    def at(self, positions: Array) -> "Listed":
        i = positions // self.m
        return Listed(self.n, self.m, i, positions - i * self.m)

    def positions(self, i: Array, j: Array) -> Array:
        return i * self.m + j

    def row_sums(self, data: Array) -> Array:
        return np.concatenate(self.map(lambda block: data[block.part].dot(np.ones(self.m))))

    def column_sums(self, data: Array) -> Array:
        return np.add.reduce(self.map(lambda block: np.ones(len(block.i)).dot(data[block.part])))

    def row_max(self, data: Array) -> Array:
        return data.max(axis=1)

    def best_in_rows(self, gain: Array, mu: Array) -> Array:
        """Each row's greatest gain - mu."""
        return np.concatenate(
            self.map(lambda b: np.subtract(gain[b.part], mu, out=threads.scratch(gain[b.part])).max(1))
        )

    def column_max(self, data: Array) -> Array:
        return data.max(axis=0)

    def best_in_columns(self, gain: Array, lam: Array) -> Array:
        """Each column's greatest gain - lam."""
        bests = self.map(lambda b: np.subtract(gain[b.part], lam[b.i], out=threads.scratch(gain[b.part])).max(0))
        return reduce(np.maximum, bests)

    def dense(self, data: Array, fill: float = 0.0) -> Array:
        return data


@dataclass(frozen=True, eq=False)
class Listed(_Layout):
    """The cells ``(i[k], j[k])``, in row-major order and without repeats."""

    i: Array
    j: Array

    @staticmethod
    def sorting(n: int, m: int, i: Array, j: Array) -> tuple["Listed", Array]:
        """The layout of cells given in any order, and the permutation that puts their data in its order."""
        order = np.argsort(i * m + j, kind="stable")
        return Listed(n, m, i[order], j[order]), order

    @property
    def size(self) -> int:
        return len(self.i)

    @cached_property
    def blocks(self) -> list[Block]:
        parts = [slice(k, k + BLOCK) for k in range(0, max(self.size, 1), BLOCK)]
        return [Block(part, self.i[part], self.j[part], part.start) for part in parts]

    @cached_property
    def _keys(self) -> Array:
        return np.append(self.i * self.m + self.j, self.n * self.m)

    @cached_property
    def row_starts(self) -> Array:
        return np.searchsorted(self.i, np.arange(self.n + 1))

    def at(self, positions: Array) -> "Listed":
        return Listed(self.n, self.m, self.i[positions], self.j[positions])

    def positions(self, i: Array, j: Array) -> Array:
        """Where the cells (i, j) stand; -1 for one that is not listed."""
        wanted = i * self.m + j
        found = np.searchsorted(self._keys, wanted)
        return np.where(self._keys[found] == wanted, found, -1)

    def _by_row(self, operation: np.ufunc, data: Array, empty: float) -> Array:
        result = np.full(self.n, empty)
        filled = self.row_starts[1:] > self.row_starts[:-1]
        result[filled] = operation.reduceat(data, self.row_starts[:-1][filled], dtype=float)
        return result

    def row_sums(self, data: Array) -> Array:
        return self._by_row(np.add, data, 0.0) if self.size > FEW_CELLS else np.bincount(self.i, data, self.n) + 0.0

    def column_sums(self, data: Array) -> Array:
        return np.bincount(self.j, data, self.m).astype(float, copy=False)

    def row_max(self, data: Array) -> Array:
        return self._by_row(np.maximum, data, -np.inf)

    def best_in_rows(self, gain: Array, mu: Array) -> Array:
        return self.row_max(gain - mu[self.j])

    def column_max(self, data: Array) -> Array:
        result = np.full(self.m, -np.inf)
        np.maximum.at(result, self.j, data)
        return result

    def best_in_columns(self, gain: Array, lam: Array) -> Array:
        return self.column_max(gain - lam[self.i])

    @cached_property
    def _narrow_j(self) -> Array:
        return self.j.astype(np.int32)

    def matrix(self, data: Array, rows: slice) -> "csr_array":
        """A band of rows as a sparse matrix."""
        from scipy.sparse import csr_array

        starts = self.row_starts[rows.start : rows.stop + 1]
        part = slice(starts[0], starts[-1])
        parts = (data[part], self._narrow_j[part], (starts - starts[0]).astype(np.int32))
        return csr_array(parts, shape=(len(starts) - 1, self.m))

    def dense(self, data: Array, fill: float = 0.0) -> Array:
        table = np.full((self.n, self.m), fill) if fill else np.zeros((self.n, self.m))
        self.map(lambda block: table.put(block.i * self.m + block.j, data[block.part]))
        return table


Cells = Grid | Listed


class Plan(NamedTuple):
    """Amounts on cells; a cell that the layout does not hold carries nothing."""

    cells: Cells
    amounts: Array

    @staticmethod
    def of(n: int, m: int, i: Array, j: Array, amounts: Array) -> "Plan":
        cells, order = Listed.sorting(n, m, i, j)
        return Plan(cells, amounts[order])

    def used(self) -> tuple[Listed, Array]:
        """The cells that carry something, and what they carry."""
        positions = np.flatnonzero(self.amounts)
        return self.cells.at(positions), pick(self.amounts, positions)

    def plus(self, other: "Plan") -> "Plan":
        """The sum of this plan and another."""
        if isinstance(self.cells, Grid):
            return Plan(self.cells, self.amounts + other.cells.dense(other.amounts))
        (a, x), (b, y) = self.used(), other.used()
        both = Grid(a.n, a.m).at(union(a.i * a.m + a.j, b.i * a.m + b.j))
        return Plan(both, gather(a, x, both, 0.0) + gather(b, y, both, 0.0))

    def transposed(self) -> "Plan":
        cells = self.cells
        if isinstance(cells, Grid):
            return Plan(Grid(cells.m, cells.n), self.amounts.T)
        return Plan.of(cells.m, cells.n, cells.j, cells.i, self.amounts)

    def part(self, rows: Array, columns: Array) -> "Plan":
        """The rows and columns that two masks keep."""
        cells, n, m = self.cells, int(rows.sum()), int(columns.sum())
        if isinstance(cells, Grid):
            return Plan(Grid(n, m), self.amounts[np.ix_(rows, columns)])
        keep = rows[cells.i] & columns[cells.j]
        i, j = (np.cumsum(rows) - 1)[cells.i[keep]], (np.cumsum(columns) - 1)[cells.j[keep]]
        return Plan(Listed(n, m, i, j), self.amounts[keep])

    def sums(self) -> tuple[Array, Array]:
        return self.cells.row_sums(self.amounts), self.cells.column_sums(self.amounts)

    def line_sums(self) -> Array:
        """The sums by line, the rows first."""
        return np.concatenate(self.sums())


def pick(data: Array, positions: Array) -> Array:
    """``data.take(positions)``, without first copying a transposed matrix, or one number held for all cells."""
    if data.size and not any(data.strides):
        return np.full(positions.shape, data.flat[0])
    return (
        data.take(positions) if data.ndim == 1 or data.flags.c_contiguous else data[np.divmod(positions, data.shape[1])]
    )


def union(first: Array, second: Array) -> Array:
    """The positions in either of two ascending arrays. Merging them is many times faster than `np.union1d`."""
    both = np.sort(np.concatenate([[-1], first, second]), kind="stable")
    return both[1:][both[1:] > both[:-1]]


def gather(source: Cells, data: Array, target: Cells, missing: float) -> Array:
    """Data held in one layout, read out in another; ``missing`` where the source has no such cell."""
    if source is target:
        return data
    if isinstance(target, Grid):
        return source.dense(data, missing)
    positions = source.positions(target.i, target.j)
    return pick(data, positions) if isinstance(source, Grid) else np.append(data, missing)[positions]
