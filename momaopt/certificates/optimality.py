"""Is a plan optimal? Weak duality, cell by cell.

Given duals, each cell on its own would best carry the amount y* that maximizes t y + term(y), for the reduced gain
t = gain - lambda - mu. What the plan's amount loses against y* is the cell's gap, and the gaps add up to the duality
gap. Each row and each column answers for its own share, so that a tiny one cannot hide behind the others.
Only the cells of `LIGHT` lines are judged with the whole.
"""

from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array, gather
from momaopt.certificates.certificate import Certificate
from momaopt.certificates.duals import needs_exact_duals, reduced_gains
from momaopt.certificates.feasibility import Feasibility, check_feasibility
from momaopt.certificates.screen import candidates
from momaopt.problems.program import Answer, Program
from momaopt.problems.spread import spread_under
from momaopt.problems.statement import Statement
from momaopt.problems.terms import Curve
from momaopt.tolerances import EPSILON, LIGHT, ROUNDING, SPREAD_ROUNDING

GAUSS_POINTS, GAUSS_WEIGHTS = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1]), np.array([5, 8, 5]) / 18


class Gaps(NamedTuple):
    total: float
    dual_error: float
    small: bool


def judge(statement: Statement, program: Program, answer: Answer, tolerance: float) -> Certificate:
    """The certificate of a plan, with the answer's duals as the evidence."""
    feasibility = check_feasibility(statement, answer.plan, tolerance)
    feasible = not feasibility.findings
    gaps = Gaps(np.inf, np.inf, False)
    if answer.exact is not None or (np.isfinite(answer.row_duals).all() and np.isfinite(answer.column_duals).all()):
        with np.errstate(all="ignore"):
            gaps = _gaps(program, answer, feasibility, tolerance)
    optimal = feasible and gaps.small
    findings = tuple(feasibility.findings)
    return Certificate(feasible, optimal, feasibility.margin_error, gaps.total, gaps.dual_error, tolerance, findings)


def _gaps(program: Program, answer: Answer, achieved: Feasibility, tolerance: float) -> Gaps:
    plan, lam, mu, _ = answer
    r, c, spread = program.row_sums, program.column_sums, program.resolution
    if not program.complete:
        spread = max(spread_under(program.cells, program.gain, lam, mu, spread), 1e-5 * spread)
    background = max(SPREAD_ROUNDING * spread, EPSILON * np.sqrt(len(r) + len(c)) * program.resolution)
    positions = candidates(program, answer, tolerance)
    cells = program.cells.at(positions)
    gain, capacity = program.gain_at(positions), program.capacity_at(positions)
    reduced, noise = reduced_gains(program, answer, gain, cells.i, cells.j)
    noise += background
    x = np.maximum(gather(plan.cells, plan.amounts, cells, 0.0), 0.0)
    typical_gain = np.abs(gain) @ x / (program.mass or 1.0)
    if program.term is not None:
        # Duals pass through sums of that size on their way, and a concave gap would magnify their rounding.
        noise += ROUNDING * typical_gain
    smaller_sum = np.minimum(r[cells.i], c[cells.j])
    if program.pinned is not None:
        # A pinned cell has no choice: whatever its reduced gain, all that counts is whether it is full.
        pinned = gather(*program.pinned, cells, 0.0) > 0
        noise = np.where(pinned, np.inf, noise)

    dual_error = 0.0
    if program.term is None:
        reduced = np.sign(reduced) * np.maximum(np.abs(reduced) - noise, 0.0)
        binds = capacity <= smaller_sum * (1 + tolerance)
        dual_error = float(reduced[~binds].max(initial=0.0))
        room = np.where(reduced < 0, x, np.where(binds, np.maximum(capacity - x, 0.0), 0.0))
        gaps = np.where(room > 0, np.abs(reduced) * room, 0.0)
        row_unit = column_unit = np.clip(typical_gain, 1e-3 * spread, spread)
    else:
        curve = program.term.at(cells.i, cells.j)
        gaps = _concave_gaps(curve, x, reduced, noise, np.minimum(capacity, 2 * smaller_sum))
        row_unit, column_unit = _widths(program, answer, achieved)
    light = smaller_sum / program.mass < LIGHT
    # Where a level overflows, the amount is subnormal, and all that it can lose is its gain.
    light_gap, gaps[light] = float(np.where(gaps < np.inf, gaps, np.abs(reduced) * x)[light].sum()), 0.0
    row_gaps, column_gaps = cells.row_sums(gaps), cells.column_sums(gaps)

    if program.limits is not None:
        by_rows = program.limits == "rows"
        duals, others, limit, used = (lam, mu, r, achieved.row_sums) if by_rows else (mu, lam, c, achieved.column_sums)
        rounding = background + (0.0 if needs_exact_duals(program, answer) else ROUNDING * np.abs(others).max())
        dual_error = max(dual_error, float(-duals.min() - rounding))
        spare = np.where(limit / program.mass < LIGHT, 0.0, limit * (1 - tolerance) - used)
        idle = np.where(spare > 0, np.maximum(duals - rounding, 0.0) * spare, 0.0)
        (row_gaps if by_rows else column_gaps)[:] += idle

    small = bool(
        (row_gaps <= tolerance * row_unit * np.minimum(r, program.mass)).all()
        and (column_gaps <= tolerance * column_unit * np.minimum(c, program.mass)).all()
        and light_gap <= tolerance * np.max(row_unit) * program.mass
        and dual_error <= tolerance * np.max(row_unit)
        and _pinned_cells_are_full(program, answer, tolerance)
    )
    return Gaps(float(max(row_gaps.sum(), column_gaps.sum())) + light_gap, dual_error, small)


def _concave_gaps(curve: Curve, x: Array, reduced: Array, noise: Array, ceiling: Array) -> Array:
    """The integral of (t - level) from x to the best amount, by Gauss's rule: no large terms cancel."""
    level = curve.level(x)
    settled = ~(np.abs(level - reduced) > noise)
    reduced = np.clip(level, reduced - noise, reduced + noise)
    step = np.where(settled, 0.0, np.minimum(curve.amount(reduced), np.maximum(ceiling, x)) - x)
    mean = sum(w * (reduced - curve.level(x + point * step)) for point, w in zip(GAUSS_POINTS, GAUSS_WEIGHTS))
    return np.where(step == 0, 0.0, np.abs(step * mean))


def _widths(program: Program, answer: Answer, achieved: Feasibility) -> tuple[Array, Array]:
    """For each line, the change in reduced gain that would about double its cells: the yardstick of a concave gap."""
    assert program.term is not None
    if program.term.entropic is not None:
        return np.array(program.term.entropic.eta), np.array(program.term.entropic.eta)
    cells, x = answer.plan
    weighted = np.nan_to_num(x * (x * program.term.at(cells.i, cells.j).stiffness(x)), posinf=0.0)
    rows, columns = cells.row_sums(weighted) / achieved.row_sums, cells.column_sums(weighted) / achieved.column_sums
    return np.nan_to_num(rows), np.nan_to_num(columns)


def _pinned_cells_are_full(program: Program, answer: Answer, tolerance: float) -> bool:
    if program.pinned is None:
        return True
    return bool((gather(*answer.plan, program.pinned.cells, 0.0) >= (1 - tolerance) * program.pinned.amounts).all())
