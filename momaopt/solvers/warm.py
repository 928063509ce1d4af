"""Warm starts for the network simplex, for tables whose best cells say little of where the mass will end up.

A *sample* of the lines has to move its mass the same way as the whole table, so its duals are nearly the same. This is
the multiscale idea of Merigot 2011, without the need for points behind the gains. A short *scaling* run costs more,
but respects capacities, and balances a few long columns closely enough that few of their rows are misplaced.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from momaopt.arrays.cells import Array, Grid, Plan, gather, pick
from momaopt.arrays.ranges import Ranges
from momaopt.arrays.rounding import power_of_two
from momaopt.problems.program import Answer, Program
from momaopt.problems.spread import Profile
from momaopt.problems.terms import Term
from momaopt.run import Run, Start
from momaopt.solvers.iteration.epsilon_scaling import iterate
from momaopt.standard.guess import covering

# A sample has about this share of the lines, of each side that has at least so many. A smaller table starts cold.
SHARE, FEWEST_LINES = 1 / 3, 100
# With this many rows to a column, a cold start never pays: each pivot moves all the rows of a column.
TALL = 100
# The scaling run: eta as a share of the spread, about the gap between rival cells; its tolerance; and its iterations.
ETA, ROUGH_TOLERANCE, MOST_ITERATIONS = 1e-4, 0.1, 60


def applies(form: Program) -> bool:
    return isinstance(form.cells, Grid) and max(form.cells.n, form.cells.m) >= FEWEST_LINES


def is_tall(form: Program) -> bool:
    return form.cells.n >= TALL * form.cells.m


def start(form: Program, run: Run, solve: Callable[[Program, Run], Answer]) -> Start:
    """``solve`` is the network simplex itself, for the sample."""
    return _by_scaling(form, run) if is_tall(form) or form.capacity is not None else _by_sample(form, run, solve)


def _by_sample(form: Program, run: Run, solve: Callable[[Program, Run], Answer]) -> Start:
    """Solve a sample. Then take the least mu that covers its rows, and the least lambda that covers that mu."""
    (rows, r), (columns, c), gain = _drawn(form.row_sums), _drawn(form.column_sums), form.gain
    lam, mu, spread = form.profile
    sample = replace(
        _resized(form, np.append(rows, len(lam) + columns), r, c),
        cells=Grid(len(r), len(c)),
        gain=gain[np.ix_(rows, columns)],
        known_profile=Profile(lam[rows], mu[columns], spread),
    )
    return Start(*covering(form, (gain[rows] - solve(sample, run).row_duals[:, None]).max(axis=0)))


def _resized(form: Program, lines: Array | slice, r: Array, c: Array) -> Program:
    """With these shares of each side's total as the sums of some lines. Their ranges grow in proportion."""
    if form.ranges is None:
        return replace(form, row_sums=r, column_sums=c)
    r, c = r * (form.row_sums.sum() / form.mass), c * (form.column_sums.sum() / form.mass)
    (low, high, reward), sums = form.ranges.at(lines), form.sums[lines]
    ranges = Ranges(low / sums * np.append(r, c), high / sums * np.append(r, c), reward)
    return replace(form, row_sums=r, column_sums=c, ranges=ranges if ranges.ranged.any() else None)


def _drawn(sums: Array) -> tuple[Array, Array]:
    """A systematic sample, half by number and half by mass. Each line drawn carries the mass that it stands for."""
    shares = _shares(sums, np.finfo(float).tiny)
    if len(sums) < FEWEST_LINES:
        return np.arange(len(sums)), shares
    chance = np.minimum(1.0, SHARE * (1 + len(sums) * shares) / 2)
    drawn = np.flatnonzero(np.diff(np.rint(np.cumsum(chance)), prepend=0.0))
    return drawn, _shares(shares[drawn] / chance[drawn], 0.0)


def _shares(sums: Array, least: float = 1e-12) -> Array:
    """Sums that total 1. By default none is so light that scaling would have to take special care of it."""
    shares = np.maximum(sums / sums.sum(), least)
    return shares / shares.sum()


def _by_scaling(form: Program, run: Run) -> Start:
    """A rough entropic solution, converged or not, and the cells that it fills more than half."""
    mass, eta = form.mass, power_of_two(ETA * form.profile.spread)
    smooth = _resized(form.in_units_of(mass), slice(None), _shares(form.row_sums), _shares(form.column_sums))
    smooth = replace(smooth, term=Term.entropy(eta, form.cells.n, form.cells.m))
    # An error in one of few columns misplaces many rows, each of which would cost a pivot.
    tolerance = 2 * min(ROUGH_TOLERANCE, form.cells.m / form.cells.n)
    rough = replace(run.uncounted(), tolerance=tolerance, max_iterations=MOST_ITERATIONS)
    plan, lam, mu, _ = iterate(smooth, rough, None).answer
    capacity = None if form.capacity is None else gather(form.cells, form.capacity, plan.cells, np.inf)

    def most(part: Array | slice, i: Array, j: Array) -> Array:
        smaller_sum = np.minimum(form.row_sums[i], form.column_sums[j])
        return smaller_sum if capacity is None else np.minimum(smaller_sum, capacity[part])

    half_full = plan.cells.select(lambda b: plan.amounts[b.part] * (2 * mass) > most(b.part, b.i, b.j))
    cells = plan.cells.at(half_full)
    amounts = np.minimum(form.row_sums[cells.i], form.column_sums[cells.j])
    amounts = amounts if capacity is None else np.minimum(amounts, pick(capacity, half_full))
    # Under these duals a cell that is half full has a reduced gain of about zero.
    typical = np.where((largest := cells.row_max(amounts)) > 0, largest, form.row_sums)
    offsets = eta * (np.log(typical) - np.log(2 * mass))
    if form.row_ranges is None or form.capacity is not None:
        return Start(lam + offsets, mu, plan=Plan(cells, amounts))
    # Here the level of lambda decides where each row starts, so mu takes the offset, unless it rests on its reward.
    resting = form.bounds.ranged[len(lam) :] & (np.abs(mu + form.bounds.reward[len(lam) :]) < eta)
    return Start(
        *covering(form, np.where(resting, -form.bounds.reward[len(lam) :], mu + np.median(offsets))),
        plan=Plan(cells, amounts),
    )
