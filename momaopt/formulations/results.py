"""Solve a model from this package, extended or not, and read labelled results back."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.core.expr.visitor import identify_variables
from pyomo.opt import SolverResults
from pyomo.repn import generate_standard_repn

from momaopt.certificates.infeasibility import explain_infeasibility
from momaopt.errors import ConvergenceError, InfeasibleError, InputError, positive, require_choice
from momaopt.formulations import backends
from momaopt.formulations.parts import Indexed, Model, degrees, duals_of, line_duals, read_amounts

# The most by which a solved model may miss a constraint, relative to the size of that constraint's terms.
ACCURACY = 1e-6

BuiltIn = Literal["highs", "ipopt"]


class Solver(Protocol):
    """What `pyo.SolverFactory` returns."""

    solve: Callable[..., SolverResults]


@dataclass(frozen=True, eq=False)
class ModelResult:
    """A solved model. Its constraints have been checked; that it is optimal is the solver's word.

    Attributes:
        plan: the amounts, as a labelled matrix.
        objective: the value of the model's own objective.
        row_duals, column_duals: lambda and mu, for the primal, dual and SOMA models.
        prices: beta, for the weighted-sum model.
        payoffs: each row's Psi_i, for the weighted-sum and Pareto models.

    >>> import momaopt as mo
    >>> solve_model(mo.formulations.primal(mo.examples.three_by_three())).plan.round(9).to_numpy().tolist()
    [[0.0, 0.25, 0.0], [0.0, 0.05, 0.2], [0.2, 0.3, 0.0]]
    """

    plan: pd.DataFrame
    objective: float
    row_duals: pd.Series | None = None
    column_duals: pd.Series | None = None
    prices: pd.Series | None = None
    payoffs: pd.Series | None = None


def solve_model(
    model: pyo.ConcreteModel,
    solver: BuiltIn | Solver | None = None,
    *,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    verbose: bool = False,
) -> ModelResult:
    """Solve a model, or raise `InfeasibleError` or `ConvergenceError`.

    Args:
        model: one of this package's models, which you may have changed.
        solver: ``"highs"``, ``"ipopt"``, or any solver from `pyo.SolverFactory`. By default HiGHS solves a linear
            model and Ipopt any other.
        time_limit, max_iterations: when HiGHS or Ipopt gives up; the limit on time is in seconds.
        verbose: print the solver's log.

    >>> import momaopt as mo
    >>> round(solve_model(mo.formulations.primal(mo.examples.three_by_three())).objective, 9)
    0.545
    """
    data = _source(model)
    statement = data.statement
    if solver is None or isinstance(solver, str):
        solver = _choose(model, solver)
        seconds = math.inf if time_limit is None else positive("time_limit", time_limit)
        iterations = backends.NO_LIMIT if max_iterations is None else int(positive("max_iterations", max_iterations))
        options = _highs_scaling(model, data) if solver == "highs" else {}
        outcome = backends.run(model, solver, seconds, iterations, verbose, options)
    elif time_limit is not None or max_iterations is not None:
        raise InputError("Limits are passed on to the built-in solvers only. Set them in your solver's own options.")
    else:
        results = solver.solve(
            model, tee=verbose, **({} if type(solver) is backends.CasadiIpopt else {"load_solutions": False})
        )
        if (outcome := backends.outcome_of(results)).status == "optimal" and len(results.solution):
            model.solutions.load_from(results)

    if outcome.status in ("infeasible", "unbounded"):
        reason = explain_infeasibility(statement) if model.component("payoff") is None else None
        raise reason or InfeasibleError(
            f"The model is {outcome.status}. Check the constraints that were added or changed."
        )
    if outcome.status != "optimal":
        remedy = "Raise the limit" if outcome.status == "limit" else "Rescale the data"
        raise ConvergenceError(f"The solver stopped with {outcome.detail}. {remedy}, or use momaopt.solve.")
    _verify(model)
    return _result(model, data)


def read_plan(model: pyo.ConcreteModel) -> pd.DataFrame:
    """The labelled plan of a model that any Pyomo solver has solved.

    Args:
        model: one of this package's models, with the solver's values loaded.

    >>> import momaopt as mo
    >>> model = mo.formulations.primal(mo.TransportProblem([[4, 6], [5, 3]], [1, 2], [2, 1], sense="min"))
    >>> _ = pyo.SolverFactory("highs").solve(model)
    >>> read_plan(model).to_numpy().tolist()
    [[1.0, 0.0], [1.0, 1.0]]
    """
    data = _source(model)
    statement = data.statement
    if model.component("amount") is None:
        amounts = duals_of(model, model.cover, data.pairs) / statement.weights_at(data.cells)
        solved = len(model.dual) > 0
    else:
        amounts = read_amounts(model)
        solved = len(model.dual) > 0 or not np.array_equal(amounts, model.starting_amounts)
    if not solved:
        raise InputError("The model has not been solved. Call solve_model(model), or a Pyomo solver, first.")
    return statement.frame(data.cells, amounts + 0.0)


def _source(model: Model) -> Indexed:
    data = getattr(model, "source", None)
    if not isinstance(data, Indexed):
        raise InputError("Expected a model from momaopt.formulations, such as primal(problem).")
    return data


def _choose(model: pyo.ConcreteModel, solver: BuiltIn | None) -> BuiltIn:
    constraints, objective = degrees(model)
    if solver is None:
        return "highs" if max(constraints, objective) <= 1 else "ipopt"
    require_choice("solver", solver, ("highs", "ipopt"))
    if solver == "highs" and (constraints > 1 or objective > 2):
        raise InputError('HiGHS takes linear constraints and at most a quadratic objective. Pass solver="ipopt".')
    return solver


def _highs_scaling(model: pyo.ConcreteModel, data: Indexed) -> dict[str, int]:
    """HiGHS's tolerances are absolute, so have it scale bounds and costs that are far from 1."""
    sums = data.program.sized(data.program.typical_mass).column_sums / data.statement.column_weights
    sizes = [np.median(np.abs(x[x != 0])) if x.any() else 1.0 for x in (sums, data.values)]
    if model.component("cover") is not None:
        sizes.reverse()
    exponents = zip(("user_bound_scale", "user_objective_scale"), (-math.frexp(size)[1] for size in sizes))
    return {name: exponent for name, exponent in exponents if abs(exponent) > 10}


def _verify(model: pyo.ConcreteModel) -> None:
    """Refuse an answer that meets a constraint only by the solver's absolute tolerance."""
    variables = [abs(x.value or 0.0) for x in model.component_data_objects(pyo.Var)]
    typical = float(np.mean(variables)) if variables else 0.0
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        if any(x.value is None for x in identify_variables(constraint.body)):
            continue
        body, linear = pyo.value(constraint.body), generate_standard_repn(constraint.body, quadratic=False)
        low, high = (body if bound is None else bound for bound in (constraint.lb, constraint.ub))
        size = sum(abs(a * x.value) for a, x in zip(linear.linear_coefs, linear.linear_vars)) + abs(linear.constant)
        is_sum = constraint.parent_component().local_name in ("row_sum", "column_sum") and high != 0
        if max(low - body, body - high) > ACCURACY * (size + abs(low) + abs(high) + (0.0 if is_sum else typical)):
            raise ConvergenceError(
                f"The solver's answer misses {constraint.name}: it gives {body:.6g}. Its numbers differ too much "
                "in size. Rescale the data, or use momaopt.solve."
            )


def _result(model: pyo.ConcreteModel, data: Indexed) -> ModelResult:
    statement = data.statement
    plan = (
        statement.frame(data.cells, read_amounts(model)) if model.component("amount") is not None else read_plan(model)
    )
    objective = float(pyo.value(next(model.component_data_objects(pyo.Objective, active=True))))
    if model.component("payoff") is not None:
        payoffs = pd.Series([float(pyo.value(model.payoff[i])) for i in data.rows], statement.rows)
        has_prices = model.component("alpha") is not None and len(model.dual) > 0
        prices = pd.Series(duals_of(model, model.column_sum, data.columns), statement.columns) if has_prices else None
        return ModelResult(plan, objective, prices=prices, payoffs=payoffs)
    if model.component("cover") is not None:
        lam, mu = (np.array([x.value or 0.0 for x in dual.values()]) for dual in (model.row_dual, model.column_dual))
    elif len(model.dual):
        lam, mu = (
            dual / weight
            for dual, weight in zip(line_duals(model, data), (statement.row_weights, statement.column_weights))
        )
    else:
        return ModelResult(plan, objective)
    shift = lam[0] if data.is_exact else 0.0
    return ModelResult(
        plan, objective, pd.Series(lam - shift + 0.0, statement.rows), pd.Series(mu + shift, statement.columns)
    )
