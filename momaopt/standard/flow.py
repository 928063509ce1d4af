"""Is there any plan at all? Maximum flow, accurate for each line however small its sum."""

from typing import NamedTuple

import numpy as np

from momaopt.arrays import graphs
from momaopt.arrays.cells import Array, Block, Grid, Listed
from momaopt.arrays.rounding import EPSILON, power_of_two
from momaopt.problems.program import Program

# A line may miss its sum by this share before the problem counts as infeasible.
LOOSEST = 2e-10
# SciPy's flows are 32-bit integers, and an arc's room may be added to that of its reverse.
UNITS = 2**29


class NoPlanError(Exception):
    """The sums cannot be met. `solve` turns this into an explanation in the user's terms."""


class Flow(NamedTuple):
    """As much as the allowed cells can carry, and whether that meets every sum."""

    positions: Array
    cells: Listed
    amounts: Array
    capacity: Array
    complete: bool


def is_whole(program: Program) -> bool:
    """Whether all sums and capacities are whole numbers, small enough to add without rounding."""
    sums = np.concatenate([program.row_sums, program.column_sums])
    if sums.sum() > 2.0**52 or (np.rint(sums) != sums).any():
        return False
    return program.capacity is None or bool((np.rint(program.capacity) == program.capacity).all())


def rounding_share(lines: int) -> float:
    """The share of a line's sum that rounding alone can explain, in a table with so many rows and columns."""
    return min(LOOSEST / 4, EPSILON * (32 + 4 * lines))


def surplus(cells: Listed, amounts: Array, row_sums: Array, column_sums: Array) -> Array:
    """For each node, what it has yet to send: positive for a row that is short, negative for a column."""
    return np.concatenate([row_sums - cells.row_sums(amounts), cells.column_sums(amounts) - column_sums])


def plainly_feasible(program: Program) -> bool:
    """A quick sufficient test that some plan keeps every allowed cell strictly inside its bounds.

    Such a plan exists unless some rows and columns, with no wide-open cell between them, hold the whole mass or more.
    Those rows and columns weigh no more than what one of their cells sees closed in its own column and row.
    """
    if program.complete and program.capacity is None:
        return True
    cells, r, c, mass = program.cells, program.row_sums, program.column_sums, program.mass
    if not isinstance(cells, Grid):
        return False

    def closed_mass(block: Block) -> tuple[float, Array, bool]:
        closed = program.gain[block.part] == -np.inf
        roomy = not closed.any()
        if program.capacity is not None:
            capacity = program.capacity[block.part]
            roomy = roomy and bool((capacity > 1.001 * r[block.i] * (c / mass)).all())
            closed |= capacity <= np.minimum(r[block.i], c)
        return float((closed @ c).max()), r[block.part] @ closed, roomy

    in_rows, in_columns, roomy = zip(*cells.map(closed_mass))
    # If every capacity is roomy, the plan r_i c_j / mass will do.
    return all(roomy) or max(in_rows) + np.sum(in_columns, axis=0).max() < 0.999 * mass


def maximum_flow(program: Program) -> Flow:
    """Fill the allowed cells of a program with equal totals, in rounds that each settle some 29 more binary digits."""
    positions = program.allowed()
    cells, capacity = program.cells.at(positions), program.capacity_at(positions)
    amounts = np.zeros(cells.size)
    mass = np.concatenate([program.row_sums, program.column_sums])
    if program.dummy:
        mass[-1] = program.mass
    shares = [0.0] if is_whole(program) else [rounding_share(len(mass)), LOOSEST]
    for share in shares:
        stalls = 0
        while stalls < 2:
            excess = surplus(cells, amounts, program.row_sums, program.column_sums)
            unmet = np.where(np.abs(excess) > share * mass, excess, 0.0)
            if not unmet.any():
                return Flow(positions, cells, amounts, capacity, True)
            sign = np.sign(unmet[np.argmax(np.abs(unmet))])
            send = np.maximum(sign * unmet, 0.0)
            # After a stall, lines may take a little more than their due: no more than rounding explains.
            take = np.where(send > 0, 0.0, np.maximum(stalls * 0.9 * share * mass - sign * excess, 0.0))
            supply, demand = (send, take) if sign > 0 else (take, send)
            sent = _push(cells, amounts, capacity, supply, demand, power_of_two(send.sum()) / UNITS)
            stalls = 0 if sent >= send.sum() / 2 else stalls + 1
    return Flow(positions, cells, amounts, capacity, False)


def _push(cells: Listed, amounts: Array, capacity: Array, supply: Array, demand: Array, unit: float) -> float:
    """Send whole units from the nodes with supply to those with demand, changing ``amounts``; the total sent."""
    from scipy.sparse.csgraph import maximum_flow as integer_flow

    source, sink = len(supply), len(supply) + 1
    rise, fall = capacity - amounts >= unit, amounts >= unit
    givers, takers = np.flatnonzero(supply >= unit), np.flatnonzero(demand >= unit)
    if not (len(givers) and len(takers)):
        return 0.0
    tails, heads = graphs.residual_arcs(cells, rise, fall)
    tails = np.concatenate([tails, np.full(len(givers), source), takers])
    heads = np.concatenate([heads, givers, np.full(len(takers), sink)])
    room = np.concatenate([(capacity - amounts)[rise], amounts[fall], supply[givers], demand[takers]])
    units = (np.minimum(room, UNITS * unit) / unit).astype(np.int32)
    result = integer_flow(graphs.digraph(sink + 1, tails, heads, units), source, sink)
    moved = result.flow[: cells.n, cells.n : source]
    moved.eliminate_zeros()
    moved = moved.tocoo()
    amounts[cells.positions(moved.row.astype(np.int64), moved.col.astype(np.int64))] += unit * moved.data
    return unit * float(result.flow_value)
