"""Any regularized or strictly concave problem: by the scaling iteration, and where that stalls, by interior points."""

from dataclasses import replace

import numpy as np

from momaopt.arrays import threads
from momaopt.problems.program import Answer, Program
from momaopt.problems.spread import Profile
from momaopt.run import Run, Start
from momaopt.solvers import shortlist
from momaopt.solvers.interior import column_generation, elimination
from momaopt.solvers.iteration.epsilon_scaling import iterate
from momaopt.tolerances import HUGE_DUALS


def solve(form: Program, run: Run) -> Answer:
    return solve_from(form, run, run.start)


def solve_from(form: Program, run: Run, start: Start | None) -> Answer:
    """Iterate from the start, if any; failing that, from nothing; failing that, from the linear problem's optimum."""
    # Interior points need no inverse of the marginal. If that is a search for roots, they are the faster way.
    iterates = form.curve(0, 0).utility.has_closed_inverse or not elimination.is_dense(form.cells)
    answer = None
    for attempt in [start] * (start is not None) + [None] * iterates:
        answer, converged = iterate(form, run, attempt)
        if run.exhausted or (converged and not _huge(form, answer)):
            return answer

    linear = shortlist.solve_from(form, run, None)
    if run.exhausted:
        return answer or linear._replace(exact=None)
    assert linear.exact is not None
    if iterates and _huge(form, linear):
        gain = linear.exact.reduced(form.gain, form.cells.i, form.cells.j)
        known = Profile(np.zeros(form.cells.n), np.zeros(form.cells.m), form.resolution)
        ranges = form.ranges and form.ranges._replace(reward=linear.exact.excess(form.ranges.reward))
        rest, converged = iterate(reduced := replace(form, gain=gain, ranges=ranges, known_profile=known), run, None)
        if run.exhausted or (converged and not _huge(reduced, rest)):
            return Answer(rest.plan, linear.row_duals + rest.row_duals, linear.column_duals + rest.column_duals)
    # Its many small products would mostly wait for BLAS's threads.
    with threads.single_threaded_blas():
        return column_generation.solve(form, linear, run)


def _huge(form: Program, answer: Answer) -> bool:
    size = np.abs(answer.row_duals).max() + np.abs(answer.column_duals).max()
    return not size <= HUGE_DUALS * max(form.resolution, form.width)
