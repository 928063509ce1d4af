"""Balance rounding noise block by block, where closed cells keep parts of a table from making up for each other."""

import numpy as np

from momaopt.arrays import graphs
from momaopt.arrays.cells import Array, Cells, Grid
from momaopt.network.basis import Network
from momaopt.network.simplex import Precision, Simplex
from momaopt.problems import sums
from momaopt.problems.inputs import Side
from momaopt.problems.program import Program
from momaopt.run import Run
from momaopt.tolerances import LEAST_TOLERANCE, ROUNDING, TOLERANCE


def balancing_factors(program: Program, slack_side: Side | None, rounding: float) -> Array:
    """Factors for the sums by line, within ``rounding`` of 1, that remove what it left between the blocks."""
    cells, r, c, capacity = program.cells, program.row_sums, program.column_sums, program.capacity
    rows, columns, few_digits = np.ones(cells.n), np.ones(cells.m), rounding > TOLERANCE
    all_open = program.complete and (capacity is None or (not few_digits and capacity.min() > 0))
    if all_open or (not few_digits and sums.are_counts(r, c)):
        return np.append(rows, columns)
    live = (program.gain > -np.inf) & (r > 0)[cells.i] & (c > 0)[cells.j] & (capacity is None or capacity > 0)
    if not _plainly_connected(cells, live, r, c):
        block = graphs.components(cells.at(np.flatnonzero(live)))
        supply, demand = np.bincount(block[: cells.n], r, len(block)), np.bincount(block[cells.n :], c, len(block))
        noisy = (np.abs(supply - demand) <= rounding * np.maximum(supply, demand)) & (supply > 0)
        # What upper limits have to spare is slack, however little.
        noisy &= {None: True, "rows": supply < demand, "columns": supply > demand}[slack_side]
        rows = np.divide(demand, supply, out=np.ones(len(block)), where=noisy)[block[: cells.n]]
    if few_digits and live.any():
        network = Network(cells, np.where(live, 0.0, -np.inf), capacity, rows * r, c)
        return np.append(rows, columns) * _within_reach(network, rounding)
    return np.append(rows, columns)


def _plainly_connected(cells: Cells, live: Array, r: Array, c: Array) -> bool:
    """Whether every line is within three steps of the fullest row, as it is when few cells are closed."""
    if not isinstance(cells, Grid):
        return False
    near = live[np.argmax(live.sum(axis=1))]
    return bool(((live & near).any(axis=1) == (r > 0)).all() and (live.any(axis=0) == (c > 0)).all())


def _within_reach(network: Network, rounding: float) -> Array:
    """Sums of few digits can also be at odds within a block, where a cell is too small to show in them.

    A flow in which each sum may be off by its rounding finds sums that can be met. These are the factors, by line.
    """
    sizes = np.append(network.row_sums, network.column_sums)
    precision = Precision(1.0, 0.0, False, 2 * ROUNDING, rounding)
    with np.errstate(all="ignore"):
        plan, _, shortfall = Simplex(network, np.zeros(len(sizes)), precision, Run()).optimum()
    factors = np.divide(plan.line_sums(), sizes, out=np.ones(len(sizes)), where=sizes > 0)
    return np.where(shortfall.any() | (np.abs(factors - 1) < 10 * LEAST_TOLERANCE), 1.0, factors)
