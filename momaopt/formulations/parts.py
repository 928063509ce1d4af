"""The sets, variables and sums that the models share."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.common.enums import ObjectiveSense

from momaopt.arrays.cells import Array, Listed, gather
from momaopt.problems.statement import Statement

# A Pyomo model, whose parts are attributes that no type checker knows; and an expression in its variables.
Model: TypeAlias = Any
Expression: TypeAlias = Any


@dataclass(frozen=True, eq=False)
class Indexed:
    """A view of a statement's allowed cells by Pyomo's indices.

    For the ``single_objective`` of a MOMA problem, the values are a = log b and the zeros' rule is in force.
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
    def _signed(self) -> Array:
        return self.statement.program.gain if self.single_objective else self.statement.signed

    @cached_property
    def _positions(self) -> Array:
        return np.flatnonzero(self._signed > -np.inf)

    @cached_property
    def cells(self) -> Listed:
        return self.statement.cells.at(self._positions)

    @cached_property
    def pairs(self) -> list[tuple[Hashable, Hashable]]:
        return [(self.rows[i], self.columns[j]) for i, j in zip(self.cells.i.tolist(), self.cells.j.tolist())]

    @property
    def values(self) -> Array:
        return self.statement.sign * self._signed.take(self._positions) + 0.0

    @property
    def capacity(self) -> Array:
        capacity = self.statement.capacity
        return np.full(self.cells.size, np.inf) if capacity is None else capacity.take(self._positions)

    @property
    def floor(self) -> Array:
        """Zero, except in the cells that must be full."""
        pinned = self.statement.program.pinned if self.single_objective else None
        return np.where(pinned is not None and gather(*pinned, self.cells, 0.0) > 0, self.capacity, 0.0)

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
    p, q = data.statement.weights or (np.ones(len(data.rows), int), np.ones(len(data.columns), int))
    model.row_weight = pyo.Param(model.ROWS, initialize=data.by_row(p), doc="p_i")
    model.column_weight = pyo.Param(model.COLUMNS, initialize=data.by_column(q), doc="q_j")
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def add_amounts(model: pyo.ConcreteModel, data: Indexed) -> None:
    """The variables x_ij, starting strictly inside their bounds, as a logarithm needs."""
    cells, own, floor = data.cells, data.statement, data.floor
    total = float(own.column_weights @ own.column_sums) or 1.0
    least = 1e-9 * total / (own.row_weights.sum() * own.column_weights.sum())
    start = np.maximum(own.row_sums[cells.i] * own.column_sums[cells.j] / total, least)
    bounds = {
        pair: (low, high if high < np.inf else None)
        for pair, low, high in zip(data.pairs, floor.tolist(), data.capacity.tolist())
    }
    start = np.maximum(np.minimum(start, data.capacity / 2), floor)
    model.amount = pyo.Var(model.CELLS, bounds=bounds, initialize=data.by_cell(start), doc="x_ij")
    model.starting_amounts = start


def add_column_sums(model: pyo.ConcreteModel, limited: bool = False) -> None:
    @model.Constraint(model.COLUMNS, doc=f"each column is shared out: sum_i p_i x_ij {'<=' if limited else '='} c_j")
    def column_sum(m: Model, j: Hashable) -> Expression:
        shared = pyo.quicksum(m.row_weight[i] * m.amount[i, j] for i in m.ROWS_OF[j])
        return _relation(shared, m.column_total[j], limited)


def add_row_sums(model: pyo.ConcreteModel, limited: bool = False) -> None:
    @model.Constraint(model.ROWS, doc=f"each row gets its share: sum_j q_j x_ij {'<=' if limited else '='} r_i")
    def row_sum(m: Model, i: Hashable) -> Expression:
        received = pyo.quicksum(m.column_weight[j] * m.amount[i, j] for j in m.COLUMNS_OF[i])
        return _relation(received, m.row_total[i], limited)


def _relation(total: Expression, required: Expression, limited: bool) -> Expression:
    if isinstance(total, int) and (limited or pyo.value(required) == 0):
        return pyo.Constraint.Skip
    return total <= required if limited else total == required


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
