"""What the iteration needs to know of a problem, and of a point on the way to its solution."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self, TypeVar

import numpy as np

from momaopt.arrays.cells import Array, Cells, Plan
from momaopt.arrays.products import Bands
from momaopt.standard.form import Form
from momaopt.standard.reductions import part


@dataclass(frozen=True, eq=False)
class Table:
    """A form without its dummy column, whose linear cells come down to a floor under each lambda."""

    cells: Cells
    gain: Array
    row_sums: Array
    column_sums: Array
    capacity: Array | None
    floor: Array | None
    spread: float
    resolution: float

    @staticmethod
    def of(form: Form) -> "Table":
        cells, scales = form.cells, (form.profile.spread, form.resolution)
        if not form.dummy:
            return Table(cells, form.gain, form.row_sums, form.column_sums, form.capacity, None, *scales)
        rows, real = np.ones(cells.n, bool), np.arange(cells.m) < cells.m - 1
        inner, gain = part(Plan(cells, form.gain), rows, real)
        capacity = None if form.capacity is None else part(Plan(cells, form.capacity), rows, real).amounts
        slack, floor = part(Plan(cells, form.gain), rows, ~real)
        return Table(inner, gain, form.row_sums, form.column_sums[:-1], capacity, slack.row_max(floor), *scales)


class Curvature(NamedTuple):
    """The slopes W_ij = d(amount)/d(reduced gain) = left_i data_ij right_j, with their column sums.

    ``yielding`` is 1 / (row sum of W): how a row's lambda gives way. It is zero for a row that rests on its floor.
    """

    cells: Cells
    data: Array
    bands: Callable[[], Bands]
    left: Array
    right: Array
    yielding: Array
    column_sums: Array


class Point(Protocol):
    """Duals mu, together with the lambda that meets every row sum. Points are immutable."""

    @property
    def lam(self) -> Array: ...

    @property
    def mu(self) -> Array: ...

    @property
    def achieved(self) -> Array:
        """The column sums."""

    @property
    def width(self) -> float | Array:
        """By column, about how far mu must move to change the amounts by their own size."""

    @property
    def row_error(self) -> float:
        """The share by which a row may miss its sum, beyond rounding."""

    @property
    def sweep_rate(self) -> float:
        """Sweeps are the cheaper way while each leaves less than this share of the error."""

    @property
    def stale(self) -> bool:
        """Whether the duals have moved too far from where the point's data were computed."""

    def moved(self, step: Array) -> Self:
        """The point at mu + step."""

    def column_step(self) -> Array:
        """The step that would meet every column sum if lambda stood still."""

    def curvature(self) -> Curvature: ...

    def plan(self) -> Plan: ...


AnyPoint = TypeVar("AnyPoint", bound=Point)
