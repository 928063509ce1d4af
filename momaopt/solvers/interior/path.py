"""A primal-dual interior-point method (Wright, *Primal-Dual Interior-Point Methods*).

With the reduced gain t = gain - lambda - mu and the room s = capacity - x, the central path is where the sums hold and

    t - level(x) + z - w = 0,    x z = s w = barrier.

Each step is a Newton step towards a smaller barrier. Unlike the scaling iteration, this sees a cell coming long before
it opens or fills, so kinks and flat stretches of the dual do not stop it. A light cell's barrier starts in proportion
to its size, and stays until the common one has come down to it. So heavy lines settle first.

The sums move too, from those of the starting point to those of a feasible plan, each cell's part at the pace of its
barrier. So every cell has room in proportion to its barrier, and z and w stay bounded however narrow the problem is.
"""

import numpy as np

from momaopt.arrays.cells import Array, Plan, gather
from momaopt.arrays.rounding import ExactDuals, two_sum
from momaopt.problems.program import Program
from momaopt.run import Run
from momaopt.solvers.interior.elimination import factorized
from momaopt.standard.flow import network_of
from momaopt.tolerances import EPSILON, ROUNDING, SUM_ROUNDING, TOLERANCE

MOST_STEPS = 500
# No barrier falls below this share of where it started. By then its cell is settled to the last digit.
LEAST_BARRIER = 1e-34
# z and w stay within this factor of their values on the path.
CENTRALITY = 10.0


class Path:
    """A point near the central path, on some cells of a form. ``gap`` is t - level(x)."""

    def __init__(self, form: Program, positions: Array, feasible: Plan, duals: ExactDuals, tolerance: float) -> None:
        """Start with every cell on its own path, under duals that cover the gains. The sums are not yet met."""
        self.form, self.tolerance, self.base = form, tolerance, duals
        self.cells = form.cells if len(positions) == form.cells.size else form.cells.at(positions)
        i, j = self.cells.i, self.cells.j
        shape = np.broadcast_shapes(i.shape, j.shape)
        self.gain, self.curve = form.gain_at(positions).reshape(shape), form.curve(i, j)
        self.concave = j < form.cells.m - form.dummy
        self.sizes = sums = network_of(form).sizes

        # A cell without a capacity gets one that it cannot reach.
        smaller_sum = np.minimum(sums[i], sums[form.cells.n + j])
        self.capacity = np.minimum(form.capacity_at(positions).reshape(shape), 3 * smaller_sum)
        most = np.minimum(smaller_sum, self.capacity)
        rivals = self._sums(most) / sums
        self.typical = x = most / np.maximum(np.maximum(rivals[i], rivals[form.cells.n + j]), 2)
        level = self._level(x)
        self.rise = np.zeros((2, len(sums)))  # of the duals above ``base``, with its rounding error
        width = max(form.resolution, np.abs(level).max(), (x * self._stiffness(x)).max())
        self.first_barrier = width * x
        self.barrier = float(self.first_barrier.max())

        reduced = self.duals().reduced(self.gain, i, j)
        gap = reduced - level
        x = x / (1 + np.maximum(-gap, 0) / width)
        full = (gap > 2 * width) & (self.capacity < 2 * smaller_sum)
        self.s = np.where(full, self.first_barrier / gap, self.capacity - x)
        self.x = np.where(full, self.capacity - self.s, x)
        self.z, self.w = self.first_barrier / self.x, self.first_barrier / self.s
        self.level = self._level(self.x)
        self.gap = reduced - self.level
        self.feasible = gather(*feasible, self.cells, 0.0)
        self.sums, self.surplus = self._sums(self.feasible), self.x - self.feasible
        self.least_left = 0.01 * tolerance / max(1.0, np.abs(self._sums(self.surplus) / sums).max())
        self.length = 0.5

    def _sums(self, data: Array) -> Array:
        return np.append(self.cells.row_sums(data), self.cells.column_sums(data))

    def _at_cells(self, duals: Array) -> Array:
        return duals[self.cells.i] + duals[self.cells.n + self.cells.j]

    def _level(self, x: Array) -> Array:
        return self.curve.level(x) * self.concave

    def _stiffness(self, x: Array) -> Array:
        return self.curve.stiffness(x) * self.concave

    def _barriers(self, common: float) -> Array:
        return np.clip(common, LEAST_BARRIER * self.first_barrier, self.first_barrier)

    def _missing(self, barriers: Array) -> Array:
        """What the lines lack of the sums that go with these barriers. A little room is left to the end."""
        left = np.maximum(barriers / self.first_barrier, self.least_left)
        return self._sums(self.feasible + left * self.surplus - self.x)

    def duals(self) -> ExactDuals:
        (rows, columns, unit), n = self.base, self.cells.n
        return ExactDuals(
            np.vstack([rows, self.rise[:, :n] / unit]), np.vstack([columns, self.rise[:, n:] / unit]), unit
        )

    def follow(self, run: Run) -> Plan:
        """Step until the sums are met, and each cell is either at its level or all but at a bound."""
        near = 0.02 * self.tolerance * self.typical
        for _ in range(MOST_STEPS):
            stiffness, missing = self._stiffness(self.x), self.sums - self._sums(self.x)
            error = float(np.abs(missing / self.sizes).max())
            off = np.abs(self.gap) > EPSILON * self.form.resolution + 0.1 * self.tolerance * stiffness * self.x
            empty, full = off & (self.gap < 0) & (self.x <= near), off & (self.gap > 0) & (self.s <= near)
            if run.exhausted or not np.isfinite(error) or (error < self.tolerance / 10 and (off == empty | full).all()):
                break
            self._step(stiffness)
            run.record("interior point", run.eta, error)
        x = np.where(full, self.capacity, np.minimum(self.x, self.capacity))
        return Plan(self.cells, np.where(empty, np.fmin(self.curve.amount(self.gap + self.level) * self.concave, x), x))

    def _step(self, stiffness: Array) -> None:
        """Newton's step towards a smaller barrier. It aims the further, the longer the last step was."""
        x, s, now = self.x, self.s, self._barriers(self.barrier)
        z, w = (np.clip(y, now / (CENTRALITY * v), CENTRALITY * now / v) for y, v in ((self.z, x), (self.w, s)))
        slopes = 1 / (stiffness + z / x + w / s)
        solve = factorized(self.cells, slopes, min(0.02 * self.tolerance, SUM_ROUNDING) * self.sizes)
        shrink = float(np.clip((1 - self.length) ** 2, 0.01, 0.5))
        target = self._barriers(shrink * self.barrier)
        wish = slopes * (self.gap + target / x - target / s)
        rise = solve(self._sums(wish) - self._missing(target), ROUNDING / 2 * (self.sizes + self._sums(np.abs(wish))))
        dx = wish - slopes * self._at_cells(rise)

        reach = 1 / max(-(dx / x).min(), (dx / s).max(), 0.5)
        self.length = length = min(1.0, reach * (0.99 if reach > 0.8 else 0.9))
        self.z = np.maximum(z + length * ((target - z * dx) / x - z), 0.01 * z)
        self.w = np.maximum(w + length * ((target + w * dx) / s - w), 0.01 * w)
        self.barrier *= 1 - length * (1 - shrink)
        self._move(length * rise, length * dx, stiffness)

    def _move(self, rise: Array, dx: Array, stiffness: Array) -> None:
        """The gap follows by its changes, which keeps its digits when it is far below the duals' rounding."""
        self.x, self.s = self.x + dx, self.s - dx
        self.rise[0], error = two_sum(self.rise[0], rise)
        self.rise[1] += error
        before, self.level, slight = self.level, self._level(self.x), stiffness * dx
        self.gap -= self._at_cells(rise)
        self.gap -= np.where(np.abs(slight) < TOLERANCE * np.abs(before), slight, self.level - before)
