"""Ties in a linear problem: the cells that can move at no cost, and whether they give other optimal plans."""

from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array, Plan
from momaopt.certificates.residual import Residual
from momaopt.problems.base import statement_of
from momaopt.solution import Solution, answer_of
from momaopt.tolerances import TOLERANCE


class Moves(NamedTuple):
    """An optimal plan on its network, and the cells that have room to move."""

    network: Residual
    amounts: Array
    can_rise: Array
    can_fall: Array

    @staticmethod
    def of(solution: Solution, ties_only: bool) -> "Moves":
        program = statement_of(solution.problem).program
        network = Residual.of(
            program, answer_of(solution), within=TOLERANCE * program.profile.spread if ties_only else np.inf
        )
        amounts = network.amounts(answer_of(solution).plan)
        free = network.reduced == 0 if ties_only else np.ones(len(amounts), bool)
        return Moves(network, amounts, free & (amounts < network.capacity), free & (amounts > network.floor))

    def blocks(self) -> Array:
        """For each line, the number of its strongly connected block."""
        from scipy.sparse.csgraph import connected_components

        return connected_components(self.network.graph(self.can_rise, self.can_fall), connection="strong")[1]


def another_optimum(ties: Moves) -> Plan | None:
    """An optimal plan next to this vertex, in the program's amounts; None if the optimum is unique.

    One exists if and only if a cell at a bound lies on a cycle of tied cells that have room to move.
    """
    network, amounts, can_rise, can_fall = ties
    cells, block = network.cells, ties.blocks()
    for cell in np.flatnonzero((can_rise != can_fall) & (block[cells.i] == block[cells.n + cells.j]))[:1]:
        if found := network.cycle(cell, can_rise[cell], can_rise, can_fall):
            other = amounts.copy()
            other[found[0]] += found[1] * network.room(amounts, *found).min()
            return network.plan(other)
    return None
