"""Solve a case, and assert that the outcome is right."""

import math
import warnings
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import numpy as np

import momaopt as mo
from tests.stress.cases import make_case
from tests.stress.larger import make_larger_case
from tests.stress.oracle import exact_optimum, has_improving_cycle, has_improving_cycle_in_floats, linear_optimum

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
    """Returns "solved", or "infeasible" if there is no optimum. Every third small case takes the large-size routes."""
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
        except mo.InputError:
            assert is_unbounded(case)
            return "infeasible"
        assert solution.certificate.ok
        assert seconds is None or solution.seconds < seconds, f"slow: {solution.seconds:.1f} s"
        amounts = solution.plan.to_numpy() * case.weights
        objective = solution.objective
    check_feasible(case, amounts)
    case.unit = case.unit or float(np.abs(case.gain[amounts > 0]) @ amounts[amounts > 0]) / (amounts.sum() or 1)
    check_no_improvement(case, amounts, larger)
    if case.slope is None:
        check_objective(case, amounts, objective, larger)
    return "solved"


def is_unbounded(case):
    """Whether a cell that nothing limits still gains when it holds all that a float can."""
    n, high = len(case.gain), case.conditions.high
    endless = np.minimum(np.minimum.outer(high[:n], high[n:]), case.capacity) == np.inf
    with np.errstate(all="ignore"):
        slope = 0.0 if case.slope is None else case.slope(np.full(case.gain.shape, 1e100))
    return (endless & (case.gain + slope > 0)).any()


def check_explanation(case, error):
    """Hall's condition: the lines named on one side need more than all that can reach them, which is also named."""
    room, n = np.where(case.gain > -np.inf, case.capacity, 0.0), len(case.gain)
    low, high, floor = case.conditions.low, case.conditions.high, case.conditions.floor
    sides = [
        (error.rows, error.columns, room, floor, low[:n], high[n:]),
        (error.columns, error.rows, room.T, floor.T, low[n:], high[:n]),
    ]
    for needy, partners, room, floor, needs, offers in sides:
        left = offers - np.delete(floor, needy, axis=0).sum(axis=0)
        reachable = np.minimum(room[needy].sum(axis=0), np.maximum(left, 0))
        named = set(np.flatnonzero(reachable)) <= set(partners)
        if (named and math.fsum(needs[needy]) > math.fsum(reachable)) or (not needy and (left[partners] < 0).any()):
            return
    raise AssertionError(f"the explanation does not hold: {error}")


def line_sums(amounts):
    return np.append(amounts.sum(axis=1), amounts.sum(axis=0))


def check_feasible(case, amounts):
    assert (amounts >= case.conditions.floor * (1 - 1e-12)).all() and (amounts <= case.capacity * (1 + 1e-12)).all()
    assert not amounts[case.gain == -np.inf].any()
    assert (line_sums(amounts) <= case.conditions.high * (1 + 1e-9)).all(), "a sum is too high"
    assert (line_sums(amounts) >= case.conditions.low * (1 - 1e-9)).all(), "a sum is too low"


def check_no_improvement(case, amounts, larger):
    """No cycle gains, however little it carries: so the lines with tiny sums are right too, down to 1e-30."""
    given, sums, n = case.conditions, line_sums(amounts), len(amounts)
    sizes = np.minimum(given.high, amounts.sum() or np.inf)
    margin = 1e-9 * np.nan_to_num(np.minimum.outer(sizes[:n], sizes[n:]), posinf=1e-200)
    open_cells = (case.gain > -np.inf) & (margin > 1e-39 * amounts.sum())
    gain = np.where(open_cells, case.gain, 0.0)
    if larger:
        # Any big-M that outweighs every path gives the same optimum, and this one leaves digits for the other gains.
        gain = np.where(gain < -1e11 * case.unit, -1e7 * case.unit - 1e3 * given.reward.max(), gain).astype(
            np.longdouble
        )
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
    can_rise, can_fall = (
        open_cells & (amounts < case.capacity - margin),
        open_cells & (amounts * (1 - 1e-6) - given.floor > margin),
    )
    has_cycle = has_improving_cycle_in_floats if larger else has_improving_cycle

    def improves(raised, lowered, reward, total_may_change):
        """One more column and row take what the lines lack of their high ends. The total changes where they cross."""
        moves = (given.low < given.high) & (sizes > 1e-30 * amounts.sum())
        falls, rises = moves & (sums > given.low + 1e-8 * sizes), moves & (sums < given.high * (1 - 1e-8))
        tables = []
        for cells, can, lines, never in ((raised, can_rise, falls, -np.inf), (lowered, can_fall, rises, np.inf)):
            slack = np.where(lines, -reward, never)
            corner = 0.0 if total_may_change else never
            tables.append(np.block([[np.where(can, cells, never), slack[:n, None]], [slack[n:], corner]]))
        return has_cycle(*tables)

    assert not improves(raised - blur, lowered + blur, given.reward, not given.partial), "a cycle improves the plan"
    ones = np.ones(gain.shape)
    assert not (given.partial and improves(ones, ones, 0 * sums, True)), "more can be moved"


def check_objective(case, amounts, objective, larger):
    given, sums = case.conditions, line_sums(amounts)
    sign, used, charged = 1 if case.problem.sense == "max" else -1, amounts > 0, given.reward > 0
    size = float(np.abs(case.gain[used]) @ amounts[used]) + case.unit * amounts.sum()
    penalties, most = given.reward[charged] @ (given.high - sums)[charged], given.reward[charged] @ given.high[charged]
    assert abs(sign * objective - case.gain[used] @ amounts[used] + penalties) <= 1e-12 * size + 1e-9 * most
    if case.whole is not None:
        r, c, capacity, factor = case.whole
        best, placed = exact_optimum(case.gain, capacity, r.tolist(), c.tolist())
        assert placed == min(r.sum(), c.sum())
        assert abs(sign * objective - float(best) * factor) <= 1e-10 * size, (objective, float(best) * factor)
    elif amounts.size < 5000 and amounts.any() and is_mild(case, amounts.sum()):
        best = linear_optimum(case.gain, case.capacity, given, amounts.sum(), case.unit)
        assert abs(sign * objective - best) <= 1e-6 * (size + most), (objective, best)
    data = [x[x < np.inf] for x in (given.low, given.high, given.floor, case.capacity)]
    if (case.weights == 1).all() and all((x == np.rint(x)).all() and x.sum() < 2**50 for x in data):
        assert (amounts == np.rint(amounts)).all(), "whole sums must give a whole plan"


def is_mild(case, mass):
    """Whether a solver with absolute tolerances can be trusted with the case."""
    given = case.conditions
    amounts = np.concatenate([given.low, given.high, given.floor.ravel(), case.capacity.ravel()])
    values = np.abs(np.append(case.gain[case.gain > -np.inf], given.reward))
    return amounts[amounts > 0].min() > 1e-5 * mass and values.max() < 1e4 * case.unit
