"""Does a plan meet the sums and the bounds?"""

from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array, Grid, Plan, gather
from momaopt.errors import number
from momaopt.problems.statement import Statement
from momaopt.tolerances import EPSILON

MOST_FINDINGS = 8


class Feasibility(NamedTuple):
    margin_error: float
    findings: list[str]  # empty if the plan is feasible
    row_sums: Array
    column_sums: Array


def check_feasibility(statement: Statement, plan: Plan, tolerance: float) -> Feasibility:
    """Judge a plan in the program's amounts against the user's own sums, forbidden cells and capacities."""
    achieved = np.concatenate(plan.sums())
    weights, n = np.concatenate([statement.row_weights, statement.column_weights]), len(statement.rows)
    required = weights * np.concatenate([statement.row_sums, statement.column_sums])
    limited = np.repeat([statement.limits == "rows", statement.limits == "columns"], statement.shape)
    with np.errstate(all="ignore"):
        errors = np.log(np.maximum(achieved, 0.0) / required)
    errors[(required == 0) & (np.abs(achieved) <= EPSILON * required[~limited].sum())] = 0.0
    errors[limited & (errors < 0)] = 0.0
    errors[np.isnan(errors)] = np.inf
    # With the ratio 1 among the others, a plan that is off by a common factor does not pass.
    margin_error = float(max(errors.max(), 0.0) - min(errors.min(), 0.0))

    findings = []
    if margin_error > tolerance:
        for k in np.flatnonzero(np.abs(errors) > tolerance / 2).tolist():
            line = f"Row {statement.rows[k]}" if k < n else f"Column {statement.columns[k - n]}"
            need = f"{'at most ' if limited[k] else ''}{number(required[k] / weights[k])}"
            findings.append(f"{line} sums to {number(achieved[k] / weights[k])} but must sum to {need}.")
    findings += _out_of_bounds(statement, plan, required[:n], required[n:], tolerance)
    if len(findings) > MOST_FINDINGS + 1:
        findings[MOST_FINDINGS:] = [f"There are {len(findings) - MOST_FINDINGS} more faults like these."]
    return Feasibility(margin_error, findings, achieved[:n], achieved[n:])


def _out_of_bounds(statement: Statement, plan: Plan, r: Array, c: Array, tolerance: float) -> list[str]:
    if statement.complete and plan.amounts.min(initial=0.0) >= 0:
        if statement.capacity is None:
            return []
        if (
            statement.weights is None
            and (plan.amounts <= gather(statement.cells, statement.capacity, plan.cells, 0.0)).all()
        ):
            return []
    cells = Grid(*statement.shape) if isinstance(plan.cells, Grid) else plan.cells
    weights = statement.weights_at(cells)
    allowed = gather(statement.cells, statement.signed, cells, -np.inf) > -np.inf
    capacity = np.inf if statement.capacity is None else gather(statement.cells, statement.capacity, cells, np.inf)
    ceiling = np.where(allowed, capacity * weights, 0.0)
    smaller_sum = np.minimum(r[cells.i], c[cells.j])
    leeway = np.where(smaller_sum > 0, tolerance * smaller_sum, EPSILON * min(r.sum(), c.sum()))
    findings = []
    for k in np.flatnonzero((plan.amounts < -leeway) | (plan.amounts > ceiling + leeway))[:100]:
        weight = np.broadcast_to(weights, ceiling.shape).flat[k]
        rule = "is forbidden" if not allowed.flat[k] else f"may hold 0 to {number(ceiling.flat[k] / weight)}"
        rule = "cannot be negative" if plan.amounts.flat[k] < 0 else rule
        cell = cells.at(np.array([k]))
        place = f"Cell ({statement.rows[cell.i[0]]}, {statement.columns[cell.j[0]]})"
        findings.append(f"{place} holds {number(plan.amounts.flat[k] / weight)} but {rule}.")
    return findings
