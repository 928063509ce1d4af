"""Cells that every feasible plan leaves empty, or fills to capacity.

A concave problem's duals run off to infinity on account of such cells, and scaling converges only in the limit.
They are the cells that join different strongly connected blocks of a feasible plan's residual graph.
"""

from dataclasses import replace

import numpy as np

from momaopt.arrays import graphs
from momaopt.arrays.cells import Array, Plan, gather
from momaopt.problems.program import Answer, Program
from momaopt.standard.reductions import Reduction
from momaopt.tolerances import NEGLIGIBLE


def without_forced_cells(program: Program, feasible: Plan, rounding: float) -> Reduction:
    """Fix the forced cells, which leaves separate blocks. The way back shifts each block's duals to suit them.

    A cell with less room than the share ``rounding`` of its sums counts as having none.
    """
    from scipy.sparse.csgraph import connected_components

    positions = program.allowed()
    cells, capacity, n = program.cells.at(positions), program.capacity_at(positions), program.cells.n
    flow = gather(*feasible, cells, 0.0)
    smaller_sum = np.minimum(program.row_sums[cells.i], program.column_sums[cells.j])
    noise = rounding * np.minimum(smaller_sum, capacity)
    can_rise, can_fall = capacity - flow > noise, flow > noise
    residual = graphs.digraph(n + cells.m, *graphs.residual_arcs(cells, can_rise, can_fall))
    count, block = connected_components(residual, connection="strong")
    forced = block[cells.i] != block[n + cells.j]
    full, empty = np.flatnonzero(forced & can_fall), np.flatnonzero(forced & can_rise)

    # The sums that the flow achieves agree within each block, even where the given ones differ by rounding.
    row_sums, column_sums = Plan(cells, np.where(forced, 0.0, flow)).sums()
    reduced = replace(program, row_sums=row_sums, column_sums=column_sums)
    if not forced.any():
        return Reduction(reduced, lambda answer: answer)
    gain = program.gain.copy()
    gain.flat[positions[forced]] = -np.inf

    def back(answer: Answer) -> Answer:
        bound = cells.at(chosen := np.append(empty, full))
        amounts = np.append(NEGLIGIBLE * smaller_sum[empty], capacity[full])
        excess = program.gain_at(positions[chosen]) - program.level(bound.i, bound.j, amounts)
        excess -= answer.row_duals[bound.i] + answer.column_duals[bound.j]
        is_full = np.arange(len(chosen)) >= len(empty)
        tails, heads = graphs.residual_arcs(bound, ~is_full, is_full)
        shift = _least_shifts(count, block[tails], block[heads], np.where(is_full, -excess, excess))[block]
        plan = answer.plan.plus(Plan(cells.at(full), capacity[full])) if len(full) else answer.plan
        return Answer(plan, answer.row_duals + shift[:n], answer.column_duals - shift[n:])

    return Reduction(replace(reduced, gain=gain, complete=False, known_profile=None), back)


def _least_shifts(count: int, tails: Array, heads: Array, gaps: Array) -> Array:
    """The least shifts s >= 0 with s[tail] >= s[head] + gap, on a graph without cycles."""
    order = np.argsort(tails, kind="stable")
    tails, heads, gaps = tails[order], heads[order], gaps[order]
    starts = np.searchsorted(tails, np.arange(count + 1))
    shift = np.zeros(count)
    # SciPy numbers the blocks heads first, so that one sweep is enough; the loop does not count on it.
    while (shift[tails] < shift[heads] + gaps).any():
        for tail in np.unique(tails):
            arcs = slice(starts[tail], starts[tail + 1])
            shift[tail] = max(0.0, (shift[heads[arcs]] + gaps[arcs]).max())
    return shift
