"""Points for plain entropy: x_ij = u_i K_ij v_j, with the kernel K = exp((gain - lambda - mu) / eta).

A sweep is two products with K (Sinkhorn's iteration). The duals are absorbed into the kernel whenever u or v has grown
large, and at a small eta the kernel is *truncated* to the cells that matter (Schmitzer 2019).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from momaopt.arrays import threads
from momaopt.arrays.cells import Array, Block, Cells, Grid, Listed, Plan, pick
from momaopt.arrays.products import Bands
from momaopt.problems.program import Program
from momaopt.solvers.iteration.goals import goals_of
from momaopt.solvers.iteration.point import Hessian
from momaopt.tolerances import LEAST_EXPONENT

# A dense kernel stays accurate while log v ranges over no more than this.
DENSE_RANGE = 60.0
# A kernel is made this much deeper than asked, to leave the duals room to move; and is trusted this far regardless.
SPARE_DEPTH, LEAST_DEPTH = 3.0, 10.0
# The kernel is dense if the table is small, or if more than this share of the cells matter.
SMALL_TABLE, DENSE_SHARE = 10_000, 0.1


@dataclass(frozen=True, eq=False)
class Kernel:
    """exp((gain - lam - mu) / eta) on ``cells``.

    Subtracting the potentials first keeps the exponent near zero, however small eta is. The cells left out have less
    than exp(-depth) times the smaller of their two sums.
    """

    program: Program
    eta: float
    lam: Array
    mu: Array
    cells: Cells
    data: Array
    depth: float
    gain: Array  # of these cells
    source: "Kernel | None" = None  # the kernel, made from the whole program, that this one was thinned from

    @cached_property
    def bands(self) -> Bands:
        return Bands(self.cells, self.data)

    @cached_property
    def resting(self) -> Array:
        """For ranged rows, the u at which their excess is zero."""
        exponent = (self.lam + self.program.bounds.reward[: len(self.lam)]) / self.eta
        return np.exp(np.clip(exponent, LEAST_EXPONENT, -LEAST_EXPONENT))

    def depth_at(self, lam: Array, mu: Array, eta: float) -> float:
        """The depth that these cells are sure to cover at other duals and another eta."""
        if self.depth == np.inf:
            return np.inf
        rise = (self.lam - lam).max() + (self.mu - mu).max()
        r, c = self.program.least_sums
        heaviest, lightest = np.log(min(r.max(), c.max())), np.log(min(r.min(), c.min()))
        return (self.eta * self.depth - rise + min((eta - self.eta) * x for x in (heaviest, lightest))) / eta


class EntropicPoint:
    """A `Point` with mu = kernel.mu - eta log v, and likewise lambda and u."""

    row_error = 0.0
    sweep_rate = 0.4

    def __init__(self, kernel: Kernel, log_v: Array) -> None:
        self.kernel, self.log_v, self.v = kernel, log_v, np.exp(log_v)
        self.width = self.local_width = kernel.eta
        self.u, ranges = np.empty(kernel.cells.n), kernel.program.row_ranges
        resting = self.u if ranges is None else kernel.resting

        def fit(rows: slice, pull: Array) -> Array:
            if ranges is None:
                return np.divide(kernel.program.row_sums[rows], pull, out=self.u[rows])
            return np.fmax(np.fmin(resting[rows], ranges.high[rows] / pull), ranges.low[rows] / pull, out=self.u[rows])

        self.achieved = self.v * kernel.bands.round_trip(self.v, fit)

    @property
    def lam(self) -> Array:
        return self.kernel.lam - self.kernel.eta * np.log(self.u)

    @property
    def mu(self) -> Array:
        return self.kernel.mu - self.kernel.eta * self.log_v

    @property
    def column_excess(self) -> Array:
        kernel = self.kernel
        return (kernel.mu + kernel.program.bounds.reward[kernel.cells.n :]) - kernel.eta * self.log_v

    @property
    def resting(self) -> Array:
        """Which rows are inside their ranges."""
        return self.kernel.program.bounds.ranged[: len(self.u)] & (self.u == self.kernel.resting)

    def resting_shares(self) -> Array:
        """By column, the share of its sum that comes from those rows."""
        u = self.u * self.resting
        return np.nan_to_num(self.v * self.kernel.bands.round_trip(self.v, lambda rows, _: u[rows]) / self.achieved)

    @property
    def stale(self) -> bool:
        return max(self.log_v.max(), 0.0) - min(self.log_v.min(), 0.0) > min(
            DENSE_RANGE, 2 * max(self.kernel.depth, LEAST_DEPTH)
        )

    def moved(self, step: Array) -> Self:
        return type(self)(self.kernel, self.log_v - step / max(self.kernel.eta, np.abs(step).max() / DENSE_RANGE))

    def column_step(self) -> Array:
        return self.kernel.eta * goals_of(self.kernel.program, self).miss

    def hessian(self) -> Hessian:
        kernel, eta = self.kernel, self.kernel.eta
        row_inverse = eta / kernel.program.row_sums
        if (ranges := kernel.program.row_ranges) is not None:
            row_inverse = eta / np.where(self.u < kernel.resting, ranges.high, ranges.low)
            row_inverse[self.resting] = 0.0
        return Hessian(
            kernel.cells, kernel.data, lambda: kernel.bands, self.u / eta, self.v, row_inverse, self.achieved / eta
        )

    def plan(self) -> Plan:
        """The amounts, written over the kernel to save a matrix: the point is of no further use."""
        cells, data = self.kernel.cells, self.kernel.data

        def scale(block: Block) -> None:
            data[block.part] *= self.u[block.i]
            data[block.part] *= self.v[block.j]

        cells.map(scale)
        return Plan(cells, data)


def make_kernel(program: Program, mu: Array, eta: float, depth: float, least: float, last: Kernel | None) -> Kernel:
    """The kernel at mu. It is thinned from the last one if that is sure to cover the ``least`` depth."""
    deep = depth + SPARE_DEPTH
    if last is not None and isinstance((source := last.source or last).cells, Listed):
        lam = _row_duals(program, source.cells.best_in_rows(source.gain, mu), eta, slice(None))
        if (covered := source.depth_at(lam, mu, eta)) >= least:
            kernel = _thinned(program, source.cells, source.gain, lam, mu, eta, deep)
            return replace(kernel, depth=min(covered, deep), source=source)
    if isinstance(program.cells, Listed):
        lam = _row_duals(program, program.cells.best_in_rows(program.gain, mu), eta, slice(None))
        return _thinned(program, program.cells, program.gain, lam, mu, eta, deep)
    if program.cells.size > SMALL_TABLE:
        sample = slice(None, None, max(1, program.cells.n // 16))
        if _matters(program, eta, deep)(_reduced(program, mu, eta, sample)[0], sample).mean() < DENSE_SHARE:
            return _sparse(program, mu, eta, deep)
    spare = last.data if last is not None and isinstance(last.cells, Grid) else np.empty_like(program.gain)
    return _dense(program, mu, eta, spare)


def _row_duals(program: Program, best: Array, eta: float, rows: slice) -> Array:
    """The lambda that each row would have if its best cell carried it all."""
    if program.row_ranges is None:
        return best - eta * np.log(program.row_sums[rows])
    low, high, reward = program.row_ranges.at(rows)
    return np.fmax(np.fmin(-reward, best - eta * np.log(low)), best - eta * np.log(high))


def _reduced(program: Program, mu: Array, eta: float, rows: slice, out: Array | None = None) -> tuple[Array, Array]:
    reduced = np.subtract(program.gain[rows], mu, out=out)
    lam = _row_duals(program, reduced.max(axis=1), eta, rows)
    reduced -= lam[:, None]
    return reduced, lam


def _matters(program: Program, eta: float, depth: float) -> Callable[[Array, slice], Array]:
    """The test of whether the cells of some rows are within the depth."""
    by_row, by_column = (eta * (np.log(sums) - depth) for sums in program.least_sums)
    return lambda reduced, rows: (reduced > by_row[rows, None]) | (reduced > by_column)


def _dense(program: Program, mu: Array, eta: float, data: Array) -> Kernel:
    faintest = np.exp(np.full(1, LEAST_EXPONENT))

    def fill(block: Block) -> Array:
        part, lam = _reduced(program, mu, eta, block.part, out=data[block.part])
        part *= 1 / eta
        np.exp(np.maximum(part, LEAST_EXPONENT, out=part), out=part)
        # Taking the clamp's own value off again leaves forbidden cells at exactly zero.
        part -= faintest
        return lam

    return Kernel(program, eta, np.concatenate(program.cells.map(fill)), mu, program.cells, data, np.inf, program.gain)


def _sparse(program: Program, mu: Array, eta: float, depth: float) -> Kernel:
    matters = _matters(program, eta, depth)

    def scan(block: Block) -> tuple[Array, ...]:
        gain = program.gain[block.part]
        reduced, lam = _reduced(program, mu, eta, block.part, out=threads.scratch(gain))
        kept = np.flatnonzero(matters(reduced, block.part))
        i, j = np.divmod(kept.astype(np.int32), len(mu))
        return lam, i + block.part.start, j, pick(gain, kept), np.exp(pick(reduced, kept) / eta)

    kinds = (float, np.int64, np.int64, float, float)
    lam, i, j, gain, data = (
        np.concatenate(parts, dtype=kind) for parts, kind in zip(zip(*program.cells.map(scan)), kinds)
    )
    return Kernel(program, eta, lam, mu, Listed(len(lam), len(mu), i, j), data, depth, gain)


def _thinned(program: Program, cells: Listed, gain: Array, lam: Array, mu: Array, eta: float, depth: float) -> Kernel:
    exponent = (gain - lam[cells.i] - mu[cells.j]) / eta
    r, c = program.least_sums
    smaller = np.minimum(np.log(r)[cells.i], np.log(c)[cells.j])
    kept = np.flatnonzero(exponent > smaller - depth)
    return Kernel(program, eta, lam, mu, cells.at(kept), np.exp(exponent[kept]), depth, gain[kept])
