"""Points for any concave term, with bounds: x_ij = clip(F_ij(t_ij), 0, k_ij) on a working set.

A row's sum falls as its lambda rises, so each row's equation is one in a single unknown. Likewise for the columns.
"""

from functools import cached_property
from typing import Self

import numpy as np

from momaopt.arrays import threads
from momaopt.arrays.cells import Array, Plan
from momaopt.arrays.products import Bands
from momaopt.arrays.roots import increasing_root
from momaopt.solvers.iteration.goals import goals_of
from momaopt.solvers.iteration.point import Hessian
from momaopt.solvers.iteration.working_set import Piece, Stage, WorkingSet
from momaopt.tolerances import RIDGE, ROUNDING

# Steps of more than so many spreads round the lead away.
FAR = 1e3


class GeneralPoint:
    """A `Point` that absorbs each step into the cells' lead, which so keeps its digits when it is tiny."""

    sweep_rate = 0.03  # a sweep costs two searches for roots, and a Newton step only one

    def __init__(self, working: WorkingSet, lead: Array, row_rise: Array, column_rise: Array, guess: Array) -> None:
        """Fit the rows. The duals have risen so far above the working set's, and lambda may rise by ``guess``."""
        stage, cells = working.stage, working.cells
        self.working, self.column_rise = working, column_rise
        row_width, self.width = stage.line_widths
        # What a heavy row may miss by must not upset the lightest column.
        accuracy = np.maximum(0.01 * stage.goal * np.minimum(1.0, self.width.min() / row_width), ROUNDING / 4)
        ranges, self.resting = stage.program.row_ranges, np.zeros(cells.n, bool)
        # A row that the working set cannot fill stops at the end of its reach.
        headroom = row_rise + 2 * working.reach[0]

        self.lead, self.amounts, self.slopes = (np.empty(lead.shape) for _ in range(3))

        def shortfall(rise: Array) -> tuple[Array, Array]:
            def respond(piece: Piece) -> None:
                self.lead[piece.part] = lowered = lead[piece.part] - rise[piece.i]
                self.amounts[piece.part], self.slopes[piece.part] = piece.response(lowered)

            threads.run(respond, working.pieces)
            self.row_slopes = cells.row_sums(self.slopes)
            found = cells.row_sums(self.amounts), self.row_slopes
            if ranges is None:
                miss, slope = stage.miss(stage.program.row_sums, *found)
            else:
                row_excess = (working.lam + ranges.reward) + (row_rise + rise)
                miss, slope, self.resting = stage.miss_of_range(ranges, row_excess, row_width, *found)
            above = (headroom + rise) / row_width
            self._stopped = above < miss
            self._miss = np.where(self._stopped, above, miss)
            return self._miss, np.where(self._stopped, 1 / row_width, slope)

        self.row_rise = row_rise + increasing_root(shortfall, guess, 4 * row_width, accuracy, most_steps=60)
        self.achieved, self.row_error = cells.column_sums(self.amounts), float(np.abs(self._miss).max())

    @property
    def lam(self) -> Array:
        lam, ranges = self.working.lam + self.row_rise, self.working.stage.program.row_ranges
        return lam if ranges is None else np.where(self.resting & ~self._stopped, -ranges.reward, lam)

    @property
    def mu(self) -> Array:
        return self.working.mu + self.column_rise

    @property
    def column_excess(self) -> Array:
        return (self.working.mu + self.working.stage.program.bounds.reward[self.working.cells.n :]) + self.column_rise

    @cached_property
    def local_width(self) -> Array:
        width = self.achieved / self.working.cells.column_sums(self.slopes)
        return np.where(width > 0, np.minimum(width, self.width), self.width)

    @cached_property
    def stale(self) -> bool:
        program, (rows, columns) = self.working.stage.program, self.working.reach
        # What all the rows gain and all the columns lose changes no cell.
        common = self.column_rise.mean() * (program.ranges is None)
        fallen = (self.row_rise + common < -rows).any() or (self.column_rise - common < -columns).any()
        longest = max(np.abs(self.row_rise).max(), np.abs(self.column_rise).max())
        return bool(fallen or self._stopped.any() or longest > FAR * max(program.resolution, self.width.max()))

    @property
    def doubling_share(self) -> float:
        """The change in lambda that would double a typical row, as a share of its width, if that is less than 1."""
        stage = self.working.stage
        return float(np.fmin(np.median(stage.program.row_sums / self.row_slopes / stage.line_widths[0]), 1.0))

    @cached_property
    def _row_inverse(self) -> Array:
        # A row whose free cells are lost in the rounding of its sum must not force its lambda on them.
        stage = self.working.stage
        ridge = RIDGE * stage.program.row_sums / stage.line_widths[0]
        return np.where(self.resting | self._stopped, 0.0, 1 / (self.row_slopes + ridge))

    def moved(self, step: Array) -> Self:
        cells = self.working.cells
        along = step[cells.j]
        guess = -self._row_inverse * cells.row_sums(self.slopes * along)
        return type(self)(self.working, self.lead - along, self.row_rise, self.column_rise + step, guess)

    def column_step(self) -> Array:
        working, cells, stage = self.working, self.working.cells, self.working.stage
        lowest = -2 * working.reach[1] - self.column_rise

        def shortfall(step: Array) -> tuple[Array, Array]:
            def respond(piece: Piece) -> None:
                amounts[piece.part], slopes[piece.part] = piece.response(self.lead[piece.part] - step[piece.j])

            amounts, slopes = self.amounts, self.slopes
            if step.any():
                amounts, slopes = np.empty(amounts.shape), np.empty(amounts.shape)
                threads.run(respond, working.pieces)
            found = cells.column_sums(amounts), cells.column_sums(slopes)
            if (ranges := stage.program.column_ranges) is None:
                miss, slope = stage.miss(stage.program.column_sums, *found)
            else:
                miss, slope, _ = stage.miss_of_range(ranges, self.column_excess + step, self.local_width, *found)
            return np.where((step <= lowest) & (miss > 0), 0.0, miss), slope

        enough = np.maximum(0.2 * np.minimum(np.abs(goals_of(stage.program, self).miss), 1.0), 0.1 * stage.goal)
        return np.maximum(increasing_root(shortfall, np.zeros(cells.m), 4 * self.width, enough, most_steps=60), lowest)

    def hessian(self) -> Hessian:
        cells, slopes = self.working.cells, self.slopes
        if 2 * np.count_nonzero(slopes) < cells.size:
            cells, slopes = Plan(cells, slopes).used()
        left, right = np.ones(cells.n), np.ones(cells.m)
        return Hessian(
            cells, slopes, lambda: Bands(cells, slopes), left, right, self._row_inverse, cells.column_sums(slopes)
        )

    def plan(self) -> Plan:
        return Plan(self.working.cells, self.amounts)


def general_point(stage: Stage, lam: Array, mu: Array, margin: float) -> GeneralPoint:
    """The point at mu, on a new working set. ``lam`` is a guess."""
    working = WorkingSet(stage, lam, mu, margin)
    return GeneralPoint(working, working.lead, np.zeros(len(lam)), np.zeros(len(mu)), np.zeros(len(lam)))
