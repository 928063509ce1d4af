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

from momaopt.arrays.cells import Array, Grid, Plan, gather
from momaopt.arrays.rounding import ExactDuals, power_of_two
from momaopt.network import compiling
from momaopt.network.basis import Basis, Network
from momaopt.run import Run
from momaopt.tolerances import TIE

# Up to this many cells, Python runs the loops in less time than numba takes to load.
MOST_INTERPRETED_CELLS = 1000
# Gains beyond the first number are divided by the second, so that their sums do not overflow.
HUGE_GAIN, HUGE_UNIT = 2.0**900, 2.0**124
PENALTY_GROWTH = 16.0
# Each refinement moves by at least six orders of magnitude, and floats span some 630.
MOST_REFINEMENTS = 200


class Precision(NamedTuple):
    """How exact an answer has to be. Each share is of a line's own size."""

    spread: float  # the size of ordinary differences between gains
    largest: float  # the size of the largest gain or reward that is finite
    ties: bool  # whether differences within the rounding of the spread may be overlooked
    rounding: float  # the share by which a sum may always be off; zero for whole numbers
    tolerance: float  # the share by which it may be off if there is no plan otherwise


class Optimum(NamedTuple):
    """The last basis: optimal, unless the run is exhausted or some lines are short."""

    plan: Plan
    duals: ExactDuals
    shortfall: Array  # by line, what it lacks beyond rounding


class Simplex:
    """One solve. Making it takes steps 1 and 2, and `optimum` the rest."""

    def __init__(self, network: Network, guess: Array, precision: Precision, run: Run, plan: Plan | None = None):
        """Start from guessed duals (lambda, then mu), and from a plan if there is one. Poor ones cost only time."""
        if network.cells.size > MOST_INTERPRETED_CELLS:
            load(run)
        largest = precision.largest
        self.unit = unit = HUGE_UNIT if largest > HUGE_GAIN else 1.0
        if unit != 1:
            ranges = network.ranges and network.ranges._replace(reward=network.ranges.reward / unit)
            network, guess = network._replace(gain=network.gain / unit, ranges=ranges), guess / unit
        self.precision, self.run = precision._replace(spread=precision.spread / unit, largest=largest / unit), run
        self._begin(network, guess, plan)

    def _begin(self, network: Network, guess: Array, plan: Plan | None) -> None:
        self.basis = Basis(
            network, guess, plan, compiling.compiled() if compiling.is_loaded() else compiling.INTERPRETED
        )
        # Even at half of this, which is what a tolerance arc pays, every path of cells is the cheaper way.
        self.enough = power_of_two(8 * (self.basis.lines * self.precision.largest + float(np.abs(guess).max())))

        # In a large network, near pairs are best joined before far ones, so the penalty rises to the spread in steps.
        for halvings in range(0 if self.basis.began_feasible else (self.basis.lines // 1000).bit_length(), -1, -1):
            self.basis.set_penalty(power_of_two(self.precision.spread / 2) / 2**halvings)
            self._recompute()
            self._pivot()
        self._recompute()

    @property
    def unplaced(self) -> float:
        """The share of the mass that is not yet on cells."""
        return float(self.basis.shortfall().sum()) / (2 * self.basis.mass)

    def optimum(self) -> Optimum:
        """With iterative refinement for the ranges: a sum that comes down a long way to its low end loses digits.

        No sum need change by more than all such lines together are off. So the high ends are cut down to about that,
        which leaves less to round, and the solve resumes. Where a heavy line's rounding makes such a cut bind, it is
        eased.
        """
        found, network = self._optimum(), self.basis.network
        if (ranges := network.ranges) is None:
            return found
        low, high, reward = ranges
        for _ in range(MOST_REFINEMENTS):
            sums, duals = found.plan.line_sums(), found.duals._replace(unit=1.0)
            excess = duals.excess(reward)
            off = (
                (np.abs(sums - low) > 2 * self.precision.tolerance * low)
                & (low > 0)
                & ((sums < low) | (excess < -self.tie))
            )
            lacking, binds = (
                np.abs(sums - low).sum(where=off & (low < high)),
                (high < ranges.high) & (excess > self.tie),
            )
            if found.shortfall.any() or self.run.exhausted or not (lacking or binds.any()):
                break
            cut = np.where(low > 0, np.minimum(high, 2 * (np.maximum(sums, low) + lacking)), high)
            high = np.where(binds, np.minimum(1e6 * high, ranges.high), high) if binds.any() else cut
            self._begin(
                network._replace(ranges=ranges._replace(high=high)), np.concatenate(duals.rounded()), found.plan
            )
            found = self._optimum()
        return found

    def _optimum(self) -> Optimum:
        basis, rounding, tolerance = self.basis, self.precision.rounding, self.precision.tolerance
        shares, growth = [share for share in (rounding, tolerance) if share], PENALTY_GROWTH
        while True:
            shortfall = basis.shortfall()
            shortfall[shortfall <= rounding * basis.sizes] = 0.0
            if self.run.exhausted:
                break
            if basis.price(self.tie) or self.can_gain:
                self._pivot()
                growth = PENALTY_GROWTH
            elif not shortfall.any():
                break
            elif shares and (basis.penalty >= self.enough or (shares[0] == rounding >= shortfall.max() / basis.mass)):
                basis.tolerate(shares.pop(0))
            elif basis.penalty < self.enough:
                basis.set_penalty(min(basis.penalty * growth, self.enough))
                # While nothing moves, the way up to a big-M is taken in ever longer strides.
                growth = min(growth * growth, HUGE_UNIT)
            else:
                break
            self._recompute()
        digits, n = basis.y.digits, basis.network.cells.n
        duals = ExactDuals(digits[:, :n], -digits[:, n:-1], self.unit)
        return Optimum(_cleaned(basis, rounding), duals, shortfall)

    def _recompute(self) -> None:
        """Find the reduced gain that counts as zero, and whether a listed arc gains more."""
        most, in_use = self.basis.recompute()
        self.tie = TIE * min(self.precision.spread, in_use / self.basis.mass) if self.precision.ties else 0.0
        self.can_gain = most > self.tie

    def _pivot(self) -> None:
        while not self.run.exhausted:
            pivots, done = self.basis.pivot(self.tie, self.run.iterations_left)
            if pivots:
                self.run.record("simplex", count=pivots)
            if done:
                return
            self._recompute()


def load(run: Run) -> None:
    """Load the compiled loops, or compile them, while the run's clock stands still."""
    if not compiling.is_loaded():
        began, one = time.perf_counter(), np.ones(1)
        compiling.compiled()
        network = Network(Grid(1, 1), np.ones((1, 1)), None, one, one)
        Simplex(network, np.zeros(2), Precision(1.0, 1.0, False, 0.0, 0.0), Run()).optimum()
        run.began += time.perf_counter() - began


def _cleaned(basis: Basis, rounding: float) -> Plan:
    """The plan, without what rounding left in a cell, or short of filling it: times a big-M, that would show."""
    plan, network = basis.plan(), basis.network
    if not rounding:
        return plan
    cells, amounts = plan
    noise = np.minimum(basis.sizes[cells.i], basis.sizes[cells.n + cells.j])
    if network.capacity is not None:
        capacity = gather(network.cells, network.capacity, cells, np.inf)
        noise = np.minimum(noise, capacity)
        amounts = np.where(capacity - amounts <= rounding / 8 * noise, capacity, amounts)
    kept = np.flatnonzero(amounts > rounding / 8 * noise)
    return Plan(cells.at(kept), amounts[kept])
