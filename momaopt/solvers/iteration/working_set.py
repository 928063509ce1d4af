"""The working set of any concave term: the cells that carry something at some duals, or soon might.

All others are left out until the duals have moved too far, and are priced once more before an answer is accepted.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from momaopt.arrays import threads
from momaopt.arrays.cells import Array, Block, Cells, Index, pick, union
from momaopt.arrays.ranges import Ranges
from momaopt.arrays.rounding import less_both
from momaopt.problems.program import Program
from momaopt.problems.terms import Curve

# A table of up to so many cells is taken whole. So is one of which more than this share matters.
SMALL_TABLE, DENSE_SHARE = 10_000, 0.5
# A working set is stale once a dual has fallen by this many margins.
REACH = 4.0


@dataclass(frozen=True, eq=False)
class Stage:
    """A concave problem in which each cell's response is widened to at least ``width``.

    A cell's *width* is the change in its reduced gain that would about double a typical amount. Its *lead* is its
    reduced gain less the level at which it opens, if that is finite.
    """

    program: Program
    width: float
    goal: float  # the share by which the sums may be off

    def natural_width(self, i: Index, j: Index) -> Array:
        typical = np.minimum(self.program.row_sums[i], self.program.column_sums[j]) / 2
        width = typical * self.program.curve(i, j).stiffness(typical)
        return np.where((width > 0) & (width < np.inf), width, self.program.profile.spread)

    @cached_property
    def line_widths(self) -> tuple[Array, Array]:
        """By row and by column, the width of the cell with the heaviest partner."""
        program, i, j = self.program, np.arange(self.program.cells.n), np.arange(self.program.cells.m)
        by_row = self.natural_width(i, np.full(len(i), np.argmax(program.column_sums)))
        by_column = self.natural_width(np.full(len(j), np.argmax(program.row_sums)), j)
        return np.maximum(by_row, self.width), np.maximum(by_column, self.width)

    @cached_property
    def opens(self) -> bool:
        """Whether cells are empty below some level, as under a quadratic term, instead of fading away."""
        return bool(np.isfinite(self.program.curve(0, 0).level(np.zeros(()))))

    def miss(self, required: Array, sums: Array, slopes: Array) -> tuple[Array, Array]:
        """How far sums are short, and its slope, on a scale that is nearly linear in the dual.

        Under entropy a sum grows exponentially. Where cells open one after another, it grows about as a square.
        """
        if self.opens:
            return 2 - 2 * np.sqrt(sums / required), np.where(sums > 0, slopes / np.sqrt(sums * required), 0.0)
        return np.log(required / sums), np.where(sums > 0, slopes / sums, 0.0)

    def miss_of_range(self, ranges: Ranges, excess: Array, width: Array, *found: Array) -> tuple[Array, Array, Array]:
        """The same for sums in a range: the median of the two misses and the excess. Also, which are inside."""
        (miss, slope), (lack, lack_slope), to_kink = (
            self.miss(ranges.high, *found),
            self.miss(ranges.low, *found),
            excess / width,
        )
        at_low = (to_kink < miss) & (to_kink <= lack) & (ranges.low > 0)
        inside = (to_kink < miss) & ~at_low
        miss, slope = np.where(at_low, lack, miss), np.where(at_low, lack_slope, slope)
        return np.where(inside, to_kink, miss), np.where(inside, 1 / width, slope), inside

    def level(self, i: Index, j: Index, amounts: Array) -> Array:
        """The reduced gain at which cells carry these amounts, if they are typical or the term has no opening."""
        curve = self.program.curve(i, j)
        opening = opening_level(curve)
        stretch = np.fmax(1.0, self.width / (amounts * curve.stiffness(amounts)))
        return opening + (curve.level(amounts) - opening) * stretch

    def matters(self, lam: Array, mu: Array, margin: float) -> Array:
        """The positions of the cells that would matter to a sum if their reduced gains rose by ``margin`` widths."""
        program, cells, (row_width, column_width) = self.program, self.program.cells, self.line_widths
        lightest = min(sums.min() for sums in program.least_sums)
        trace = np.array(0.1 * self.goal / max(cells.n, cells.m) * lightest)
        lam, mu = lam - margin / 2 * row_width, mu - margin / 2 * column_width

        def test(block: Block) -> Array:
            gain, curve = program.gain[block.part], self.program.curve(block.i, block.j)
            bar = np.minimum(self.level(block.i, block.j, trace), opening_level(curve))
            return np.subtract(gain, mu[block.j], out=threads.scratch(gain)) > lam[block.i] + bar

        return cells.select(test)


def opening_level(curve: Curve) -> Array:
    """The reduced gain below which a cell is empty; zero if there is none."""
    level = curve.level(np.zeros(()))
    return np.where(np.isfinite(level), level, 0.0)


class Piece(NamedTuple):
    """``data[part]`` are the cells (i, j), and ``response`` takes their lead to their amounts and slopes."""

    part: slice
    i: Array
    j: Array
    response: Callable[[Array], tuple[Array, Array]]


class WorkingSet:
    """Some cells of a stage, with their lead at the duals (lam, mu)."""

    def __init__(self, stage: Stage, lam: Array, mu: Array, margin: float) -> None:
        self.stage, self.lam, self.mu = stage, lam, mu
        program = stage.program
        self.positions = positions = stage.matters(lam, mu, margin) if program.cells.size > SMALL_TABLE else None
        if positions is None or len(positions) > DENSE_SHARE * program.cells.size:
            allowed = program.gain > -np.inf
            self.positions, positions, margin = None, None if allowed.all() else np.flatnonzero(allowed), np.inf
        self.cells: Cells = program.cells
        gain, capacity = program.gain, np.array(np.inf) if program.capacity is None else program.capacity
        capacity = capacity if any(capacity.strides) else np.array(capacity.flat[0])
        if positions is not None:
            self.cells, gain = program.cells.at(positions), pick(gain, positions)
            capacity = pick(capacity, positions) if capacity.ndim else capacity
        i, j = self.cells.i, self.cells.j
        self.reach = [REACH * margin * width for width in stage.line_widths]
        self.lead = np.empty(gain.shape)

        def fill(block: Block) -> None:
            reduced = less_both(gain[block.part], lam[block.i], mu[block.j])
            np.subtract(reduced, opening_level(stage.program.curve(block.i, block.j)), out=self.lead[block.part])

        self.cells.map(fill)
        # No feasible amount comes near this limit, the total being about 1. It only keeps overflow away.
        self.ceiling = np.minimum(capacity, max(4.0, 2 * program.bounds.high.max()))
        # By this factor the stage widens each cell's response.
        self.stretch = np.array(1.0 if program.eta is None else max(1.0, stage.width / program.eta))
        if program.eta is None and stage.width:
            self.stretch = np.maximum(1.0, stage.width / stage.natural_width(i, j))

    def covers(self, lam: Array, mu: Array) -> bool:
        """Whether no cell outside matters at these duals."""
        if self.positions is None:
            return True
        return len(union(self.positions, self.stage.matters(lam, mu, 0.0))) == len(self.positions)

    @cached_property
    def pieces(self) -> list[Piece]:
        """All the cells, in blocks that stay in the cache."""
        pieces = []
        for part, i, j, _ in self.cells.blocks:
            stretch, ceiling = (x[part] if np.ndim(x) else x for x in (self.stretch, self.ceiling))
            response = partial(self.stage.program.curve(i, j).response, stretch=stretch, ceiling=ceiling)
            pieces.append(Piece(part, i, j, response))
        return pieces
