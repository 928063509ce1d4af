"""One pivot of the network simplex, step by step.

A basis is a spanning tree. Every other arc is empty or full, which settles the flow on the tree's arcs. The potentials
y make the reduced gain, gain - y[tail] + y[head], zero on the tree. A pivot brings in an arc whose reduced gain says
that it should move, sends flow around the cycle that it closes, and takes out an arc that blocks the cycle.

The tree is *strongly feasible*: every node can send some flow up to the root. Taking out the last blocking arc keeps it
so, and then no basis comes twice (Cunningham 1976). See Ahuja, Magnanti and Orlin, *Network Flows*, chapter 11.

numba compiles these functions (see `compiling`), so they use loops and arrays only, and allocate nothing.
"""

from typing import NamedTuple

from momaopt.arrays.cells import Array
from momaopt.tolerances import EPSILON

# An arc's state is the direction in which its flow can move.
EMPTY, BASIC, FULL = 1, 0, -1


class Arcs(NamedTuple):
    """The shortlist: the arcs that may enter the tree. The arrays have room to spare beyond those in use."""

    tail: Array
    head: Array
    gain: Array
    reduced: Array  # the reduced gain when `pivot` began, to which `Tree.potential` adds the changes since
    capacity: Array
    state: Array
    cell: Array  # the position of the arc's cell in the table; -1 for an arc to or from the root


class Tree(NamedTuple):
    """A rooted spanning tree with a thread index, by node. The root is the last node."""

    parent: Array
    arc: Array  # the arc that joins the node to its parent
    room_up: Array  # how much more that arc lets the node send to its parent
    room_down: Array  # and the parent to the node
    size: Array  # of the node's subtree
    following: Array  # the thread: a ring through the nodes in depth-first order
    preceding: Array
    last: Array  # where the node's subtree ends on the thread
    potential: Array  # the change in y since `pivot` began
    paths: Array  # work space for the two sides of a cycle


def pivot(
    tree: Tree, arcs: Arcs, count: int, least_block: int, tie: float, most_pivots: int, most_work: int
) -> tuple[int, bool]:
    """Pivot on the first ``count`` arcs. Returns how often, and True if it ended because none gains more than ``tie``.

    An arc must also gain more than all the rounding in the potentials could explain, so that each pivot is one that
    exact arithmetic allows.
    """
    pivots, work, search_from, largest = 0, 0, 0, 0.0
    subtree = 0.0
    while pivots < most_pivots and work < most_work:
        # The more a pivot costs, the longer it pays to search for a good one.
        block = least_block + int(subtree)
        rounding = 4 * EPSILON * largest * pivots * len(tree.parent)
        entering, search_from, searched = find_entering_arc(tree, arcs, count, block, search_from, tie + rounding)
        if entering < 0:
            return pivots, True
        tail, head, direction = arcs.tail[entering], arcs.head[entering], arcs.state[entering]
        source, target = (tail, head) if direction == EMPTY else (head, tail)
        descent, ascent = find_cycle(tree, source, target)
        amount, side, place = find_leaving_arc(tree, descent, ascent, arcs.capacity[entering])
        if amount > 0:
            augment(tree, descent, ascent, amount)
        pivots += 1
        work += searched + 4 * (len(descent) + len(ascent))
        if side == 0:
            arcs.state[entering] = -direction
            continue

        # The leaving arc cuts off a subtree, which the entering arc hangs on again by its own end in that subtree.
        path, other_path = (ascent, descent) if side > 0 else (descent, ascent)
        inner, outer = (target, source) if side > 0 else (source, target)
        top, spare = path[place], arcs.capacity[entering] - amount
        points_up = arcs.tail[tree.arc[top]] == top
        arcs.state[tree.arc[top]] = FULL if points_up == (side > 0) else EMPTY
        arcs.state[entering] = BASIC
        cut_subtree(tree, top, path[place + 1 :])
        reroot_subtree(tree, path[: place + 1])
        attach_subtree(tree, inner, outer, other_path)
        tree.arc[inner] = entering
        tree.room_up[inner], tree.room_down[inner] = (amount, spare) if side > 0 else (spare, amount)

        reduced = arcs.reduced[entering] - tree.potential[tail] + tree.potential[head]
        largest = max(largest, update_potentials(tree, inner, reduced if inner == tail else -reduced))
        moved = min(tree.size[inner], len(tree.size) - tree.size[inner])
        work, subtree = work + moved, 0.99 * subtree + 0.01 * moved
    return pivots, False


def find_entering_arc(tree: Tree, arcs: Arcs, count: int, block: int, start: int, least: float) -> tuple[int, int, int]:
    """Block search: the best arc of the first block that has one to gain more than ``least``, or -1.

    Also returns where the next search starts, and how many arcs this one looked at.
    """
    y, best, searched = tree.potential, -1, 0
    while best < 0 and searched < count:
        end = min(start + block, count)
        tail, head = arcs.tail[start:end], arcs.head[start:end]
        reduced, state = arcs.reduced[start:end], arcs.state[start:end]
        for k in range(len(tail)):
            gain = state[k] * (reduced[k] - y[tail[k]] + y[head[k]])
            if gain > least:
                best, least = start + k, gain
        searched += end - start
        start = end if end < count else 0
    return best, start, searched


def find_cycle(tree: Tree, source: int, target: int) -> tuple[Array, Array]:
    """The paths from the entering arc's two ends up to their apex, without it. Each node names the arc above it.

    Flow goes down the first path, through the entering arc, and up the second.
    """
    descent, ascent, down, up = tree.paths[0], tree.paths[1], 0, 0
    while source != target:
        if tree.size[source] < tree.size[target]:
            descent[down], source = source, tree.parent[source]
            down += 1
        else:
            ascent[up], target = target, tree.parent[target]
            up += 1
    return descent[:down], ascent[:up]


def find_leaving_arc(tree: Tree, descent: Array, ascent: Array, capacity: float) -> tuple[float, int, int]:
    """The ratio test: how much the cycle can carry, and the last arc from the apex on that blocks it.

    That arc is given by its side (-1 on the descent, 1 on the ascent, 0 for the entering arc) and its place there.
    """
    amount, side, place = capacity, 0, 0
    for k in range(len(descent)):
        if tree.room_down[descent[k]] < amount:
            amount, side, place = tree.room_down[descent[k]], -1, k
    for k in range(len(ascent)):
        if tree.room_up[ascent[k]] <= amount:
            amount, side, place = tree.room_up[ascent[k]], 1, k
    return amount, side, place


def augment(tree: Tree, descent: Array, ascent: Array, amount: float) -> None:
    """Send flow around the cycle. No amount exceeds the sums of its two lines, so neither does its rounding."""
    for node in descent:
        tree.room_down[node] -= amount
        tree.room_up[node] += amount
    for node in ascent:
        tree.room_up[node] -= amount
        tree.room_down[node] += amount


def cut_subtree(tree: Tree, top: int, ancestors: Array) -> None:
    """Take a subtree off the thread. Of its ancestors, those below the apex lose its nodes for good."""
    before, end = tree.preceding[top], tree.last[top]
    link(tree, before, tree.following[end])
    move_end(tree, tree.parent[top], end, before)
    for node in ancestors:
        tree.size[node] -= tree.size[top]


def reroot_subtree(tree: Tree, stem: Array) -> None:
    """Turn a subtree over, along the stem from its new top to its old one.

    On the new thread, each node of the stem brings what came before its old child's subtree, then what came after.
    """
    end, before = tree.last[stem[0]], tree.preceding[stem[0]]
    after = tree.following[end]
    for k in range(1, len(stem)):
        node, child = stem[k], stem[k - 1]
        before_node, after_node = tree.preceding[node], tree.following[tree.last[node]]
        link(tree, end, node)
        end, before = before, before_node
        if tree.last[node] != tree.last[child]:
            link(tree, end, after)
            end, after = tree.last[node], after_node
    size = tree.size[stem[-1]]
    for k in range(len(stem) - 1, 0, -1):
        node, child = stem[k], stem[k - 1]
        tree.parent[node], tree.arc[node] = child, tree.arc[child]
        tree.room_up[node], tree.room_down[node] = tree.room_down[child], tree.room_up[child]
        tree.size[node], tree.last[node] = size - tree.size[child], end
    tree.size[stem[0]], tree.last[stem[0]] = size, end


def attach_subtree(tree: Tree, top: int, parent: int, ancestors: Array) -> None:
    """Make a subtree the first child of a node. ``ancestors`` are its new ones below the apex."""
    link(tree, tree.last[top], tree.following[parent])
    link(tree, parent, top)
    move_end(tree, parent, parent, tree.last[top])
    tree.parent[top] = parent
    for node in ancestors:
        tree.size[node] += tree.size[top]


def update_potentials(tree: Tree, top: int, rise: float) -> float:
    """Raise a subtree's potentials, or lower all the others if those are fewer. Returns the largest in size."""
    first, last, count, largest = top, tree.last[top], tree.size[top], 0.0
    if 2 * count > len(tree.size):
        first, last, count, rise = tree.following[last], tree.preceding[top], len(tree.size) - count, -rise
    # Walking the thread from both ends keeps two reads from memory under way.
    for _ in range(count // 2):
        tree.potential[first] += rise
        tree.potential[last] += rise
        largest = max(largest, max(abs(tree.potential[first]), abs(tree.potential[last])))
        first, last = tree.following[first], tree.preceding[last]
    if count % 2:
        tree.potential[first] += rise
    return max(largest, abs(tree.potential[first]))


def link(tree: Tree, first: int, second: int) -> None:
    tree.following[first], tree.preceding[second] = second, first


def move_end(tree: Tree, node: int, old: int, new: int) -> None:
    """From a node up, let the subtrees that ended at ``old`` end at ``new``. The root is its own parent."""
    while old != new and tree.last[node] == old:
        tree.last[node], node = new, tree.parent[node]


def basic_flows(tree: Tree, arcs: Arcs, flows: Array) -> float:
    """Fill in the flow on each line's arc to its parent. Returns the sum of |gain| times flow over the cells."""
    total = 0.0
    for node in range(len(flows)):
        arc = tree.arc[node]
        flow, spare = tree.room_down[node], tree.room_up[node]
        if arcs.head[arc] == node:
            flow, spare = spare, flow
        flows[node] = min(flow, arcs.capacity[arc]) if spare else arcs.capacity[arc]
        if arcs.cell[arc] >= 0:
            total += abs(arcs.gain[arc]) * flows[node]
    return total
