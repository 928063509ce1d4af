"""Any regularized or strictly concave problem, by the tuned scaling iteration."""

import numpy as np

from momaopt.arrays.rounding import less_both
from momaopt.problems.program import Answer
from momaopt.solvers import shortlist
from momaopt.solvers.iteration.continuation import Pace, iterate
from momaopt.run import Run, Start
from momaopt.standard.form import Form

# Loose stages are fast, but can put off a long way that is hard to go at a small eta. Tight ones follow the path.
BRISK, CAREFUL = Pace(stage_goal=0.1, patience=150), Pace(stage_goal=1e-8, patience=500, by_blocks=True)
# Duals beyond this many spreads come from an offset or a stand-in cost, which rounds the other values away.
HUGE_DUALS = 1e6


def solve(form: Form, run: Run) -> Answer:
    return solve_from(form, run, run.start)


def solve_from(form: Form, run: Run, start: Start | None) -> Answer:
    """Iterate from the start, if any; failing that, from nothing; failing that, from the linear problem's duals."""
    for attempt in [None] if start is None else [start, None]:
        answer, converged = iterate(form, run, run.tolerance, attempt, BRISK)
        if run.exhausted or (converged and not _too_large(form, answer, attempt is not None)):
            return answer

    _, lam, mu, exact = shortlist.solve_from(form, run, None)
    if run.exhausted:
        return answer
    gain, zero = exact.reduced(form.gain, form.cells.i, form.cells.j), Start(0 * lam, 0 * mu, np.inf)
    for _ in range(3):
        plan, row_rise, column_rise, _ = iterate(form.with_gain(gain), run, run.tolerance, zero, CAREFUL).answer
        lam, mu = lam + row_rise, mu + column_rise
        # If the exact duals were not unique, these may lie far from them; then reduce the gains again.
        if run.exhausted or not np.abs(row_rise).max() + np.abs(column_rise).max() > 1e3 * form.resolution:
            break
        gain = less_both(form.gain, lam[form.cells.i], mu[form.cells.j])
    return Answer(plan, lam, mu)


def _too_large(form: Form, answer: Answer, started: bool) -> bool:
    """Whether a poor start, an offset or a stand-in cost has left the duals too large for the ordinary values."""
    size = np.abs(answer.row_duals).max() + np.abs(answer.column_duals).max()
    ordinary = max(form.resolution, form.eta or 0.0)
    offsets = np.abs(form.profile.rows).max() + np.abs(form.profile.columns).max()
    if size <= min(HUGE_DUALS * ordinary, max(1e3 * ordinary, 8 * offsets)):
        return False
    return started or bool(np.abs(form.gain[form.gain > -np.inf]).max() > 1e3 * form.resolution)
