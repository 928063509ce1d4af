"""Points for any concave term, with bounds: x_ij = clip(F_ij(lambda_i + mu_j), 0, capacity), and a root for each line."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from momaopt.arrays.cells import Array, Listed, Plan
from momaopt.arrays.roots import increasing_root
from momaopt.problems.program import Curve
from momaopt.solvers.iteration.point import Curvature, Table

# Up to this share of the level at zero, an amount is better found from the tangent there than from the inverse.
TANGENT = 1e-5


@dataclass(frozen=True, eq=False)
class Response:
    """How the amounts answer to their *excess*: the reduced gain, less the level at which a cell opens.

    A stage of the continuation widens each cell's response to at least ``least_width``.
    """

    table: Table
    cells: Listed
    curve: Curve
    capacity: Array | None
    opening: Any  # the level at zero, or 0 where that is infinite
    opening_slope: Any  # the slope there; 0 where the level is infinite
    natural_width: Array
    accuracy: float
    least_width: float = 0.0

    @staticmethod
    def of(table: Table, positions: Array, curve_at: Any, accuracy: float) -> "Response":
        cells = table.cells.at(positions)
        curve = curve_at(cells.i, cells.j)
        capacity = None if table.capacity is None else table.capacity.take(positions)
        typical = np.minimum(table.row_sums[cells.i], table.column_sums[cells.j]) / 2
        width = typical * curve.stiffness(typical)
        level, slope = curve.level(np.zeros(())), 1 / curve.stiffness(np.zeros(()))
        opens = np.isfinite(level)
        opening, slope = np.where(opens, level, 0.0), np.where(opens & np.isfinite(slope), slope, 0.0)
        width = np.where((width > 0) & np.isfinite(width), width, table.spread)
        return Response(table, cells, curve, capacity, opening, slope, width, accuracy)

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
        excess = excess * self.cooling
        amounts = self.curve.amount(excess + self.opening)
        if self.opening_slope.any():
            near = (self.opening_slope > 0) & (excess < TANGENT * (self.curve.weight + np.abs(self.opening)))
            amounts = np.where(near, np.maximum(excess, 0.0) * self.opening_slope, amounts)
        # No feasible amount comes near 4, the total being about 1; the limit only keeps overflow away.
        amounts = np.minimum(amounts, 4.0 if self.capacity is None else self._ceiling)
        free = (amounts > 0) & (amounts < (4.0 if self.capacity is None else self._ceiling))
        slopes = self.cooling / self.curve.stiffness(amounts)
        return amounts, np.where(free & (slopes < np.inf), slopes, 0.0)

    @cached_property
    def _ceiling(self) -> Array:
        assert self.capacity is not None
        return np.minimum(self.capacity, 4.0)


class GeneralPoint:
    """A `Point` that absorbs each step into the cells' excess, which so keeps its digits when it is tiny."""

    worn = False

    def __init__(
        self, response: Response, excess: Array, lam: Array, mu: Array, headroom: Array | None, guess: Array
    ) -> None:
        """Fit the rows, starting from lambda + guess. ``headroom`` is lambda less its floor."""
        cells, r = response.cells, response.table.row_sums
        self.response, self.mu, self.width = response, mu, response.column_width

        def shortfall(rise: Array) -> tuple[Array, Array]:
            self.excess = excess - rise[cells.i]
            self.amounts, self.slopes = response.at(self.excess)
            sums, self.row_slopes = cells.row_sums(self.amounts), cells.row_sums(self.slopes)
            value, slope = _log_ratio(r, sums, self.row_slopes)
            if headroom is None:
                return value, slope
            # Either the row is full or lambda rests on its floor: the smaller of the two margins is zero.
            above = (headroom + rise) / response.row_width
            self.resting = above < value
            return np.minimum(value, above), np.where(self.resting, 1 / response.row_width, slope)

        self.resting = np.zeros(cells.n, bool)
        rise = increasing_root(shortfall, guess, 4 * response.row_width, response.accuracy)
        self.lam, self.headroom = lam + rise, None if headroom is None else headroom + rise
        self.achieved = cells.column_sums(self.amounts)

    @cached_property
    def _yielding(self) -> Array:
        return np.where((self.row_slopes > 1e-290) & ~self.resting, 1 / self.row_slopes, 0.0)

    def moved(self, step: Array) -> Self:
        cells = self.response.cells
        along = step[cells.j]
        guess = -self._yielding * cells.row_sums(self.slopes * along)
        return type(self)(self.response, self.excess - along, self.lam, self.mu + step, self.headroom, guess)

    def widened(self, least_width: float) -> Self:
        """The point at the same mu in another stage."""
        response = replace(self.response, least_width=least_width)
        return type(self)(response, self.excess, self.lam, self.mu, self.headroom, np.zeros(len(self.lam)))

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
        return Curvature(cells, slopes, cells.matrix(slopes), left, right, self._yielding, cells.column_sums(slopes))

    def plan(self) -> Plan:
        return Plan(self.response.cells, self.amounts)


def _log_ratio(required: Array, sums: Array, slopes: Array) -> tuple[Array, Array]:
    """log(required / sums), which is linear in the dual for entropy and nearly so for its kin, and its slope."""
    return np.log(required / sums), np.where(sums > 0, slopes / sums, 0.0)


def general_point(response: Response, gain: Array, mu: Array) -> GeneralPoint:
    """The point at mu. ``gain`` is that of the response's cells."""
    cells, table = response.cells, response.table
    excess = gain - response.opening - mu[cells.j]
    # Start each row where its best cell would carry half of what it can.
    typical = np.minimum(table.row_sums[cells.i], table.column_sums[cells.j]) / 2
    needed = np.nan_to_num(
        (response.curve.level(typical) - response.opening) / response.cooling, posinf=0.0, neginf=0.0
    )
    lam = np.nan_to_num(cells.row_max(excess - needed), neginf=0.0)
    headroom = None
    if table.floor is not None:
        lam = np.maximum(lam, table.floor)
        headroom = lam - table.floor
    return GeneralPoint(response, excess - lam[cells.i], lam, mu, headroom, np.zeros(cells.n))
