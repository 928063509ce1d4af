"""Points for any concave term, with bounds: x_ij = clip(F_ij(lambda_i + mu_j), 0, capacity), by root finding."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from momaopt.arrays.cells import Array, Cells, Plan, pick
from momaopt.arrays.products import Bands
from momaopt.arrays.roots import increasing_root
from momaopt.arrays.rounding import EPSILON, less_both, two_sum
from momaopt.problems.program import Curve
from momaopt.solvers.iteration.point import Curvature, Table


@dataclass(frozen=True, eq=False)
class Response:
    """How the amounts answer to their *excess*: the reduced gain, less the level at which a cell opens.

    A stage of the continuation widens each cell's response to at least ``least_width``.
    """

    table: Table
    cells: Cells
    gain: Array
    curve: Curve
    capacity: Array | None
    opening: Any  # the level at zero, or 0 where that is infinite
    natural_width: Array
    accuracy: float
    least_width: float = 0.0

    @staticmethod
    def of(table: Table, curve_at: Any, accuracy: float) -> "Response":
        cells, gain, capacity = table.cells, table.gain, table.capacity
        is_open = gain > -np.inf if capacity is None else (gain > -np.inf) & (capacity > 0)
        if not is_open.all():
            positions = np.flatnonzero(is_open)
            cells, gain = cells.at(positions), pick(gain, positions)
            capacity = None if capacity is None else pick(capacity, positions)
        curve = curve_at(cells.i, cells.j)
        typical = np.minimum(table.row_sums[cells.i], table.column_sums[cells.j]) / 2
        width = typical * curve.stiffness(typical)
        level = curve.level(np.zeros(()))
        opening = np.where(np.isfinite(level), level, 0.0)
        width = np.where((width > 0) & np.isfinite(width), width, table.spread)
        return Response(table, cells, gain, curve, capacity, opening, width, accuracy)

    @cached_property
    def cooling(self) -> Any:
        return (
            1.0
            if self.least_width <= self.natural_width.min()
            else np.minimum(1.0, self.natural_width / self.least_width)
        )

    @cached_property
    def row_width(self) -> Array:
        return np.maximum(self.cells.row_max(self.natural_width), max(self.least_width, self.natural_width.min()))

    @cached_property
    def column_width(self) -> Array:
        return np.maximum(self.cells.column_max(self.natural_width), self.least_width)

    def at(self, excess: Array) -> tuple[Array, Array]:
        """The amounts and their slopes."""
        amounts = self.curve.amount_beyond_opening(excess * self.cooling if np.ndim(self.cooling) else excess)
        bounded = self.capacity is not None or not 0 < amounts.min() <= amounts.max() < self._ceiling
        if bounded:
            np.minimum(amounts, self._ceiling, out=amounts)
        slopes = self.cooling / self.curve.stiffness(amounts)
        if bounded or not slopes.max() < np.inf:
            np.putmask(slopes, ~((amounts > 0) & (amounts < self._ceiling) & (slopes < np.inf)), 0.0)
        return amounts, slopes

    @cached_property
    def _ceiling(self) -> Any:
        """No feasible amount comes near 4, the total being about 1; that limit only keeps overflow away."""
        return 4.0 if self.capacity is None else np.minimum(self.capacity, 4.0)


class Duals(NamedTuple):
    """A vector that many steps add to, with the rounding errors of those additions kept apart."""

    rounded: Array
    error: Any = 0.0

    def plus(self, step: Array) -> "Duals":
        rounded, error = two_sum(self.rounded, step)
        return Duals(rounded, self.error + error)


class GeneralPoint:
    """A `Point` that absorbs each step into the cells' excess, which so keeps its digits when it is tiny."""

    worn = False
    headway = 0.03  # a sweep costs two searches for roots, and a Newton step only one

    def __init__(
        self, response: Response, excess: Array, lam: Duals, mu: Duals, headroom: Array | None, guess: Array
    ) -> None:
        """Fit the rows, starting from lambda + guess. ``headroom`` is lambda less its floor."""
        cells, r = response.cells, response.table.row_sums
        self.response, self._mu, self.width = response, mu, response.column_width
        self.row_error = response.accuracy

        def shortfall(rise: Array) -> tuple[Array, Array]:
            self.excess = excess - rise[cells.i]
            self.amounts, self.slopes = response.at(self.excess)
            sums, self.row_slopes = cells.row_sums(self.amounts), cells.row_sums(self.slopes)
            self.miss, slope = _log_ratio(r, sums, self.row_slopes)
            if headroom is None:
                return self.miss, slope
            # Either the row is full or lambda rests on its floor: the smaller of the two margins is zero.
            self.headroom: Array | None = headroom + rise
            self.resting = self.headroom / response.row_width < self.miss
            self.miss = np.where(self.resting, self.headroom / response.row_width, self.miss)
            return self.miss, np.where(self.resting, 1 / response.row_width, slope)

        self.resting, self.headroom, self._lam = np.zeros(cells.n, bool), headroom, lam
        # A light row can need more digits than one float holds: absorb the root, and look again.
        for _ in range(3):
            self._lam = self._lam.plus(increasing_root(shortfall, guess, 4 * response.row_width, response.accuracy))
            if not np.abs(self.miss).max() > max(response.accuracy, 1e-13):
                break
            excess, headroom, guess = self.excess, self.headroom, np.zeros(cells.n)
        self.achieved = cells.column_sums(self.amounts)

    @property
    def lam(self) -> Array:
        return self._lam.rounded + self._lam.error

    @property
    def mu(self) -> Array:
        return self._mu.rounded + self._mu.error

    @cached_property
    def _yielding(self) -> Array:
        # A row whose free cells are lost in the rounding of its sum must not force its lambda on them.
        rigidity = 1e-14 * self.response.table.row_sums / self.response.row_width
        return np.where(self.resting, 0.0, 1 / (self.row_slopes + rigidity))

    def is_faithful(self) -> bool:
        """Whether the absorbed excess still matches the duals. A detour through huge duals rounds it away."""
        response, gain = self.response, self.response.gain
        lam, mu = self.lam[response.cells.i], self.mu[response.cells.j]
        drift = np.abs(less_both(gain, lam, mu) - response.opening - self.excess)
        size = np.abs(gain) + np.abs(lam) + np.abs(mu) + np.abs(response.opening)
        harmless = 8 * EPSILON * size + 1e-13 * response.table.resolution + 1e-7 * response.natural_width
        return bool((drift <= np.maximum(harmless, 1e-3 * np.abs(self.excess) * (self.slopes == 0))).all())

    def moved(self, step: Array) -> Self:
        cells = self.response.cells
        along = step[cells.j]
        guess = -self._yielding * cells.row_sums(self.slopes * along)
        return type(self)(self.response, self.excess - along, self._lam, self._mu.plus(step), self.headroom, guess)

    def widened(self, least_width: float) -> Self:
        """The point at the same mu in another stage."""
        response = replace(self.response, least_width=least_width)
        return type(self)(response, self.excess, self._lam, self._mu, self.headroom, np.zeros(len(self.lam)))

    def column_step(self) -> Array:
        cells, c = self.response.cells, self.response.table.column_sums

        def shortfall(step: Array) -> tuple[Array, Array]:
            amounts, slopes = (
                self.response.at(self.excess - step[cells.j]) if step.any() else (self.amounts, self.slopes)
            )
            return _log_ratio(c, cells.column_sums(amounts), cells.column_sums(slopes))

        enough = np.maximum(0.05 * np.minimum(np.abs(np.log(self.achieved / c)), 1.0), self.response.accuracy)
        return increasing_root(shortfall, np.zeros(cells.m), 4 * self.width, enough)

    def curvature(self) -> Curvature:
        cells, slopes = self.response.cells, self.slopes
        if 2 * np.count_nonzero(slopes) < cells.size:
            cells, slopes = Plan(cells, slopes).used()
        left, right = np.ones(cells.n), np.ones(cells.m)
        return Curvature(
            cells, slopes, lambda: Bands(cells, slopes), left, right, self._yielding, cells.column_sums(slopes)
        )

    def plan(self) -> Plan:
        return Plan(self.response.cells, self.amounts)


def _log_ratio(required: Array, sums: Array, slopes: Array) -> tuple[Array, Array]:
    """log(required / sums), which is linear in the dual for entropy and nearly so for its kin, and its slope."""
    return np.log(required / sums), np.where(sums > 0, slopes / sums, 0.0)


def general_point(response: Response, mu: Array) -> GeneralPoint:
    """The point at mu."""
    cells, table, gain = response.cells, response.table, response.gain
    excess = gain - mu[cells.j] - response.opening
    # Start each row where its best cell would carry half of what it can.
    typical = np.minimum(table.row_sums[cells.i], table.column_sums[cells.j]) / 2
    needed = np.nan_to_num(
        (response.curve.level(typical) - response.opening) / response.cooling, posinf=0.0, neginf=0.0
    )
    lam = np.nan_to_num(cells.row_max(excess - needed), neginf=0.0)
    if response.capacity is not None:
        # A cell that may well be full says nothing about lambda, so go by the others if there are any.
        roomy = response.capacity > 1.001 * table.row_sums[cells.i]
        lam = np.where((lowest := cells.row_max(np.where(roomy, excess - needed, -np.inf))) > -np.inf, lowest, lam)
    lam = lam if table.floor is None else np.maximum(lam, table.floor)
    for _ in range(3):
        excess = less_both(gain, lam[cells.i], mu[cells.j]) - response.opening
        headroom = None if table.floor is None else lam - table.floor
        point = GeneralPoint(response, excess, Duals(lam), Duals(mu), headroom, np.zeros(cells.n))
        # A huge gain or loss can make for a start so far off that the row's other gains are rounded away.
        if not np.abs(point.lam - lam).max() > 1e3 * max(table.spread, response.least_width):
            break
        lam = point.lam
    return point
