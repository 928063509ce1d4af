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
    """Walk the staircase from the top left to the bottom right; the duals follow along it."""
    n, m = form.cells.n, form.cells.m
    gain = form.cells.dense(form.gain, -np.inf)
    if form.dummy and monge_failures(gain).any():
        raise InputError('With a last line for the slack, the values lose the Monge property. Pass method="auto".')
    row_left, column_left = form.row_sums.tolist(), form.column_sums.tolist()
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
    return shortlist.finish(form, Answer(Plan.of(n, m, rows, columns, amounts), lam, mu), run)
