"""Balance whole blocks of columns, one at a time: slow, but sure where sums differ by many orders of magnitude.

Newton's step moves all duals at once and is judged as a whole, so heavy columns and very light ones can veto each
other's progress. Here each block's dual is moved on its own, as far as a bracketing search says.
"""

import numpy as np

from momaopt.arrays.cells import Array
from momaopt.arrays.roots import increasing_root
from momaopt.solvers.iteration.direction import conductances
from momaopt.solvers.iteration.point import AnyPoint
from momaopt.run import Run

MOST_COLUMNS = 300


def block_sweep(point: AnyPoint, sums: Array, goal: float, run: Run) -> AnyPoint:
    """Balance ever smaller blocks, down to single columns. The blocks are those of single-linkage clustering."""
    links, m = conductances(point.curvature()), len(sums)
    blocks, block_of = list(np.eye(m, dtype=bool)), np.arange(m)
    for link in np.argsort(-links, axis=None, kind="stable")[: np.count_nonzero(links > 0)]:
        if (a := block_of[link // m]) != (b := block_of[link % m]):
            block_of[block_of == a] = b
            blocks.append(block_of == b)
    for block in reversed(blocks):
        if not (point.worn or run.exhausted):
            point = _balanced(point, block, sums, 0.1 * goal * sums[block].max())
    return point


def _balanced(point: AnyPoint, block: Array, sums: Array, harmless: float) -> AnyPoint:
    before = abs((sums - point.achieved)[block].sum())
    if before <= harmless:
        return point
    base = trial = point

    def shortfall(shift: Array) -> tuple[Array, Array]:
        nonlocal trial
        trial = base.moved(shift * block)
        cells, data, _, left, right, yielding, _ = trial.curvature()
        inside = left * cells.row_sums(data * (right * block)[cells.j])
        return (sums - trial.achieved)[block].sum(keepdims=True), np.array([inside @ (1 - inside * yielding)])

    reach = np.broadcast_to(point.width, block.shape)[block].min()
    # A long way to a light cell can need more digits than one float holds: absorb the root, and look again.
    for _ in range(2):
        increasing_root(shortfall, np.zeros(1), reach, max(0.5 * harmless, 0.01 * before), most_steps=120)
        if abs((sums - trial.achieved)[block].sum()) < 0.9 * before:
            return trial
        base = trial
    return point
