"""Is a plan optimal? Weak duality, cell by cell.

Given duals, each cell on its own would best carry the amount y* that maximizes t y + term(y), for the reduced gain
t = gain - lambda - mu. What the plan's amount loses against y* is the cell's gap, and the gaps add up to the duality
gap. Each row and each column answers for its own share, so that a tiny one cannot hide behind the others.
A ranged line adds its own gap: its excess times the way to the end of its range that this points to.
Only the cells of `LIGHT` lines are judged with the whole.
"""

from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array, Plan, gather
from momaopt.certificates.certificate import Certificate
from momaopt.certificates.duals import excesses, reduced_gains
from momaopt.certificates.feasibility import check_feasibility
from momaopt.certificates.screen import candidates
from momaopt.problems.program import Answer, Program
from momaopt.problems.spread import spread_under
from momaopt.problems.statement import Statement
from momaopt.problems.terms import Curve
from momaopt.tolerances import EPSILON, LIGHT, ROUNDING, SPREAD_ROUNDING, TOLERANCE

GAUSS_POINTS, GAUSS_WEIGHTS = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1]), np.array([5, 8, 5]) / 18


class Gaps(NamedTuple):
    total: float
    dual_error: float
    small: bool


def judge(statement: Statement, program: Program, answer: Answer, tolerance: float, mass: float = 0.0) -> Certificate:
    """The certificate of a plan, with the answer's duals as evidence. If they are another plan's, give its ``mass``."""
    feasibility = check_feasibility(statement, answer.plan, tolerance)
    feasible = not feasibility.findings
    gaps = Gaps(np.inf, np.inf, False)
    if answer.exact is not None or (np.isfinite(answer.row_duals).all() and np.isfinite(answer.column_duals).all()):
        with np.errstate(all="ignore"):
            mass = max(mass, float(feasibility.sums[: program.cells.n].sum()))
            gaps = _gaps(program.sized(mass), answer, feasibility.sums, tolerance)
    optimal = feasible and gaps.small and _is_within(statement, answer.plan, feasibility.sums, tolerance)
    findings = tuple(feasibility.findings)
    return Certificate(feasible, optimal, feasibility.margin_error, gaps.total, gaps.dual_error, tolerance, findings)


def _gaps(program: Program, answer: Answer, achieved: Array, tolerance: float) -> Gaps:
    plan, lam, mu, _ = answer
    r, c, spread = program.row_sums, program.column_sums, program.resolution
    if not program.complete:
        spread = max(spread_under(program.cells, program.gain, lam, mu, spread), 1e-5 * spread)
    background = max(SPREAD_ROUNDING * spread, EPSILON * np.sqrt(len(r) + len(c)) * program.resolution)
    positions = candidates(program, answer, tolerance)
    cells = program.cells.at(positions)
    gain, capacity, floor = program.gain_at(positions), program.capacity_at(positions), program.floor_at(positions)
    reduced, noise = reduced_gains(program, answer, gain, cells.i, cells.j)
    noise += background
    x = np.maximum(gather(plan.cells, plan.amounts, cells, 0.0), 0.0)
    typical_gain = np.abs(gain) @ x / (program.mass or 1.0)
    if program.term is not None:
        # Duals pass through sums of that size on their way, and a concave gap would magnify their rounding.
        noise += ROUNDING * max(typical_gain, np.abs(np.append(lam, mu)) @ achieved / (2 * program.mass or 1.0))
    smaller_sum = np.minimum(r[cells.i], c[cells.j])
    if program.floor is not None:
        # A cell whose floor is its capacity has no choice, whatever its reduced gain.
        noise = np.where(floor == capacity, np.inf, noise)

    dual_error = 0.0
    if program.term is None:
        reduced = np.sign(reduced) * np.maximum(np.abs(reduced) - noise, 0.0)
        binds = capacity <= smaller_sum * (1 + tolerance)
        dual_error = float(reduced[~binds].max(initial=0.0))
        room = np.where(reduced < 0, x - floor, np.where(binds, np.maximum(capacity - x, 0.0), 0.0))
        gaps = np.where(room > 0, np.abs(reduced) * room, 0.0)
        row_unit = column_unit = np.clip(typical_gain, 1e-3 * spread, spread)
    else:
        curve = program.term.at(cells.i, cells.j)
        spare = np.maximum(program.bounds.high - program.floor_sums, 0.0)
        ceiling = np.minimum(capacity, floor + 2 * np.minimum(spare[cells.i], spare[len(r) + cells.j]))
        gaps = _concave_gaps(curve, x, reduced, noise, floor, ceiling)
        # What a light low end or a light remainder asks for is in the cell whether it gains or not.
        gaps[(x - floor < 1e-6 * LIGHT * program.mass) & (reduced < curve.level(x))] = 0.0
        row_unit, column_unit = _widths(program, answer, achieved)
    light = np.minimum(smaller_sum, capacity / TOLERANCE) / program.mass < LIGHT
    # Where a level overflows, the amount is subnormal, and all that it can lose is its gain.
    light_gap, gaps[light] = float(np.where(gaps < np.inf, gaps, np.abs(reduced) * x)[light].sum()), 0.0
    row_gaps, column_gaps, total = cells.row_sums(gaps), cells.column_sums(gaps), float(gaps.sum())

    if program.ranges is not None:
        own_gaps, unbounded = _range_gaps(program, answer, achieved, background, tolerance)
        row_gaps, column_gaps = row_gaps + own_gaps[: len(r)], column_gaps + own_gaps[len(r) :]
        dual_error, total = max(dual_error, unbounded), total + float(own_gaps.sum())

    small = bool(
        (row_gaps <= tolerance * row_unit * np.minimum(r, program.mass)).all()
        and (column_gaps <= tolerance * column_unit * np.minimum(c, program.mass)).all()
        and light_gap <= tolerance * np.max(row_unit) * program.mass
        and dual_error <= tolerance * np.max(row_unit)
    )
    return Gaps(total + light_gap, dual_error, small)


def _range_gaps(
    program: Program, answer: Answer, achieved: Array, background: float, tolerance: float
) -> tuple[Array, float]:
    """Each line's own gap; and the largest excess that no high end stands against, which no gap can express."""
    (low, high, _), (excess, noise) = program.bounds, excesses(program, answer)
    excess = np.sign(excess) * np.maximum(np.abs(excess) - noise - background, 0.0) * (low < high)
    binds, low = high <= program.sums * (1 + 2 * tolerance), np.maximum(low, program.floor_sums)
    room = np.where(excess < 0, achieved - low * (1 + tolerance), np.where(binds, high * (1 - tolerance) - achieved, 0))
    room[program.sums / program.mass < LIGHT] = 0.0
    return np.where(room > 0, np.abs(excess) * room, 0.0), float(excess[~binds].max(initial=0.0))


def _concave_gaps(curve: Curve, x: Array, reduced: Array, noise: Array, floor: Array, ceiling: Array) -> Array:
    """The integral of (t - level) from x to the best amount, by Gauss's rule: no large terms cancel."""
    level = curve.level(x)
    settled = ~(np.abs(level - reduced) > noise)
    reduced = np.clip(level, reduced - noise, reduced + noise)
    step = np.where(settled, 0.0, np.clip(curve.amount(reduced), np.minimum(floor, x), np.maximum(ceiling, x)) - x)
    mean = sum(w * (reduced - curve.level(x + point * step)) for point, w in zip(GAUSS_POINTS, GAUSS_WEIGHTS))
    return np.where(step == 0, 0.0, np.abs(step * mean))


def _widths(program: Program, answer: Answer, achieved: Array) -> tuple[Array, Array]:
    """For each line, the change in reduced gain that would about double its cells: the yardstick of a concave gap."""
    assert program.term is not None
    if program.term.entropic is not None:
        return np.array(program.term.entropic.eta), np.array(program.term.entropic.eta)
    cells, x = answer.plan
    weighted = np.nan_to_num(x * (x * program.term.at(cells.i, cells.j).stiffness(x)), posinf=0.0)
    widths = np.nan_to_num(Plan(cells, weighted).line_sums() / achieved)
    if program.ranges is not None:
        # A ranged line may be all but empty. Its size, in the cell with its heaviest partner, then gives a width.
        i = np.append(np.arange(cells.n), np.full(cells.m, np.argmax(program.row_sums)))
        j = np.append(np.full(cells.n, np.argmax(program.column_sums)), np.arange(cells.m))
        own = np.nan_to_num(program.sums * program.term.at(i, j).stiffness(program.sums), posinf=0.0)
        widths = np.maximum(widths, 1e-3 * own * program.ranges.ranged)
    return widths[: cells.n], widths[cells.n :]


def _is_within(statement: Statement, plan: Plan, achieved: Array, tolerance: float) -> bool:
    """Whether a plan keeps the narrower bounds that zero coefficients demand, or that moving the most does."""
    program, given = statement.program, statement.constraints
    if not statement.partial and program.floor is given.floor:
        return True
    amounts, size = gather(*plan, program.cells, 0.0), program.sized(float(achieved[: plan.cells.n].sum())).mass
    beyond = np.where(program.gain > -np.inf, 0.0 if program.capacity is None else amounts - program.capacity, amounts)
    return bool(
        (achieved >= (1 - tolerance) * program.bounds.low).all()
        and (program.floor is None or (amounts >= (1 - tolerance) * program.floor).all())
        and beyond.sum(where=beyond > 0) <= tolerance * size
    )
