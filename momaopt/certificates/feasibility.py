"""Does a plan meet the sums and the bounds?"""

from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array, Cells, Plan, gather
from momaopt.errors import number
from momaopt.problems.program import Program
from momaopt.problems.statement import Statement
from momaopt.tolerances import EPSILON

MOST_FINDINGS = 8


class Feasibility(NamedTuple):
    margin_error: float
    findings: list[str]  # empty if the plan is feasible
    sums: Array  # by line


def check_feasibility(statement: Statement, plan: Plan, tolerance: float) -> Feasibility:
    """Judge a plan in the program's amounts against the user's own sums, forbidden cells, floors and capacities."""
    achieved, bounds = plan.line_sums(), statement.constraints.bounds
    required, sized = bounds.nearest(achieved), statement.constraints.sized(float(achieved[: plan.cells.n].sum()))
    with np.errstate(all="ignore"):
        errors = np.log(np.maximum(achieved, 0.0) / required)
    errors[(required == 0) & (np.abs(achieved) <= EPSILON * sized.mass)] = 0.0
    errors[np.isnan(errors)] = np.inf
    # With the ratio 1 among the others, a plan that is off by a common factor does not pass.
    margin_error = float(max(errors.max(), 0.0) - min(errors.min(), 0.0))

    findings = []
    if margin_error > tolerance:
        for k in np.flatnonzero(np.abs(errors) > tolerance / 2).tolist():
            line, weight = statement.line(k), statement.line_weights[k]
            end = "at most " if achieved[k] > required[k] else "at least "
            need = f"{end * bool(bounds.ranged[k])}{number(required[k] / weight)}"
            findings.append(
                f"{line[0].upper()}{line[1:]} sums to {number(achieved[k] / weight)} but must sum to {need}."
            )
    findings += _out_of_bounds(statement, plan, sized, tolerance)
    if len(findings) > MOST_FINDINGS + 1:
        findings[MOST_FINDINGS:] = [f"There are {len(findings) - MOST_FINDINGS} more faults like these."]
    return Feasibility(margin_error, findings, achieved)


def _out_of_bounds(statement: Statement, plan: Plan, sized: Program, tolerance: float) -> list[str]:
    def held(data: Array | None, missing: float) -> Array:
        return np.array(missing) if data is None else gather(sized.cells, data, plan.cells, missing)

    def finding(cells: Cells, k: np.intp, amounts: Array, rule: str, bound: float = np.nan) -> str:
        cell = cells.at(np.array([k]))
        weight, place = (
            np.sum(statement.weights_at(cell)),
            f"({statement.rows[cell.i[0]]}, {statement.columns[cell.j[0]]})",
        )
        return f"Cell {place} holds {number(amounts.flat[k] / weight)} but {rule.format(number(bound / weight))}."

    findings, (cells, amounts) = [], plan
    if sized.floor is not None:
        own = gather(*plan, sized.cells, 0.0)
        for k in sized.cells.select(lambda b: own[b.part] < (1 - tolerance) * sized.floor[b.part])[:100]:  # type: ignore[index]
            if sized.floor.flat[k]:
                findings.append(finding(sized.cells, k, own, "must hold at least {}", sized.floor.flat[k]))
    nothing_closed = statement.complete and amounts.min(initial=0.0) >= 0
    if nothing_closed and (sized.capacity is None or (amounts <= held(sized.capacity, np.inf)).all()):
        return findings
    allowed = held(sized.gain, -np.inf) > -np.inf
    ceiling = np.where(allowed, held(sized.capacity, np.inf), 0.0)
    smaller_sum = np.minimum(sized.row_sums[cells.i], sized.column_sums[cells.j])
    leeway = np.where(smaller_sum > 0, tolerance * smaller_sum, EPSILON * sized.mass)
    for k in np.flatnonzero((amounts < -leeway) | (amounts > ceiling + leeway))[:100]:
        rule = (
            "cannot be negative" if amounts.flat[k] < 0 else "may hold 0 to {}" if allowed.flat[k] else "is forbidden"
        )
        findings.append(finding(cells, k, amounts, rule, ceiling.flat[k]))
    return findings
