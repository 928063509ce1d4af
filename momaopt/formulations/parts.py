"""The sets, variables and sums that the models share."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.common.enums import ObjectiveSense

from momaopt.arrays.cells import Array, Listed
from momaopt.arrays.ranges import Ranges
from momaopt.problems.program import Program
from momaopt.problems.statement import Statement

# A Pyomo model, whose parts are attributes that no type checker knows; and an expression in its variables.
Model: TypeAlias = Any
Expression: TypeAlias = Any


class Side(NamedTuple):
    """The rows or the columns, with the bounds on their sums in the user's units. Slack makes a side ``limited``."""

    name: str
    lines: list[Hashable]
    bounds: Ranges
    limited: bool

    def where(self, chosen: Array, data: Array) -> dict[Hashable, float]:
        return {self.lines[k]: float(data[k]) for k in np.flatnonzero(chosen)}


@dataclass(frozen=True, eq=False)
class Indexed:
    """A view of a statement's allowed cells by Pyomo's indices.

    For the ``single_objective`` of a MOMA problem, the values are a = log b and the zeros' rule is in force. For that
    of a partial problem, the bounds are those of the plans that move the most.
    """

    statement: Statement
    single_objective: bool

    @cached_property
    def rows(self) -> list[Hashable]:
        return _names(self.statement.rows)

    @cached_property
    def columns(self) -> list[Hashable]:
        return _names(self.statement.columns)

    @property
    def program(self) -> Program:
        """The gains and the bounds that are in force, in the weighted amounts."""
        return self.statement.program if self.single_objective else self.statement.constraints

    @cached_property
    def _positions(self) -> Array:
        return self.program.allowed()

    @cached_property
    def cells(self) -> Listed:
        return self.statement.cells.at(self._positions)

    @cached_property
    def pairs(self) -> list[tuple[Hashable, Hashable]]:
        return [(self.rows[i], self.columns[j]) for i, j in zip(self.cells.i.tolist(), self.cells.j.tolist())]

    @property
    def values(self) -> Array:
        return self.statement.sign * self.program.gain_at(self._positions) + 0.0

    @property
    def capacity(self) -> Array:
        return self.program.capacity_at(self._positions) / self.statement.weights_at(self.cells)

    @property
    def floor(self) -> Array:
        return self.program.floor_at(self._positions) / self.statement.weights_at(self.cells)

    @cached_property
    def sides(self) -> tuple["Side", "Side"]:
        """The rows and the columns."""
        own, n = self.statement, len(self.rows)
        # A line that has to be full is exact, at its high end.
        low = np.where(self.program.bounds.ranged, own.bounds.low, own.bounds.high)
        bounds = Ranges(low, own.bounds.high, self.program.bounds.reward)
        sides = (("row", self.rows, slice(n)), ("column", self.columns, slice(n, None)))
        rows, columns = (
            Side(name, names, bounds.at(part), own.slack_side == f"{name}s") for name, names, part in sides
        )
        return rows, columns

    @property
    def is_exact(self) -> bool:
        """Whether all sums are equations, so that one of them follows from the others."""
        return not any(side.limited or side.bounds.ranged.any() for side in self.sides)

    def by_cell(self, data: Array) -> dict[tuple[Hashable, Hashable], float]:
        return dict(zip(self.pairs, data.tolist()))

    def by_row(self, data: Array) -> dict[Hashable, float]:
        return dict(zip(self.rows, data.tolist()))

    def by_column(self, data: Array) -> dict[Hashable, float]:
        return dict(zip(self.columns, data.tolist()))


def _names(labels: pd.Index) -> list[Hashable]:
    """Pyomo would flatten a tuple into several indices, so a MultiIndex label becomes one string."""
    return [" / ".join(map(str, label)) if isinstance(label, tuple) else label for label in labels.tolist()]


def new_model(name: str, data: Indexed) -> pyo.ConcreteModel:
    """A model with the rows, columns and allowed cells, their sums, and any weights."""
    model = pyo.ConcreteModel(name=name)
    model.source = data
    model.ROWS = pyo.Set(initialize=data.rows, doc="i")
    model.COLUMNS = pyo.Set(initialize=data.columns, doc="j")
    model.CELLS = pyo.Set(dimen=2, initialize=data.pairs, doc="the allowed cells (i, j)")
    columns_of: dict[Hashable, list[Hashable]] = {i: [] for i in data.rows}
    rows_of: dict[Hashable, list[Hashable]] = {j: [] for j in data.columns}
    for i, j in data.pairs:
        columns_of[i].append(j)
        rows_of[j].append(i)
    model.COLUMNS_OF = pyo.Set(model.ROWS, initialize=columns_of, doc="the columns open to row i")
    model.ROWS_OF = pyo.Set(model.COLUMNS, initialize=rows_of, doc="the rows open to column j")
    model.row_total = pyo.Param(model.ROWS, initialize=data.by_row(data.statement.row_sums), mutable=True, doc="r_i")
    model.column_total = pyo.Param(
        model.COLUMNS, initialize=data.by_column(data.statement.column_sums), mutable=True, doc="c_j"
    )
    for side in data.sides:
        (low, _, cost), ranged = side.bounds, side.bounds.ranged
        for name, numbers, doc in (("least", low, "the low end of a range"), ("penalty", cost, "on a unit short")):
            if given := side.where(ranged & (numbers != 0), numbers):
                model.add_component(
                    f"{side.name}_{name}", pyo.Param(list(given), initialize=given, mutable=True, doc=doc)
                )
    p, q = data.statement.weights or (np.ones(len(data.rows), int), np.ones(len(data.columns), int))
    model.row_weight = pyo.Param(model.ROWS, initialize=data.by_row(p), doc="p_i")
    model.column_weight = pyo.Param(model.COLUMNS, initialize=data.by_column(q), doc="q_j")
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def add_amounts(model: pyo.ConcreteModel, data: Indexed) -> None:
    """The variables x_ij, starting strictly inside their bounds, as a logarithm needs."""
    cells, own, floor = data.cells, data.statement, data.floor
    sized = own.constraints.sized(own.constraints.typical_mass)
    total, r, c = (
        float(sized.column_sums.sum()) or 1.0,
        sized.row_sums / own.row_weights,
        sized.column_sums / own.column_weights,
    )
    least = 1e-9 * total / (own.row_weights.sum() * own.column_weights.sum())
    start = np.maximum(r[cells.i] * c[cells.j] / total, least)
    bounds = {
        pair: (low, high if high < np.inf else None)
        for pair, low, high in zip(data.pairs, floor.tolist(), data.capacity.tolist())
    }
    start = floor + np.minimum(start, (data.capacity - floor) / 2)
    model.amount = pyo.Var(model.CELLS, bounds=bounds, initialize=data.by_cell(start), doc="x_ij")
    model.starting_amounts = start


def add_column_sums(model: pyo.ConcreteModel, data: Indexed) -> None:
    bound, sign = _bound(model, data.sides[1])

    @model.Constraint(model.COLUMNS, doc=f"each column is shared out: sum_i p_i x_ij {sign} c_j")
    def column_sum(m: Model, j: Hashable) -> Expression:
        return bound(j, pyo.quicksum(m.row_weight[i] * m.amount[i, j] for i in m.ROWS_OF[j]))


def add_row_sums(model: pyo.ConcreteModel, data: Indexed) -> None:
    bound, sign = _bound(model, data.sides[0])

    @model.Constraint(model.ROWS, doc=f"each row gets its share: sum_j q_j x_ij {sign} r_i")
    def row_sum(m: Model, i: Hashable) -> Expression:
        return bound(i, pyo.quicksum(m.column_weight[j] * m.amount[i, j] for j in m.COLUMNS_OF[i]))


def part(model: pyo.ConcreteModel, side: Side, name: str) -> dict[Hashable, Expression]:
    """The members of a side's component, such as ``row_least``; none if the model has no need of it."""
    return {} if (found := model.component(f"{side.name}_{name}")) is None else dict(found.items())


def _bound(model: pyo.ConcreteModel, side: Side) -> tuple[Callable[[Hashable, Expression], Expression], str]:
    """The rule that bounds a line's sum, and its sign. A line with a penalty gets a variable for its shortfall."""
    most, least, penalty = (part(model, side, name) for name in ("total", "least", "penalty"))
    ranged = side.where(side.bounds.ranged | side.limited, side.bounds.high)
    if len(penalty):
        room = {k: (0, most[k] - least.get(k, 0)) for k in penalty}
        model.add_component(
            f"{side.name}_shortfall", pyo.Var(list(room), bounds=room, initialize=0, doc="below the total")
        )

    shortfall = part(model, side, "shortfall")

    def rule(k: Hashable, total: Expression) -> Expression:
        if k in penalty:
            return total + shortfall[k] == most[k]
        low, high = least.get(k), most[k] if ranged.get(k, 0) < np.inf else None
        if low is None and (high is None or (isinstance(total, int) and (k in ranged or pyo.value(high) == 0))):
            return pyo.Constraint.Skip
        if k not in ranged:
            return total == high
        return total <= high if low is None else total >= low if high is None else pyo.inequality(low, total, high)

    return rule, "<=" if ranged else "="


def penalties(model: pyo.ConcreteModel, data: Indexed) -> Expression:
    """The shortfall costs, in all."""
    costs = [(part(model, side, "penalty"), part(model, side, "shortfall")) for side in data.sides]
    return pyo.quicksum(penalty[k] * shortfall[k] for penalty, shortfall in costs for k in penalty)


def sense_of(data: Indexed, reverse: bool = False) -> ObjectiveSense:
    return pyo.maximize if (data.statement.sense == "max") != reverse else pyo.minimize


def degrees(model: pyo.ConcreteModel) -> tuple[float, float]:
    """The highest polynomial degree among the constraints, and that of the objective; inf if not polynomial."""

    def highest(expressions: Iterable[Expression]) -> float:
        found = [expression.polynomial_degree() for expression in expressions]
        return np.inf if None in found else max(found, default=0)

    constraints, objectives = (
        model.component_data_objects(kind, active=True) for kind in (pyo.Constraint, pyo.Objective)
    )
    return highest(constraint.body for constraint in constraints), highest(objective.expr for objective in objectives)


def read_amounts(model: pyo.ConcreteModel) -> Array:
    return np.array([variable.value or 0.0 for variable in model.amount.values()], dtype=float)


def duals_of(model: pyo.ConcreteModel, constraints: pyo.Constraint, index: Sequence[Hashable]) -> Array:
    """The duals of an indexed constraint; zero where it was skipped or the solver gave none."""
    return np.array([model.dual.get(constraints[k], 0.0) if k in constraints else 0.0 for k in index], dtype=float)


def line_duals(model: pyo.ConcreteModel, data: Indexed) -> tuple[Array, Array]:
    return duals_of(model, model.row_sum, data.rows), duals_of(model, model.column_sum, data.columns)
