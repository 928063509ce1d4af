"""Exact and large: scaling picks the promising cells, HiGHS solves on them, and all cells are priced."""

from dataclasses import replace

import numpy as np

from momaopt.arrays import graphs
from momaopt.arrays.cells import Array, Listed, Plan
from momaopt.arrays.rounding import power_of_two
from momaopt.problems.program import Answer, Curve
from momaopt.solvers.iteration.continuation import Pace, iterate
from momaopt.solvers.polish import Polisher
from momaopt.solvers.restricted import RestrictedProgram
from momaopt.solvers.run import Run
from momaopt.standard.form import LOGARITHM, Form

# Up to this many cells, all go on the list.
FEW_CELLS = 2500
# The warm start's last eta, as a share of the spread, and how closely it is approached.
WARM_ETA, WARM_PACE = 1e-4, Pace(stage_goal=0.1, patience=60)
CELLS_PER_LINE = 5
MOST_ROUNDS = 100


def solve(form: Form, run: Run) -> Answer:
    return polisher(form, run).finish(run)


def polisher(form: Form, run: Run) -> Polisher:
    """HiGHS's optimum on a list that pricing no longer adds to, ready for the finishing touches."""
    lam, mu, spread = form.profile
    if form.cells.size <= FEW_CELLS:
        program = RestrictedProgram(form, np.flatnonzero(form.gain > -np.inf), lam, mu, power_of_two(1e-3 * spread))
    else:
        eta = WARM_ETA * spread
        warm = replace(form, eta=eta, curve=lambda i, j: Curve(LOGARITHM, eta, 1.0))
        plan, rough_lam, rough_mu = iterate(warm, run, 2 * WARM_PACE.stage_goal, run.start, WARM_PACE).answer
        if np.isfinite(rough_lam).all() and np.isfinite(rough_mu).all():
            lam, mu = rough_lam, rough_mu
        positions, tree, full = _promising(form, plan)
        program = RestrictedProgram(form, positions, lam, mu, power_of_two(eta))
        program.start_from(tree, full)
    for _ in range(MOST_ROUNDS):
        answer = program.solve(run)
        if run.exhausted or not program.add(_violators(form, answer, program.tolerance)):
            break
    return Polisher(form, answer)


def _promising(form: Form, plan: Plan) -> tuple[Array, Array, Array]:
    """The positions of the list; and among them, a basis and the cells that start full."""
    cells, amounts = Plan(plan.cells, np.nan_to_num(plan.amounts, posinf=0.0)).used()
    if form.dummy:
        unused = form.row_sums - cells.row_sums(amounts)
        slack = Listed(cells.n, cells.m, np.arange(cells.n), np.full(cells.n, cells.m - 1))
        cells, amounts = Plan(cells, amounts).plus(Plan(slack, np.maximum(unused, 1e-3 * form.row_sums)))
    assert isinstance(cells, Listed)
    share = amounts / np.minimum(form.row_sums[cells.i], form.column_sums[cells.j])
    positions = form.cells.positions(cells.i, cells.j)
    capacity = form.capacity_at(positions)
    share = np.maximum(share, amounts / capacity)
    count = CELLS_PER_LINE * (cells.n + cells.m) + int((amounts >= 0.5 * capacity).sum())
    if len(share) > count:
        # Among equals a fixed pseudo-random order spreads the choice over the table.
        share *= 1 + 0.5 * np.random.default_rng(0).random(len(share))
        chosen = share >= np.partition(share, -count)[-count]
        chosen |= (share == cells.row_max(share)[cells.i]) | (share == cells.column_max(share)[cells.j])
        positions, amounts, capacity = positions[chosen], amounts[chosen], capacity[chosen]
    tree = graphs.heaviest_forest(form.cells.at(positions), np.minimum(amounts, capacity - amounts))
    return positions, tree, np.flatnonzero(amounts > 0.5 * capacity)


def _violators(form: Form, answer: Answer, tolerance: float) -> Array:
    """The cells that the duals fail to rule out: the worst of each line, and the worst overall."""
    lam, mu = answer.row_duals + tolerance, answer.column_duals
    positions = form.cells.select(lambda block: form.gain[block.part] - mu[block.j] > lam[block.i])
    held = answer.plan.cells
    positions = np.setdiff1d(positions, form.cells.positions(held.i, held.j), assume_unique=True)
    if len(positions) > (count := 2 * (len(lam) + len(mu))):
        cells = form.cells.at(positions)
        excess = form.gain.take(positions) - lam[cells.i] - mu[cells.j]
        excess *= 1 + 0.01 * np.random.default_rng(0).random(len(excess))
        chosen = (excess == cells.row_max(excess)[cells.i]) | (excess == cells.column_max(excess)[cells.j])
        positions = positions[chosen | (excess >= np.partition(excess, -count)[-count])]
    return positions
