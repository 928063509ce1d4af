"""Balance rounding noise block by block, where forbidden cells keep parts of a table from making up for each other."""

import numpy as np

from momaopt.arrays import graphs
from momaopt.arrays.cells import Array, Cells, Grid
from momaopt.arrays.rounding import EPSILON
from momaopt.network import simplex
from momaopt.network.basis import Network
from momaopt.problems import sums
from momaopt.run import Run


def balanced(cells: Cells, gain: Array, r: Array, c: Array, rounding: float) -> tuple[Array, Array]:
    """Factors for the row and column sums, within ``rounding`` of 1, that remove what it left between the blocks."""
    rows, columns = np.ones(cells.n), np.ones(cells.m)
    if rounding == sums.ROUNDING and sums.are_counts(r, c):
        return rows, columns
    live = (gain > -np.inf) & (r > 0)[cells.i] & (c > 0)[cells.j]
    if not _plainly_connected(cells, live, r, c):
        block = graphs.components(cells.at(np.flatnonzero(live)))
        supply, demand = np.bincount(block[: cells.n], r, len(block)), np.bincount(block[cells.n :], c, len(block))
        noisy = (np.abs(supply - demand) <= rounding * np.maximum(supply, demand)) & (supply > 0)
        rows = np.divide(demand, supply, out=np.ones(len(block)), where=noisy)[block[: cells.n]]
    if rounding > sums.ROUNDING and live.any():
        return _within_reach(cells, live, rows * r, c, rounding, rows)
    return rows, columns


def _plainly_connected(cells: Cells, live: Array, r: Array, c: Array) -> bool:
    """Whether every line is within two steps of the fullest row, as it is when few cells are forbidden."""
    if not isinstance(cells, Grid):
        return False
    near = live[np.argmax(live.sum(axis=1))]
    return bool(((live & near).any(axis=1) == (r > 0)).all() and (live.any(axis=0) == (c > 0)).all())


def _within_reach(cells: Cells, live: Array, r: Array, c: Array, rounding: float, rows: Array) -> tuple[Array, Array]:
    """Sums of few digits can also be at odds within a block, where a cell is too small to show in them.

    A flow in which each sum may be off by its rounding finds sums that can be met, if there are any.
    """
    network = Network(cells, np.where(live, 0.0, -np.inf), None, r, c, np.append(r, c))
    precision = simplex.Precision(1.0, 0.0, False, 32 * EPSILON, rounding)
    with np.errstate(all="ignore"):
        plan, _, shortfall = simplex.Simplex(network, np.zeros(cells.n + cells.m), precision, Run()).optimum()
    factors = np.divide(
        np.concatenate(plan.sums()), network.sizes, out=np.ones(len(shortfall)), where=network.sizes > 0
    )
    factors[shortfall.any() | (np.abs(factors - 1) < 1e-13)] = 1.0
    return rows * factors[: cells.n], factors[cells.n :]
