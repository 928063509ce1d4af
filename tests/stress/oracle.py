"""Solvers, mostly in exact rational arithmetic, written for clarity and sharing nothing with momaopt."""

from fractions import Fraction

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def _arcs(gain, capacity, x):
    n = len(gain)
    for (i, j), amount in x.items():
        if capacity[i, j] == np.inf or amount < Fraction(capacity[i, j]):
            yield i, n + j, -Fraction(gain[i, j]), (i, j), 1
        if amount > 0:
            yield n + j, i, Fraction(gain[i, j]), (i, j), -1


def exact_optimum(gain, capacity, row_sums, column_sums):
    """The largest sum of gain * x over maximum flows, by successive shortest paths; with the amount placed."""
    n, left = len(gain), [Fraction(s) for s in (*row_sums, *column_sums)]
    x = {(int(i), int(j)): Fraction(0) for i, j in np.argwhere(gain > -np.inf)}
    while True:
        distance, before = {i: Fraction(0) for i in range(n) if left[i]}, {}
        arcs, changed = list(_arcs(gain, capacity, x)), True
        while changed:
            changed = False
            for tail, head, length, cell, sign in arcs:
                if tail in distance and (head not in distance or distance[tail] + length < distance[head]):
                    distance[head], before[head], changed = distance[tail] + length, (tail, cell, sign), True
        ends = [node for node in distance if node >= n and left[node]]
        if not ends:
            return sum(Fraction(gain[cell]) * amount for cell, amount in x.items()), sum(x.values())
        node = end = min(ends, key=distance.get)
        path = []
        while node in before:
            node, cell, sign = before[node]
            path.append((cell, sign))
        rooms = [x[c] for c, sign in path if sign < 0]
        rooms += [Fraction(capacity[c]) - x[c] for c, sign in path if sign > 0 and capacity[c] < np.inf]
        amount = min(left[node], left[end], *rooms)
        left[node] -= amount
        left[end] -= amount
        for cell, sign in path:
            x[cell] += sign * amount


def has_improving_cycle(gain_if_raised, loss_if_lowered):
    """Floyd and Warshall's test. An entry of -inf (raised) or inf (lowered) means that a cell cannot move so."""
    n, m = gain_if_raised.shape
    length = {}
    for (i, j), gain in np.ndenumerate(gain_if_raised):
        if gain > -np.inf:
            length[i, n + j] = -Fraction(gain)
        if loss_if_lowered[i, j] < np.inf:
            length[n + j, i] = Fraction(loss_if_lowered[i, j])
    nodes = range(n + m)
    for k in nodes:
        into, out_of = [a for a in nodes if (a, k) in length], [b for b in nodes if (k, b) in length]
        for a in into:
            for b in out_of:
                through = length[a, k] + length[k, b]
                if a == b and through < 0:
                    return True
                if through < length.get((a, b), through + 1):
                    length[a, b] = through
    return False


def has_improving_cycle_in_floats(gain_if_raised, loss_if_lowered):
    """The same for larger tables, by Bellman and Ford: without such a cycle, the longest paths stop growing."""
    n, m = gain_if_raised.shape
    rows, columns = np.zeros(n, gain_if_raised.dtype), np.zeros(m, gain_if_raised.dtype)
    for _ in range(min(n, m) + 2):
        columns = np.maximum(columns, (rows[:, None] + gain_if_raised).max(axis=0))
        longer = (columns - loss_if_lowered).max(axis=1)
        if (longer <= rows).all():
            return False
        rows = np.maximum(rows, longer)
    return True


def linear_optimum(gain, capacity, conditions, mass=1.0, unit=1.0):
    """The best gain less the shortfall costs, by SciPy. ``mass`` and ``unit`` scale the amounts and gains for it."""
    (n, m), (i, j) = gain.shape, np.nonzero(gain > -np.inf)
    lines = sparse.csr_array(
        (np.ones(2 * len(i)), (np.append(i, n + j), np.tile(np.arange(len(i)), 2))), (n + m, len(i))
    )
    low, high, reward = conditions.low / mass, conditions.high / mass, conditions.reward
    rows, limits = sparse.vstack([lines[np.flatnonzero(high < np.inf)], -lines]), np.append(high[high < np.inf], -low)
    bounds = np.column_stack([conditions.floor[i, j], capacity[i, j]]) / mass
    options = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10, "presolve": False}
    if conditions.partial:
        most = linprog(-np.ones(len(i)), rows, limits, bounds=bounds, options=options).fun
        rows, limits = sparse.vstack([rows, -np.ones((1, len(i)))]), np.append(limits, most + 1e-12)
    found = linprog(-(gain[i, j] + reward[i] + reward[n + j]) / unit, rows, limits, bounds=bounds, options=options)
    return -found.fun * unit * mass - reward[reward > 0] @ conditions.high[reward > 0]
