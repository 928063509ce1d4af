"""The paper's three kinds of problem, and the maps between them."""

from functools import cached_property
from typing import Any, Unpack

import numpy as np

from momaopt.arrays.cells import Array, Plan, gather
from momaopt.errors import InputError
from momaopt.problems import labels, tables
from momaopt.problems.base import Common, Kind, Problem
from momaopt.problems.program import Program, Term
from momaopt.problems.tables import Table
from momaopt.problems.utilities import Isoelastic, Linear, Rescaled, Utility, at_cells
from momaopt.problems.zeros import ZeroRule, zero_rule

LINEAR = Linear()
# exp(a) is a normal float, with room to add a few up, as long as |a| stays below this.
LARGEST_EXPONENT = 700.0


class _SingleObjective(Problem):
    def to_moma(self) -> "MomaProblem":
        """The problem with b = exp(a), whose balanced solutions are this one's optima.

        Where exp(a) would overflow, each row of b is divided by a constant, which leaves the balanced solutions alone.
        """
        allowed = self._signed > -np.inf
        signed, cells = self._signed, self._cells
        if self._limits != "rows" and (np.abs(signed[allowed]) > LARGEST_EXPONENT).any():
            with np.errstate(invalid="ignore"):
                middle = (cells.row_max(signed) - cells.row_max(np.where(allowed, -signed, -np.inf))) / 2
            signed = signed - np.nan_to_num(middle)[cells.i]
        remedy = "Its exponential is beyond a float. Give the values in a larger unit, or solve this problem as it is."
        too_large = allowed & (np.abs(signed) > LARGEST_EXPONENT)
        labels.refuse(too_large, self._sign * self._signed, self._table(signed).place, "value", remedy)
        signed_b = np.where(allowed, self._sign * np.exp(self._sign * signed), -np.inf)
        return self._restated(MomaProblem, signed_b, self.sense, utility=self.utility)


class TransportProblem(_SingleObjective):
    """Optimal transport: maximize or minimize sum a_ij x_ij. The arguments are those of `Problem`.

    >>> TransportProblem([[4, 6, 9], [5, 3, 2]], [30, 20], [10, 25, 15], sense="min").shape
    (2, 3)
    """

    def __init__(self, values: Any, row_sums: Any, column_sums: Any, *, sense: str, **common: Unpack[Common]) -> None:
        super().__init__(values, row_sums, column_sums, sense, LINEAR, **common)

    def conjugate(self) -> "TransportProblem":
        """The problem with the same optima in the opposite sense: values -a."""
        return self._restated(TransportProblem, self._signed, _opposite(self.sense))


class SomaProblem(_SingleObjective):
    """One concave objective: maximize sum f_ij(x_ij) with f_ij' = a_ij + log u', or minimize with a_ij - log u'."""

    def __init__(
        self, values: Any, row_sums: Any, column_sums: Any, *, sense: str, utility: Utility, **common: Unpack[Common]
    ) -> None:
        super().__init__(values, row_sums, column_sums, sense, utility, **common)

    def conjugate(self) -> "SomaProblem":
        """The problem with the same optimum in the opposite sense: terms -f."""
        return self._restated(SomaProblem, self._signed, _opposite(self.sense), utility=self.utility)


class MomaProblem(Problem):
    """One objective for each row, Psi_i = sum_j b_ij u(x_ij), with b >= 0. The arguments are those of `Problem`.

    A solution is *balanced*: Pareto efficient among the allocations that meet the column sums, and with the given row
    sums. When minimizing, the utility stands for its conjugate, the cost with marginal 1 / u'.

    >>> MomaProblem([[1, 2], [4, 1]], [1, 1], [1, 1]).to_transport().values.round(3).to_numpy().tolist()
    [[0.0, 0.693], [1.386, 0.0]]
    """

    _takes_weights = True

    def __init__(
        self,
        values: Any,
        row_sums: Any,
        column_sums: Any,
        *,
        sense: str = "max",
        utility: Utility = LINEAR,
        **common: Unpack[Common],
    ) -> None:
        super().__init__(values, row_sums, column_sums, sense, utility, **common)

    def _validate(self, table: Table) -> None:
        negative = (self._signed > -np.inf) & (self._sign * self._signed < 0)
        remedy = 'MOMA coefficients are zero or more. For burdens, give their sizes and sense="min".'
        labels.refuse(negative, table.values, table.place, "coefficient", remedy)

    def to_transport(self) -> TransportProblem:
        """The paper's theorem: the problem with a = log b, whose optima are this one's balanced solutions.

        With weights, its plan is y_ij = p_i q_j x_ij and its values are log(b_ij / (p_i q_j)).
        """
        if not self.is_linear:
            raise InputError(f"With {self.utility!r} the single objective is not linear. Use to_soma().")
        return self._single(TransportProblem)

    def to_soma(self) -> SomaProblem:
        """Gale and Sobel's transform: the problem with f' = log g'. Weights are treated as in `to_transport`."""
        if self.is_linear or not self._weighted:
            return self._single(SomaProblem, utility=self.utility)
        return self._single(SomaProblem, utility=Rescaled(self._aligned, scale=np.outer(self._p, self._q)))

    def conjugate(self) -> "MomaProblem":
        """The problem with the same balanced solutions in the opposite sense: marginals 1 / g'."""
        remedy = "It has no reciprocal. Solve this problem as it is, or forbid the cell with allowed=."
        labels.refuse(self._signed == 0, self._signed, self._table(self._signed).place, "coefficient", remedy)
        signed = np.where(self._signed > -np.inf, -1 / self._signed, -np.inf)
        return self._with(signed, _opposite(self.sense))

    def _with(self, signed: Array, sense: str | None = None, **changes: Any) -> "MomaProblem":
        """A problem with the same utility and weights."""
        kept = {"utility": self.utility, "row_weights": self.row_weights, "column_weights": self.column_weights}
        return self._restated(MomaProblem, signed, sense or self.sense, **kept, **changes)

    def _single(self, kind: type[Kind], **utility: Utility) -> Kind:
        program = self._program
        if program.pinned is not None:
            raise InputError(
                "Zero coefficients force some cells to their capacity, which a single-objective problem cannot state. "
                "Solve the MomaProblem itself."
            )
        capacity = None if program.capacity is None else self._table(program.capacity)
        sums = {"row_sums": program.row_sums, "column_sums": program.column_sums}
        return self._restated(kind, program.gain, self.sense, capacity=capacity, **sums, **utility)

    @cached_property
    def _zero_rule(self) -> ZeroRule | None:
        capacity = None if self._capacity is None else self._capacity * self._p[self._cells.i]
        return zero_rule(self._cells, self._signed, capacity, self._c, self.sense == "max", self._limits == "columns")

    def _program_with(self, term: Term | None) -> Program:
        cells, weights, rule = self._cells, self._weights_at(self._cells), self._zero_rule
        capacity = None if self._capacity is None else self._capacity * weights
        with np.errstate(divide="ignore"):
            gain = np.where(self._signed == 0, 0.0, self._sign * (np.log(np.abs(self._signed)) - np.log(weights)))
        gain[self._signed == -np.inf] = -np.inf
        pinned = None
        if rule is not None:
            gain[rule.barred] = -np.inf
            if capacity is not None and len(full := np.flatnonzero(rule.pinned & (capacity > 0))):
                pinned = Plan(cells.at(full), capacity.take(full))
        r, c = self._p * self._r, self._q * self._c
        complete = self._complete and rule is None
        return Program(cells, gain, r, c, capacity, term, self._limits, pinned, complete, tables.largest(gain))

    @property
    def _void(self) -> Array:
        """The cells that no allocation can fill, and whose utility at zero is infinite: they count for nothing."""
        cells = self._cells
        empty = (self._c == 0)[cells.j] | (False if self._capacity is None else self._capacity == 0)
        at_zero = at_cells(self._aligned, cells.i, cells.j)._value(np.zeros(()), conjugate=self.sense == "min")
        return np.broadcast_to(empty & np.isinf(at_zero), self._signed.shape)

    def _payoffs(self, plan: Plan) -> Array:
        """Each row's Psi_i, for a plan in the user's amounts."""
        cells = self._cells
        utility = at_cells(self._aligned, cells.i, cells.j)
        worth = utility._value(gather(plan.cells, plan.amounts, cells, 0.0), conjugate=self.sense == "min")
        counts = np.isfinite(self._signed) & (self._signed != 0) & ~self._void
        return cells.row_sums(np.multiply(self._sign * self._signed, worth, out=np.zeros(worth.shape), where=counts))


def fitting_problem(seed: Any, row_sums: Any, column_sums: Any, **common: Unpack[Common]) -> SomaProblem:
    """The problem that table fitting solves: a = log(seed) with logarithmic utility. Zero seeds are forbidden cells."""
    table = tables.from_table(seed, row_sums, column_sums, common.get("max_cells", tables.MAX_CELLS))
    given = tables.signed_values(table, 1.0, common.get("allowed"))[0]
    labels.refuse((given < 0) & np.isfinite(given), given, table.place, "seed", "Give zero or more.")
    with np.errstate(divide="ignore"):
        logarithms = table._replace(values=np.log(np.maximum(given, 0.0)))
    return SomaProblem(logarithms, row_sums, column_sums, sense="max", utility=Isoelastic(1), **common)


def _opposite(sense: str) -> str:
    return "min" if sense == "max" else "max"
