"""The residual network of a plan: which cells can rise or fall, and at what reduced gain."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from momaopt.arrays import graphs
from momaopt.arrays.cells import Array, Listed, Plan, gather
from momaopt.certificates.duals import excesses, may_gain, reduced_gains
from momaopt.problems.program import Answer, Program
from momaopt.tolerances import SPREAD_ROUNDING, SUM_ROUNDING

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False)
class Residual:
    """A program's allowed cells, and slack lines for its ranges.

    If rows have ranges, one more column holds minus their sums, so that every row adds up to a constant. Likewise one
    more row, for the columns. The duals of both are zero, and a cell where they cross passes on the change in the
    total.
    """

    program: Program
    cells: Listed
    positions: Array  # in the program's layout; -1 for the cells of the slack lines
    floor: Array
    capacity: Array
    reduced: Array  # gain - lambda - mu, and exactly zero where that is zero up to rounding

    @staticmethod
    def of(program: Program, answer: Answer, within: float = np.inf) -> "Residual":
        """The network under an answer's duals, of the cells whose reduced gain is above ``-within``."""
        with np.errstate(all="ignore"):
            positions = may_gain(program, answer, within)
            cells, floor, capacity = (
                program.cells.at(positions),
                program.floor_at(positions),
                program.capacity_at(positions),
            )
            reduced, noise = reduced_gains(program, answer, program.gain_at(positions), cells.i, cells.j)
        if (ranges := program.ranges) is not None:
            n, m, more = cells.n, cells.m, (program.column_ranges is not None, program.row_ranges is not None)
            # The cell where they cross is taken as one more line, without bounds.
            lines = np.flatnonzero(
                np.append(ranges.ranged | (np.repeat(more[::-1], (n, m)) & (ranges.high == 0)), all(more))
            )
            i, j = np.minimum(lines, n), np.where(lines < n, m, lines - n)
            cells, order = Listed.sorting(n + more[0], m + more[1], np.append(cells.i, i), np.append(cells.j, j))

            def joined(by_cell: Array, by_line: Array, crossing: float) -> Array:
                return np.append(by_cell, np.append(by_line, crossing)[lines])[order]

            # A low end that the cells' own floors see to is no bound, unless it is the only one.
            free = (ranges.low <= program.floor_sums) & (ranges.high < np.inf)
            excess, rounding = excesses(program, answer)
            positions, floor = joined(positions, np.full(n + m, -1), -1), joined(floor, -ranges.high, -np.inf)
            capacity = joined(capacity, np.where(free, np.inf, -ranges.low), np.inf)
            reduced, noise = (
                joined(reduced, -np.where(ranges.high > program.floor_sums, excess, np.maximum(excess, 0)), 0),
                joined(noise, rounding, 0),
            )
        tied = np.abs(reduced) <= noise + SPREAD_ROUNDING * program.profile.spread
        return Residual(program, cells, positions, floor, capacity, np.where(tied, 0.0, reduced))

    @property
    def nodes(self) -> int:
        return self.cells.n + self.cells.m

    def amounts(self, plan: Plan) -> Array:
        """A plan's amounts on these cells. A sum within rounding of an end of its range is at that end."""
        program, real, n = self.program, self.positions >= 0, self.program.cells.n
        amounts = np.zeros(self.cells.size)
        amounts[real] = gather(*plan, program.cells.at(self.positions[real]), 0.0)
        if (ranges := program.ranges) is not None:
            sums, i, j = plan.line_sums(), self.cells.i[~real], self.cells.j[~real]
            for end in (ranges.low, ranges.high):
                sums = np.where(np.abs(end - sums) <= SUM_ROUNDING * np.minimum(end, sums), end, sums)
            amounts[~real] = np.append(-sums, sums[:n] @ ranges.ranged[:n])[np.where(i < n, i, n + j)]
        return amounts

    def plan(self, amounts: Array) -> Plan:
        """The plan with these amounts, and with any other cell at its floor."""
        real, cells, floor = self.positions >= 0, self.program.cells, self.program.floor
        if floor is None:
            return Plan(cells.at(self.positions[real]), amounts[real])
        whole = np.array(floor, order="C")
        whole.put(self.positions[real], amounts[real])
        return Plan(cells, whole)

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
        return np.where(signs > 0, self.capacity[along] - amounts[along], amounts[along] - self.floor[along])
