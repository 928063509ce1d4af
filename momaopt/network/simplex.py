"""The primal network simplex method with column generation, for a `Network`.

1. Start with the artificial arcs as the tree, and a shortlist of each line's best cells under guessed duals.
2. Pivot on the shortlist until no arc on it gains (`tree`).
3. Recompute the potentials exactly, and price all cells (`pricing`). If any gains, list the best and go to 2.
4. If artificial arcs still carry flow, raise their penalty and go to 3. Once the penalty exceeds what any path of cells
   can lose, that flow proves that there is no plan.

A penalty that starts low keeps the duals near their guesses, and a big-M cell out of the tree unless it is needed.
Sums of floats agree only to rounding, and the difference may come to rest on a very light line. Tolerance arcs then
let heavier lines take it.

See Gottschlich and Schuhmacher 2014 for the shortlist, and du Merle, Villeneuve, Desrosiers and Hansen 1999 for the
penalty.
"""

import time
from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array, Block, Grid, Plan, gather
from momaopt.arrays.rounding import EPSILON, ExactDuals, power_of_two
from momaopt.network import compiling, sampling
from momaopt.network.basis import Basis, Network
from momaopt.run import Run

# Up to this many cells, Python runs the loops in less time than numba takes to load.
MOST_INTERPRETED_CELLS = 1000
# Gains beyond the first number are divided by the second, so that their sums do not overflow.
HUGE_GAIN, HUGE_UNIT = 2.0**900, 2.0**124
# Reduced gains below this share of the gains in use come from the rounding of the data.
TIE = 64 * EPSILON
PENALTY_GROWTH = 16.0
# If the first shortlist cannot carry this share of the mass, the guess is poor, and a sample gives a better one.
WELL_GUESSED = 0.9
# With this many rows to a column, a sample always pays: a pivot moves all the rows of a column.
TALL = 8


class Precision(NamedTuple):
    """How exact an answer has to be. Each share is of a line's own size."""

    spread: float  # the size of ordinary differences between gains
    ties: bool  # whether differences within the rounding of the spread may be overlooked
    rounding: float  # the share by which a sum may always be off; zero for whole numbers
    tolerance: float  # the share by which it may be off if there is no plan otherwise


class Optimum(NamedTuple):
    """The last basis: optimal, unless the run is exhausted or some lines are short."""

    plan: Plan
    duals: ExactDuals
    shortfall: Array  # by line, what it lacks beyond rounding


def solve(network: Network, guess: Array, precision: Precision, run: Run, plan: Plan | None = None) -> Optimum:
    """Optimize from guessed duals (lambda, then mu), and from a plan if there is one. Poor ones cost only time."""
    if network.cells.size > MOST_INTERPRETED_CELLS:
        load(run)
    loops = compiling.compiled() if compiling.is_loaded() else compiling.INTERPRETED
    largest, unit = _largest(network), 1.0
    if largest > HUGE_GAIN:
        unit = HUGE_UNIT
        network, guess, largest = network._replace(gain=network.gain / unit), guess / unit, largest / unit
        precision = precision._replace(spread=precision.spread / unit)
    with np.errstate(all="ignore"):
        basis = _first_round(network, guess, precision, run, plan, loops)
        _optimize(basis, precision, largest, run)

    digits, n = basis.y.digits, network.cells.n
    shortfall = basis.shortfall()
    shortfall[shortfall <= precision.rounding * network.sizes] = 0.0
    duals = ExactDuals(digits[:, :n], -digits[:, n:-1], unit)
    return Optimum(_cleaned(basis.plan(), network, precision.rounding), duals, shortfall)


def load(run: Run) -> None:
    """Load the compiled loops, or compile them, while the run's clock stands still."""
    if not compiling.is_loaded():
        began, one = time.perf_counter(), np.ones(1)
        compiling.compiled()
        network = Network(Grid(1, 1), np.ones((1, 1)), None, one, one, np.ones(2))
        solve(network, np.zeros(2), Precision(1.0, False, 0.0, 0.0), Run())
        run.began += time.perf_counter() - began


def _largest(network: Network) -> float:
    def largest(block: Block) -> float:
        gain = network.gain[block.part]
        lowest = gain.min(initial=0.0)
        return max(gain.max(initial=0.0), -(lowest if lowest > -np.inf else gain[gain > lowest].min(initial=0.0)))

    return float(max(network.cells.map(largest)))


def _first_round(
    network: Network, guess: Array, precision: Precision, run: Run, plan: Plan | None, loops: compiling.Loops
) -> Basis:
    """Steps 1 and 2."""
    may_sample = plan is None and sampling.applies(network)
    if not (may_sample and network.cells.n >= TALL * network.cells.m):
        basis = _started(Basis(network, guess, plan, loops), precision, run, plan is None)
        if not may_sample or run.exhausted or basis.shortfall().sum() <= 2 * (1 - WELL_GUESSED) * basis.mass:
            return basis
    sample, rows, columns = sampling.sample(network)
    rough = precision._replace(rounding=1e-9, tolerance=0.0)
    found = solve(sample, guess[np.append(rows, network.cells.n + columns)], rough, run)
    if not found.shortfall.any():
        guess = sampling.extended(network, rows, found.duals.rounded()[0], guess)
    return _started(Basis(network, guess, None, loops), precision, run, True)


def _started(basis: Basis, precision: Precision, run: Run, empty: bool) -> Basis:
    """Pivot while the penalty rises to the spread. In a large network, near pairs are best joined before far ones."""
    for halvings in range((basis.lines // 1000).bit_length() * empty, -1, -1):
        basis.set_penalty(power_of_two(precision.spread / 2) / 2**halvings)
        _pivot(basis, precision, _recompute(basis, precision)[1], run)
    basis.loops.basic_flows(basis.tree, basis.arcs, basis.flows)
    return basis


def _recompute(basis: Basis, precision: Precision) -> tuple[bool, float]:
    """Whether a listed arc gains, and the reduced gain that counts as zero."""
    most, in_use = basis.recompute()
    tie = TIE * min(precision.spread, in_use / basis.mass) if precision.ties else 0.0
    return most > tie, tie


def _pivot(basis: Basis, precision: Precision, tie: float, run: Run) -> None:
    """Step 2."""
    while not run.exhausted:
        pivots, done = basis.pivot(tie, run.iterations_left)
        if pivots:
            run.record("simplex", count=pivots)
        if done:
            return
        tie = _recompute(basis, precision)[1]


def _optimize(basis: Basis, precision: Precision, largest: float, run: Run) -> None:
    """Steps 3 and 4."""
    sizes, growth = basis.network.sizes, PENALTY_GROWTH
    shares = [share for share in (precision.rounding, precision.tolerance) if share]
    while True:
        gains, tie = _recompute(basis, precision)
        if basis.price(tie) or gains:
            if run.exhausted:
                return
            _pivot(basis, precision, tie, run)
            growth = PENALTY_GROWTH
            continue
        shortfall = basis.shortfall()
        if (shortfall <= precision.rounding * sizes).all():
            return
        # Even at half the price, which a tolerance arc asks, every path of cells is then the cheaper way.
        enough = 8 * (basis.lines * largest + float(np.abs(basis.guess).max()))
        by_rounding = shares[:1] == [precision.rounding] and shortfall.max() <= precision.rounding * basis.mass
        if shares and (by_rounding or basis.penalty >= enough):
            basis.tolerate(shares.pop(0))
        elif basis.penalty < enough:
            basis.set_penalty(min(basis.penalty * growth, power_of_two(enough)))
            # While nothing moves, the way up to a big-M is taken in ever longer strides.
            growth = min(growth * growth, HUGE_UNIT)
        else:
            return


def _cleaned(plan: Plan, network: Network, rounding: float) -> Plan:
    """Without what rounding left in a cell, or short of filling it: times a big-M, that would show."""
    if not rounding:
        return plan
    cells, amounts = plan
    noise = np.minimum(network.row_sums[cells.i], network.column_sums[cells.j])
    if network.capacity is not None:
        capacity = gather(network.cells, network.capacity, cells, np.inf)
        noise = np.minimum(noise, capacity)
        amounts = np.where(capacity - amounts <= rounding / 8 * noise, capacity, amounts)
    kept = np.flatnonzero(amounts > rounding / 8 * noise)
    return Plan(cells.at(kept), amounts[kept])
