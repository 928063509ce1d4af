"""Cells as the edges of a graph. Row i is node i, and column j is node n + j.

SciPy is imported on use: together with Pyomo it doubles the start-up time, and small problems need none of this.
"""

from typing import TYPE_CHECKING

import numpy as np

from momaopt.arrays.cells import Array, Listed

if TYPE_CHECKING:
    from scipy.sparse import csr_array
    from scipy.sparse.linalg import SuperLU


def digraph(nodes: int, tails: Array, heads: Array, weights: Array | None = None) -> "csr_array":
    """A sparse matrix for `scipy.sparse.csgraph`, in which an arc of weight zero is still an arc."""
    from scipy.sparse import csr_array

    data = np.ones(len(tails)) if weights is None else weights
    return csr_array((data, (tails.astype(np.int32), heads.astype(np.int32))), shape=(nodes, nodes))


def factorized(nodes: int, i: Array, j: Array, weights: Array, diagonal: float) -> "SuperLU":
    """The factors of a positive definite matrix, with these weights at (i, j) and at (j, i)."""
    from scipy.sparse.linalg import splu

    each, entries = np.arange(nodes), np.concatenate([weights, weights, np.full(nodes, diagonal)])
    matrix = digraph(nodes, np.concatenate([i, j, each]), np.concatenate([j, i, each]), entries)
    return splu(matrix.T, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, relax=1, panel_size=1)


def residual_arcs(cells: Listed, can_rise: Array, can_fall: Array) -> tuple[Array, Array]:
    """Tails and heads: row to column for each cell that can rise, then column to row for each that can fall."""
    i, j = cells.i, cells.n + cells.j
    return np.concatenate([i[can_rise], j[can_fall]]), np.concatenate([j[can_rise], i[can_fall]])


def heaviest_forest(cells: Listed, weights: Array) -> Array:
    """The positions of a spanning forest of greatest weight. Ties go to the earlier cell."""
    from scipy.sparse.csgraph import minimum_spanning_tree

    order = np.argsort(-weights, kind="stable")
    ranks = np.empty(cells.size)
    ranks[order] = np.arange(1, cells.size + 1)
    forest = minimum_spanning_tree(digraph(cells.n + cells.m, cells.i, cells.n + cells.j, ranks), overwrite=True)
    return np.sort(order[forest.data.astype(int) - 1])


def components(cells: Listed) -> Array:
    """For each node, the number of its connected block."""
    from scipy.sparse.csgraph import connected_components

    return connected_components(digraph(cells.n + cells.m, cells.i, cells.n + cells.j), directed=False)[1]


def path_cells(cells: Listed, nodes: Array) -> Array:
    """The positions of the cells between consecutive nodes of a path."""
    return cells.positions(np.minimum(nodes[:-1], nodes[1:]), np.maximum(nodes[:-1], nodes[1:]) - cells.n)


def shortest_path(graph: "csr_array", start: int, end: int, directed: bool = True) -> Array | None:
    """The nodes of a path with the fewest arcs, or None if there is no path."""
    from scipy.sparse.csgraph import breadth_first_order

    before = breadth_first_order(graph, start, directed=directed)[1]
    nodes = [end]
    while nodes[-1] != start:
        if before[nodes[-1]] < 0:
            return None
        nodes.append(before[nodes[-1]])
    return np.array(nodes[::-1], dtype=np.int64)
