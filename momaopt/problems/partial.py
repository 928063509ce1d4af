"""``imbalance="partial"``: the plans that move as much as can be moved.

A minimum cut describes them all (Ford and Fulkerson): its lines and cells are full, and the cells that cross it
backwards are empty. Any plan of that kind moves as much as the cut holds, and so proves by itself that no plan moves
more. The low ends of the sums play no part, since a maximum flow can be reached from any plan without lowering a sum.
"""

import numpy as np

from momaopt.arrays.cells import Plan
from momaopt.errors import InputError
from momaopt.network.basis import Network
from momaopt.network.simplex import Precision, Simplex
from momaopt.problems.inputs import Place
from momaopt.problems.program import Program
from momaopt.run import Run


def maximum_flows(program: Program, place: Place) -> Program:
    """The program, with its bounds narrowed to those plans."""
    cells, n, (low, high, reward) = program.cells, program.cells.n, program.bounds
    spare = np.maximum(high - program.floor_sums, 0.0)
    room = program.capacity if program.capacity is None or program.floor is None else program.capacity - program.floor
    live = (program.gain > -np.inf) & (spare[cells.i] > 0) & (spare[n + cells.j] > 0)
    if (spare == np.inf).any():
        reach = np.minimum(np.minimum(spare[cells.i], spare[n + cells.j]), np.inf if room is None else room)
        if (endless := live & (reach == np.inf)).any():
            raise InputError(
                f"There is no most that can be moved: nothing limits {place(int(np.argmax(endless)))}. "
                "Give it a capacity, or give its row or its column a high."
            )
        spare = np.where(spare < np.inf, spare, 2 * Plan(cells, np.where(live, reach, 0.0)).line_sums() + 1)
    if not live.any():
        return program

    network = Network(cells, np.where(live, 0.0, -np.inf), room, spare[:n], spare[n:])
    with np.errstate(all="ignore"):
        duals = Simplex(network, np.zeros(len(spare)), Precision(1.0, 0.0, False, 0.0, 0.0), Run()).optimum().duals
    full = np.concatenate(duals.rounded()) > 0
    by_row, by_column = full[cells.i], full[n + cells.j]
    # The cut counts on nothing more from a line that its floors fill, so not even rounding may leave it for a line
    # that can do without.
    content = low <= program.floor_sums
    spent = (program.gain > -np.inf) & ~live & content[cells.i] & content[n + cells.j]
    narrowed = program.with_fixed_cells((live & by_row & by_column) | spent, live & ~by_row & ~by_column)
    return narrowed.with_sums(
        program.bounds._replace(low=np.where(full, high, low), reward=np.where(full, 0.0, reward))
    )
