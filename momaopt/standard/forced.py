"""Cells that every feasible plan leaves empty, or fills to capacity; and ranges that every one takes to an end.

A concave problem's duals run off to infinity on account of these, and scaling converges only in the limit. They are the
arcs that join different strongly connected blocks of a feasible plan's residual graph. There a range is an arc between
its line and one more node, the root.
"""

from dataclasses import replace

import numpy as np

from momaopt.arrays import graphs
from momaopt.arrays.cells import Array, Plan, gather
from momaopt.problems.program import Answer, Program
from momaopt.standard.reductions import Reduction, after
from momaopt.tolerances import NEGLIGIBLE


def without_forced_cells(program: Program, feasible: Plan, rounding: float) -> Reduction:
    """Fix what is forced, which leaves separate blocks. The way back shifts each block's duals to suit it.

    A cell or a line with less room than the share ``rounding`` of its sums counts as having none.
    """
    from scipy.sparse.csgraph import connected_components

    positions, (low, high, reward) = program.allowed(), program.bounds
    cells, capacity, n, root = program.cells.at(positions), program.capacity_at(positions), program.cells.n, len(low)
    flow, sums = gather(*feasible, cells, 0.0), feasible.line_sums()
    sizes = np.where(sums > 0, sums, program.sums)
    smaller_sum = np.minimum(sizes[cells.i], sizes[n + cells.j])
    noise = rounding * np.minimum(smaller_sum, capacity)
    can_rise, can_fall = capacity - flow > noise, flow > noise
    grows, shrinks = (low < high) & (high - sums > rounding * high), (low < high) & (sums - low > rounding * low)
    arcs = zip(graphs.residual_arcs(cells, can_rise, can_fall), _range_arcs(n, grows, shrinks))
    count, block = connected_components(graphs.digraph(root + 1, *map(np.concatenate, arcs)), connection="strong")
    forced, stuck = block[cells.i] != block[n + cells.j], block[:root] != block[root]
    full, empty = np.flatnonzero(forced & can_fall), np.flatnonzero(forced & can_rise)

    rest, fixed = Plan(cells, np.where(forced, 0.0, flow)), Plan(cells.at(full), capacity[full])
    exact = program.with_sums(program.bounds._replace(low=np.where(stuck, high, low)), program.sums)
    reduced = after(exact, fixed.line_sums(), rest.line_sums(), rounding)
    if forced.any():
        gain = program.gain.copy()
        gain.flat[positions[forced]] = -np.inf
        reduced = replace(reduced, gain=gain, complete=False, known_profile=None)

    def back(answer: Answer) -> Answer:
        bound = cells.at(chosen := np.append(empty, full))
        amounts = np.append(NEGLIGIBLE * smaller_sum[empty], capacity[full])
        gaps = program.gain_at(positions[chosen]) - program.level(bound.i, bound.j, amounts)
        gaps -= answer.row_duals[bound.i] + answer.column_duals[bound.j]
        is_full, excess = np.arange(len(chosen)) >= len(empty), np.append(*answer[1:3]) + reward
        gaps = np.concatenate([np.where(is_full, -gaps, gaps), excess[stuck & grows], -excess[stuck & shrinks]])
        arcs = zip(graphs.residual_arcs(bound, ~is_full, is_full), _range_arcs(n, stuck & grows, stuck & shrinks))
        tails, heads = (block[np.concatenate(ends)] for ends in arcs)
        shift = _least_shifts(count, tails, heads, gaps)[block]
        shift -= shift[root]
        plan = answer.plan.plus(fixed) if len(full) else answer.plan
        return Answer(plan, answer.row_duals + shift[:n], answer.column_duals - shift[n:root])

    return Reduction(reduced, back)


def _range_arcs(n: int, grows: Array, shrinks: Array) -> tuple[Array, Array]:
    """Tails and heads, for the lines that can grow and then for those that can shrink. A row grows from the root."""
    lines = np.append(np.flatnonzero(grows), np.flatnonzero(shrinks))
    from_root = (lines < n) == (np.arange(len(lines)) < np.count_nonzero(grows))
    return np.where(from_root, len(grows), lines), np.where(from_root, lines, len(grows))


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
