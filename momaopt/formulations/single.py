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
    Side,
    add_amounts,
    add_column_sums,
    add_row_sums,
    new_model,
    part,
    penalties,
    sense_of,
)
from momaopt.formulations.symbolic import term_expression
from momaopt.problems.base import Problem, statement_of
from momaopt.problems.regularizers import Regularizer, program_of
from momaopt.problems.terms import Curve


def primal(problem: Problem) -> pyo.ConcreteModel:
    """The Monge-Kantorovich problem: optimize sum a_ij x_ij. For a MOMA problem, a = log b.

    Its parts are ``amount[i, j]``, ``row_sum[i]``, ``column_sum[j]`` and ``objective``. A line with a shortfall cost
    also has a variable ``row_shortfall[i]`` or ``column_shortfall[j]``.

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
    data: Indexed, curve: Callable[[int, int], Curve] | None, between: Callable[[], None] = lambda: None
) -> pyo.ConcreteModel:
    """The model of `primal` and `soma`. ``between`` is called between the steps, and may raise to end a long build."""
    model = new_model("Monge-Kantorovich" if curve is None else "SOMA", data)
    between()
    model.cell_value = pyo.Param(model.CELLS, initialize=data.by_cell(data.values), doc="a_ij")
    add_amounts(model, data)
    between()
    add_row_sums(model, data)
    add_column_sums(model, data)
    between()
    weighted = {(i, j): model.row_weight[i] * model.column_weight[j] * model.amount[i, j] for i, j in model.CELLS}
    total = pyo.quicksum(model.cell_value[cell] * weighted[cell] for cell in model.CELLS)
    total = total - data.statement.sign * penalties(model, data) if data.program.bounds.reward.any() else total
    if curve is not None:
        terms = []
        for cell, i, j in zip(data.pairs, data.cells.i.tolist(), data.cells.j.tolist()):
            between()
            if data.statement.row_sums[i] == 0 or data.statement.column_sums[j] == 0 or model.amount[cell].ub == 0:
                # The cell is empty anyway, and its term may have no derivative at zero.
                model.amount[cell].fix(0.0)
            else:
                terms.append(term_expression(curve(i, j), weighted[cell]))
        total = total + pyo.quicksum(terms) if data.statement.sense == "max" else total - pyo.quicksum(terms)
    doc = "sum a_ij x_ij" if curve is None else "sum f_ij(x_ij)"
    model.objective = pyo.Objective(expr=total, sense=sense_of(data), doc=doc)
    if curve is not None and data.is_exact:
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

    Its parts are ``row_dual[i]``, ``column_dual[j]``, ``cover[i, j]`` and ``objective``, and for a cell with a
    capacity or a floor ``rent[i, j]`` or ``subsidy[i, j]``. A line whose range has two ends gets a ``row_subsidy[i]``
    or ``column_subsidy[j]`` for the low one. The plan is the dual of ``cover``.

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
    floor = {cell: least for cell, least in data.by_cell(data.floor).items() if least}
    model.FLOORED = pyo.Set(dimen=2, initialize=list(floor), doc="the cells with a floor")
    model.floor = pyo.Param(model.FLOORED, initialize=floor, doc="l_ij")
    model.row_dual = pyo.Var(model.ROWS, doc="lambda_i")
    model.column_dual = pyo.Var(model.COLUMNS, doc="mu_j")
    model.rent = pyo.Var(model.CAPPED, within=signed, doc="nu_ij, the worth of a unit of capacity")
    model.subsidy = pyo.Var(model.FLOORED, within=signed, doc="sigma_ij, the cost of a unit of floor")
    worths = [_worth_of_sums(model, side, data.statement.sign) for side in data.sides]
    if data.is_exact:
        # Adding a constant to every lambda and taking it off every mu changes nothing, so pin the first.
        model.row_dual[data.rows[0]].bounds = (0, 0)

    @model.Constraint(
        model.CELLS, doc=f"lambda_i + mu_j + nu_ij{' - sigma_ij' * bool(floor)} {'>=' if maximizing else '<='} a_ij"
    )
    def cover(m: Model, i: Hashable, j: Hashable) -> Expression:
        price = m.row_dual[i] + m.column_dual[j] + (m.rent[i, j] if (i, j) in m.CAPPED else 0)
        price = price - m.subsidy[i, j] if (i, j) in m.FLOORED else price
        return price >= m.cell_value[i, j] if maximizing else price <= m.cell_value[i, j]

    doc = f"sum lambda_i r_i + sum mu_j c_j + sum nu_ij k_ij{' - sum sigma_ij l_ij' * bool(floor)}"

    @model.Objective(sense=sense_of(data, reverse=True), doc=doc)
    def objective(m: Model) -> Expression:
        p, q = m.row_weight, m.column_weight
        return (
            pyo.quicksum(worths)
            + pyo.quicksum(p[i] * q[j] * m.capacity[i, j] * m.rent[i, j] for i, j in m.CAPPED)
            - pyo.quicksum(p[i] * q[j] * m.floor[i, j] * m.subsidy[i, j] for i, j in m.FLOORED)
        )

    return model


def _worth_of_sums(model: pyo.ConcreteModel, side: Side, sign: float) -> Expression:
    """Bound a side's duals as its ranges demand, and return its part of the dual objective.

    When maximizing, a ranged line's dual is at least minus its penalty. A subsidy lets it go lower, and is paid on the
    width of the range. Without a high end, the dual is at most zero and applies to the low end.
    """
    dual, weight, most, least, penalty = (part(model, side, x) for x in ("dual", "weight", "total", "least", "penalty"))
    ranged, terms = side.where(side.bounds.ranged | side.limited, side.bounds.high), []
    if two_ended := [k for k in least if ranged[k] < np.inf]:
        domain = pyo.NonNegativeReals if sign > 0 else pyo.NonPositiveReals
        model.add_component(f"{side.name}_subsidy", pyo.Var(two_ended, within=domain, doc="the cost of the low end"))
    subsidy, limits = part(model, side, "subsidy"), {}
    for k in side.lines:
        if ranged.get(k) == np.inf:
            dual[k].bounds = (0, 0) if k not in least else (None, 0) if sign > 0 else (0, None)
            terms.append(weight[k] * least[k] * dual[k] if k in least else 0)
            continue
        terms.append(weight[k] * most[k] * dual[k])
        if k in subsidy:
            terms.append(weight[k] * (most[k] - least[k]) * subsidy[k])
        if k in subsidy or k in penalty:
            price, limit = dual[k] + subsidy[k] if k in subsidy else dual[k], penalty.get(k, 0)
            limits[k] = price >= -limit if sign > 0 else price <= limit
        elif k in ranged:
            dual[k].domain = pyo.NonNegativeReals if sign > 0 else pyo.NonPositiveReals
    if limits:
        constraint = pyo.Constraint(list(limits), rule=lambda _, k: limits[k], doc="falling short is no bargain")
        model.add_component(f"{side.name}_cover", constraint)
    return pyo.quicksum(terms)


def require_linear(problem: Problem, model: str) -> None:
    if program_of(problem).term is not None:
        raise InputError(
            f"The {model} model is a linear program, but the utility is {problem.utility!r}. Use the SOMA model."
        )
