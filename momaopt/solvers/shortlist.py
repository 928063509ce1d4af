"""Any linear problem, by the network simplex: from nothing, from a start, or to finish another method's answer."""

from contextlib import suppress

import numpy as np

from momaopt.arrays import graphs
from momaopt.arrays.cells import Array
from momaopt.arrays.rounding import ExactDuals
from momaopt.network.simplex import Precision, Simplex, load
from momaopt.problems.program import Answer, Program
from momaopt.run import Run, Start
from momaopt.solvers import warm
from momaopt.standard import flow
from momaopt.standard.guess import guessed_duals
from momaopt.tolerances import BIG_M, HUGE_DUALS

# A warm start pays if the first shortlist leaves over this share of the mass, and at least that of so many lines.
UNPLACED_SHARE, UNPLACED_LINES = 0.1, 150


def solve(form: Program, run: Run) -> Answer:
    load(run)
    return solve_from(form, run, run.start)


def finish(form: Program, answer: Answer, run: Run) -> Answer:
    """An optimal vertex near an answer that may overlook light lines, or small gains beside a big-M."""
    if run.exhausted:
        return answer
    return solve_from(form, run, Start(answer.row_duals, answer.column_duals, plan=answer.plan))


def solve_from(form: Program, run: Run, start: Start | None = None) -> Answer:
    """The optimum, without any concave term. Raises `NoPlanError` if the sums cannot be met."""
    may_warm = start is None and warm.applies(form)
    simplex = None if may_warm and warm.is_tall(form) else _first_round(form, run, start)
    bearable = max(UNPLACED_SHARE, UNPLACED_LINES / (form.cells.n + form.cells.m))
    if simplex is None or (may_warm and simplex.unplaced > bearable and not run.exhausted):
        # Among forbidden cells, a sample may have no plan though the table has.
        with suppress(flow.NoPlanError):
            simplex = _first_round(form, run, warm.start(form, run, solve_from))
    plan, duals, shortfall = (simplex or _first_round(form, run, None)).optimum()
    if shortfall.any() and not run.exhausted:
        raise flow.NoPlanError
    duals = _anchored(form, duals)
    return Answer(plan, *duals.rounded(), duals)


def _first_round(form: Program, run: Run, start: Start | None) -> Simplex:
    (lam, mu), spread = guessed_duals(form), form.profile.spread
    if start is not None:
        # Duals far beyond the ordinary gains, or not finite, are a worse guess. Without ranges their level is free.
        change = np.append(start.row_duals - lam, mu - start.column_duals)
        level = change[0] if form.ranges is None else 0.0
        if np.abs(change - level).max() < BIG_M * spread:
            lam, mu = start.row_duals - level, start.column_duals + level
    # Among forbidden cells, offsets can pass for differences, and the spread is no measure of a tie.
    precision = Precision(spread, form.largest, form.complete, *flow.allowances(form, run.tolerance))
    return Simplex(flow.network_of(form), np.append(lam, mu), precision, run, start and start.plan)


def _anchored(form: Program, duals: ExactDuals) -> ExactDuals:
    """Shift each separate block, so that few of its duals are huge and none owes anything to the penalty.

    The excess that is nearest to zero goes to zero, which changes no sign. Without ranges, the heaviest row's dual
    does.
    """
    n, reward, ranged = form.cells.n, form.bounds.reward, form.bounds.ranged
    parts, side = np.hstack([duals.rows, -duals.columns]), np.repeat([1.0, -1.0], [n, form.cells.m])
    block = np.zeros(len(side), int)
    if not form.complete and np.ptp(parts[0]) * duals.unit > HUGE_DUALS * form.profile.spread:
        block = graphs.components(form.cells.at(form.allowed()))
    by_weight = np.argsort(np.minimum(-side * form.sums, 0.0), kind="stable")

    def anchored_by(order: Array) -> ExactDuals:
        anchors = order[np.unique(block[order], return_index=True)[1]][block] if block.any() else order[:1]
        shifted, level = parts - parts[:, anchors], -(side * reward * ranged)[anchors] / duals.unit
        shifted = np.vstack([shifted, np.broadcast_to(level, len(side))]) if level.any() else shifted
        return ExactDuals(shifted[:, :n], -shifted[:, n:], duals.unit)

    if form.ranges is None:
        return anchored_by(by_weight)
    signs, first = np.sign(excess := duals.excess(reward)), True
    # Huge excesses may differ by less than their rounding. If so, the first shift shows which is the nearest.
    while first or (signs * excess)[ranged].min() < 0:
        nearness = np.where(ranged, signs * excess, np.inf)[by_weight]
        duals, first = anchored_by(by_weight[np.argsort(nearness, kind="stable")]), False
        excess = duals.excess(reward)
    return duals
