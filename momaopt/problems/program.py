"""The single-objective program that every problem stands for.

    maximize  sum gain_ij y_ij + term_ij(y_ij)   subject to the row and column sums and 0 <= y_ij <= capacity_ij

The amounts y are the user's, times the weights p_i q_j. A problem that minimizes has its values negated. Certificates
judge against this program, and the standard form is reduced from it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from momaopt.arrays.cells import Array, Cells, Plan, pick
from momaopt.arrays.rounding import ExactDuals
from momaopt.problems.spread import JUMP, Profile, profile
from momaopt.problems.sums import Side
from momaopt.problems.utilities import Entropy, Isoelastic, Utility, at_cells

# A line below this share of the mass must meet its sum like any other, but its optimality is judged with the whole.
LIGHT = 1e-30


class Curve(NamedTuple):
    """The concave term ``weight * scale * f(y / scale)`` on some cells, where f is the utility's SOMA term."""

    utility: Utility
    weight: float
    scale: Any

    def value(self, y: Array) -> Array:
        return self.weight * self.scale * self.utility.soma_term(y / self.scale)

    def level(self, y: Array) -> Array:
        """The reduced gain, gain - lambda - mu, at which a cell carries y. It rises with y."""
        return -self.weight * self.utility.log_marginal(y / self.scale)

    def amount(self, reduced: Array) -> Array:
        """The inverse of `level`, and zero below its range."""
        return self.scale * np.maximum(self.utility.inverse(reduced * (-1 / self.weight)), 0.0)

    def response(self, excess: Array, cooling: Any, ceiling: Any) -> tuple[Array, Array]:
        """The amounts, up to a ceiling, and their derivatives by the excess.

        The reduced gain is ``level(0) + cooling * excess``, without that level if it is infinite. Unlike `amount`, this
        is accurate for tiny amounts.
        """
        scaled, rate = np.ndim(self.scale) or self.scale != 1, cooling / self.weight
        amounts = self.utility._beyond_opening(excess * rate)
        if scaled:
            amounts *= self.scale
        free = (amounts > 0) & (amounts < ceiling)
        np.minimum(np.maximum(amounts, 0.0, out=amounts), ceiling, out=amounts)
        slopes = free * (rate * self.scale * self.utility._risk_tolerance(amounts / self.scale if scaled else amounts))
        return amounts, slopes if slopes.max(initial=0.0) < np.inf else np.nan_to_num(slopes, posinf=0.0)

    def stiffness(self, y: Array) -> Array:
        """The derivative of `level`."""
        return self.weight / self.scale * self.utility.arrow_pratt(y / self.scale)


class Entropic(NamedTuple):
    """A term under which a cell carries exp((reduced gain + rows_i + columns_j) / eta)."""

    eta: float
    rows: Array
    columns: Array


class Term(NamedTuple):
    """A program's concave term: its `Curve` at any cells (i, j), and its closed form if it is plain entropy."""

    at: Callable[[Any, Any], Curve]
    entropic: Entropic | None

    @staticmethod
    def of(utility: Utility, weight: float, p: Array, q: Array) -> "Term":
        """The term of an aligned utility, for row weights p and column weights q."""
        weighted = bool((p != 1).any() or (q != 1).any())
        entropic = None
        if isinstance(utility, Isoelastic) and not np.any(utility.shift) and np.ptp(utility.risk_aversion) == 0:
            eta = weight * float(np.max(utility.risk_aversion))
            entropic = Entropic(eta, eta * np.log(p), eta * (np.log(q) - isinstance(utility, Entropy)))
        return Term(lambda i, j: Curve(at_cells(utility, i, j), weight, p[i] * q[j] if weighted else 1.0), entropic)


@dataclass(frozen=True, eq=False)
class Program:
    """A program. ``gain`` and ``capacity`` are laid out as ``cells``; a gain of -inf forbids a cell."""

    cells: Cells
    gain: Array
    row_sums: Array
    column_sums: Array
    capacity: Array | None = None
    term: Term | None = None
    limits: Side | None = None  # the side whose sums are upper limits
    pinned: Plan | None = None  # cells that must carry their capacity
    complete: bool = False  # known to allow all n x m cells
    largest: float = np.inf  # no finite gain is larger in size
    dummy: bool = False  # the last column takes what the rows leave unused; its cells have no concave term

    @cached_property
    def profile(self) -> Profile:
        return profile(self.cells, self.gain)

    def with_profile(self, known: Profile) -> "Program":
        """This program, spared the pass over its cells for a profile that is already known."""
        self.__dict__["profile"] = known
        return self

    @cached_property
    def mass(self) -> float:
        return float(min(self.row_sums.sum(), self.column_sums.sum()))

    @property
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
        return float(np.fmin(self.profile.spread, JUMP * self.width or np.inf))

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


class Answer(NamedTuple):
    """A plan for a program, with its duals lambda and mu. The network simplex also gives these without rounding."""

    plan: Plan
    row_duals: Array
    column_duals: Array
    exact: ExactDuals | None = None
