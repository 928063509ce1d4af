"""What the iteration needs to know of a problem, and of a point on the way to its solution."""

from collections.abc import Callable
from typing import NamedTuple, Protocol, Self, TypeVar

from momaopt.arrays.cells import Array, Cells, Plan
from momaopt.arrays.products import Bands


class Hessian(NamedTuple):
    """The slopes W_ij = d(amount)/d(reduced gain) = left_i data_ij right_j, with their column sums.

    ``row_inverse`` is 1 / (row sum of W), and zero for a row inside its range, whose lambda stays put.
    """

    cells: Cells
    data: Array
    bands: Callable[[], Bands]
    left: Array
    right: Array
    row_inverse: Array
    column_sums: Array


class Point(Protocol):
    """Duals mu, together with the lambda that brings every row sum within its range. Points are immutable."""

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
    def local_width(self) -> float | Array:
        """By column, how far mu must move from here to do so, if that is less."""

    @property
    def column_excess(self) -> Array:
        """mu plus the columns' rewards, with the digits that mu itself may round away. Only if they have ranges."""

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
        """The step that would set every column right if lambda stood still."""

    def hessian(self) -> Hessian: ...

    def plan(self) -> Plan: ...


AnyPoint = TypeVar("AnyPoint", bound=Point)
