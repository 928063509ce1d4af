"""Column generation for the interior-point method: solve on some cells, and add those that the duals call for."""

import numpy as np

from momaopt.arrays.cells import Array, Block, Grid, union
from momaopt.arrays.rounding import ExactDuals
from momaopt.problems.program import Answer, Program
from momaopt.run import Run
from momaopt.solvers.interior.path import Path
from momaopt.tolerances import NEGLIGIBLE, SET_ASIDE, SPREAD_ROUNDING

# A table of up to so many cells is taken whole. A larger one starts with the best few cells of each line.
WHOLE_TABLE, CELLS_PER_LINE = 100_000, 30
# No line feels a cell with so small a capacity, and its barrier would underflow.
NO_ROOM = NEGLIGIBLE * SET_ASIDE


def solve(form: Program, linear: Answer, run: Run) -> Answer:
    """The optimum of a concave form, given that of its linear part."""
    assert linear.exact is not None
    held = linear.plan.used()[0]
    positions = union(form.cells.positions(held.i, held.j), _best_cells(form, linear.exact))
    while True:
        positions = positions[(form.gain_at(positions) > -np.inf) & (form.capacity_at(positions) > NO_ROOM)]
        path = Path(form, positions, linear.plan, linear.exact, run.tolerance)
        answer = Answer(path.follow(run), *path.duals().rounded())
        if run.exhausted or len(positions) == form.cells.size:
            return answer
        more = np.setdiff1d(_wanted(form, path.duals(), run.tolerance), positions, assume_unique=True)
        if not (form.capacity_at(more) > NO_ROOM).any():
            return answer
        positions = union(union(positions, more), _best_cells(form, path.duals()))


def _best_cells(form: Program, duals: ExactDuals) -> Array:
    """The positions of the cells that are among the best of their row or column. Ties are spread at random."""
    cells = form.cells
    if not isinstance(cells, Grid) or cells.size <= WHOLE_TABLE or min(cells.n, cells.m) <= 2 * CELLS_PER_LINE:
        return np.arange(cells.size)
    reduced = np.concatenate(cells.map(lambda block: duals.reduced(form.gain[block.part], block.i, block.j)))
    reduced += SPREAD_ROUNDING * form.resolution * np.random.default_rng(0).random(cells.n + cells.m)[cells.i + cells.j]
    chosen = np.zeros(reduced.shape, bool)
    for axis in (0, 1):
        chosen |= reduced >= np.partition(reduced, -CELLS_PER_LINE, axis).take([-CELLS_PER_LINE], axis)
    return np.flatnonzero(chosen)


def _wanted(form: Program, duals: ExactDuals, tolerance: float) -> Array:
    """The positions of the cells that would carry enough for all such cells of a line to matter."""
    (r, c), share = form.least_sums, 0.01 * min(tolerance, 1e-6) / max(form.cells.n, form.cells.m)

    def test(block: Block) -> Array:
        i, j = block.i, block.j
        return duals.reduced(form.gain[block.part], i, j) > form.curve(i, j).level(share * np.minimum(r[i], c[j]))

    return form.cells.select(test)
