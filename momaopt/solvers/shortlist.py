"""Any linear problem, by the network simplex: from nothing, from a start, or to finish another method's answer."""

from contextlib import suppress

import numpy as np

from momaopt.network.simplex import Precision, Simplex, load
from momaopt.problems.program import Answer
from momaopt.problems.spread import JUMP
from momaopt.run import Run, Start
from momaopt.solvers import warm
from momaopt.standard import flow
from momaopt.standard.form import Form

# If the first shortlist cannot carry this share of the mass, a warm start pays.
WELL_PLACED = 0.9


def solve(form: Form, run: Run) -> Answer:
    load(run)
    return solve_from(form, run, run.start)


def finish(form: Form, answer: Answer, run: Run) -> Answer:
    """An optimal vertex near an answer that may overlook light lines, or small gains beside a big-M."""
    if run.exhausted:
        return answer
    return solve_from(form, run, Start(answer.row_duals, answer.column_duals, plan=answer.plan))


def solve_from(form: Form, run: Run, start: Start | None = None) -> Answer:
    """The optimum, without any concave term. Raises `NoPlanError` if the sums cannot be met."""
    may_warm = start is None and warm.applies(form)
    simplex = None if may_warm and warm.is_tall(form) else _first_round(form, run, start)
    if simplex is None or (may_warm and simplex.placed < WELL_PLACED and not run.exhausted):
        # Among forbidden cells, a sample may have no plan though the table has.
        with suppress(flow.NoPlanError):
            simplex = _first_round(form, run, warm.start(form, run, solve_from))
    plan, duals, shortfall = (simplex or _first_round(form, run, None)).optimum()
    if shortfall.any() and not run.exhausted:
        raise flow.NoPlanError
    # With the dual of the slack, or of the heaviest row, at zero, few others are huge.
    duals = duals.shifted(duals.columns[:, -1] if form.dummy else -duals.rows[:, np.argmax(form.row_sums)])
    return Answer(plan, *duals.rounded(), duals)


def _first_round(form: Form, run: Run, start: Start | None) -> Simplex:
    lam, mu, spread = form.profile
    if start is not None:
        # Duals far beyond the ordinary gains are no better a guess than the offsets, and have fewer digits to spare.
        change = np.append(start.row_duals - lam, mu - start.column_duals)
        if np.ptp(change) < JUMP * spread:
            lam, mu = start.row_duals - change[0], start.column_duals + change[0]
    # Among forbidden cells, offsets can pass for differences, and the spread is no measure of a tie.
    precision = Precision(spread, form.complete, *flow.allowances(form, run.tolerance))
    return Simplex(flow.network_of(form), np.append(lam, mu), precision, run, start and start.plan)
