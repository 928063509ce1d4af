"""Newton's direction d for mu: (diag(W'1) + damping - W' diag(W1)^-1 W) d = achieved - c, for the slopes W = dx/dt.

The matrix is the Laplacian of a weighted graph on the columns. Conjugate gradients come first, being cheap while the
graph is well connected. Once they cost more than a factorization would, one takes over: of the whole matrix, or of a
*support graph* of heavy cells, as a preconditioner (Vaidya 1991).
"""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from momaopt.arrays import graphs
from momaopt.arrays.cells import Array, Grid, Listed
from momaopt.solvers.iteration.point import Hessian
from momaopt.tolerances import RIDGE

# Up to this many columns a dense solve costs less than a single iteration's overhead, and is accurate line by line.
ALWAYS_DIRECT = 48
# Rough costs in nanoseconds, which only choose between routes to the same answer.
OVERHEAD, DENSE_ENTRY, SPARSE_ENTRY, FLOP, TREE_ENTRY = 25_000, 0.3, 1.5, 0.02, 100
# No larger table is made dense, and conjugate gradients take no more steps.
MOST_DIRECT_CELLS, MOST_ITERATIONS = 4_000_000, 1000
# Where the slopes differ by less than this factor, as under a quadratic term, a support graph is as many times dearer.
EVEN_SLOPES = 5.0
# A support graph is a spanning forest and so many more cells, which make little fill. Their least weights follow.
MORE_CELLS, LIGHTEST_IN_FOREST, LIGHTEST_OTHER = 2000, 1e-6, 3e-3
# The searches of this many earlier steps, each of at most so many iterations, go into the preconditioner.
MOST_RECYCLED, LONGEST_RECYCLED = 5, 100

Preconditioner = Callable[[Array], Array]


class System(NamedTuple):
    """Those equations. ``free`` is 1 for a column that is in them, and 0 for one whose mu is held."""

    hessian: Hessian
    damping: Array
    free: Array
    surplus: Array


class Recycled(NamedTuple):
    """Recycled Krylov directions of unit curvature, and their images under the matrix (Morales and Nocedal 2000)."""

    searches: Array
    images: Array

    def improve(self, precondition: Preconditioner) -> Preconditioner:
        """The BFGS update. The matrix changes little from step to step, so its slow modes need be found only once."""

        def improved(residual: Array) -> Array:
            along = self.searches @ residual
            rest = precondition(residual - along @ self.images)
            return rest + (along - self.images @ rest) @ self.searches

        return improved


class Directions:
    """Finds the directions of one solve, and remembers which route has been needed."""

    def __init__(self) -> None:
        self.factorizing = False
        self.recycled: deque[Recycled] = deque(maxlen=MOST_RECYCLED)

    def __call__(self, system: System, sums: Array, forcing: float) -> Array:
        """The direction; no step at all if a factorization breaks down, as it can far from the solution."""
        try:
            return self._solve(system, sums, forcing)
        except (np.linalg.LinAlgError, RuntimeError):
            return np.zeros(len(sums))

    def _solve(self, system: System, sums: Array, forcing: float) -> Array:
        (hessian, damping, free, surplus), cells = system, system.hessian.cells
        if not surplus.any():
            return surplus
        n, m = cells.n, cells.m
        if m <= ALWAYS_DIRECT:
            return _direct(*system)
        iteration = OVERHEAD + cells.size * (DENSE_ENTRY if isinstance(cells, Grid) else SPARSE_ENTRY)
        direct = FLOP * m * m * (n + m) + 5 * n * m if n * m <= MOST_DIRECT_CELLS else np.inf
        tree = TREE_ENTRY * cells.size + 25 * iteration if isinstance(cells, Listed) else np.inf
        if tree < np.inf and hessian.data.max(initial=0.0) < EVEN_SLOPES * hessian.data.min(initial=np.inf):
            tree *= EVEN_SLOPES
        diagonal = hessian.column_sums + damping
        iterate = partial(_conjugate_gradients, system, diagonal, sums, forcing)
        if not self.factorizing:
            precondition = _jacobi(hessian, damping)
            for earlier in self.recycled:
                precondition = earlier.improve(precondition)
            direction, done, steps = iterate(precondition, int(min(min(direct, tree) / iteration, MOST_ITERATIONS)))
            # Recycled directions must cost less to apply than the matrix does.
            if 2 < len(steps) < min(LONGEST_RECYCLED, iteration / m / 0.6):
                self.recycled.append(Recycled(*map(np.array, zip(*steps))))
            if done or min(direct, tree) == np.inf:
                return direction
            self.factorizing = True
        if direct <= tree:
            return _direct(*system)
        return iterate(_support_graph(hessian, diagonal, free), MOST_ITERATIONS)[0]


def conductances(hessian: Hessian) -> Array:
    """The graph's weights: how much a column gains when another's mu rises, the rows giving way."""
    cells, data, _, left, right, row_inverse, _ = hessian
    half = cells.dense(data) * (left * np.sqrt(row_inverse))[:, None]
    half *= right
    links = half.T @ half
    np.fill_diagonal(links, 0.0)
    return links


def _direct(hessian: Hessian, damping: Array, free: Array, surplus: Array) -> Array:
    cells, data, _, left, right, row_inverse, _ = hessian
    system = conductances(hessian)
    # The diagonal as the sum of its neighbours loses no digits when a column hardly touches the others.
    diagonal = damping + system.sum(axis=1)
    if not row_inverse.all():
        diagonal += right * cells.column_sums(data * (left * (row_inverse == 0))[cells.i])
    scale = free / np.sqrt(diagonal)
    system *= scale
    system *= -scale[:, None]
    np.fill_diagonal(system, 1.0)
    if len(system) > ALWAYS_DIRECT:
        from scipy.linalg.lapack import dposv

        # Entries this small change nothing, and their products would be subnormal, which is slow.
        system += 1e-30
        _, solution, failed = dposv(system.T, scale * surplus)
        if not failed:
            return scale * solution
    return scale * np.linalg.solve(system, scale * surplus)


def _conjugate_gradients(
    system: System,
    diagonal: Array,
    sums: Array,
    forcing: float,
    precondition: Preconditioner,
    budget: int,
) -> tuple[Array, bool, list[tuple[Array, Array]]]:
    """Unlike SciPy's, these stop on each column's residual relative to its own sum."""
    hessian, _, free, surplus = system
    bands, right, inner = hessian.bands(), free * hessian.right, hessian.left**2 * hessian.row_inverse
    direction, residual, scale = np.zeros(len(surplus)), surplus.copy(), 1 / sums
    goal = forcing * np.abs(surplus * scale).max()
    search = free * precondition(residual)
    energy = residual @ search
    steps: list[tuple[Array, Array]] = []
    for _ in range(budget):
        image = diagonal * search - right * bands.round_trip(right * search, lambda rows, pull: inner[rows] * pull)
        if not (bend := search @ image) > 0:
            break
        if len(steps) < LONGEST_RECYCLED:
            steps.append((search / np.sqrt(bend), image / np.sqrt(bend)))
        direction += (energy / bend) * search
        residual -= (energy / bend) * image
        if np.abs(residual * scale).max() <= goal:
            return direction, True, steps
        smoothed = free * precondition(residual)
        energy, last = residual @ smoothed, energy
        search = smoothed + (energy / last) * search
    return direction, False, steps


def _jacobi(hessian: Hessian, damping: Array) -> Preconditioner:
    cells, data, _, left, right, row_inverse, diagonal = hessian
    # Among many cells in a row, what a column gives back to itself is not worth a pass.
    if isinstance(cells, Listed) and cells.size < 40 * cells.n:
        own = right**2 * cells.column_sums(data * data * (left**2 * row_inverse)[cells.i])
        diagonal = np.maximum(diagonal - own, RIDGE * diagonal)
    inverse = 1 / (diagonal + damping)
    return lambda residual: inverse * residual


def _support_graph(hessian: Hessian, diagonal: Array, free: Array) -> Preconditioner:
    """Solve exactly on the heaviest cells, which carry nearly all the weight when eta is small."""
    cells, data, _, left, right, row_inverse, _ = hessian
    assert isinstance(cells, Listed)
    n, scale = cells.n, free / np.sqrt(diagonal)
    weights = data * (left * np.sqrt(row_inverse))[cells.i] * (right * scale)[cells.j]
    candidates = np.flatnonzero(weights > LIGHTEST_IN_FOREST)
    forest = candidates[graphs.heaviest_forest(cells.at(candidates), weights[candidates])]
    others = np.setdiff1d(np.flatnonzero(weights > LIGHTEST_OTHER), forest, assume_unique=True)
    kept = np.append(forest, others[np.argsort(-weights[others])[:MORE_CELLS]])
    i, j, weights = cells.i[kept], n + cells.j[kept], -weights[kept]
    factor = graphs.factorized(n + cells.m, i, j, weights, 1 + 10 * RIDGE)
    return lambda residual: scale * factor.solve(np.append(np.zeros(n), scale * residual))[n:]
