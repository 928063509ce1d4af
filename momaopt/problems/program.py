"""The single-objective program that every problem stands for, and an answer to it.

    maximize  sum gain_ij y_ij + term_ij(y_ij)   subject to the row and column sums and 0 <= y_ij <= capacity_ij

The amounts y are the user's, times the weights p_i q_j. A problem that minimizes has its values negated.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array, Cells, Index, Plan, pick
from momaopt.arrays.rounding import ExactDuals
from momaopt.problems.inputs import Side
from momaopt.problems.spread import Profile, profile
from momaopt.problems.terms import Curve, Term
from momaopt.tolerances import BIG_M


@dataclass(frozen=True, eq=False)
class Program:
    """Numbers without labels. Optimality is judged against a program, and a solver gets one in standard form.

    Attributes:
        cells: the layout of ``gain`` and ``capacity``.
        gain: what a unit in each cell adds to the objective; -inf in a forbidden cell.
        row_sums, column_sums: what each line must add up to.
        capacity: the most in each cell; None if no cell has a limit.
        term: the concave part of the objective; None if it is linear.
        limits: the side whose sums are upper limits, if any.
        pinned: the cells that must carry their capacity.
        complete: known to allow all n x m cells.
        largest: no finite gain is larger in size.
        dummy: whether the last column takes what the rows leave unused. Its cells have no concave term.
        slack_gain: instead of such a column, its gains: what each unit that a row leaves unused is worth.
        known_profile: the `profile`, if it need not be worked out. Whoever changes the gains resets it.
    """

    cells: Cells
    gain: Array
    row_sums: Array
    column_sums: Array
    capacity: Array | None = None
    term: Term | None = None
    limits: Side | None = None
    pinned: Plan | None = None
    complete: bool = False
    largest: float = np.inf
    dummy: bool = False
    slack_gain: Array | None = None
    known_profile: Profile | None = None

    @cached_property
    def profile(self) -> Profile:
        """The row and column offsets of the gains, and the spread of what is left."""
        return self.known_profile or profile(self.cells, self.gain)

    @cached_property
    def mass(self) -> float:
        return float(min(self.row_sums.sum(), self.column_sums.sum()))

    @property
    def eta(self) -> float | None:
        """The strength of the term, if that is plain entropy."""
        return None if self.term is None or self.term.entropic is None else self.term.entropic.eta

    def curve(self, i: Index, j: Index) -> Curve:
        """The concave term at the cells (i, j)."""
        assert self.term is not None
        return self.term.at(i, j)

    def level(self, i: Array, j: Array, amounts: Array) -> Array | float:
        """The reduced gain at which the cells (i, j) carry these amounts; zero for a linear cell."""
        if self.term is None:
            return 0.0
        return np.where(self.dummy & (j == self.cells.m - 1), 0.0, self.term.at(i, j).level(amounts))

    @cached_property
    def width(self) -> float:
        """The change in reduced gain that would about double the heaviest cell's amount; inf if there is no term."""
        if self.term is None or not self.mass or self.cells.m == self.dummy:
            return np.inf
        i, j = int(np.argmax(self.row_sums)), int(np.argmax(self.column_sums[: self.cells.m - self.dummy]))
        amount = np.array(min(self.row_sums[i], self.column_sums[j]))
        return float(amount * self.term.at(i, j).stiffness(amount))

    @cached_property
    def resolution(self) -> float:
        """The size that rounding is measured against: the spread, unless even that dwarfs the concave term."""
        return float(np.fmin(self.profile.spread, BIG_M * self.width or np.inf))

    @cached_property
    def whole(self) -> bool:
        """Whether all sums and capacities are whole numbers, small enough to add without rounding."""
        sums = np.concatenate([self.row_sums, self.column_sums])
        if (np.rint(sums) != sums).any() or sums.sum() > 2.0**52:
            return False
        capacity = self.capacity
        return capacity is None or all(self.cells.map(lambda b: (np.rint(capacity[b.part]) == capacity[b.part]).all()))

    def gain_at(self, positions: Array) -> Array:
        return pick(self.gain, positions)

    def allowed(self) -> Array:
        """The positions of the cells that are not forbidden."""
        return np.flatnonzero(self.gain > -np.inf)

    def capacity_at(self, positions: Array) -> Array:
        return np.full(len(positions), np.inf) if self.capacity is None else pick(self.capacity, positions)

    def in_units_of(self, unit: float) -> "Program":
        """With the sums and capacities divided by a number. One capacity for all cells stays one number."""
        if (capacity := self.capacity) is not None and unit != 1:
            uniform = not any(capacity.strides)
            capacity = np.broadcast_to(capacity.flat[0] / unit, capacity.shape) if uniform else capacity / unit
        return replace(self, row_sums=self.row_sums / unit, column_sums=self.column_sums / unit, capacity=capacity)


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
