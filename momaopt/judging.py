"""Judge a plan that somebody else made."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from momaopt.arrays.cells import Grid, Plan, gather
from momaopt.certificates import improvement
from momaopt.certificates.certificate import Certificate
from momaopt.certificates.feasibility import check_feasibility
from momaopt.certificates.optimality import judge
from momaopt.errors import MomaoptWarning, listing
from momaopt.problems.base import Problem
from momaopt.problems.kinds import MomaProblem
from momaopt.problems.plans import plan_of
from momaopt.problems.regularizers import positive, program_of
from momaopt.problems.utilities import Utility
from momaopt.solution import Solution
from momaopt.solving import solve


def certify(
    problem: Problem,
    plan: Any,
    *,
    eta: float | None = None,
    regularizer: str | Utility = "entropy",
    tolerance: float = 1e-9,
) -> Certificate:
    """Whether a plan is feasible and optimal; for a MOMA problem, whether it is balanced. Any of several optima passes.

    The plan is a labelled table, an array, long form like `Solution.flows`, or a `Solution`. If it is feasible but not
    optimal, the certificate's ``improvement`` is an optimal plan. For a MOMA problem without ``eta`` it is instead an
    allocation with the same column sums that no row likes less and some row likes more.

    >>> from momaopt import TransportProblem
    >>> problem = TransportProblem([[4, 6], [5, 3]], [1, 1], [1, 1], sense="min")
    >>> certificate = certify(problem, [[0, 1], [1, 0]])
    >>> certificate.ok, round(certificate.duality_gap, 6), certificate.improvement.to_numpy().tolist()
    (False, 4.0, [[1.0, 0.0], [0.0, 1.0]])
    """
    program, tolerance = program_of(problem, eta, regularizer), positive("tolerance", tolerance)
    cells, amounts = plan_of(problem, _table_of(plan) if isinstance(plan, Solution) else plan)
    given = Plan(cells, amounts * problem._weights_at(cells))
    feasibility = check_feasibility(problem, given, tolerance)
    if feasibility.findings:
        return Certificate(
            False, False, feasibility.margin_error, np.nan, np.nan, tolerance, tuple(feasibility.findings)
        )
    if isinstance(problem, MomaProblem) and eta is None:
        return replace(_efficiency(problem, given, tolerance), margin_error=feasibility.margin_error)

    optimum = _quietly_solved(problem, eta=eta, regularizer=regularizer)
    certificate = judge(problem, program, optimum._answer._replace(plan=given), tolerance)
    if certificate.ok:
        return certificate
    findings = [f"The objective is {certificate.duality_gap:.9g} from its optimum."]
    if program.term is None and (cycle := improvement.improving_cycle(program, given, optimum._answer)):
        findings.append(improvement.describe(problem, cycle))
    return replace(certificate, findings=tuple(findings), improvement=_shown(problem, optimum._answer.plan))


def _efficiency(problem: MomaProblem, plan: Plan, tolerance: float) -> Certificate:
    """By the theorem, a plan is efficient if and only if it is optimal for the sums that it has itself."""
    certificate = Certificate(True, False, 0.0, np.nan, np.nan, tolerance)
    better = improvement.handover(problem, plan, tolerance)
    if better is None:
        # Once no column is wasted, no exchange can gain by a cell with a zero coefficient.
        cells, signed = problem._cells, np.where(problem._signed == 0, -np.inf, problem._signed)
        amounts, capacity = gather(*plan, cells, 0.0), problem._program.capacity
        traded = Plan(cells, np.where(signed > -np.inf, np.clip(amounts, 0.0, capacity), 0.0))
        rows, columns = traded.sums()
        imbalance = "scale"
        if problem.slack_side == "columns":
            # What is left unused stays on offer.
            columns, imbalance = columns + np.maximum(problem._program.column_sums - plan.sums()[1], 0.0), "slack"
        own = problem._with(signed, row_sums=rows / problem._p, column_sums=columns / problem._q, imbalance=imbalance)
        optimum = _quietly_solved(own)._answer
        certificate = judge(own, own._program, optimum._replace(plan=traded), max(tolerance, 1e-12))
        cycle = None if certificate.ok else improvement.improving_cycle(own._program, traded, optimum)
        if cycle is None or (exchanged := improvement.exchange(own, cycle)) is None:
            return replace(certificate, tolerance=tolerance)
        better = Plan(cells, amounts + (gather(*exchanged, cells, 0.0) - traded.amounts))

    before, after = (problem._payoffs(_in_user_amounts(problem, x)) for x in (plan, better))
    gainers = np.flatnonzero(problem._sign * after > problem._sign * before)
    changes = listing(f"{problem.rows[i]} (by {abs(after[i] - before[i]):.3g})" for i in gainers)
    finding = f"Not Pareto efficient: {changes or 'some rows'} could gain at nobody's expense."
    return replace(certificate, findings=(finding,), improvement=_shown(problem, better))


def _table_of(solution: Solution) -> Any:
    return solution.plan if isinstance(solution.problem._cells, Grid) else solution.flows


def _quietly_solved(problem: Problem, **options: Any) -> Solution:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MomaoptWarning)
        return solve(problem, **options)


def _in_user_amounts(problem: Problem, plan: Plan) -> Plan:
    return Plan(plan.cells, plan.amounts / problem._weights_at(plan.cells))


def _shown(problem: Problem, plan: Plan) -> Any:
    """A matrix; or long form, if the matrix would be over the size limit."""
    plan = _in_user_amounts(problem, plan)
    if plan.cells.n * plan.cells.m <= problem.max_cells:
        return problem._frame(*plan)
    cells, amounts = plan.used()
    return problem._records(cells, {"amount": amounts})
