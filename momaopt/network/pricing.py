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
from momaopt.arrays.rounding import EPSILON
from momaopt.network.tree import EMPTY, Arcs, Tree

# Cells that are tested together, with vector instructions, before any is looked at alone.
CHUNK = 32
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
    """Work space for the best cells so far: some for the row at hand, and one for each column."""

    row_gains: Array
    row_cells: Array
    column_gains: Array
    column_cells: Array
    column_rows: Array
    column_duals: Array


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


def price(rows: Rows, y: Potentials, least: float, choice: Choice, arcs: Arcs, count: int) -> int:
    """List the best few cells of each row, and the best of each column, among those that gain more than ``least``.

    Returns the new number of arcs.
    """
    n, m = len(rows.start) - 1, len(choice.column_gains)
    for j in range(m):
        choice.column_duals[j] = lowered(-y.rounded[n + j])
        choice.column_gains[j], choice.column_cells[j] = least, -1
    for i in rows.order:
        price_row(rows, i, y, least, choice)
        for cell in choice.row_cells:
            if cell >= 0:
                count = add_arc(rows, i, cell, y, arcs, count)
    for j in range(m):
        if choice.column_cells[j] >= 0 and not rows.listed[choice.column_cells[j]]:
            count = add_arc(rows, choice.column_rows[j], choice.column_cells[j], y, arcs, count)
    return count


def price_row(rows: Rows, i: int, y: Potentials, least: float, choice: Choice) -> None:
    """Offer a row's cells to the choice. Each row begins at another place, which spreads the choice among ties."""
    n, first, end = len(rows.start) - 1, rows.start[i], rows.start[i + 1]
    dense, lam, chunks = len(rows.column) == 0, lowered(y.rounded[i]), (end - first + CHUNK - 1) // CHUNK
    choice.row_gains[:], choice.row_cells[:] = least, -1
    start = first + CHUNK * int(chunks * (GOLDEN * i % 1))
    for _ in range(chunks):
        stop = min(start + CHUNK, end)
        if not dense or any_better(rows.gain[start:stop], lam, choice, start - first):
            for cell in range(start, stop):
                j = cell - first if dense else rows.column[cell]
                gain = rows.gain[cell] - choice.column_duals[j] - lam
                if gain > min(choice.row_gains[0], choice.column_gains[j]) and not rows.listed[cell]:
                    if gain - least < 32 * EPSILON * (abs(lam) + abs(choice.column_duals[j])):
                        gain = reduced_gain(y, rows.gain[cell], i, n + j)
                    offer(choice, gain, cell, i, j)
        start = stop if stop < end else first


def lowered(dual: float) -> float:
    """A dual less its rounding, so that a reduced gain from floats is never too low."""
    return dual - 8 * EPSILON * abs(dual)


def any_better(gains: Array, lam: float, choice: Choice, first_column: int) -> bool:
    mu, bars, bar = choice.column_duals[first_column:], choice.column_gains[first_column:], choice.row_gains[0]
    found = False
    for k in range(len(gains)):
        gain = gains[k] - mu[k] - lam
        found |= (gain > bar) | (gain > bars[k])
    return found


def offer(choice: Choice, gain: float, cell: int, i: int, j: int) -> None:
    """Keep a cell if it beats the best of its column, or the worst kept for its row. A row's are in rising order."""
    if gain > choice.column_gains[j]:
        choice.column_gains[j], choice.column_cells[j], choice.column_rows[j] = gain, cell, i
    gains, cells, k = choice.row_gains, choice.row_cells, 0
    if gain > gains[0]:
        while k + 1 < len(gains) and gain > gains[k + 1]:
            gains[k], cells[k] = gains[k + 1], cells[k + 1]
            k += 1
        gains[k], cells[k] = gain, cell


def add_arc(rows: Rows, i: int, cell: int, y: Potentials, arcs: Arcs, count: int) -> int:
    head = len(rows.start) - 1 + (rows.column[cell] if len(rows.column) else cell - rows.start[i])
    arcs.tail[count], arcs.head[count], arcs.cell[count], arcs.state[count] = i, head, cell, EMPTY
    arcs.gain[count], arcs.reduced[count] = rows.gain[cell], reduced_gain(y, rows.gain[cell], i, head)
    arcs.capacity[count] = rows.capacity[min(cell, len(rows.capacity) - 1)]
    rows.listed[cell] = True
    return count + 1
