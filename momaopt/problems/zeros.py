"""What Pareto efficiency demands of zero coefficients, which have no logarithm.

In each column the *preferred* cells are those with b > 0 when maximizing, and those with b = 0 when minimizing. No
efficient allocation uses another cell of the column while a preferred one has room.
"""

from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array, Cells
from momaopt.tolerances import CAPACITY_ROUNDING


class ZeroRule(NamedTuple):
    """Masks over the cells."""

    preferred: Array
    barred: Array  # must stay empty: the preferred cells can take the whole column
    pinned: Array  # preferred, and must be full: together they cannot take more than the column
    idle: Array  # a zero that is still in play; it gets a = 0, and its column the price 0


def zero_rule(
    cells: Cells, signed: Array, capacity: Array | None, column_sums: Array, maximize: bool, columns_limited: bool
) -> ZeroRule | None:
    """The rule for signed coefficients (-inf where forbidden), or None if none of them is zero."""
    zero = signed == 0
    if not zero.any():
        return None
    allowed = signed > -np.inf
    preferred = allowed & (zero != maximize)
    room = cells.column_sums(np.where(preferred, np.inf if capacity is None else capacity, 0.0))
    ample = room > column_sums * (1 + CAPACITY_ROUNDING)
    if maximize and columns_limited:
        # What is left unused acts as one more taker without a capacity.
        ample = room > 0
    affected = (cells.column_sums(zero.astype(float)) > 0)[cells.j]
    barred = allowed & ~preferred & affected & ample[cells.j]
    pinned = preferred & affected & ~ample[cells.j]
    return ZeroRule(preferred, barred, pinned, zero & ~barred & ~pinned)
