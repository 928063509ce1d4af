"""The single-objective program that every problem stands for, and an answer to it.

    maximize    sum gain_ij y_ij + term_ij(y_ij) + sum reward_k s_k
    subject to  floor_ij <= y_ij <= capacity_ij,  and  low_k <= s_k <= high_k  for the sum s_k of each row and column

The amounts y are the user's, times the weights p_i q_j. A problem that minimizes has its values negated.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array, Cells, Index, Plan, pick
from momaopt.arrays.ranges import Ranges
from momaopt.arrays.rounding import ExactDuals
from momaopt.problems.spread import Profile, profile
from momaopt.problems.terms import Curve, Term
from momaopt.tolerances import BIG_M


@dataclass(frozen=True, eq=False)
class Program:
    """Numbers without labels. Optimality is judged against a program, and a solver gets one in standard form.

    Attributes:
        cells: the layout of ``gain``, ``capacity`` and ``floor``.
        gain: what a unit in each cell adds to the objective; -inf in a forbidden cell.
        row_sums, column_sums: what each line must add up to. For a ranged line, only its size: its high end, or in the
            standard form a typical sum.
        capacity, floor: the most and the least in each cell; None if no cell has one.
        ranges: the bounds on the sums; None if all lines are exact.
        term: the concave part of the objective; None if it is linear.
        complete: known to allow all n x m cells.
        largest: no finite gain, and no reward, is larger in size.
        known_profile: the `profile`, if it need not be worked out. Whoever changes the gains resets it.
    """

    cells: Cells
    gain: Array
    row_sums: Array
    column_sums: Array
    capacity: Array | None = None
    floor: Array | None = None
    ranges: Ranges | None = None
    term: Term | None = None
    complete: bool = False
    largest: float = np.inf
    known_profile: Profile | None = None

    @cached_property
    def profile(self) -> Profile:
        """The row and column offsets of the gains, and the spread of what is left."""
        return self.known_profile or profile(self.cells, self.gain)

    @cached_property
    def sums(self) -> Array:
        """The sums by line, the rows first."""
        return np.concatenate([self.row_sums, self.column_sums])

    @cached_property
    def bounds(self) -> Ranges:
        """The `ranges`, even if all lines are exact."""
        return self.ranges or Ranges.exact(self.sums)

    @cached_property
    def row_ranges(self) -> Ranges | None:
        """Those of the rows; None if they are all exact."""
        return self._ranges_at(slice(self.cells.n))

    @cached_property
    def column_ranges(self) -> Ranges | None:
        return self._ranges_at(slice(self.cells.n, None))

    def _ranges_at(self, lines: slice) -> Ranges | None:
        return side if self.ranges is not None and (side := self.ranges.at(lines)).ranged.any() else None

    @cached_property
    def least_sums(self) -> tuple[Array, Array]:
        """By row and by column, what an amount must be negligible against: a line's low end, unless that is zero."""
        least = self.sums if self.ranges is None else np.where(self.ranges.low > 0, self.ranges.low, self.sums)
        return least[: self.cells.n], least[self.cells.n :]

    @cached_property
    def floor_sums(self) -> Array:
        """By line, what the floors add up to."""
        return np.zeros(len(self.sums)) if self.floor is None else Plan(self.cells, self.floor).line_sums()

    @cached_property
    def mass(self) -> float:
        return float(min(self.row_sums.sum(), self.column_sums.sum()))

    @property
    def typical_mass(self) -> float:
        """Before any solve: the total that the low ends and the floors ask for; or else the most; or else 1."""
        if self.ranges is None:
            return self.mass
        least, n = np.maximum(self.ranges.low, self.floor_sums), self.cells.n
        return float(max(least[:n].sum(), least[n:].sum())) or (self.mass if self.mass < np.inf else 1.0)

    @property
    def eta(self) -> float | None:
        """The strength of the term, if that is plain entropy."""
        return None if self.term is None or self.term.entropic is None else self.term.entropic.eta

    def curve(self, i: Index, j: Index) -> Curve:
        """The concave term at the cells (i, j)."""
        assert self.term is not None
        return self.term.at(i, j)

    def level(self, i: Array, j: Array, amounts: Array) -> Array | float:
        """The reduced gain at which the cells (i, j) carry these amounts; zero if the program is linear."""
        return 0.0 if self.term is None else self.term.at(i, j).level(amounts)

    @cached_property
    def width(self) -> float:
        """The change in reduced gain that would about double the heaviest cell's amount; inf if there is no term."""
        if self.term is None or not self.mass:
            return np.inf
        i, j = int(np.argmax(self.row_sums)), int(np.argmax(self.column_sums))
        amount = np.array(min(self.row_sums[i], self.column_sums[j]))
        return float(amount * self.term.at(i, j).stiffness(amount))

    @cached_property
    def resolution(self) -> float:
        """The size that rounding is measured against: the spread, unless even that dwarfs the concave term."""
        return float(np.fmin(self.profile.spread, BIG_M * self.width or np.inf))

    @cached_property
    def whole(self) -> bool:
        """Whether all bounds on the sums and the cells are whole numbers, small enough to add without rounding."""
        ends = self.sums if self.ranges is None else np.append(self.ranges.low, self.ranges.high)
        if (np.rint(ends) != ends).any() or ends.sum(where=ends < np.inf) > 2.0**52:
            return False
        limits = [x for x in (self.capacity, self.floor) if x is not None]
        return not limits or all(self.cells.map(lambda b: all((np.rint(x[b.part]) == x[b.part]).all() for x in limits)))

    def gain_at(self, positions: Array) -> Array:
        return pick(self.gain, positions)

    def allowed(self) -> Array:
        """The positions of the cells that are not forbidden."""
        return np.flatnonzero(self.gain > -np.inf)

    def capacity_at(self, positions: Array) -> Array:
        return np.full(len(positions), np.inf) if self.capacity is None else pick(self.capacity, positions)

    def floor_at(self, positions: Array) -> Array:
        return np.zeros(len(positions)) if self.floor is None else pick(self.floor, positions)

    def with_sums(self, bounds: Ranges, sizes: Array | None = None) -> "Program":
        """With other bounds on the sums. The ranged lines get these sizes, brought within their ranges."""
        sums, n = bounds.high if sizes is None else bounds.nearest(sizes), self.cells.n
        sums, ranges = np.where(sums > 0, sums, bounds.high), bounds if bounds.ranged.any() else None
        known = self.__dict__.get("profile", self.known_profile)
        return replace(self, row_sums=sums[:n], column_sums=sums[n:], ranges=ranges, known_profile=known)

    def sized(self, mass: float) -> "Program":
        """With no ranged line larger than the total of some plan. A high end that is far off says nothing of a size."""
        if self.ranges is None:
            return self
        sums, n = self.ranges.nearest(np.full(len(self.sums), mass)), self.cells.n
        return replace(self, row_sums=sums[:n], column_sums=sums[n:], known_profile=self.profile)

    def with_fixed_cells(self, lowest: Array, highest: Array) -> "Program":
        """With the cells of one mask held at their floors, and those of another at their capacities."""
        gain, capacity, floor = self.gain, self.capacity, self.floor
        if floor is not None and (held := lowest & (floor > 0)).any():
            capacity, lowest = np.where(held, floor, np.inf if capacity is None else capacity), lowest & ~held
        if capacity is not None and highest.any():
            floor = np.where(highest, capacity, 0.0 if floor is None else floor)
        if lowest.any():
            gain = np.where(lowest, -np.inf, gain)
        complete = self.complete and gain is self.gain
        return replace(self, gain=gain, capacity=capacity, floor=floor, complete=complete, known_profile=None)

    def in_units_of(self, unit: float) -> "Program":
        """With the sums and capacities divided by a number. One capacity for all cells stays one number."""
        assert self.floor is None
        if (capacity := self.capacity) is not None and unit != 1:
            uniform = not any(capacity.strides)
            capacity = np.broadcast_to(capacity.flat[0] / unit, capacity.shape) if uniform else capacity / unit
        ranges = self.ranges and self.ranges._replace(low=self.ranges.low / unit, high=self.ranges.high / unit)
        row_sums, column_sums = self.row_sums / unit, self.column_sums / unit
        return replace(self, row_sums=row_sums, column_sums=column_sums, capacity=capacity, ranges=ranges)


class Answer(NamedTuple):
    """What a solver finds for a program.

    Attributes:
        plan: the amounts y.
        row_duals, column_duals: lambda and mu.
        exact: the same duals without rounding, if the network simplex found them.
    """

    plan: Plan
    row_duals: Array
    column_duals: Array
    exact: ExactDuals | None = None
