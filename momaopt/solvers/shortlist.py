"""Exact and large: scaling picks the promising cells, HiGHS solves on them, and all cells are priced."""

from dataclasses import replace

import numpy as np

from momaopt.arrays import graphs
from momaopt.arrays.cells import Array, Cells, Listed, Plan, gather
from momaopt.arrays.rounding import EPSILON, power_of_two
from momaopt.problems.program import Answer, Curve
from momaopt.solvers.iteration.continuation import Pace, iterate
from momaopt.solvers.polish import Polisher
from momaopt.solvers.restricted import RestrictedProgram
from momaopt.solvers.run import Run, Start
from momaopt.standard.form import LOGARITHM, Form

# Up to this many cells all go on the list, unless there is a start to make use of.
FEW_CELLS = 2500
# The warm start's eta is this share of the spread, over the number of lines: about the gap between rival cells.
WARM_ETA, WARM_PACE = 0.12, Pace(stage_goal=0.1, patience=60, rough=True)
# While the plan is too diffuse for the list, eta falls by this factor.
COOLING, MOST_COOLINGS = 25.0, 3
# A cell with this share of its smaller sum counts as one in use.
FULL_SHARE = 0.03
CELLS_PER_LINE = 5
MOST_ROUNDS, UNIT_STEP = 200, 2.0**16


def solve(form: Form, run: Run) -> Answer:
    return polisher(form, run).finish(run)


def polisher(form: Form, run: Run) -> Polisher:
    """HiGHS's optimum on a list that pricing no longer adds to, ready for the finishing touches."""
    lam, mu, spread = form.profile
    if form.cells.size <= FEW_CELLS and run.start is None:
        program = RestrictedProgram(form, np.flatnonzero(form.gain > -np.inf), lam, mu, power_of_two(1e-3 * spread))
    else:
        eta, (plan, warm_lam, warm_mu) = _warm_start(form, run)
        if np.abs(np.append(warm_lam - lam, warm_mu - mu)).max() < 1e6 * spread:
            lam, mu = warm_lam, warm_mu
        positions, tree, full = _promising(form, plan)
        program = RestrictedProgram(form, positions, lam, mu, power_of_two(eta))
        program.start_from(tree, full)
    first_unit, may_coarsen = program.unit, True
    for _ in range(MOST_ROUNDS):
        answer = program.solve(run)
        if run.exhausted:
            break
        if program.add(_violators(form, answer, program.tolerance)):
            continue
        # HiGHS sees some fourteen orders of magnitude at a time. Stand-in costs in use lie above them, and the gains
        # that matter may lie below.
        typical = float(np.abs(gather(form.cells, form.gain, answer.plan.cells, 0.0)) @ answer.plan.amounts)
        finest = min(first_unit, power_of_two(typical) if typical > 0 else np.inf)
        if may_coarsen and program.shortfall > 1e-6:
            program.rescale(program.unit * UNIT_STEP, program.lam, program.mu)
        elif program.unit > 64 * finest:
            unit = max(program.unit / UNIT_STEP, finest)
            # Below the first unit, the duals found so far would dwarf the gains that matter.
            program.rescale(unit, *(answer[1:] if unit >= first_unit else form.profile[:2]))
            may_coarsen = False
        else:
            break
    return Polisher(form, Answer(answer.plan, program.lam, program.mu), program.rise)


def _warm_start(form: Form, run: Run) -> tuple[float, Answer]:
    """A rough entropic solution, at an eta low enough that few cells share the mass. Any result will do."""
    lines, start, last_count = form.cells.n + form.cells.m, run.start, np.inf
    eta = WARM_ETA * form.profile.spread / min(max(lines, 1000), 10_000)
    # An error in one of few columns misplaces many rows, each of which would cost a pivot.
    tolerance = 2 * min(WARM_PACE.stage_goal, form.cells.m / form.cells.n)
    for cooling in range(MOST_COOLINGS + 1):
        warm = replace(form, eta=eta, curve=lambda i, j, eta=eta: Curve(LOGARITHM, eta, 1.0))  # type: ignore[misc]
        answer, converged = iterate(warm, run, tolerance, start, WARM_PACE)
        cells, amounts = answer.plan
        count = np.minimum(amounts / _smaller_sums(form, cells), FULL_SHARE).sum() / FULL_SHARE
        # A plan that stays diffuse is so because of ties, and then any of its cells will do.
        if not (converged and _list_length(cells) < count < 0.7 * last_count and cooling < MOST_COOLINGS):
            break
        start, last_count, eta = Start(answer.row_duals, answer.column_duals, eta / 2), count, eta / COOLING
    return eta, answer


def _list_length(cells: Cells) -> int:
    """A basis has n + m cells, and its uncertain part grows with the shorter side."""
    return int(1.2 * (cells.n + cells.m) + 2 * (CELLS_PER_LINE - 1) * min(cells.n, cells.m))


def _smaller_sums(form: Form, cells: Cells) -> Array:
    return np.minimum(form.row_sums[cells.i], form.column_sums[cells.j])


def _promising(form: Form, plan: Plan) -> tuple[Array, Array, Array]:
    """The positions of the list; and among them, a basis and the cells that start full."""
    cells, amounts = plan
    unused = form.row_sums - np.nan_to_num(cells.row_sums(amounts))
    plan = Plan(cells, np.where(amounts < 2, amounts, 0.0))
    if form.dummy:
        slack = Listed(cells.n, cells.m, np.arange(cells.n), np.full(cells.n, cells.m - 1))
        plan = plan.plus(Plan(slack, np.maximum(unused, 1e-3 * form.row_sums)))
    cells, amounts = plan.used()
    positions = form.cells.positions(cells.i, cells.j)
    capacity = form.capacity_at(positions)
    count = _list_length(cells) + int((amounts >= 0.5 * capacity).sum())
    if len(amounts) > count:
        # A cell's chance is in proportion to its share, so that among ties the list can still carry the whole plan.
        draw = (
            amounts / np.minimum(_smaller_sums(form, cells), capacity) / np.random.default_rng(0).random(len(amounts))
        )
        chosen = draw >= np.partition(draw, -count)[-count]
        chosen |= (draw == cells.row_max(draw)[cells.i]) | (draw == cells.column_max(draw)[cells.j])
        positions, amounts, capacity = positions[chosen], amounts[chosen], capacity[chosen]
    tree = graphs.heaviest_forest(form.cells.at(positions), np.minimum(amounts, capacity - amounts))
    return positions, tree, np.flatnonzero(amounts > 0.5 * capacity)


def _violators(form: Form, answer: Answer, tolerance: float) -> Array:
    """The cells that the duals fail to rule out: the worst of each line, and the worst overall."""
    lam = answer.row_duals + 2 * EPSILON * np.abs(answer.row_duals) + tolerance
    mu = answer.column_duals + 2 * EPSILON * np.abs(answer.column_duals)
    positions = form.cells.exceeding(form.gain, lam, mu)
    positions = positions[np.isnan(gather(*answer.plan, form.cells.at(positions), np.nan))]
    if len(positions) > (count := 2 * (len(lam) + len(mu))):
        cells = form.cells.at(positions)
        excess = form.gain_at(positions) - lam[cells.i] - mu[cells.j]
        excess *= 1 + 0.01 * np.random.default_rng(0).random(len(excess))
        chosen = (excess == cells.row_max(excess)[cells.i]) | (excess == cells.column_max(excess)[cells.j])
        positions = positions[chosen | (excess >= np.partition(excess, -count)[-count])]
    return positions
