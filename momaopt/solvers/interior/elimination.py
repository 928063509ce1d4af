"""Solve for the changes in lambda and mu that give each line a wanted change in its sum, by elimination.

With slopes W, the equations are g_i dlambda_i + sum_j W_ij (dlambda_i + dmu_j) = f_i, and likewise by column. The
*ground* g is the slope of a ranged line's own sum.
Their matrix is a graph's Laplacian, with weights that can span a hundred orders of magnitude. Taking each pivot as the
sum of its neighbours, never as a difference, keeps every digit (Grassmann, Taksar and Heyman 1985).
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from momaopt.arrays import graphs
from momaopt.arrays.cells import Array, Cells, Listed, Plan
from momaopt.tolerances import RIDGE

# A larger table is held whole only if a tenth of its cells are in the working set.
MOST_DENSE_CELLS = 5_000_000
# Columns that are eliminated one by one, between two products of matrices.
PANEL = 64

# From the right-hand side and its rounding, both by line with the rows first, to the changes in the duals.
Solver = Callable[[Array, Array], Array]


def is_dense(cells: Cells) -> bool:
    """Whether the equations are solved as a full table, at a cost that the size alone decides."""
    return cells.n * cells.m <= max(MOST_DENSE_CELLS, 10 * cells.size)


def factorized(cells: Cells, slopes: Array, ground: Array, negligible: Array) -> Solver:
    """The solver for these slopes. A line may be left off by rounding, but by no more than is ``negligible`` to it.

    In each connected block without any ground one dual is free, and stays where it is.
    """
    if isinstance(cells, Listed) and not is_dense(cells):
        return _sparse(cells, slopes, ground)
    n, table = cells.n, cells.dense(slopes)
    if cells.m <= n:
        return _dense(table, ground, negligible[n:])
    solve = _dense(table.T, np.roll(ground, -n), negligible[:n])
    return lambda wanted, noise: np.roll(solve(np.roll(wanted, -n), np.roll(noise, -n)), n)


def _dense(table: Array, ground: Array, negligible: Array) -> Solver:
    """Eliminate the rows, then the columns from the lightest up. So a block's rounding ends at its heaviest column."""
    from scipy.linalg import solve_triangular

    n, m = table.shape
    order = np.argsort(negligible, kind="stable")
    # The ground is one more column, which is never eliminated.
    table, negligible = np.column_stack([table[:, order], ground[:n]]), negligible[order]
    row_pivots = table.sum(axis=1)
    shares = table[:, :m] / row_pivots[:, None]
    # Row k of the links holds the weights from column k to the later ones, and column k of ``passed`` their shares.
    links, passed, pivots = shares.T @ table, np.zeros((m, m)), np.empty(m)
    links[:, m] += ground[n:][order]
    for k in range(m):
        if (first := k - k % PANEL) == k:
            links[k : k + PANEL, k:] += passed[k : k + PANEL, :k] @ links[:k, k:]
        links[k, k + 1 :] += passed[k, first:k] @ links[first:k, k + 1 :]
        pivots[k] = links[k, k + 1 :].sum() or np.inf
        passed[k + 1 :, k] = links[k, k + 1 : m] / pivots[k]

    substitute = partial(solve_triangular, -passed, lower=True, unit_diagonal=True, check_finite=False)

    def solve(wanted: Array, noise: Array) -> Array:
        by_row = np.where(np.abs(wanted[:n]) > noise[:n], wanted[:n], 0.0)
        by_column = np.column_stack([wanted[n:][order] - by_row @ shares, noise[n:][order] + noise[:n] @ shares])
        net, rounding = substitute(by_column).T
        # A block that is off by rounding alone stays put. Moving it would throw the light lines next to it about.
        mu = substitute(np.where(np.abs(net) > np.minimum(rounding, negligible), net / pivots, 0.0), trans="T")
        return np.append(by_row / row_pivots - shares @ mu, mu[np.argsort(order)])

    return solve


def _sparse(cells: Listed, slopes: Array, ground: Array) -> Solver:
    """For a table too large to hold whole. SuperLU subtracts, so the diagonal is raised to cover its rounding."""
    i, j, scale = cells.i, cells.n + cells.j, 1 / np.sqrt(Plan(cells, slopes).line_sums() + ground)
    factor = graphs.factorized(len(scale), i, j, slopes * scale[i] * scale[j], 1 + RIDGE)
    return lambda wanted, noise: scale * factor.solve(scale * np.where(np.abs(wanted) > noise, wanted, 0.0))
