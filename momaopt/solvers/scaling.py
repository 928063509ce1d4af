"""Any regularized or strictly concave problem, by the tuned scaling iteration."""

import numpy as np

from momaopt.problems.program import Answer
from momaopt.solvers import shortlist
from momaopt.solvers.iteration.continuation import iterate
from momaopt.solvers.run import Run, Start
from momaopt.standard.form import Form

# Iterations in one stage before a start is given up, and before the last resort is.
PATIENCE, LAST_PATIENCE = 150, 3000
# Duals beyond this many spreads come from a stand-in cost, beside which the other values were rounded away.
HUGE_DUALS = 1e6


def solve(form: Form, run: Run) -> Answer:
    return solve_from(form, run, run.start)


def solve_from(form: Form, run: Run, start: Start | None) -> Answer:
    """Iterate from the start, if any; failing that, from nothing; failing that, from the linear problem's duals."""
    for attempt in [None] if start is None else [start, None]:
        answer, converged = iterate(form, run, run.tolerance, attempt, PATIENCE)
        if run.exhausted or (converged and not _leans_on_stand_ins(form, answer)):
            return answer

    exact = shortlist.polisher(form, run)
    _, lam, mu = exact.finish(run)
    if run.exhausted:
        return answer
    with np.errstate(invalid="ignore"):
        reduced = form.with_gain(exact.reduced(form.gain, form.cells.i, form.cells.j))
    zero = Start(np.zeros(len(lam)), np.zeros(len(mu)), np.inf)
    plan, row_rise, column_rise = iterate(reduced, run, run.tolerance, zero, LAST_PATIENCE).answer
    return Answer(plan, lam + row_rise, mu + column_rise)


def _leans_on_stand_ins(form: Form, answer: Answer) -> bool:
    size = np.abs(answer.row_duals).max() + np.abs(answer.column_duals).max()
    if size <= HUGE_DUALS * max(form.profile.spread, form.eta or 0.0):
        return False
    return bool(np.abs(form.gain[form.gain > -np.inf]).max() > HUGE_DUALS * form.profile.spread)
