"""The paper's three kinds of problem, and the maps between them."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np

from momaopt.arrays.cells import Array
from momaopt.arrays.ranges import Ranges
from momaopt.errors import InputError
from momaopt.problems import labels, tables
from momaopt.problems.base import Problem, checks_options, statement_of
from momaopt.problems.between import Between, Sums
from momaopt.problems.inputs import Imbalance, Sense, TableLike, VectorLike
from momaopt.problems.program import Program
from momaopt.problems.statement import Statement
from momaopt.problems.tables import MAX_CELLS
from momaopt.problems.utilities import LINEAR, Isoelastic
from momaopt.problems.utility import Rescaled, Utility

Kind = TypeVar("Kind", bound=Problem)

# exp(a) is a normal float, with room to add a few up, as long as |a| stays below this.
LARGEST_EXPONENT = 700.0
OPPOSITE: dict[Sense, Sense] = {"max": "min", "min": "max"}


class _SingleObjective(Problem):
    def to_moma(self) -> MomaProblem:
        """The problem with b = exp(a), whose balanced solutions are this one's optima.

        Where exp(a) would overflow, each row of b is divided by a constant, which leaves the balanced solutions alone.

        >>> TransportProblem([[0, 1]], [2], [1, 1], sense="max").to_moma().values.round(3).to_numpy().tolist()
        [[1.0, 2.718]]
        """
        own = self._statement
        signed, cells, allowed = own.signed, own.cells, own.signed > -np.inf
        if own.constraints.row_ranges is None and (np.abs(signed[allowed]) > LARGEST_EXPONENT).any():
            with np.errstate(invalid="ignore"):
                middle = (cells.row_max(signed) - cells.row_max(np.where(allowed, -signed, -np.inf))) / 2
            signed = signed - np.nan_to_num(middle)[cells.i]
        remedy = "Its exponential is beyond a float. Give the values in a larger unit, or solve this problem as it is."
        too_large = allowed & (np.abs(signed) > LARGEST_EXPONENT)
        labels.refuse(too_large, own.sign * own.signed, own.table(signed).place, "value", remedy)
        return restated(self, MomaProblem, np.where(allowed, own.sign * np.exp(own.sign * signed), -np.inf))


class TransportProblem(_SingleObjective):
    """Optimal transport: maximize or minimize sum a_ij x_ij, over the tables x >= 0 with given row and column sums.

    Args:
        values: the a_ij, as a table in any form. An infinitely bad value, or none, forbids its cell.
        row_sums, column_sums: a Series or dict, aligned by label; a sequence, taken in order; one number for all;
            or a range, as `Between`.
        sense: ``"min"`` for costs, ``"max"`` for profits.
        allowed: a boolean table; cells marked False stay empty.
        capacity, floor: the most and the least that a cell may carry; a number for all allowed cells, or a table.
        imbalance: for unequal totals. ``"raise"`` refuses them, ``"slack"`` makes the larger side's sums upper limits,
            ``"scale"`` scales the row sums to the columns' total, and ``"partial"`` moves as much as can be moved.
        max_cells: the size limit.

    >>> import momaopt as mo
    >>> mo.solve(TransportProblem([[4, 6, 9], [5, 3, 2]], [30, 20], [10, 25, 15], sense="min")).objective
    205.0
    """

    @checks_options
    def __init__(
        self,
        values: TableLike,
        row_sums: Sums,
        column_sums: Sums,
        *,
        sense: Sense,
        allowed: TableLike | None = None,
        capacity: float | TableLike | None = None,
        floor: float | TableLike | None = None,
        imbalance: Imbalance = "raise",
        max_cells: int = MAX_CELLS,
    ) -> None:
        super().__init__(
            values,
            row_sums,
            column_sums,
            sense,
            LINEAR,
            allowed=allowed,
            capacity=capacity,
            floor=floor,
            imbalance=imbalance,
            max_cells=max_cells,
        )

    def _restated(self, signed: Array, **bounds: Any) -> TransportProblem:
        return restated(self, TransportProblem, signed, **bounds)

    def conjugate(self) -> TransportProblem:
        """The problem with the same optima in the opposite sense: values -a.

        >>> other = TransportProblem([[4, 6]], [2], [1, 1], sense="min").conjugate()
        >>> other.sense, other.values.to_numpy().tolist()
        ('max', [[-4.0, -6.0]])
        """
        return restated(self, TransportProblem, self._statement.signed, OPPOSITE[self.sense])


class SomaProblem(_SingleObjective):
    """One concave objective: maximize sum f_ij(x_ij) with f_ij' = a_ij + log u', or minimize with a_ij - log u'.

    Args:
        values: the a_ij, as a table in any form. An infinitely bad value, or none, forbids its cell.
        row_sums, column_sums: a Series or dict, aligned by label; a sequence, taken in order; one number for all;
            or a range, as `Between`.
        sense: ``"max"`` or ``"min"``.
        utility: u, such as ``Isoelastic(1)`` for entropy or ``Exponential(1)`` for a quadratic term.
        allowed: a boolean table; cells marked False stay empty.
        capacity, floor: the most and the least that a cell may carry; a number for all allowed cells, or a table.
        imbalance: for unequal totals. ``"raise"`` refuses them, ``"slack"`` makes the larger side's sums upper limits,
            ``"scale"`` scales the row sums to the columns' total, and ``"partial"`` moves as much as can be moved.
        max_cells: the size limit.

    >>> import momaopt as mo
    >>> problem = SomaProblem([[1, 0], [0, 1]], [1, 1], [1, 1], sense="max", utility=mo.Exponential(2))
    >>> mo.solve(problem).plan.round(6).to_numpy().tolist()
    [[0.75, 0.25], [0.25, 0.75]]
    """

    @checks_options
    def __init__(
        self,
        values: TableLike,
        row_sums: Sums,
        column_sums: Sums,
        *,
        sense: Sense,
        utility: Utility,
        allowed: TableLike | None = None,
        capacity: float | TableLike | None = None,
        floor: float | TableLike | None = None,
        imbalance: Imbalance = "raise",
        max_cells: int = MAX_CELLS,
    ) -> None:
        super().__init__(
            values,
            row_sums,
            column_sums,
            sense,
            utility,
            allowed=allowed,
            capacity=capacity,
            floor=floor,
            imbalance=imbalance,
            max_cells=max_cells,
        )

    def conjugate(self) -> SomaProblem:
        """The problem with the same optimum in the opposite sense: terms -f.

        >>> SomaProblem([[4, 6]], [2], [1, 1], sense="max", utility=Isoelastic(1)).conjugate().sense
        'min'
        """
        return restated(self, SomaProblem, self._statement.signed, OPPOSITE[self.sense])


class MomaProblem(Problem):
    """Multi-objective matrix allocation: each row has an objective of its own, Psi_i = sum_j b_ij u(x_ij).

    A solution is *balanced*: Pareto efficient among the allocations that meet the column sums, and with the given row
    sums.

    Args:
        values: the b_ij, zero or more, as a table in any form. An infinitely bad value, or none, forbids its cell.
        row_sums: each row's share: a Series or dict, aligned by label; a sequence, taken in order; one number for all;
            or a range, as `Between`.
        column_sums: what there is to share out, likewise.
        sense: ``"max"`` for rewards, ``"min"`` for burdens.
        utility: u. When minimizing it stands for its conjugate, the cost with marginal 1 / u'.
        allowed: a boolean table; cells marked False stay empty.
        capacity, floor: the most and the least that a cell may carry; a number for all allowed cells, or a table.
        row_weights, column_weights: p and q; the sums become sum_i p_i x_ij = c_j and sum_j q_j x_ij = r_i.
        imbalance: for unequal totals. ``"raise"`` refuses them, ``"slack"`` makes the larger side's sums upper limits,
            ``"scale"`` scales the row sums to the columns' total, and ``"partial"`` moves as much as can be moved.
        max_cells: the size limit.

    >>> import momaopt as mo
    >>> mo.solve(MomaProblem([[1, 2], [4, 1]], [1, 1], [1, 1])).payoffs.tolist()
    [2.0, 4.0]
    """

    _multi_objective = True

    @checks_options
    def __init__(
        self,
        values: TableLike,
        row_sums: Sums,
        column_sums: Sums,
        *,
        sense: Sense = "max",
        utility: Utility = LINEAR,
        allowed: TableLike | None = None,
        capacity: float | TableLike | None = None,
        floor: float | TableLike | None = None,
        row_weights: VectorLike | None = None,
        column_weights: VectorLike | None = None,
        imbalance: Imbalance = "raise",
        max_cells: int = MAX_CELLS,
    ) -> None:
        super().__init__(
            values,
            row_sums,
            column_sums,
            sense,
            utility,
            allowed=allowed,
            capacity=capacity,
            floor=floor,
            row_weights=row_weights,
            column_weights=column_weights,
            imbalance=imbalance,
            max_cells=max_cells,
        )
        own = self._statement
        b = own.sign * own.signed
        remedy = 'MOMA coefficients are zero or more. For burdens, give their sizes and sense="min".'
        labels.refuse((own.signed > -np.inf) & (b < 0), b, own.table(b).place, "coefficient", remedy)

    def to_transport(self) -> TransportProblem:
        """The paper's theorem: the problem with a = log b, whose optima are this one's balanced solutions.

        With weights, its plan is y_ij = p_i q_j x_ij and its values are log(b_ij / (p_i q_j)).

        >>> MomaProblem([[1, 2], [4, 1]], [1, 1], [1, 1]).to_transport().values.round(3).to_numpy().tolist()
        [[0.0, 0.693], [1.386, 0.0]]
        """
        if not self.is_linear:
            raise InputError(f"With {self.utility!r} the single objective is not linear. Use to_soma().")
        return self._single(TransportProblem)

    def to_soma(self) -> SomaProblem:
        """Gale and Sobel's transform: the problem with f' = log g'. Weights are treated as in `to_transport`.

        >>> MomaProblem([[1, 2], [4, 1]], [1, 1], [1, 1], utility=Isoelastic(2)).to_soma().summary
        'SomaProblem(2 x 2, max, Isoelastic(risk_aversion=2, shift=0))'
        """
        own = self._statement
        if self.is_linear or own.weights is None:
            return self._single(SomaProblem)
        return self._single(SomaProblem, utility=Rescaled(own.utility, scale=np.outer(*own.weights)))

    def conjugate(self) -> MomaProblem:
        """The problem with the same balanced solutions in the opposite sense: marginals 1 / g'.

        >>> other = MomaProblem([[1, 2], [4, 1]], [1, 1], [1, 1]).conjugate()
        >>> other.sense, other.values.to_numpy().tolist()
        ('min', [[1.0, 0.5], [0.25, 1.0]])
        """
        own = self._statement
        remedy = "It has no reciprocal. Solve this problem as it is, or forbid the cell with allowed=."
        labels.refuse(own.signed == 0, own.signed, own.table(own.signed).place, "coefficient", remedy)
        signed = np.where(own.signed > -np.inf, -1 / own.signed, -np.inf)
        return restated(self, MomaProblem, signed, OPPOSITE[self.sense])

    def _single(self, kind: type[Kind], **utility: Utility) -> Kind:
        own, program = self._statement, self._statement.single_objective
        return restated(self, kind, program.gain, self.sense, **_bounds_of(own, program, program.bounds), **utility)


def _bounds_of(statement: Statement, limits: Statement | Program, sums: Ranges) -> dict[str, Any]:
    """The arguments that state these bounds on the cells and the sums, under the statement's own ``imbalance``."""
    by_cell = {"capacity": limits.capacity, "floor": limits.floor}
    options: dict[str, Any] = {name: None if x is None else statement.table(x) for name, x in by_cell.items()}
    for name, lines in (("row", slice(statement.cells.n)), ("column", slice(statement.cells.n, None))):
        low, high, cost = side = sums.at(lines)
        is_plain = statement.slack_side == f"{name}s" or not (statement.partial or side.ranged.any())
        options[f"{name}_sums"] = high if is_plain else Between(low, high, shortfall_cost=cost)
    return options


def restated(problem: Problem, kind: type[Kind], signed: Array, sense: Sense | None = None, **changes: Any) -> Kind:
    """A problem of any kind on the same cells, from its signed values. It keeps each option that the kind takes."""
    own, sense = statement_of(problem), sense or problem.sense
    options: dict[str, Any] = _bounds_of(own, own, own.bounds) | {
        "imbalance": problem.imbalance,
        "max_cells": own.max_cells,
    }
    if kind is not TransportProblem:
        options["utility"] = problem.utility
    if kind is MomaProblem and own.weights is not None:
        options["row_weights"], options["column_weights"] = own.weights
    return kind(own.table(signed if sense == "max" else -signed), sense=sense, **options | changes)


def reweighted(problem: TransportProblem, signed: Array, weight: float) -> TransportProblem:
    """A problem of the same kind with other signed values, and its shortfall costs times a weight."""
    own = statement_of(problem)
    bounds = _bounds_of(own, own, own.bounds._replace(reward=weight * own.bounds.reward))
    return problem._restated(signed, **bounds)  # noqa: SLF001


def fitting_problem(seed: TableLike, row_sums: Sums, column_sums: Sums, **options: Any) -> SomaProblem:
    """The problem that table fitting solves: a = log(seed) with logarithmic utility. Zero seeds are forbidden cells."""
    table = tables.from_table(seed, row_sums, column_sums, options.get("max_cells", MAX_CELLS))
    given = tables.signed_values(table, 1.0, options.get("allowed"))[0]
    labels.refuse((given < 0) & np.isfinite(given), given, table.place, "seed", "Give zero or more.")
    with np.errstate(divide="ignore"):
        logarithms = table._replace(values=np.log(np.maximum(given, 0.0)))
    return SomaProblem(logarithms, row_sums, column_sums, sense="max", utility=Isoelastic(1), **options)
