"""Solve a case, and assert that the outcome is right."""

import math
import warnings
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import numpy as np

import momaopt as mo
from tests.stress.cases import make_case
from tests.stress.larger import make_larger_case
from tests.stress.oracle import exact_optimum, has_improving_cycle, has_improving_cycle_in_floats

# With these, a table of a few cells takes the routes that are meant for millions.
LARGE_SIZE_THRESHOLDS = {
    "momaopt.arrays.cells.BLOCK": 4,
    "momaopt.arrays.products.DENSE_BAND": 4,
    "momaopt.arrays.products.SPARSE_BAND": 4,
    "momaopt.arrays.threads.FEWEST_ITEMS": 2,
    "momaopt.network.basis.SMALL_LIST": 0,
    "momaopt.network.basis.CELLS_PER_ROW": 1,
    "momaopt.solvers.warm.FEWEST_LINES": 6,
    "momaopt.solvers.shortlist.UNPLACED_LINES": 0,
    "momaopt.solvers.warm.TALL": 4,
    "momaopt.solvers.interior.elimination.PANEL": 2,
    "momaopt.solvers.interior.column_generation.WHOLE_TABLE": 0,
    "momaopt.solvers.interior.column_generation.CELLS_PER_LINE": 1,
    "momaopt.solvers.iteration.working_set.SMALL_TABLE": 0,
    "momaopt.solvers.iteration.working_set.DENSE_SHARE": 0.9,
    "momaopt.solvers.iteration.entropic.SMALL_TABLE": 0,
    "momaopt.solvers.iteration.entropic.DENSE_SHARE": 0.9,
    "momaopt.solvers.iteration.direction.ALWAYS_DIRECT": 0,
}


@contextmanager
def as_if_large(factorize=True):
    direction = "momaopt.solvers.iteration.direction"
    more = {} if factorize else {f"{direction}.MOST_DIRECT_CELLS": 0, f"{direction}.MORE_CELLS": 3}
    with ExitStack() as stack:
        for name, value in (LARGE_SIZE_THRESHOLDS | more).items():
            stack.enter_context(patch(name, value))
        yield


def check_seed(seed, larger=False, seconds=None):
    """The outcome's kind, "solved" or "infeasible". Every third small case takes the large-size routes."""
    with ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", mo.MomaoptWarning)
        warnings.simplefilter("ignore", DeprecationWarning)
        if seed % 3 == 0 and not larger:
            stack.enter_context(as_if_large(factorize=seed % 2 == 0))
        case = make_larger_case(seed) if larger else make_case(seed)
        # The paper's five steps are slow by their nature.
        seconds = seconds and seconds * (30 if case.options.get("method") == "paper" else 1)
        try:
            solution = mo.solve(case.problem, **case.options, time_limit=seconds)
        except mo.InfeasibleError as error:
            assert not case.feasible, error
            check_explanation(case, error)
            return "infeasible"
        assert solution.certificate.ok
        assert seconds is None or solution.seconds < seconds, f"slow: {solution.seconds:.1f} s"
        amounts = solution.plan.to_numpy() * case.weights
        objective = solution.objective
    check_feasible(case, amounts)
    case.unit = case.unit or float(np.abs(case.gain[amounts > 0]) @ amounts[amounts > 0]) / amounts.sum()
    check_no_improvement(case, amounts, larger)
    if case.slope is None:
        check_objective(case, amounts, objective)
    return "solved"


def check_explanation(case, error):
    """Hall's condition: the lines named on one side need more than all that can reach them, which is also named."""
    room = np.where(case.gain > -np.inf, case.capacity, 0.0)
    sides = [
        ("rows", error.rows, error.columns, room, case.row_sums, case.column_sums),
        ("columns", error.columns, error.rows, room.T, case.column_sums, case.row_sums),
    ]
    for side, needy, partners, room, sums, other_sums in sides:
        reachable = np.minimum(room[needy].sum(axis=0), other_sums)
        named = set(np.flatnonzero(reachable)) <= set(partners)
        if case.problem.slack_side != side and named and math.fsum(sums[needy]) > math.fsum(reachable):
            return
    raise AssertionError(f"the explanation does not hold: {error}")


def check_feasible(case, amounts):
    assert (amounts >= 0).all() and (amounts <= case.capacity * (1 + 1e-12)).all()
    assert not amounts[case.gain == -np.inf].any()
    for side, achieved, required in (
        ("rows", amounts.sum(1), case.row_sums),
        ("columns", amounts.sum(0), case.column_sums),
    ):
        assert (achieved <= required * (1 + 1e-9)).all(), side
        assert case.problem.slack_side == side or (achieved >= required * (1 - 1e-9)).all(), side


def check_no_improvement(case, amounts, larger):
    """No cycle gains, however little it carries: so the lines with tiny sums are right too, down to 1e-30."""
    margin = 1e-9 * np.minimum.outer(case.row_sums, case.column_sums)
    open_cells = (case.gain > -np.inf) & (margin > 1e-39 * amounts.sum())
    gain = np.where(open_cells, case.gain, 0.0)
    if larger:
        # Any big-M that outweighs every path gives the same optimum, and this one leaves digits for the other gains.
        gain = np.where(gain < -1e11 * case.unit, -1e7 * case.unit, gain).astype(np.longdouble)
    raised, lowered, blur = gain, gain, 1e-9 * case.unit
    # Adding an offset rounded the value, so a tie that only this rounding breaks is still a tie.
    blur = blur + 4e-16 * np.abs(gain) * (np.abs(gain) < 1e10 * case.unit)
    if case.slope is not None:
        with np.errstate(all="ignore"):
            up, down = (
                case.slope(x / case.weights) for x in (amounts * (1 + 1e-6) + margin, amounts * (1 - 1e-6) - margin)
            )
            # A slope is added to a value that may be far larger, and the sum is rounded.
            raised, lowered, blur = gain + up, gain + down, blur + 4e-16 * np.abs(gain)
    raised = np.where(open_cells & (amounts < case.capacity - margin), raised - blur, -np.inf)
    lowered = np.where(open_cells & (amounts * (1 - 1e-6) > margin), lowered + blur, np.inf)
    if (side := case.problem.slack_side) is not None:
        if side == "columns":
            raised, lowered, amounts = raised.T, lowered.T, amounts.T
        limits = case.row_sums if side == "rows" else case.column_sums
        raised = np.column_stack([raised, np.zeros(len(limits))])
        lowered = np.column_stack([lowered, np.where(amounts.sum(1) < limits * (1 - 1e-8), 0.0, np.inf)])
    assert not (has_improving_cycle_in_floats if larger else has_improving_cycle)(raised, lowered), (
        "a cycle improves the plan"
    )


def check_objective(case, amounts, objective):
    sign, used = 1 if case.problem.sense == "max" else -1, amounts > 0
    size = float(np.abs(case.gain[used]) @ amounts[used]) + case.unit * amounts.sum()
    assert abs(sign * objective - case.gain[used] @ amounts[used]) <= 1e-12 * size
    if case.whole is not None:
        r, c, capacity, factor = case.whole
        best, placed = exact_optimum(case.gain, capacity, r.tolist(), c.tolist())
        assert placed == min(r.sum(), c.sum())
        assert abs(sign * objective - float(best) * factor) <= 1e-10 * size, (objective, float(best) * factor)
    data = [case.row_sums, case.column_sums, case.capacity[case.capacity < np.inf]]
    if (case.weights == 1).all() and all((x == np.rint(x)).all() and x.sum() < 2**50 for x in data):
        assert (amounts == np.rint(amounts)).all(), "whole sums must give a whole plan"
