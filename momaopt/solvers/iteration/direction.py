"""Newton's direction for mu: solve (diag(W'1) + damping - W' diag(yielding) W) d = excess.

The matrix is the Laplacian of a weighted graph on the columns. Conjugate gradients come first, being cheap while the
graph is well connected. Once they cost more than a factorization would, a factorization takes over.
"""

from collections.abc import Callable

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


class Directions:
    """Finds the directions of one solve, and remembers which route has been needed."""

    def __init__(self) -> None:
        self.hard = False

    def __call__(self, curvature: Curvature, damping: Array, excess: Array, sums: Array, accuracy: float) -> Array:
        cells = curvature.cells
        n, m = cells.n, cells.m
        if m <= ALWAYS_DIRECT:
            return _direct(curvature, damping, excess)
        iteration = OVERHEAD + cells.size * (DENSE_ENTRY if isinstance(cells, Grid) else SPARSE_ENTRY)
        direct = FLOP * m * m * (n + m) + 10 * n * m if n * m <= MOST_DIRECT_CELLS else np.inf
        tree = TREE_ENTRY * cells.size + 200 * iteration if isinstance(cells, Listed) else np.inf
        diagonal = curvature.column_sums + damping
        guess = np.zeros(m)
        if not self.hard:
            budget = int(min(min(direct, tree) / iteration, MOST_ITERATIONS))
            jacobi = _jacobi(curvature, damping)
            guess, done = _conjugate_gradients(curvature, diagonal, excess, sums, accuracy, jacobi, budget)
            if done or min(direct, tree) == np.inf:
                return guess
            self.hard = True
        if direct <= tree:
            return _direct(curvature, damping, excess)
        precondition = _tree(curvature, diagonal)
        return _conjugate_gradients(curvature, diagonal, excess, sums, accuracy, precondition, MOST_ITERATIONS)[0]


def conductances(curvature: Curvature) -> Array:
    """The graph's weights: how much a column gains when another's mu rises, the rows giving way."""
    cells, data, left, right, yielding, _ = curvature
    half = cells.dense(data) * (left * np.sqrt(yielding))[:, None]
    half *= right
    links = half.T @ half
    np.fill_diagonal(links, 0.0)
    return links


def _direct(curvature: Curvature, damping: Array, excess: Array) -> Array:
    cells, data, left, right, yielding, _ = curvature
    system = -conductances(curvature)
    # The diagonal as the sum of its neighbours loses no digits when a column hardly touches the others.
    diagonal = damping - system.sum(axis=1)
    if not yielding.all():
        diagonal += right * cells.column_sums(data * (left * (yielding == 0))[cells.i])
    np.fill_diagonal(system, diagonal)
    scale = 1 / np.sqrt(diagonal)
    return scale * np.linalg.solve(system * scale * scale[:, None], scale * excess)


def _conjugate_gradients(
    curvature: Curvature,
    diagonal: Array,
    excess: Array,
    sums: Array,
    accuracy: float,
    precondition: Callable[[Array], Array],
    budget: int,
) -> tuple[Array, bool]:
    """Unlike SciPy's, these stop on each column's residual relative to its own sum."""
    matrix, right = curvature.cells.matrix(curvature.data), curvature.right
    transpose, inner = matrix.T, curvature.left**2 * curvature.yielding
    direction, residual, scale = np.zeros(len(excess)), excess.copy(), 1 / sums
    goal = accuracy * np.abs(excess * scale).max()
    search = precondition(residual)
    energy = residual @ search
    for _ in range(budget):
        image = diagonal * search - right * (transpose @ (inner * (matrix @ (right * search))))
        if not (bend := search @ image) > 0:
            break
        direction += (energy / bend) * search
        residual -= (energy / bend) * image
        if np.abs(residual * scale).max() <= goal:
            return direction, True
        smoothed = precondition(residual)
        energy, last = residual @ smoothed, energy
        search = smoothed + (energy / last) * search
    return direction, False


def _jacobi(curvature: Curvature, damping: Array) -> Callable[[Array], Array]:
    cells, data, left, right, yielding, diagonal = curvature
    if isinstance(cells, Listed):
        own = right**2 * (cells.matrix(data * data).T @ (left**2 * yielding))
        diagonal = np.maximum(diagonal - own, 1e-14 * diagonal)
    inverse = 1 / (diagonal + damping)
    return lambda residual: inverse * residual


def _tree(curvature: Curvature, diagonal: Array) -> Callable[[Array], Array]:
    """Solve exactly along the heaviest spanning forest, which carries nearly all the weight when eta is small."""
    from scipy.sparse.linalg import splu

    cells, data, left, right, yielding, _ = curvature
    assert isinstance(cells, Listed)
    n, nodes = cells.n, np.arange(cells.n + cells.m)
    scale = 1 / np.sqrt(diagonal)
    weights = data * (left * np.sqrt(yielding))[cells.i] * (right * scale)[cells.j]
    strong = np.flatnonzero(weights > 1e-4)
    forest = strong[graphs.heaviest_forest(cells.at(strong), weights[strong])]
    i, j, weights = cells.i[forest], n + cells.j[forest], -weights[forest]
    entries = np.concatenate([weights, weights, np.full(len(nodes), 1 + 1e-13)])
    system = graphs.digraph(len(nodes), np.concatenate([i, j, nodes]), np.concatenate([j, i, nodes]), entries)
    factor = splu(system.T, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, relax=1, panel_size=1)
    return lambda residual: scale * factor.solve(np.append(np.zeros(n), scale * residual))[n:]
