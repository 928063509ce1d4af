"""Is there any plan at all? A quick test, and else a maximum flow, accurate for each line however light."""

import numpy as np

from momaopt.arrays.cells import Array, Block, Grid
from momaopt.arrays.products import Bands
from momaopt.network import simplex
from momaopt.network.basis import Network
from momaopt.problems.program import Program
from momaopt.run import Run
from momaopt.standard.guess import guessed_duals
from momaopt.tolerances import EPSILON, FEASIBILITY_SHARE, LEAST_TOLERANCE

# The search for an even plan gives up if so many sweeps do not halve its error.
SWEEPS_TO_HALVE = 3


class NoPlanError(Exception):
    """The sums cannot be met. `solve` turns this into an explanation in the user's terms."""


def network_of(program: Program) -> Network:
    return Network(program.cells, program.gain, program.capacity, program.row_sums, program.column_sums, program.ranges)


def allowances(program: Program, tolerance: float) -> tuple[float, float]:
    """The share of a sum that rounding alone can explain, and the share that the tolerance can excuse."""
    if program.whole:
        return 0.0, 0.0
    excused = FEASIBILITY_SHARE * min(tolerance, 1.0)
    return min(EPSILON * (32 + 4 * (program.cells.n + program.cells.m)), excused / 4), excused / 2


def plainly_feasible(program: Program) -> bool:
    """A quick sufficient test that some plan with exact sums keeps every allowed cell strictly inside its bounds."""
    if program.complete and program.capacity is None:
        return True
    # Each test is the quicker one where it comes first.
    tests = (_even_plan_fits, _mostly_open) if program.complete else (_mostly_open, _even_plan_fits)
    return any(test(program) for test in tests)


def _even_plan_fits(program: Program) -> bool:
    """Whether u_i v_j on the allowed cells, fitted to the sums by a few sweeps, is such a plan.

    It is if every cell has more room, both ways, than all the sums together are off.
    """
    cells, r, c, u = program.cells, program.row_sums, program.column_sums, program.row_sums / program.mass
    v, missing = c, 0.0
    if not program.complete:
        bands, errors = Bands(cells, np.where(program.gain > -np.inf, 1.0, 0.0)), [np.inf] * SWEEPS_TO_HALVE
        while not errors[-1] < LEAST_TOLERANCE:
            pull = bands.round_trip(v, lambda rows, sums: np.divide(r[rows], sums, out=u[rows]))
            errors.append(float(np.abs(v * pull / c - 1).max()))
            if not errors[-1] < errors[-1 - SWEEPS_TO_HALVE] / 2:
                return False
            v = c / pull
        missing = LEAST_TOLERANCE * program.mass

    def fits(block: Block) -> bool:
        roomy = program.capacity is None or (program.capacity[block.part] > 1.001 * u[block.i] * v[block.j] + missing)
        inside = roomy & (program.complete or u[block.i] * v[block.j] > missing)
        return bool(np.all(inside if program.complete else inside | (program.gain[block.part] == -np.inf)))

    return (missing < 0.5 or not program.whole) and all(cells.map(fits))


def _mostly_open(program: Program) -> bool:
    """Such a plan exists unless some rows and columns, with no wide-open cell between them, hold the whole mass.

    Those rows and columns weigh no more than what one of their cells sees closed in its own column and row.
    """
    cells, r, c, mass, capacity = program.cells, program.row_sums, program.column_sums, program.mass, program.capacity
    if not isinstance(cells, Grid):
        return False

    def closed_mass(block: Block) -> tuple[float, Array]:
        closed = program.gain[block.part] == -np.inf
        if capacity is not None:
            closed |= capacity[block.part] <= np.minimum(r[block.i], c)
        return float((closed @ c).max()), r[block.part] @ closed

    in_rows, in_columns = zip(*cells.map(closed_mass))
    return max(in_rows) + np.sum(in_columns, axis=0).max() < 0.999 * mass


def maximum_flow(program: Program, run: Run, cheapest: bool = False) -> simplex.Optimum:
    """As much as the allowed cells can carry; if ``cheapest``, with the most gain too. Raises `OutOfTimeError`."""
    network, preparation = network_of(program), run.uncounted()
    guess, spread, largest = np.zeros(len(program.sums)), 1.0, 0.0
    if cheapest:
        guess, spread, largest = np.append(*guessed_duals(program)), program.profile.spread, program.largest
    else:
        ranges = program.ranges and program.ranges._replace(reward=guess)
        network = network._replace(gain=np.where(program.gain > -np.inf, 0.0, -np.inf), ranges=ranges)
    precision = simplex.Precision(spread, largest, program.complete, *allowances(program, run.tolerance))
    flow = simplex.Simplex(network, guess, precision, preparation).optimum()
    run.began = preparation.began
    run.check_time()
    return flow
