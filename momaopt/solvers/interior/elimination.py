"""Solve for the changes in lambda and mu that give each line a wanted change in its sum, by elimination.

With slopes W, the equations are sum_j W_ij (dlambda_i + dmu_j) = f_i, and likewise by column.
Their matrix is a graph's Laplacian, with weights that can span a hundred orders of magnitude. Taking each pivot as the
sum of its neighbours, never as a difference, keeps every digit (Grassmann, Taksar and Heyman 1985).
"""

from collections.abc import Callable

import numpy as np

from momaopt.arrays import graphs
from momaopt.arrays.cells import Array, Listed

MOST_DENSE_CELLS = 5_000_000
# Columns that are eliminated one by one, between two products of matrices.
PANEL = 64

# From the right-hand side and its rounding, both by line with the rows first, to the changes in the duals.
Solver = Callable[[Array, Array], Array]


def factorized(cells: Listed, slopes: Array, harmless: Array) -> Solver:
    """The solver for these slopes. A line may be left off by rounding, but by no more than is ``harmless`` to it.

    In each connected block one dual is free, and stays where it is.
    """
    if cells.n * cells.m > max(MOST_DENSE_CELLS, 10 * cells.size):
        return _sparse(cells, slopes)
    n, table = cells.n, cells.dense(slopes)
    if cells.m <= n:
        return _dense(table, harmless[n:])
    solve = _dense(table.T, harmless[:n])
    return lambda wanted, noise: np.roll(solve(np.roll(wanted, -n), np.roll(noise, -n)), n)


def _dense(table: Array, harmless: Array) -> Solver:
    """Eliminate the rows, then the columns from the lightest up. So a block's rounding ends at its heaviest column."""
    n, m = table.shape
    order = np.argsort(harmless, kind="stable")
    table, harmless = table[:, order], harmless[order]
    row_pivots = table.sum(axis=1)
    shares = table / row_pivots[:, None]
    # Row k of the links holds the weights from column k to the later ones, and column k of ``passed`` their shares.
    links, passed, pivots = shares.T @ table, np.zeros((m, m)), np.empty(m)
    for k in range(m):
        if (first := k - k % PANEL) == k:
            links[k : k + PANEL, k:] += passed[k : k + PANEL, :k] @ links[:k, k:]
        links[k, k + 1 :] += passed[k, first:k] @ links[first:k, k + 1 :]
        pivots[k] = links[k, k + 1 :].sum() or np.inf
        passed[k + 1 :, k] = links[k, k + 1 :] / pivots[k]

    def solve(wanted: Array, noise: Array) -> Array:
        by_row = np.where(np.abs(wanted[:n]) > noise[:n], wanted[:n], 0.0)
        state = np.column_stack([wanted[n:][order] - by_row @ shares, noise[n:][order] + noise[:n] @ shares])
        for k in range(m):
            net, rounding = state[k] = state[k] + passed[k, :k] @ state[:k]
            # A block that is off by rounding alone stays put. Moving it would throw the light lines next to it about.
            if abs(net) <= min(rounding, harmless[k]):
                state[k, 0] = 0.0
        mu = state[:, 0] / pivots
        for k in range(m - 2, -1, -1):
            mu[k] += passed[k + 1 :, k] @ mu[k + 1 :]
        return np.append(by_row / row_pivots - shares @ mu, mu[np.argsort(order)])

    return solve


def _sparse(cells: Listed, slopes: Array) -> Solver:
    """For a table too large to hold whole. SuperLU subtracts, so the diagonal is raised to cover its rounding."""
    from scipy.sparse.linalg import splu

    i, j, nodes = cells.i, cells.n + cells.j, np.arange(cells.n + cells.m)
    scale = 1 / np.sqrt(np.append(cells.row_sums(slopes), cells.column_sums(slopes)))
    weights = slopes * scale[i] * scale[j]
    entries = np.concatenate([weights, weights, np.full(len(nodes), 1 + 1e-14)])
    system = graphs.digraph(len(nodes), np.concatenate([i, j, nodes]), np.concatenate([j, i, nodes]), entries)
    factor = splu(system.T, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, relax=1, panel_size=1)
    return lambda wanted, noise: scale * factor.solve(scale * np.where(np.abs(wanted) > noise, wanted, 0.0))
