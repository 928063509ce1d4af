"""The state of the network simplex: a shortlist of arcs and a tree on it, with the moves that `simplex` makes."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array, Cells, Listed, Plan
from momaopt.arrays.ranges import Ranges
from momaopt.network.compiling import Loops
from momaopt.network.pricing import GOLDEN, Choice, Potentials, Rows
from momaopt.network.tree import BASIC, EMPTY, FULL, Arcs, Tree
from momaopt.tolerances import EPSILON

# Unsigned indices spare the compiled loops the test for a negative one.
NODE = np.uint32
ARC_TYPES = Arcs(NODE, NODE, float, float, float, np.int8, np.int64)  # type: ignore[arg-type]
# Cells that one round of pricing takes from a row, in a square table without capacities.
# A prime, so that neighbours in a picture fall into different groups.
CELLS_PER_ROW = 17
# A list this short costs less to search than another round of pricing does.
SMALL_LIST = 5000
# `pivot` hands control back after so many steps, some 50 ms, so that limits and Ctrl-C are answered.
WORK_AT_A_TIME = 20_000_000


class Network(NamedTuple):
    """Maximize the sum of gain * flow, from rows to columns with these sums. A line whose sum is zero has no cell.

    With ``ranges``, which are finite, the sums are only typical ones.
    """

    cells: Cells
    gain: Array  # -inf where forbidden
    capacity: Array | None
    row_sums: Array
    column_sums: Array
    ranges: Ranges | None = None


class Basis:
    """Row i is node i, column j is node n + j, and the root comes last.

    Arc k, for each line k, is *artificial*: it takes what a row has left to the root, or brings a column what it lacks.
    Its gain is the line's guessed dual less the penalty, so no dual falls further than that below its guess.

    With ranges, each line starts at one end of its range, which `sizes` holds. Its *range arc*, to or from the root,
    comes next, and lets its sum move towards the other end.
    """

    def __init__(self, network: Network, guess: Array, plan: Plan | None, loops: Loops) -> None:
        """Start from a plan; or without one, from the cells that look best under the guessed duals."""
        n, m = network.cells.n, network.cells.m
        self.network, self.guess, self.loops, self.lines = network, guess, loops, n + m
        self.rows, self.count, self.mass = _rows(network), 0, float(network.row_sums.sum())
        self.arcs = Arcs(*(np.empty(0, kind) for kind in ARC_TYPES))
        self.flows = np.empty(n + m)  # on the tree, by line
        self.penalty = 0.0
        self._tolerance_arcs: list[int] = []  # where each set of them begins
        self._per_row = min(max(4, CELLS_PER_ROW * m // n), CELLS_PER_ROW * 8)
        self._per_row = max(self._per_row, min(m, SMALL_LIST // n))
        self._choice = Choice(*(np.empty(m, kind) for kind in (float, float, float, float, int, int)))
        self._grids = np.empty((4, n + m + 1)), np.empty(4)

        self.tree = _empty_tree(n + m + 1)
        tail, head = np.arange(n + m), np.arange(n + m)
        tail[n:] = head[:n] = n + m
        self._append(tail, head, guess, np.inf, -1)
        y = np.empty(n + m + 1)
        y[:n], y[n:-1], y[-1] = guess[:n], -guess[n:], 0.0
        self.y = Potentials(y[None], np.zeros(1), y)

        tight = 4 * EPSILON * float(np.abs(guess).max())
        self.sizes = np.concatenate([network.row_sums, network.column_sums])
        if network.ranges is not None:
            self._add_range_arcs(network.ranges, tight)
        first = self.count
        free = first + (0 if plan is None else self._list(plan))
        if plan is None:
            self.price(-np.inf)
        loops.first_tree(self.tree, self.arcs, first, free, self.count, -tight, left := self.sizes.copy())
        self.began_feasible = bool(left.sum() <= 1e-9 * self.mass)
        if plan is not None and not self.began_feasible:
            self.price(-np.inf)

    def _add_range_arcs(self, ranges: Ranges, tight: float) -> None:
        """A line starts at its low end if its guessed excess is negative."""
        (low, high, reward), excess = ranges, self.guess + ranges.reward
        rises = (low > 0) & (excess < -tight)
        self.sizes = np.where(rises, low, high)
        ends = self.arcs.tail[: self.lines], self.arcs.head[: self.lines]
        # No sum can be negative anyway. Without that bound, a line that stays empty gets no dual below its reward's.
        capacity = np.where(low > 0, high - low, np.inf)
        self._append(
            np.where(rises, *ends[::-1]), np.where(rises, *ends), np.where(rises, reward, -reward), capacity, -1
        )
        own = slice(self.lines, 2 * self.lines)
        self.arcs.state[own] = np.where(ranges.ranged, EMPTY, BASIC)
        self.arcs.reduced[own] = np.where(ranges.ranged & ~rises, -excess, -np.inf)

    def _list(self, plan: Plan) -> int:
        """List a plan's allowed cells, the full ones first. Returns how many are full."""
        (cells, amounts), rows = plan.used(), self.rows
        positions = self.network.cells.positions(cells.i, cells.j)
        capacity = rows.capacity[np.minimum(positions, len(rows.capacity) - 1)]
        usable, full = (positions >= 0) & (rows.gain[positions] > -np.inf), amounts >= capacity
        k = np.concatenate([np.flatnonzero(usable & full), np.flatnonzero(usable & ~full)])
        self._append(cells.i[k], cells.n + cells.j[k], rows.gain[positions[k]], capacity[k], positions[k])
        rows.listed[positions[k]] = True
        return int(full[k].sum())

    def _append(
        self, tail: Array, head: Array, gain: Array | float, capacity: Array | float, cell: Array | int
    ) -> None:
        self._reserve(len(tail))
        for array, values in zip(self.arcs, (tail, head, gain, 0.0, capacity, EMPTY, cell)):
            array[self.count : self.count + len(tail)] = values
        self.count += len(tail)

    def _reserve(self, more: int) -> None:
        if self.count + more > len(self.arcs.tail):
            size = 2 * (self.count + more) + self._per_row * self.lines
            old, self.arcs = self.arcs, Arcs(*(np.empty(size, kind) for kind in ARC_TYPES))
            for array, values in zip(self.arcs, old if self.count else ()):
                array[: self.count] = values[: self.count]

    def set_penalty(self, penalty: float) -> None:
        """The artificial arcs pay all of it, and the tolerance arcs half."""
        self.penalty = penalty
        np.subtract(self.guess, penalty, out=self.arcs.gain[: self.lines])
        for first in self._tolerance_arcs:
            self.arcs.gain[first : first + 2 * self.lines] = np.append(self.guess, -self.guess) - penalty / 2

    def tolerate(self, share: float) -> None:
        """Add *tolerance arcs*, beside the artificial ones and against them: each sum may be off by this share."""
        tail, head = self.arcs.tail[: self.lines], self.arcs.head[: self.lines]
        self._tolerance_arcs.append(self.count)
        self._append(np.append(tail, head), np.append(head, tail), 0.0, np.tile(share * self.sizes, 2), -1)
        self.set_penalty(self.penalty)

    def recompute(self) -> tuple[float, float]:
        """Work out flows, potentials and reduced gains from the tree.

        Returns the most that a listed arc would gain by moving, and the sum of |gain| times flow on the tree's cells.
        """
        while (
            grids := self.loops.compute_potentials(self.tree, self.arcs, Potentials(*self._grids, self.y.rounded))
        ) < 0:
            more = 2 * len(self._grids[1])
            self._grids = np.empty((more, self.lines + 1)), np.empty(more)
        self.y = Potentials(self._grids[0][:grids], self._grids[1][:grids], self.y.rounded)
        return (
            self.loops.reduce_gains(self.arcs, self.count, self.y),
            self.loops.basic_flows(self.tree, self.arcs, self.flows),
        )

    def price(self, least: float) -> bool:
        """Add to the shortlist some of the cells that gain more than ``least``. False if there is none."""
        n, m, before, per_row = self.network.cells.n, self.network.cells.m, self.count, self._per_row
        if self.network.capacity is not None:
            # A row that has filled many cells may need as many again.
            per_row += int(np.count_nonzero(self.arcs.state[:before] == FULL)) // n
        self._reserve(min(n * per_row + m, self.network.cells.size))
        self.count = self.loops.price(self.rows, self.y, least, per_row, self._choice, self.arcs, before)
        return self.count > before

    def pivot(self, tie: float, most: int) -> tuple[int, bool]:
        """Pivot on the shortlist. Returns how often, and whether that came to an end."""
        block, work = max(8, math.isqrt(self.count) // 3), max(WORK_AT_A_TIME, 50 * self.count)
        return self.loops.pivot(self.tree, self.arcs, self.count, block, tie, most, work)

    def shortfall(self) -> Array:
        """By line, the flow on its artificial arc."""
        return self.flows * (self.tree.arc[:-1] < self.lines)

    def plan(self) -> Plan:
        """The flows on the cells."""
        arcs, basic = self.arcs, self.tree.arc[:-1]
        used = (arcs.cell[basic] >= 0) & (self.flows > 0)
        positions, amounts = arcs.cell[basic[used]], self.flows[used]
        if self.network.capacity is not None:
            full = np.flatnonzero((arcs.state[: self.count] == FULL) & (arcs.cell[: self.count] >= 0))
            positions, amounts = np.append(positions, arcs.cell[full]), np.append(amounts, arcs.capacity[full])
        order = np.argsort(positions, kind="stable")
        return Plan(self.network.cells.at(positions[order]), amounts[order])


def _empty_tree(nodes: int) -> Tree:
    parent, arc, following, preceding, last = np.empty((5, nodes), NODE)
    room_up, room_down, potential = np.empty((3, nodes))
    size, paths = np.empty(nodes, np.int32), np.empty((2, nodes), NODE)
    return Tree(parent, arc, room_up, room_down, size, following, preceding, last, potential, paths)


def _rows(network: Network) -> Rows:
    cells = network.cells
    if isinstance(cells, Listed):
        start, column = cells.row_starts, cells.j.astype(np.int64, copy=False)
    else:
        start, column = np.arange(0, cells.size + 1, cells.m), np.empty(0, np.int64)
    capacity = np.array([np.inf]) if network.capacity is None else network.capacity
    capacity = capacity if any(capacity.strides) else np.array(capacity.flat[:1])
    # Neighbouring rows often want the same columns, and a block search does better among strangers.
    stride = next(k for k in itertools.count(round(GOLDEN * cells.n)) if math.gcd(k, cells.n) == 1)
    order = np.arange(0, cells.n * stride, stride) % cells.n
    start, column, gain, capacity = map(_read_only, (start, column, network.gain, capacity))
    return Rows(start, column, gain, capacity, np.zeros(cells.size, bool), order)


def _read_only(data: Array) -> Array:
    """A flat view. numba would compile all over again for an array that differs in being writable."""
    view = data.ravel().view()
    view.flags.writeable = False
    return view
