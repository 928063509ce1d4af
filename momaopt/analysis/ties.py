"""Whether a linear problem has other optimal plans."""

import numpy as np

from momaopt.arrays.cells import Plan
from momaopt.certificates.network import Network
from momaopt.solution import Solution


def another_optimum(solution: Solution) -> Plan | None:
    """An optimal plan next to the solution's vertex, in the program's amounts; None if the optimum is unique.

    One exists if and only if a cell at a bound lies on a cycle of cells that have no reduced gain and room to move.
    """
    from scipy.sparse.csgraph import connected_components

    program = solution.problem._program
    network = Network.of(program, solution._answer, within=1e-9 * program.profile.spread)
    amounts, cells = network.amounts(solution._answer.plan), network.cells
    tied = network.reduced == 0
    if program.pinned is not None:
        tied &= network.amounts(program.pinned) * (network.positions >= 0) == 0
    can_rise, can_fall = tied & (amounts < network.capacity), tied & (amounts > 0)
    block = connected_components(network.graph(can_rise, can_fall), connection="strong")[1]
    for cell in np.flatnonzero((can_rise != can_fall) & (block[cells.i] == block[cells.n + cells.j]))[:1]:
        if found := network.cycle(cell, can_rise[cell], can_rise, can_fall):
            amounts[found[0]] += found[1] * network.room(amounts, *found).min()
            return network.plan(amounts)
    return None
