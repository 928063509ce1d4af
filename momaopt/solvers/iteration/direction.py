"""Newton's direction for mu: solve (diag(W'1) + damping - W' diag(yielding) W) d = excess.

The matrix is the Laplacian of a weighted graph on the columns. Conjugate gradients come first, being cheap while the
graph is well connected. Once they cost more than a factorization would, a factorization takes over.
"""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from momaopt.arrays import graphs
from momaopt.arrays.cells import Array, Grid, Listed
from momaopt.solvers.iteration.point import Curvature

# Up to this many columns a dense solve costs less than a single iteration's overhead, and is accurate line by line.
ALWAYS_DIRECT = 48
# Rough costs in nanoseconds, which only choose between routes to the same answer.
OVERHEAD, DENSE_ENTRY, SPARSE_ENTRY, FLOP, TREE_ENTRY = 25_000, 0.3, 1.5, 0.02, 100
MOST_DIRECT_CELLS = 4_000_000
MOST_ITERATIONS = 1000
EVEN_SLOPES = 5.0
# Limits on a sparse factorization: cells for each line beyond a forest, their least weight, and the width of the band.
MORE_CELLS, LIGHTEST, WIDEST_BAND = 2, 3e-3, 2000

# The searches of this many earlier steps, each of at most so many iterations, go into the preconditioner.
MOST_LESSONS, LONGEST_LESSON = 5, 100

Preconditioner = Callable[[Array], Array]


class Lesson(NamedTuple):
    """Search directions of unit curvature, and their images under the matrix."""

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
        self.hard = False
        self.lessons: deque[Lesson] = deque(maxlen=MOST_LESSONS)

    def __call__(self, curvature: Curvature, damping: Array, excess: Array, sums: Array, accuracy: float) -> Array:
        """The direction; no step at all if a factorization breaks down, as it can far from the solution."""
        try:
            return self._solve(curvature, damping, excess, sums, accuracy)
        except (np.linalg.LinAlgError, RuntimeError):
            return np.zeros(len(excess))

    def _solve(self, curvature: Curvature, damping: Array, excess: Array, sums: Array, accuracy: float) -> Array:
        cells = curvature.cells
        n, m = cells.n, cells.m
        if m <= ALWAYS_DIRECT:
            return _direct(curvature, damping, excess)
        iteration = OVERHEAD + cells.size * (DENSE_ENTRY if isinstance(cells, Grid) else SPARSE_ENTRY)
        direct = FLOP * m * m * (n + m) + 5 * n * m if n * m <= MOST_DIRECT_CELLS else np.inf
        tree = TREE_ENTRY * cells.size + 25 * iteration if isinstance(cells, Listed) else np.inf
        if tree < np.inf and curvature.data.max(initial=0.0) < EVEN_SLOPES * curvature.data.min(initial=np.inf):
            # No cell outweighs the others, as under a quadratic term, so the heaviest few say little of the whole.
            tree *= EVEN_SLOPES
        diagonal = curvature.column_sums + damping
        iterate = partial(_conjugate_gradients, curvature, diagonal, excess, sums, accuracy)
        if not self.hard:
            precondition = _jacobi(curvature, damping)
            for lesson in self.lessons:
                precondition = lesson.improve(precondition)
            direction, done, steps = iterate(precondition, int(min(min(direct, tree) / iteration, MOST_ITERATIONS)))
            # A lesson must cost less to apply than the matrix does.
            if 2 < len(steps) < min(LONGEST_LESSON, iteration / m / 0.6):
                self.lessons.append(Lesson(*map(np.array, zip(*steps))))
            if done or min(direct, tree) == np.inf:
                return direction
            self.hard = True
        if direct <= tree:
            return _direct(curvature, damping, excess)
        return iterate(_skeleton(curvature, diagonal), MOST_ITERATIONS)[0]


def conductances(curvature: Curvature) -> Array:
    """The graph's weights: how much a column gains when another's mu rises, the rows giving way."""
    cells, data, _, left, right, yielding, _ = curvature
    half = cells.dense(data) * (left * np.sqrt(yielding))[:, None]
    half *= right
    links = half.T @ half
    np.fill_diagonal(links, 0.0)
    return links


def _direct(curvature: Curvature, damping: Array, excess: Array) -> Array:
    cells, data, _, left, right, yielding, _ = curvature
    system = conductances(curvature)
    # The diagonal as the sum of its neighbours loses no digits when a column hardly touches the others.
    diagonal = damping + system.sum(axis=1)
    if not yielding.all():
        diagonal += right * cells.column_sums(data * (left * (yielding == 0))[cells.i])
    scale = 1 / np.sqrt(diagonal)
    system *= scale
    system *= -scale[:, None]
    np.fill_diagonal(system, 1.0)
    if len(system) > ALWAYS_DIRECT:
        from scipy.linalg.lapack import dposv

        # Entries this small change nothing, and their products would be subnormal, which is slow.
        system += 1e-30
        _, solution, failed = dposv(system.T, scale * excess)
        if not failed:
            return scale * solution
    return scale * np.linalg.solve(system, scale * excess)


def _conjugate_gradients(
    curvature: Curvature,
    diagonal: Array,
    excess: Array,
    sums: Array,
    accuracy: float,
    precondition: Preconditioner,
    budget: int,
) -> tuple[Array, bool, list[tuple[Array, Array]]]:
    """Unlike SciPy's, these stop on each column's residual relative to its own sum."""
    bands, right, inner = curvature.bands(), curvature.right, curvature.left**2 * curvature.yielding
    direction, residual, scale = np.zeros(len(excess)), excess.copy(), 1 / sums
    goal = accuracy * np.abs(excess * scale).max()
    search = precondition(residual)
    energy = residual @ search
    steps: list[tuple[Array, Array]] = []
    for _ in range(budget):
        image = diagonal * search - right * bands.round_trip(right * search, lambda rows, pull: inner[rows] * pull)
        if not (bend := search @ image) > 0:
            break
        if len(steps) < LONGEST_LESSON:
            steps.append((search / np.sqrt(bend), image / np.sqrt(bend)))
        direction += (energy / bend) * search
        residual -= (energy / bend) * image
        if np.abs(residual * scale).max() <= goal:
            return direction, True, steps
        smoothed = precondition(residual)
        energy, last = residual @ smoothed, energy
        search = smoothed + (energy / last) * search
    return direction, False, steps


def _jacobi(curvature: Curvature, damping: Array) -> Preconditioner:
    cells, data, _, left, right, yielding, diagonal = curvature
    # Among many cells in a row, what a column gives back to itself is not worth a pass.
    if isinstance(cells, Listed) and cells.size < 40 * cells.n:
        own = right**2 * cells.column_sums(data * data * (left**2 * yielding)[cells.i])
        diagonal = np.maximum(diagonal - own, 1e-14 * diagonal)
    inverse = 1 / (diagonal + damping)
    return lambda residual: inverse * residual


def _skeleton(curvature: Curvature, diagonal: Array) -> Preconditioner:
    """Solve exactly on the heaviest cells, which carry nearly all the weight when eta is small."""
    from scipy.sparse.linalg import splu

    cells, data, _, left, right, yielding, _ = curvature
    assert isinstance(cells, Listed)
    n, nodes = cells.n, np.arange(cells.n + cells.m)
    scale = 1 / np.sqrt(diagonal)
    weights = data * (left * np.sqrt(yielding))[cells.i] * (right * scale)[cells.j]
    kept = _factorizable(cells, weights)
    i, j, weights = cells.i[kept], n + cells.j[kept], -weights[kept]
    entries = np.concatenate([weights, weights, np.full(len(nodes), 1 + 1e-13)])
    system = graphs.digraph(len(nodes), np.concatenate([i, j, nodes]), np.concatenate([j, i, nodes]), entries)
    factor = splu(system.T, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, relax=1, panel_size=1)
    return lambda residual: scale * factor.solve(np.append(np.zeros(n), scale * residual))[n:]


def _factorizable(cells: Listed, weights: Array) -> Array:
    """Heavy cells that make for little fill: a spanning forest, and more if the graph is a narrow band."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    nodes = cells.n + cells.m
    candidates = np.flatnonzero(weights > 1e-6)
    if len(few := candidates[weights[candidates] > 1e-4]) <= WIDEST_BAND:
        return few
    forest = candidates[graphs.heaviest_forest(cells.at(candidates), weights[candidates])]
    others = np.delete(np.arange(cells.size), forest)
    for count in (min(len(others), MORE_CELLS * nodes), min(len(others), WIDEST_BAND)):
        more = others[np.argpartition(-weights[others], count - 1)[:count]] if count else others
        kept = np.append(forest, more[weights[more] > LIGHTEST])
        i, j = cells.i[kept], cells.n + cells.j[kept]
        if len(kept) - len(forest) <= WIDEST_BAND:
            break
        rank = np.argsort(reverse_cuthill_mckee(graphs.digraph(nodes, i, j)))
        if np.abs(rank[i] - rank[j]).max() <= WIDEST_BAND:
            break
    return kept
