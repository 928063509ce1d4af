"""The first tree: as much of a given plan as the sums allow, or of the cells that are tight under the guessed duals.

numba compiles these functions (see `compiling`), so they use loops and arrays only, and allocate nothing.
"""

from momaopt.arrays.cells import Array
from momaopt.network.tree import BASIC, EMPTY, FULL, Arcs, Tree, link


def first_tree(tree: Tree, arcs: Arcs, first: int, free: int, count: int, least: float, left: Array) -> None:
    """Fill the arcs whose reduced gain is at least ``least`` with what the lines have ``left``.

    The cells begin at ``first``. Those before ``free`` come first, and the others from the leaves inwards. So if they
    are the arcs of a vertex with these sums, that vertex comes out. A line that is used up hangs from its partner. Any
    other hangs from the root: by its range arc if that is tight and can take the rest, and else by its artificial arc.
    """
    root, degree, only_arc = len(left), tree.size, tree.last
    tree.parent[:], degree[:], only_arc[:] = root, 0, 0
    for arc in range(root, first):
        # A line that need not be used up is no leaf.
        degree[arc - root] = 2 * (arcs.reduced[arc] >= least)
    for arc in range(first, free):
        fill(tree, arcs, arc, left)
    for arc in range(free, count):
        if arcs.reduced[arc] >= least:
            for node in (arcs.tail[arc], arcs.head[arc]):
                degree[node] += 1
                only_arc[node] ^= arc
    for line in range(root):
        leaf = line
        while degree[leaf] == 1:
            arc = only_arc[leaf]
            fill(tree, arcs, arc, left)
            for node in (arcs.tail[arc], arcs.head[arc]):
                degree[node] -= 1
                only_arc[node] ^= arc
            leaf = arcs.head[arc] if arcs.tail[arc] == leaf else arcs.tail[arc]
    for arc in range(free, count):
        if arcs.reduced[arc] >= least:
            fill(tree, arcs, arc, left)
    for line in range(root):
        own = root + line
        if tree.parent[line] != root:
            continue
        if own < first and arcs.reduced[own] >= least and left[line] < arcs.capacity[own]:
            hang(tree, arcs, line, own, left[line])
            left[line] = 0.0
        else:
            hang(tree, arcs, line, line, left[line])
    thread(tree)


def fill(tree: Tree, arcs: Arcs, arc: int, left: Array) -> None:
    """Give an empty arc all that it can take. A tie goes to the column, which keeps the tree strongly feasible."""
    row, column, capacity = arcs.tail[arc], arcs.head[arc], arcs.capacity[arc]
    amount = min(left[row], left[column], capacity)
    if amount > 0 and arcs.state[arc] == EMPTY:
        left[row] -= amount
        left[column] -= amount
        if left[column] == 0:
            hang(tree, arcs, column, arc, amount)
        elif amount < capacity:
            hang(tree, arcs, row, arc, amount)
        else:
            arcs.state[arc] = FULL


def hang(tree: Tree, arcs: Arcs, node: int, arc: int, flow: float) -> None:
    """Make an arc with this flow the one between a node and its parent."""
    tree.arc[node], arcs.state[arc], spare = arc, BASIC, arcs.capacity[arc] - flow
    if arcs.tail[arc] == node:
        tree.parent[node], tree.room_up[node], tree.room_down[node] = arcs.head[arc], spare, flow
    else:
        tree.parent[node], tree.room_up[node], tree.room_down[node] = arcs.tail[arc], flow, spare


def thread(tree: Tree) -> None:
    """Work out the thread and the subtrees from the parents."""
    root, path = len(tree.parent) - 1, tree.paths[0]
    tree.size[:] = 0
    tree.size[root] = 1
    link(tree, root, root)
    for line in range(root):
        node, length = line, 0
        while tree.size[node] == 0:
            path[length], node = node, tree.parent[node]
            length += 1
        for node in path[:length][::-1]:
            link(tree, node, tree.following[tree.parent[node]])
            link(tree, tree.parent[node], node)
            tree.size[node] = 1
    node = root
    for _ in range(root + 1):
        node = tree.preceding[node]
        if tree.size[node] == 1:
            tree.last[node] = node
        if node != root:
            if tree.size[tree.parent[node]] == 1:
                tree.last[tree.parent[node]] = tree.last[node]
            tree.size[tree.parent[node]] += tree.size[node]
