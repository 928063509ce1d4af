"""The single-objective models: Monge-Kantorovich, its dual, and the concave SOMA problem."""

from __future__ import annotations

from collections.abc import Callable, Hashable

import numpy as np
import pyomo.environ as pyo

from momaopt.arrays import graphs
from momaopt.errors import InputError
from momaopt.formulations.parts import (
    Expression,
    Indexed,
    Model,
    add_amounts,
    add_column_sums,
    add_row_sums,
    new_model,
    sense_of,
)
from momaopt.formulations.symbolic import term_expression
from momaopt.problems.base import Problem, statement_of
from momaopt.problems.regularizers import Regularizer, program_of
from momaopt.problems.terms import Curve


def primal(problem: Problem) -> pyo.ConcreteModel:
    """The Monge-Kantorovich problem: optimize sum a_ij x_ij. For a MOMA problem, a = log b.

    Its parts are ``amount[i, j]``, ``row_sum[i]``, ``column_sum[j]`` and ``objective``.

    Args:
        problem: a linear problem.

    >>> import momaopt as mo
    >>> model = primal(mo.TransportProblem([[4, 6], [5, 3]], [1, 2], [2, 1], sense="min"))
    >>> print(model.row_sum[0].expr)
    amount[0,0] + amount[0,1]  ==  row_total[0]
    """
    require_linear(problem, "primal")
    return single_objective(Indexed(statement_of(problem), single_objective=True), None)


def soma(problem: Problem, *, eta: float | None = None, regularizer: Regularizer = "entropy") -> pyo.ConcreteModel:
    """The SOMA problem: optimize sum f_ij(x_ij), for a concave problem or a regularized one. Parts as in `primal`.

    Args:
        problem: a problem with a concave utility, or a linear one to regularize.
        eta: the strength of the regularizer.
        regularizer: ``"entropy"``, ``"quadratic"``, or any strictly concave utility.

    >>> import momaopt as mo
    >>> model = soma(mo.examples.three_by_three(), eta=1, regularizer="quadratic")
    >>> model.objective.expr.polynomial_degree()
    2
    """
    term = program_of(problem, eta, regularizer).term
    return single_objective(Indexed(statement_of(problem), single_objective=True), term and term.at)


def single_objective(
    data: Indexed, curve: Callable[[int, int], Curve | None] | None, between: Callable[[], None] = lambda: None
) -> pyo.ConcreteModel:
    """The model of `primal` and `soma`. ``between`` is called between the steps, and may raise to end a long build."""
    model = new_model("Monge-Kantorovich" if curve is None else "SOMA", data)
    between()
    model.cell_value = pyo.Param(model.CELLS, initialize=data.by_cell(data.values), doc="a_ij")
    add_amounts(model, data)
    between()
    add_row_sums(model, limited=data.statement.limits == "rows")
    add_column_sums(model, limited=data.statement.limits == "columns")
    between()
    weighted = {(i, j): model.row_weight[i] * model.column_weight[j] * model.amount[i, j] for i, j in model.CELLS}
    total = pyo.quicksum(model.cell_value[cell] * weighted[cell] for cell in model.CELLS)
    if curve is not None:
        terms = []
        for cell, i, j in zip(data.pairs, data.cells.i.tolist(), data.cells.j.tolist()):
            between()
            if data.statement.row_sums[i] == 0 or data.statement.column_sums[j] == 0 or model.amount[cell].ub == 0:
                # The cell is empty anyway, and its term may have no derivative at zero.
                model.amount[cell].fix(0.0)
            elif (term := curve(i, j)) is not None:
                terms.append(term_expression(term, weighted[cell]))
        total = total + pyo.quicksum(terms) if data.statement.sense == "max" else total - pyo.quicksum(terms)
    doc = "sum a_ij x_ij" if curve is None else "sum f_ij(x_ij)"
    model.objective = pyo.Objective(expr=total, sense=sense_of(data), doc=doc)
    if curve is not None and data.statement.limits is None:
        _mark_redundant_sums(model, data)
    return model


def _mark_redundant_sums(model: pyo.ConcreteModel, data: Indexed) -> None:
    """In each connected block one sum follows from the others. Ipopt needs to leave it out."""
    model.redundant = pyo.Suffix(direction=pyo.Suffix.LOCAL)
    block = graphs.components(data.cells.at(np.flatnonzero([not x.fixed for x in model.amount.values()])))
    heaviest_first = np.argsort(-data.statement.row_sums, kind="stable")
    for i in heaviest_first[np.unique(block[heaviest_first], return_index=True)[1]]:
        if data.rows[i] in model.row_sum:
            model.redundant[model.row_sum[data.rows[i]]] = True


def dual(problem: Problem) -> pyo.ConcreteModel:
    """The dual of `primal`: the cheapest lambda and mu that cover every cell's value.

    Its parts are ``row_dual[i]``, ``column_dual[j]``, ``cover[i, j]`` and ``objective``, and ``rent[i, j]`` for a cell
    with a capacity. The plan is the dual of ``cover``.

    Args:
        problem: a linear problem.

    >>> import momaopt as mo
    >>> round(mo.formulations.solve_model(dual(mo.examples.three_by_three())).objective, 9)
    0.545
    """
    require_linear(problem, "dual")
    data = Indexed(statement_of(problem), single_objective=True)
    model = new_model("Kantorovich dual", data)
    maximizing = data.statement.sense == "max"
    signed = pyo.NonNegativeReals if maximizing else pyo.NonPositiveReals
    model.cell_value = pyo.Param(model.CELLS, initialize=data.by_cell(data.values), doc="a_ij")
    capacity = {cell: limit for cell, limit in data.by_cell(data.capacity).items() if limit < np.inf}
    model.CAPPED = pyo.Set(dimen=2, initialize=list(capacity), doc="the cells with a capacity")
    model.capacity = pyo.Param(model.CAPPED, initialize=capacity, doc="k_ij")
    model.row_dual = pyo.Var(
        model.ROWS, within=signed if data.statement.limits == "rows" else pyo.Reals, doc="lambda_i"
    )
    model.column_dual = pyo.Var(
        model.COLUMNS, within=signed if data.statement.limits == "columns" else pyo.Reals, doc="mu_j"
    )
    model.rent = pyo.Var(model.CAPPED, within=signed, doc="nu_ij, the worth of a unit of capacity")
    for cell, floor in data.by_cell(data.floor).items():
        if floor:
            model.rent[cell].domain = pyo.Reals
    if data.statement.limits is None:
        # Adding a constant to every lambda and taking it off every mu changes nothing, so pin the first.
        model.row_dual[data.rows[0]].bounds = (0, 0)

    @model.Constraint(model.CELLS, doc=f"lambda_i + mu_j + nu_ij {'>=' if maximizing else '<='} a_ij")
    def cover(m: Model, i: Hashable, j: Hashable) -> Expression:
        price = m.row_dual[i] + m.column_dual[j] + (m.rent[i, j] if (i, j) in m.CAPPED else 0)
        return price >= m.cell_value[i, j] if maximizing else price <= m.cell_value[i, j]

    @model.Objective(sense=sense_of(data, reverse=True), doc="sum lambda_i r_i + sum mu_j c_j + sum nu_ij k_ij")
    def objective(m: Model) -> Expression:
        p, q = m.row_weight, m.column_weight
        return (
            pyo.quicksum(p[i] * m.row_total[i] * m.row_dual[i] for i in m.ROWS)
            + pyo.quicksum(q[j] * m.column_total[j] * m.column_dual[j] for j in m.COLUMNS)
            + pyo.quicksum(p[i] * q[j] * m.capacity[i, j] * m.rent[i, j] for i, j in m.CAPPED)
        )

    return model


def require_linear(problem: Problem, model: str) -> None:
    if program_of(problem).term is not None:
        raise InputError(
            f"The {model} model is a linear program, but the utility is {problem.utility!r}. Use the SOMA model."
        )
