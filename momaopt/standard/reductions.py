"""Changes of a program's shape, each paired with its inverse. One that has nothing to do returns None."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array, Cells, Grid, Listed, Plan
from momaopt.arrays.rounding import ExactDuals
from momaopt.problems.program import Answer, Program
from momaopt.problems.spread import Profile
from momaopt.run import Start
from momaopt.standard.flow import NoPlanError
from momaopt.tolerances import CAPACITY_ROUNDING, EPSILON, NEGLIGIBLE


class Reduction(NamedTuple):
    """A reduced program, the map of its answers back, and the map of a start forward."""

    program: Program
    back: Callable[[Answer], Answer]
    forward: Callable[[Start], Start] = lambda start: start


def without_pinned_cells(program: Program) -> Reduction | None:
    """Take the cells that must be full out of the sums."""
    if (pinned := program.pinned) is None:
        return None
    left = []
    for required, used in zip((program.row_sums, program.column_sums), pinned.sums()):
        left.append(np.where(np.abs(required - used) <= CAPACITY_ROUNDING * required, 0.0, required - used))
        if (left[-1] < 0).any():
            raise NoPlanError
    gain = program.gain.copy()
    gain.flat[program.cells.positions(pinned.cells.i, pinned.cells.j)] = -np.inf
    reduced = replace(program, gain=gain, row_sums=left[0], column_sums=left[1], pinned=None)
    return Reduction(reduced, lambda answer: answer._replace(plan=answer.plan.plus(pinned)))


def transposed(program: Program) -> Reduction:
    """Swap rows and columns."""
    cells, gain = Plan(program.cells, program.gain).transposed()
    capacity = None if program.capacity is None else Plan(program.cells, program.capacity).transposed().amounts
    rows, columns, spread = program.profile
    swapped = replace(
        program,
        cells=cells,
        gain=gain,
        row_sums=program.column_sums,
        column_sums=program.row_sums,
        capacity=capacity,
        term=program.term and program.term.transposed(),
        limits=program.limits and ("rows" if program.limits == "columns" else "columns"),
        known_profile=Profile(columns, rows, spread),
    )

    def back(answer: Answer) -> Answer:
        plan, lam, mu, exact = answer
        return Answer(plan.transposed(), mu, lam, exact and ExactDuals(exact.columns, exact.rows, exact.unit))

    def forward(start: Start) -> Start:
        return Start(start.column_duals, start.row_duals, start.eta, start.plan and start.plan.transposed())

    return Reduction(swapped, back, forward)


def with_dummy_column(program: Program) -> Reduction | None:
    """Turn upper limits on the rows into equations, with a last column that takes what they leave unused."""
    if program.limits is None:
        return None
    old, n, m = program.cells, program.cells.n, program.cells.m
    demand = math.fsum(program.column_sums.tolist())
    # A limit beyond all demand never binds, and a huge one would swamp the other sums.
    row_sums = np.minimum(program.row_sums, 2 * demand or 1.0)
    # Totals that agree only to rounding keep the column, so that a row may still leave its last digits unused.
    least = 0.0 if program.whole else EPSILON * demand
    unused = max(least, math.fsum([*row_sums.tolist(), *(-program.column_sums).tolist()]))
    cells: Cells = Grid(n, m + 1)
    if isinstance(old, Listed):
        cells, order = Listed.sorting(n, m + 1, np.append(old.i, np.arange(n)), np.append(old.j, np.full(n, m)))

    def widened(data: Array, fill: float) -> Array:
        extra = np.full(n, fill)
        return np.column_stack([data, extra]) if isinstance(old, Grid) else np.append(data, extra)[order]

    def back(answer: Answer) -> Answer:
        # The dummy's dual is zero, which makes the others true shadow prices.
        shift, exact = answer.column_duals[-1], answer.exact
        if exact is not None:
            exact = exact.shifted(exact.columns[:, -1])
            exact = exact._replace(columns=exact.columns[:, :-1])
        plan = answer.plan.part(np.ones(n, bool), np.arange(m + 1) < m)
        return Answer(plan, answer.row_duals + shift, answer.column_duals[:-1] - shift, exact)

    def forward(start: Start) -> Start:
        if (plan := start.plan) is not None:
            held, amounts = plan.used()
            spare = np.maximum(row_sums - held.row_sums(amounts), 0.0)
            i, j = np.append(held.i, np.arange(n)), np.append(held.j, np.full(n, m))
            plan = Plan.of(n, m + 1, i, j, np.append(amounts, spare))
        return Start(start.row_duals, np.append(start.column_duals, 0.0), start.eta, plan)

    reduced = replace(
        program,
        cells=cells,
        gain=widened(program.gain, 0.0),
        row_sums=row_sums,
        column_sums=np.append(program.column_sums, unused),
        capacity=None if program.capacity is None else widened(program.capacity, np.inf),
        term=program.term and program.term.renumbered(np.arange(n), np.append(np.arange(m), m - 1)),
        limits=None,
        dummy=True,
        known_profile=None,
    )
    return Reduction(reduced, back, forward)


def without_empty_lines(program: Program) -> Reduction | None:
    """Drop the rows and columns whose sum is zero. They come back empty, with the least duals that keep them so."""
    live_rows, live_columns = program.row_sums > 0, program.column_sums > 0
    if live_rows.all() and live_columns.all():
        return None
    rows, columns, old = np.flatnonzero(live_rows), np.flatnonzero(live_columns), program.cells
    cells, gain = Plan(old, program.gain).part(live_rows, live_columns)

    def back(answer: Answer) -> Answer:
        inner, amounts = answer.plan
        if isinstance(inner, Grid):
            plan = Plan(Grid(old.n, old.m), np.zeros((old.n, old.m)))
            plan.amounts[np.ix_(rows, columns)] = amounts
        else:
            plan = Plan(Listed(old.n, old.m, rows[inner.i], columns[inner.j]), amounts)
        lam, mu = np.full(old.n, np.inf), np.zeros(old.m)
        lam[rows], mu[columns] = answer.row_duals, answer.column_duals
        for duals, others, live, by_rows in ((mu, lam, live_columns, False), (lam, mu, live_rows, True)):
            duals[~live] = _least_duals(program, others, ~live, by_rows)
        if (exact := answer.exact) is not None:
            parts = np.zeros((len(exact.rows), old.n + old.m))
            parts[0] = np.append(lam, mu) / exact.unit
            parts[:, rows], parts[:, old.n + columns] = exact.rows, exact.columns
            exact = ExactDuals(parts[:, : old.n], parts[:, old.n :], exact.unit)
        return Answer(plan, lam, mu, exact)

    def forward(start: Start) -> Start:
        plan = start.plan and start.plan.part(live_rows, live_columns)
        return Start(start.row_duals[rows], start.column_duals[columns], start.eta, plan)

    reduced = replace(
        program,
        cells=cells,
        gain=gain,
        row_sums=program.row_sums[rows],
        column_sums=program.column_sums[columns],
        capacity=None if program.capacity is None else Plan(old, program.capacity).part(live_rows, live_columns)[1],
        term=program.term and program.term.renumbered(rows, columns),
        dummy=program.dummy and bool(live_columns[-1]),
        known_profile=None,
    )
    return Reduction(reduced, back, forward)


def _least_duals(program: Program, others: Array, lines: Array, by_rows: bool) -> Array:
    """For some rows or columns, the least duals under which their cells stay empty, given the other side's."""
    cells, gain = program.cells, program.gain
    if isinstance(cells, Grid):
        i, j = (cells.i[lines], cells.j) if by_rows else (cells.i, cells.j[lines])
        gain = gain[lines] if by_rows else gain[:, lines]
    else:
        i, j = cells.i, cells.j
    worth = gain - program.level(i, j, np.array(NEGLIGIBLE * (program.mass or 1.0))) - others[j if by_rows else i]
    best = cells.row_max(worth) if by_rows else cells.column_max(worth)
    return np.nan_to_num(best if isinstance(cells, Grid) else best[lines], neginf=0.0)
