"""The methods that state the whole standard form as a Pyomo model: ``highs`` and ``ipopt``."""

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Plan
from momaopt.arrays.rounding import less_both, power_of_two
from momaopt.formulations import backends
from momaopt.formulations.parts import Indexed, line_duals, read_amounts
from momaopt.formulations.single import single_objective
from momaopt.problems.program import Answer, Program
from momaopt.problems.statement import Statement
from momaopt.problems.terms import Curve
from momaopt.run import Run, Start
from momaopt.solvers import scaling, shortlist
from momaopt.standard.guess import guessed_duals
from momaopt.tolerances import BIG_M

# Ipopt needs some tens of iterations. After this many it is after digits that its scaling hides, and Newton takes over.
IPOPT_ITERATIONS = 100


def solve_by_highs(form: Program, run: Run) -> Answer:
    return _solve(form, run, "highs")


def solve_by_ipopt(form: Program, run: Run) -> Answer:
    return _solve(form, run, "ipopt")


def _solve(form: Program, run: Run, solver: str) -> Answer:
    """Solve the model, scaled so that its numbers are near 1, and finish the answer to each line's own accuracy."""
    if not len(positions := form.allowed()):
        return shortlist.solve_from(form, run)
    cells, (lam, mu), spread = form.cells.at(positions), guessed_duals(form), form.profile.spread
    scale = power_of_two(min((cells.n + cells.m) / power_of_two(0.7 * form.row_sums.sum()), 1e300))
    unit = power_of_two(spread)
    curve = None
    if form.term is not None:
        typical = np.minimum(form.row_sums[cells.i], form.column_sums[cells.j])
        unit = power_of_two(max(spread, np.median(typical * form.curve(cells.i, cells.j).stiffness(typical))))

        def curve(i: int, j: int) -> Curve:
            utility, weight, amount_unit = form.curve(i, j)
            return Curve(utility, weight / unit, amount_unit * scale)

    # A big-M enters the model cut down to size. The network simplex goes by its true value.
    gain = np.maximum(less_both(form.gain_at(positions), lam[cells.i], mu[cells.j]), -BIG_M * unit) / unit
    reward = np.clip((form.bounds.reward + np.append(lam, mu)) / unit, -BIG_M, BIG_M) * form.bounds.ranged
    bounds = form.bounds.scaled(scale)._replace(reward=reward)
    sums, ranges = (bounds.high[: cells.n], bounds.high[cells.n :]), form.ranges and bounds
    lines, capacity = (pd.RangeIndex(cells.n), pd.RangeIndex(cells.m)), scale * form.capacity_at(positions)
    data = Indexed(Statement(*lines, cells, "max", gain, *sums, capacity, ranges=ranges), single_objective=False)
    with backends.interruptible():
        model = single_objective(data, curve, run.check_time)
    iterations = min(run.iterations_left, IPOPT_ITERATIONS) if solver == "ipopt" else run.iterations_left
    outcome = backends.run(model, solver, run.seconds_left, iterations)
    run.record(solver, count=outcome.iterations)

    row_duals, column_duals = line_duals(model, data)
    answer = Answer(Plan(cells, read_amounts(model) / scale), lam + unit * row_duals, mu + unit * column_duals)
    if form.term is None:
        return shortlist.finish(form, answer, run)
    if run.exhausted:
        return answer
    # These solvers stop near 1e-8 of the whole mass. Newton steps from their duals do the rest.
    return scaling.solve_from(form, run, Start(answer.row_duals, answer.column_duals, run.eta))
