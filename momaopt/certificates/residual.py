"""The residual network of a plan: which cells can rise or fall, and at what reduced gain."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from momaopt.arrays import graphs
from momaopt.arrays.cells import Array, Listed, Plan, gather
from momaopt.certificates.duals import may_gain, needs_exact_duals, reduced_gains
from momaopt.problems.program import Answer, Program
from momaopt.tolerances import ROUNDING, SPREAD_ROUNDING, SUM_ROUNDING

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False)
class Residual:
    """A program's allowed cells. With slack, one more column (or row) holds what is unused, and its dual is zero."""

    program: Program
    cells: Listed
    positions: Array  # in the program's layout; -1 for the cells of the slack line
    capacity: Array
    reduced: Array  # gain - lambda - mu, and exactly zero where that is zero up to rounding

    @staticmethod
    def of(program: Program, answer: Answer, within: float = np.inf) -> "Residual":
        """The network under an answer's duals, of the cells whose reduced gain is above ``-within``."""
        n, m = program.cells.n, program.cells.m
        with np.errstate(all="ignore"):
            positions = may_gain(program, answer, within)
            cells, capacity = program.cells.at(positions), program.capacity_at(positions)
            reduced, noise = reduced_gains(program, answer, program.gain_at(positions), cells.i, cells.j)
        if program.limits is not None:
            by_rows = program.limits == "rows"
            duals = answer.row_duals if by_rows else answer.column_duals
            rounding = 0.0 if needs_exact_duals(program, answer) else ROUNDING * np.abs(duals)
            i, j = (np.arange(n), np.full(n, m)) if by_rows else (np.full(m, n), np.arange(m))
            cells, order = Listed.sorting(n + (not by_rows), m + by_rows, np.append(cells.i, i), np.append(cells.j, j))
            positions, reduced, noise, capacity = (
                np.append(data, np.broadcast_to(fill, len(i)))[order]
                for data, fill in ((positions, -1), (reduced, -duals), (noise, rounding), (capacity, np.inf))
            )
        tied = np.abs(reduced) <= noise + SPREAD_ROUNDING * program.profile.spread
        return Residual(program, cells, positions, capacity, np.where(tied, 0.0, reduced))

    @property
    def nodes(self) -> int:
        return self.cells.n + self.cells.m

    def amounts(self, plan: Plan) -> Array:
        """A plan's amounts on these cells, with what it leaves unused on the slack line."""
        program, real = self.program, self.positions >= 0
        amounts = np.zeros(self.cells.size)
        amounts[real] = gather(*plan, program.cells.at(self.positions[real]), 0.0)
        if program.limits is not None:
            side = int(program.limits == "columns")
            limit = (program.row_sums, program.column_sums)[side]
            unused = limit - plan.sums()[side]
            amounts[~real] = np.where(unused > SUM_ROUNDING * np.minimum(limit, program.mass), unused, 0.0)
        return amounts

    def plan(self, amounts: Array) -> Plan:
        real = self.positions >= 0
        return Plan(self.program.cells.at(self.positions[real]), amounts[real])

    def graph(self, can_rise: Array, can_fall: Array) -> "csr_array":
        """The residual graph; an arc's length is the reduced gain that moving along it gives up."""
        lengths = np.maximum(np.concatenate([-self.reduced[can_rise], self.reduced[can_fall]]), 0.0)
        return graphs.digraph(self.nodes, *graphs.residual_arcs(self.cells, can_rise, can_fall), lengths)

    def cycle(self, cell: int, rising: bool, can_rise: Array, can_fall: Array) -> tuple[Array, Array] | None:
        """A shortest cycle that moves a cell up or down: its cells, starting with that one, and their signs."""
        others = np.arange(self.cells.size) != cell
        ends = (self.cells.n + int(self.cells.j[cell]), int(self.cells.i[cell]))
        path = graphs.shortest_path(self.graph(can_rise & others, can_fall & others), *(ends if rising else ends[::-1]))
        if path is None:
            return None
        along = np.append(cell, graphs.path_cells(self.cells, path))
        return along, np.where(np.arange(len(along)) % 2 == (not rising), 1.0, -1.0)

    def room(self, amounts: Array, along: Array, signs: Array) -> Array:
        """How far each of some cells can move in the direction of its sign."""
        return np.where(signs > 0, self.capacity[along] - amounts[along], amounts[along])
