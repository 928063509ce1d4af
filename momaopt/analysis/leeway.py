"""The ranges of an optimal plan, from its tree.

The cells that can both rise and fall form a forest, along which flow moves at no loss. If that is one spanning tree,
the textbook's rules hold: an empty cell's range ends at its reduced cost, a tree cell's at the least reduced cost
across the cut that it makes, and a price's at the least room on a path. A degenerate plan has several trees, and
shortest paths through the others count too.
"""

from typing import NamedTuple

import numpy as np

from momaopt.analysis.ties import Moves
from momaopt.arrays import graphs
from momaopt.arrays.cells import Array, Listed


class Arcs(NamedTuple):
    tails: Array
    heads: Array
    lengths: Array

    def where(self, kept: Array) -> "Arcs":
        return Arcs(*(data[kept] for data in self))

    def shortest(self) -> "Arcs":
        """Of parallel arcs, only the shortest."""
        keys, which = np.unique(self.tails << 32 | self.heads, return_inverse=True)
        lengths = np.full(len(keys), np.inf)
        np.minimum.at(lengths, which, self.lengths)
        return Arcs(keys >> 32, keys & (2**32 - 1), lengths)


def forest_of(moves: Moves) -> tuple[Array, Array]:
    """The positions of the forest's cells, and for each line the number of its tree."""
    cells, free = moves.network.cells, np.flatnonzero(moves.can_rise & moves.can_fall)
    forest = free[graphs.heaviest_forest(cells.at(free), moves.amounts[free])]
    return forest, graphs.components(cells.at(forest)).astype(np.int64)


def value_leeway(moves: Moves, forest: Array, tree: Array) -> tuple[Array, Array]:
    """How far each cell's gain can fall, and rise, before the cheapest cycle that moves it that way improves."""
    from scipy.sparse.csgraph import dijkstra

    network, _, can_rise, can_fall = moves
    cells, count = network.cells, int(tree.max()) + 1
    rise, fall = can_rise.copy(), can_fall.copy()
    rise[forest] = fall[forest] = False
    losses = np.maximum(np.concatenate([-network.reduced[rise], network.reduced[fall]]), 0.0)
    arcs = Arcs(*graphs.residual_arcs(cells, rise, fall), losses)
    inside = tree[arcs.tails] == tree[arcs.heads]
    within, (tails, heads, losses) = arcs.where(inside), arcs.where(~inside)
    between, leaving, entering = (
        Arcs(*ends, losses).shortest()
        for ends in ((tree[tails], tree[heads]), (tails, tree[heads]), (tree[tails], heads))
    )
    distance = dijkstra(graphs.digraph(count, *between))
    rows, columns = tree[cells.i], tree[cells.n + cells.j]
    across, back = distance[rows, columns], distance[columns, rows]

    for number in np.unique(rows[forest]):
        order, parents = _depth_first(cells.at(forest), int(np.argmax(tree == number)))
        size, place = len(order), np.zeros(len(tree), int)
        place[order] = np.arange(size)
        # The other trees are a node each. Each line of this one is there twice, as a source and as a sink.
        source, sink = count + place, count + size + place
        others = between.where((between.tails != number) & (between.heads != number))
        out, into = leaving.where(tree[leaving.tails] == number), entering.where(tree[entering.heads] == number)
        own = within.where(tree[within.tails] == number)
        parts = [
            others,
            out._replace(tails=source[out.tails]),
            into._replace(heads=sink[into.heads]),
            Arcs(source[own.tails], sink[own.heads], own.lengths),
        ]
        graph = graphs.digraph(count + 2 * size, *map(np.concatenate, zip(*parts)))
        detours = dijkstra(graph, indices=source[order])[:, count + size :]
        outward, inward = (_cut_minima(table, place[parents]) for table in (detours.copy(), detours.T.copy()))
        cut, is_row = _joining(cells, order[1:], parents[1:]), order[1:] < cells.n
        across[cut], back[cut] = np.where(is_row, outward, inward), np.where(is_row, inward, outward)
    return np.where(can_fall, across + network.reduced, np.inf), np.where(can_rise, back - network.reduced, np.inf)


def _depth_first(forest: Listed, root: int) -> tuple[Array, Array]:
    """The lines of the root's tree in depth-first order, and their parents. The root is its own."""
    from scipy.sparse.csgraph import depth_first_order

    graph = graphs.digraph(forest.n + forest.m, forest.i, forest.n + forest.j)
    order, before = depth_first_order(graph, root, directed=False)
    return order.astype(np.int64), np.append(root, before[order[1:]]).astype(np.int64)


def _joining(cells: Listed, first: Array, second: Array) -> Array:
    return cells.positions(np.minimum(first, second), np.maximum(first, second) - cells.n)


def _cut_minima(table: Array, parents: Array) -> Array:
    """For each node but the root, the least entry from its subtree to the other nodes. The table is used up."""
    ends, least = np.arange(1, len(table) + 1), np.empty(len(table))
    for k in range(len(table) - 1, 0, -1):
        least[k] = min(table[k, :k].min(), table[k, ends[k] :].min(initial=np.inf))
        np.minimum(table[parents[k]], table[k], out=table[parents[k]])
        ends[parents[k]] = max(ends[parents[k]], ends[k])
    return least[1:]


def sum_leeway(ties: Moves, partner: int) -> tuple[Array, Array]:
    """For each line, the most that the tied cells can carry from it to the partner, and back. NaN for the partner."""
    network, movable = ties.network, np.flatnonzero(ties.can_rise | ties.can_fall)
    tied = network.cells.at(movable)
    if len(graphs.heaviest_forest(tied, np.ones(tied.size))) < tied.size:
        flows = [(_most_flow(ties, k, partner), _most_flow(ties, partner, k)) for k in range(network.nodes)]
        outward, inward = np.array(flows).T
    else:
        order, parents = _depth_first(tied, partner)
        along, signs = _joining(network.cells, order[1:], parents[1:]), np.where(order[1:] < tied.n, 1.0, -1.0)
        outward, inward = np.zeros((2, network.nodes))
        for most, room in (
            (outward, network.room(ties.amounts, along, signs)),
            (inward, network.room(ties.amounts, along, -signs)),
        ):
            most[partner] = np.inf
            for line, parent, step in zip(order[1:], parents[1:], room):
                most[line] = min(most[parent], step)
    outward[partner] = inward[partner] = np.nan
    return outward, inward


def _most_flow(ties: Moves, source: int, sink: int) -> float:
    """By shortest augmenting paths. Few cells are tied, and the capacities are neither whole nor finite."""
    network, amounts, total = ties.network, ties.amounts.copy(), 0.0
    movable = ties.can_rise | ties.can_fall
    while source != sink:
        graph = network.graph(movable & (amounts < network.capacity), movable & (amounts > network.floor))
        if (path := graphs.shortest_path(graph, source, sink)) is None:
            break
        along, signs = graphs.path_cells(network.cells, path), np.where(path[:-1] < network.cells.n, 1.0, -1.0)
        room = network.room(amounts, along, signs)
        if (amount := room.min()) == np.inf:
            return np.inf
        ends = np.where(signs > 0, network.capacity[along], network.floor[along])
        amounts[along] = np.where(room == amount, ends, amounts[along] + signs * amount)
        total += amount
    return total
