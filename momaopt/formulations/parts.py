"""The sets, variables and sums that the models share."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from momaopt.arrays.cells import Array, Listed, gather
from momaopt.problems.base import Problem
from momaopt.problems.sums import Side


@dataclass(frozen=True, eq=False)
class Data:
    """The numbers of a model, on its allowed cells."""

    rows: Sequence[Hashable]
    columns: Sequence[Hashable]
    cells: Listed
    values: Array
    capacity: Array
    row_sums: Array
    column_sums: Array
    sense: str
    limits: Side | None = None
    floor: Array | None = None
    weights: tuple[Array, Array] | None = None
    problem: Problem | None = None

    @cached_property
    def pairs(self) -> list[tuple[Hashable, Hashable]]:
        return [(self.rows[i], self.columns[j]) for i, j in zip(self.cells.i.tolist(), self.cells.j.tolist())]

    def by_cell(self, data: Array) -> dict[tuple[Hashable, Hashable], float]:
        return dict(zip(self.pairs, data.tolist()))

    def by_row(self, data: Array) -> dict[Hashable, float]:
        return dict(zip(self.rows, data.tolist()))

    def by_column(self, data: Array) -> dict[Hashable, float]:
        return dict(zip(self.columns, data.tolist()))


def data_of(problem: Problem, single_objective: bool) -> Data:
    """A problem's own values; or those of its single objective, which for MOMA are a = log b."""
    signed = problem._program.gain if single_objective else problem._signed
    positions = np.flatnonzero(signed > -np.inf)
    cells = problem._cells.at(positions)
    capacity = np.full(cells.size, np.inf) if problem._capacity is None else problem._capacity.take(positions)
    floor = None
    if single_objective and (pinned := problem._program.pinned) is not None:
        floor = np.where(gather(*pinned, cells, 0.0) > 0, capacity, 0.0)
    return Data(
        _names(problem.rows),
        _names(problem.columns),
        cells,
        problem._sign * signed.take(positions) + 0.0,
        capacity,
        problem._r,
        problem._c,
        problem.sense,
        problem._limits,
        floor,
        (problem._p, problem._q) if problem._weighted else None,
        problem,
    )


def _names(labels: pd.Index) -> list[Hashable]:
    """Pyomo would flatten a tuple into several indices, so a MultiIndex label becomes one string."""
    return [" / ".join(map(str, label)) if isinstance(label, tuple) else label for label in labels.tolist()]


def new_model(name: str, data: Data) -> pyo.ConcreteModel:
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
    model.row_total = pyo.Param(model.ROWS, initialize=data.by_row(data.row_sums), mutable=True, doc="r_i")
    model.column_total = pyo.Param(model.COLUMNS, initialize=data.by_column(data.column_sums), mutable=True, doc="c_j")
    p, q = data.weights or (np.ones(len(data.rows), int), np.ones(len(data.columns), int))
    model.row_weight = pyo.Param(model.ROWS, initialize=data.by_row(p), doc="p_i")
    model.column_weight = pyo.Param(model.COLUMNS, initialize=data.by_column(q), doc="q_j")
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def add_amounts(model: pyo.ConcreteModel, data: Data) -> None:
    """The variables x_ij, starting strictly inside their bounds, as a logarithm needs."""
    cells, (p, q) = data.cells, data.weights or (np.ones(len(data.rows)), np.ones(len(data.columns)))
    total = float(q @ data.column_sums) or 1.0
    start = np.maximum(data.row_sums[cells.i] * data.column_sums[cells.j] / total, 1e-9 * total / (p.sum() * q.sum()))
    floor = np.zeros(cells.size) if data.floor is None else data.floor
    bounds = {
        pair: (low, high if high < np.inf else None)
        for pair, low, high in zip(data.pairs, floor.tolist(), data.capacity.tolist())
    }
    start = np.maximum(np.minimum(start, data.capacity / 2), floor)
    model.amount = pyo.Var(model.CELLS, bounds=bounds, initialize=data.by_cell(start), doc="x_ij")
    model.starting_amounts = start


def add_column_sums(model: pyo.ConcreteModel, limited: bool = False) -> None:
    @model.Constraint(model.COLUMNS, doc=f"each column is shared out: sum_i p_i x_ij {'<=' if limited else '='} c_j")
    def column_sum(m: Any, j: Hashable) -> Any:
        shared = pyo.quicksum(m.row_weight[i] * m.amount[i, j] for i in m.ROWS_OF[j])
        return _relation(shared, m.column_total[j], limited)


def add_row_sums(model: pyo.ConcreteModel, limited: bool = False) -> None:
    @model.Constraint(model.ROWS, doc=f"each row gets its share: sum_j q_j x_ij {'<=' if limited else '='} r_i")
    def row_sum(m: Any, i: Hashable) -> Any:
        received = pyo.quicksum(m.column_weight[j] * m.amount[i, j] for j in m.COLUMNS_OF[i])
        return _relation(received, m.row_total[i], limited)


def _relation(total: Any, required: Any, limited: bool) -> Any:
    if isinstance(total, int) and (limited or pyo.value(required) == 0):
        return pyo.Constraint.Skip
    return total <= required if limited else total == required


def sense_of(data: Data, reverse: bool = False) -> Any:
    return pyo.maximize if (data.sense == "max") != reverse else pyo.minimize


def degrees(model: pyo.ConcreteModel) -> tuple[float, float]:
    """The highest polynomial degree among the constraints, and that of the objective; inf if not polynomial."""

    def highest(expressions: Iterable[Any]) -> float:
        found = [expression.polynomial_degree() for expression in expressions]
        return np.inf if None in found else max(found, default=0)

    constraints, objectives = (
        model.component_data_objects(kind, active=True) for kind in (pyo.Constraint, pyo.Objective)
    )
    return highest(constraint.body for constraint in constraints), highest(objective.expr for objective in objectives)


def read_amounts(model: pyo.ConcreteModel) -> Array:
    return np.array([variable.value or 0.0 for variable in model.amount.values()], dtype=float)


def duals_of(model: pyo.ConcreteModel, constraints: Any, index: Sequence[Any]) -> Array:
    """The duals of an indexed constraint; zero where it was skipped or the solver gave none."""
    return np.array([model.dual.get(constraints[k], 0.0) if k in constraints else 0.0 for k in index], dtype=float)


def line_duals(model: pyo.ConcreteModel, data: Data) -> tuple[Array, Array]:
    return duals_of(model, model.row_sum, data.rows), duals_of(model, model.column_sum, data.columns)
