"""Exact potentials from the tree, and the pass over all cells that finds those missing from the shortlist.

A potential is a sum of gains along the tree. Beside a big-M, one float would round the ordinary gains away. So each
gain is split into *digits* on ever finer grids, with so few bits each that their sums are exact, and a potential is
kept as one sum for each grid (the error-free extraction of Rump, Ogita and Oishi 2008).

numba compiles these functions (see `compiling`), so they use loops and arrays only, and allocate nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array
from momaopt.network.tree import EMPTY, Arcs, Tree
from momaopt.tolerances import EPSILON

# Multiples of the golden ratio scatter evenly, and the same way every time.
GOLDEN = (math.sqrt(5) - 1) / 2


class Rows(NamedTuple):
    """A table's cells, row after row."""

    start: Array  # the position of each row's first cell, and then the number of cells
    column: Array  # by position; empty if every row has every column
    gain: Array
    capacity: Array  # by position, or one for all cells
    listed: Array  # whether the cell is on the shortlist
    order: Array  # in which the rows are priced


class Potentials(NamedTuple):
    """y = the sum of ``digits`` over the grids, exactly."""

    digits: Array  # by grid and node
    rounder: Array  # by grid: adding this number and taking it off again rounds to the grid
    rounded: Array  # y, as the nearest float or next to it


class Choice(NamedTuple):
    """Work space of a pricing pass, each array as long as a row."""

    gains: Array  # the reduced gains of the row at hand
    work: Array
    mu: Array
    column_gains: Array  # the best so far in each column
    column_rows: Array
    column_places: Array


def compute_potentials(tree: Tree, arcs: Arcs, y: Potentials) -> int:
    """Fill in the potentials, the root's being zero. Returns the number of grids, or -1 if ``y`` has too few."""
    root, rest, largest = len(tree.parent) - 1, tree.potential, 0.0
    for node in range(root):
        arc = tree.arc[node]
        rest[node] = arcs.gain[arc] if arcs.tail[arc] == node else -arcs.gain[arc]
        largest = max(largest, abs(rest[node]))
    rest[root], y.rounded[:] = 0.0, 0.0
    for grid in range(len(y.rounder)):
        rounder = y.rounder[grid] = math.ldexp(1.5, math.frexp(largest * (root + 1))[1] + 3) if largest else 0.0
        digits, node, largest = y.digits[grid], root, 0.0
        digits[root] = 0.0
        for _ in range(root):
            node = tree.following[node]
            digit = (rest[node] + rounder) - rounder
            rest[node] -= digit
            digits[node] = digits[tree.parent[node]] + digit
            y.rounded[node] += digits[node]
            largest = max(largest, abs(rest[node]))
        if largest == 0:
            return grid + 1
    return -1


def reduced_gain(y: Potentials, gain: float, tail: int, head: int) -> float:
    """gain - y[tail] + y[head], to its last digit: the running total is exact for as long as it can still cancel."""
    total = 0.0
    for grid in range(len(y.rounder)):
        digit = (gain + y.rounder[grid]) - y.rounder[grid]
        gain -= digit
        total += digit - (y.digits[grid, tail] - y.digits[grid, head])
    return total + gain


def reduce_gains(arcs: Arcs, count: int, y: Potentials) -> float:
    """Set the reduced gains of the shortlist. Returns the most that any of its arcs would gain by moving."""
    most = 0.0
    for k in range(count):
        arcs.reduced[k] = reduced_gain(y, arcs.gain[k], arcs.tail[k], arcs.head[k])
        most = max(most, arcs.state[k] * arcs.reduced[k])
    return most


def price(rows: Rows, y: Potentials, least: float, per_row: int, choice: Choice, arcs: Arcs, count: int) -> int:
    """Of the cells that gain more than ``least``, list a few good ones of each row, and the best of each column.

    A row's cells are dealt into ``per_row`` groups, and each group gives its best. Unlike sorting, that runs in vector
    instructions. Returns the new number of arcs.
    """
    n, m = len(rows.start) - 1, len(choice.mu)
    # On a single grid the potentials are exact as floats. Otherwise they are lowered by their rounding.
    rounding = 8 * EPSILON * (len(y.rounder) > 1)
    for j in range(m):
        choice.mu[j], choice.column_gains[j] = -y.rounded[n + j] - rounding * abs(y.rounded[n + j]), least
    for i in rows.order:
        gains = choice.gains[: rows.start[i + 1] - rows.start[i]]
        if reduce_row(rows, i, y, rounding, least, choice, gains):
            update_columns(rows, i, gains, choice)
            group_maxima(gains, per_row, choice.work)
            for group in range(min(per_row, len(gains))):
                if choice.work[group] > least:
                    place = find_in_group(gains, group, per_row, choice.work[group], i)
                    count = add_arc(rows, i, rows.start[i] + place, y, arcs, count)
    for j in range(m):
        if choice.column_gains[j] > least:
            cell = rows.start[choice.column_rows[j]] + choice.column_places[j]
            if not rows.listed[cell]:
                count = add_arc(rows, choice.column_rows[j], cell, y, arcs, count)
    return count


def reduce_row(rows: Rows, i: int, y: Potentials, rounding: float, least: float, choice: Choice, gains: Array) -> bool:
    """Fill in the reduced gains of a row's cells that are not listed. Returns whether any may be above ``least``."""
    part = slice(rows.start[i], rows.start[i + 1])
    gain, listed, column, dense = rows.gain[part], rows.listed[part], rows.column[part], len(rows.column) == 0
    for k in range(len(column)):
        choice.work[k] = choice.mu[column[k]]
    lam, mu = y.rounded[i] - rounding * abs(y.rounded[i]), choice.mu if dense else choice.work
    above = in_doubt = False
    for k in range(len(gains)):
        gains[k] = gain[k] - (lam + mu[k])
    for k in range(len(gains)):
        gains[k] += -np.inf if listed[k] else 0.0
    for k in range(len(gains)):
        above |= gains[k] > least
    for k in range(len(gains) if above and rounding else 0):
        in_doubt |= (gains[k] > least) & (gains[k] < least + 4 * rounding * (abs(lam) + abs(mu[k])))
    for k in range(len(gains) if in_doubt else 0):
        if gains[k] > least:
            gains[k] = reduced_gain(y, gain[k], i, len(rows.start) - 1 + (k if dense else column[k]))
    return above


def update_columns(rows: Rows, i: int, gains: Array, choice: Choice) -> None:
    """Keep the row's cells that are the best so far in their columns."""
    column, dense = rows.column[rows.start[i] :], len(rows.column) == 0
    for k in range(len(gains)):
        j = k if dense else column[k]
        if gains[k] > choice.column_gains[j]:
            choice.column_gains[j], choice.column_rows[j], choice.column_places[j] = gains[k], i, k


def group_maxima(gains: Array, groups: int, best: Array) -> None:
    """Put the greatest of gains[k::groups] in best[k], by folding the second half on the first, again and again."""
    count = len(gains)
    for k in range(count):
        best[k] = gains[k]
    while count > groups:
        half = groups * ((count + 2 * groups - 1) // (2 * groups))
        rivals, count = best[half:count], half
        for k in range(len(rivals)):
            best[k] = max(best[k], rivals[k])


def find_in_group(gains: Array, group: int, groups: int, value: float, seed: int) -> int:
    """Where a value stands in gains[group::groups]. The seed decides ties, so that rows do not all choose alike."""
    members = gains[group::groups]
    first = int(len(members) * (GOLDEN * (seed * groups + group) % 1))
    for k in range(first, len(members)):
        if members[k] == value:
            return group + k * groups
    for k in range(first):
        if members[k] == value:
            return group + k * groups
    return group


def add_arc(rows: Rows, i: int, cell: int, y: Potentials, arcs: Arcs, count: int) -> int:
    head = len(rows.start) - 1 + (rows.column[cell] if len(rows.column) else cell - rows.start[i])
    arcs.tail[count], arcs.head[count], arcs.cell[count], arcs.state[count] = i, head, cell, EMPTY
    arcs.gain[count], arcs.reduced[count] = rows.gain[cell], reduced_gain(y, rows.gain[cell], i, head)
    arcs.capacity[count] = rows.capacity[min(cell, len(rows.capacity) - 1)]
    rows.listed[cell] = True
    return count + 1
