"""The north-west corner rule, which is optimal for a matrix with the Monge property."""

import numpy as np

from momaopt.arrays.cells import Array, Plan
from momaopt.errors import InputError
from momaopt.problems.program import Answer, Program
from momaopt.run import Run
from momaopt.solvers import shortlist
from momaopt.tolerances import EPSILON


def monge_failures(gain: Array) -> Array:
    """Where a_ij + a_(i+1)(j+1) >= a_i(j+1) + a_(i+1)j fails. If it holds for neighbours, it holds for all pairs."""
    north_west, south_east, north_east, south_west = gain[:-1, :-1], gain[1:, 1:], gain[:-1, 1:], gain[1:, :-1]
    rounding = 4 * EPSILON * (np.abs(north_west) + np.abs(south_east) + np.abs(north_east) + np.abs(south_west))
    return (north_west - north_east) + (south_east - south_west) < -rounding


def solve(form: Program, run: Run) -> Answer:
    """Any slack gets a last line, as in a tableau."""
    n, m, high = form.cells.n, form.cells.m, form.bounds.high
    more = form.column_ranges is not None, form.row_ranges is not None
    gain = np.pad(form.cells.dense(form.gain, -np.inf), [(0, count) for count in map(int, more)])
    if any(more) and monge_failures(gain).any():
        raise InputError('With a last line for the slack, the values lose the Monge property. Pass method="auto".')
    unused = abs(high[:n].sum() - high[n:].sum())
    rows, columns = [*high[:n], unused][: n + more[0]], [*high[n:], unused][: m + more[1]]
    plan, lam, mu = _staircase(gain, rows, columns, run)
    shift = mu[m] if more[1] else -lam[n] if more[0] else 0.0
    plan = plan.part(np.arange(len(lam)) < n, np.arange(len(mu)) < m)
    return shortlist.finish(form, Answer(plan, lam[:n] + shift, mu[:m] - shift), run)


def _staircase(gain: Array, row_left: list[float], column_left: list[float], run: Run) -> tuple[Plan, Array, Array]:
    """Walk from the top left to the bottom right; the duals follow along the way."""
    n, m = gain.shape
    lam, mu = np.zeros(n), np.zeros(m)
    mu[0] = gain[0, 0]
    steps, i, j = [], 0, 0
    while True:
        amount = min(row_left[i], column_left[j])
        steps.append((i, j, amount))
        row_left[i] -= amount
        column_left[j] -= amount
        if (i, j) == (n - 1, m - 1) or len(steps) >= run.iterations_left:
            break
        if j == m - 1 or (i < n - 1 and row_left[i] == 0):
            i += 1
            lam[i] = gain[i, j] - mu[j]
        else:
            j += 1
            mu[j] = gain[i, j] - lam[i]
    run.record("greedy", count=len(steps))
    rows, columns, amounts = map(np.array, zip(*steps))
    return Plan.of(n, m, rows, columns, amounts), lam, mu
