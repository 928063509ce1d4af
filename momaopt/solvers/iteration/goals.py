"""What the column sums should be at a point.

With an excess e, a ranged column adds max(e low, e high) to the dual, which has a kink at e = 0. The column is taken to
be *inside* its range if the sum that it would have at the kink lies there. Its mu then goes to the kink and stays out
of Newton's system. Any other column aims at the end of its range that it is beyond. This is a semismooth Newton method.
"""

from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array
from momaopt.problems.program import Program
from momaopt.solvers.iteration.point import Point
from momaopt.tolerances import LEAST_EXPONENT

FAINTEST = np.exp(LEAST_EXPONENT)


class Goals(NamedTuple):
    """By column."""

    miss: Array  # how far mu is too low, in widths: for a column that aims at a sum, log(achieved / that sum)
    sums: Array  # what the column aims at; for one inside, a typical sum
    inside: Array | None  # None if all columns are exact


def goals_of(program: Program, point: Point) -> Goals:
    # A column may have faded away altogether, in a working set that was chosen for other duals.
    achieved = np.maximum(point.achieved, FAINTEST)
    if (ranges := program.column_ranges) is None:
        return Goals(np.log(achieved / program.column_sums), program.column_sums, None)
    above, below = (np.log(achieved / end) for end in (ranges.high, ranges.low))
    to_kink = -point.column_excess / point.local_width
    inside = (to_kink > above) & ~(to_kink >= below)
    sums = np.where(inside, program.column_sums, np.where(to_kink > above, ranges.low, ranges.high))
    return Goals(np.maximum(above, np.fmin(to_kink, below)), sums, inside)


def damped_at_kinks(program: Program, point: Point, goals: Goals, step: Array) -> tuple[Array, Array]:
    """A step, and the mean sum that each column should have along it.

    Beyond its kink a column aims at the other end of its range, and a sweep would pull it back by that much. So that
    part of the step is left out.
    """
    if (ranges := program.column_ranges) is None or goals.inside is None:
        return step, goals.sums
    (low, high, _), before = ranges, point.column_excess
    side = np.where(goals.sums == high, 1.0, -1.0) * (ranges.ranged & ~goals.inside)
    step = step + side * np.clip(-side * (before + step), 0.0, point.local_width * np.log(high / low))
    ends = np.maximum(before, before + step), np.minimum(before, before + step)
    above = np.where(ends[1] >= 0, 1.0, np.where(ends[0] <= 0, 0.0, ends[0] / (ends[0] - ends[1])))
    return step, np.where(above == 1, high, low + above * (high - low))
