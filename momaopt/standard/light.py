"""Lines so light that no ordinary sum feels them. A concave problem is solved without them, and serves them afterwards.

Their amounts would underflow in the iteration. They start with their cells in the optimum of the linear problem, which
meets every sum. Where a line's partners are heavy enough not to notice, it is then spread over them as the duals say.
"""

from dataclasses import replace

import numpy as np

from momaopt.arrays.cells import Array, Listed, Plan
from momaopt.problems.program import Answer, Program
from momaopt.standard import reductions
from momaopt.standard.reductions import Reduction
from momaopt.tolerances import ROUNDING, SET_ASIDE


def has_light_lines(program: Program) -> bool:
    sums = np.concatenate([program.row_sums, program.column_sums[: program.cells.m - program.dummy]])
    return bool(sums.min() / program.mass < SET_ASIDE)


def without_light_lines(program: Program, plan: Plan) -> tuple[Reduction, Plan]:
    """Fix the cells of the light lines as a feasible plan has them. Also returns the rest of that plan."""
    cells, amounts = plan
    n, fixed = cells.n, np.zeros(cells.size, bool)
    while True:
        # A line that is served by light ones may have so little left that it is light too.
        rest = Plan(cells, np.where(fixed, 0.0, amounts))
        left = np.concatenate(rest.sums())
        aside = left / program.mass < SET_ASIDE
        if not (more := (aside[cells.i] | aside[n + cells.j]) & ~fixed).any():
            break
        fixed |= more
    inner = reductions.without_empty_lines(replace(program, row_sums=left[:n], column_sums=left[n:]))
    assert inner is not None

    def back(answer: Answer) -> Answer:
        answer, light = inner.back(answer), Plan(cells, np.where(fixed, amounts, 0.0))
        light, lam = _rows_served(program, light, answer.column_duals, aside[:n], ~aside[n:])
        lam = np.where(np.isfinite(lam), lam, answer.row_duals)
        light, mu = _rows_served(reductions.transposed(program).program, light.transposed(), lam, aside[n:], ~aside[:n])
        return Answer(answer.plan.plus(light.transposed()), lam, np.where(np.isfinite(mu), mu, answer.column_duals))

    return inner._replace(back=back), rest.part(~aside[:n], ~aside[n:])


def _rows_served(program: Program, plan: Plan, mu: Array, light: Array, solved: Array) -> tuple[Plan, Array]:
    """Spread the light rows over the solved columns, where that disturbs none. Also returns those rows' duals."""
    r, c = program.row_sums, program.column_sums
    positions = program.cells.select(lambda b: light[b.i] & solved[b.j] & (program.gain[b.part] > -np.inf))
    cells = program.cells.at(positions)
    # Shares in logarithms: exact for entropy. A term with a finite slope at zero gives all to the best cell.
    whole_row, curve = np.maximum(r[cells.i], np.finfo(float).tiny), program.curve(cells.i, cells.j)
    worth = program.gain_at(positions) - mu[cells.j] - program.level(cells.i, cells.j, whole_row)
    width = np.nan_to_num(whole_row * curve.stiffness(whole_row), posinf=0.0)
    shares, best = _softmax(cells, worth, width)
    lam = best - np.nan_to_num(cells.row_max(width), neginf=0.0) * np.log(cells.row_max(shares))

    def unnoticed(cells: Listed) -> Array:
        return solved[cells.j] & (r[cells.i] * len(r) < ROUNDING * c[cells.j])

    open_cells = unnoticed(cells) & (program.capacity_at(positions) >= r[cells.i])
    shares, best_open = _softmax(cells, np.where(open_cells, worth, -np.inf), width)
    held, amounts = plan.used()
    movable = (best_open >= best - 30 * cells.row_max(width)) & (best_open > -np.inf)
    movable &= held.row_sums(~unnoticed(held)) == 0
    spread = np.where(movable[cells.i], r[cells.i] * shares, 0.0)
    # Subnormal amounts are rounded coarsely, but add exactly. Each row's largest takes up the difference.
    largest = np.flatnonzero(movable[cells.i] & (shares == cells.row_max(shares)[cells.i]))
    largest = largest[np.unique(cells.i[largest], return_index=True)[1]]
    spread[(spread < np.finfo(float).tiny)] = 0.0
    spread[largest] += (r - cells.row_sums(spread))[cells.i[largest]]
    return Plan(held, np.where(movable[held.i], 0.0, amounts)).plus(Plan(cells, spread)), lam


def _softmax(cells: Listed, worth: Array, width: Array) -> tuple[Array, Array]:
    """Each cell's share of its row, and each row's best worth."""
    best = cells.row_max(worth)
    weights = np.where(worth == best[cells.i], 1.0, np.exp((worth - best[cells.i]) / width))
    return weights / cells.row_sums(weights)[cells.i], best
