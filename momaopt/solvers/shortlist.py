"""Any linear problem, by the network simplex: from nothing, from a start, or to finish another method's answer."""

from contextlib import suppress

import numpy as np

from momaopt.arrays import graphs
from momaopt.arrays.rounding import ExactDuals
from momaopt.network.simplex import Precision, Simplex, load
from momaopt.problems.program import Answer, Program
from momaopt.run import Run, Start
from momaopt.solvers import warm
from momaopt.standard import flow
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
    lam, mu, spread = form.profile
    if start is not None:
        # Duals far beyond the ordinary gains, or not finite, are a worse guess than the offsets.
        change = np.append(start.row_duals - lam, mu - start.column_duals)
        if np.ptp(change) < BIG_M * spread:
            lam, mu = start.row_duals - change[0], start.column_duals + change[0]
    # Among forbidden cells, offsets can pass for differences, and the spread is no measure of a tie.
    precision = Precision(spread, form.largest, form.complete, *flow.allowances(form, run.tolerance))
    return Simplex(flow.network_of(form), np.append(lam, mu), precision, run, start and start.plan)


def _anchored(form: Program, duals: ExactDuals) -> ExactDuals:
    """With the dual of the slack or of the heaviest row at zero, in each separate block, few others are huge."""
    n, parts = form.cells.n, np.hstack([duals.rows, -duals.columns])
    weights = np.concatenate([form.row_sums, np.zeros(form.cells.m - 1), [np.inf if form.dummy else 0.0]])
    anchors = np.argmax(weights, keepdims=True)
    if not form.complete and np.ptp(parts[0]) * duals.unit > HUGE_DUALS * form.profile.spread:
        block, order = graphs.components(form.cells.at(np.flatnonzero(form.gain > -np.inf))), np.argsort(-weights)
        anchors = order[np.unique(block[order], return_index=True)[1]][block]
    parts -= parts[:, anchors]
    return ExactDuals(parts[:, :n], -parts[:, n:], duals.unit)
