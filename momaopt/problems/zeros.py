"""What Pareto efficiency demands of zero coefficients, which have no logarithm.

In each column the *preferred* cells are those with b > 0 when maximizing, and those with b = 0 when minimizing. No
efficient allocation uses another cell of the column while a preferred one has room.
"""

from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array
from momaopt.problems.program import Program
from momaopt.tolerances import CAPACITY_ROUNDING


class ZeroRule(NamedTuple):
    """Masks over the cells."""

    preferred: Array
    barred: Array  # must stay at its floor: the preferred cells can take the rest of the column
    pinned: Array  # preferred, and must be full: together they cannot take more than that
    idle: Array  # a zero that is still in play; it gets a = 0, and its column the price 0


def zero_rule(program: Program, maximize: bool) -> ZeroRule | None:
    """The rule for a program whose gains are the signed coefficients, or None if none of them is zero."""
    cells, zero = program.cells, program.gain == 0
    if not zero.any():
        return None
    allowed = program.gain > -np.inf
    preferred = allowed & (zero != maximize)
    capacity, floor = np.inf if program.capacity is None else program.capacity, program.floor
    room = cells.column_sums(np.where(preferred, capacity, 0.0 if floor is None else floor))
    # When maximizing, what a range leaves unused acts as one more taker.
    ends = program.bounds.low if maximize else program.bounds.high
    ample = (room > ends[cells.n :] * (1 + CAPACITY_ROUNDING)) | (room == np.inf)
    affected = (cells.column_sums(zero.astype(float)) > 0)[cells.j]
    barred = allowed & ~preferred & affected & ample[cells.j]
    pinned = preferred & affected & ~ample[cells.j]
    return ZeroRule(preferred, barred, pinned, zero & ~barred & ~pinned)
