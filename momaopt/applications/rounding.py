"""Controlled rounding: whole numbers in every cell, with sums that still add up.

Such a table always exists (Baranyai 1975; Cox and Ernst 1982). Which cells go up is a transport problem with capacities
of 1, in which a cell with the fraction f costs 1 - 2 f. One more row and column let each sum, and the total, go either
way.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array, Cells, Grid, Listed, Plan, gather
from momaopt.errors import InputError
from momaopt.problems import labels, tables
from momaopt.problems.inputs import Table, TableLike
from momaopt.problems.kinds import TransportProblem
from momaopt.solution import Solution, amounts_of, answer_of
from momaopt.solving import solve
from momaopt.tolerances import ROUNDING, TOLERANCE

# Each kind of number may be moved by so much in all, to make it whole. Three kinds together must stay below 1.
MOST_MOVED = 0.3
# Beyond this, floats have no room for a fraction, nor the sums for every unit.
LARGEST = 2.0**52


def round_table(table: TableLike | Solution) -> pd.DataFrame:
    """The nearest table of whole numbers in which each cell, each sum and the total go to a neighbouring whole number.

    So sums that are whole are kept, as are those that a solver has brought to within its tolerance of a whole number.
    Nearest is by the total of the changes in size. Floors and capacities are kept if they are whole.

    Args:
        table: a table in any form, or a `Solution`. A cell that is not given is zero.

    >>> round_table([[1.4, 1.6], [1.6, 1.4]]).to_numpy().tolist()
    [[1, 2], [2, 1]]
    >>> round_table(np.full((3, 3), 4 / 3)).sum().tolist()
    [4, 4, 4]
    """
    if isinstance(table, Solution):
        if table.problem.row_weights is not None:
            raise InputError(
                "Rounding keeps plain sums, and this problem's are weighted. To round regardless, pass its plan."
            )
        given, max_cells = Table(table.problem.rows, table.problem.columns, *amounts_of(table)), table.problem.max_cells
    else:
        given, max_cells = tables.from_table(table, None, None, tables.MAX_CELLS, "table"), tables.MAX_CELLS
    tables.check_size(len(given.rows) * len(given.columns), max_cells, "round a smaller table")
    cells, amounts = rounded(given)
    return pd.DataFrame(cells.dense(amounts).astype(np.int64), given.rows, given.columns, copy=False)


def rounded(table: Table) -> Plan:
    """The same on a table's own cells."""
    cells, x = table.cells, table.values
    labels.refuse(~np.isfinite(x), x, table.place, "entry", "Give a finite number; 0 for an empty cell.")
    labels.refuse(np.abs(x) > LARGEST, x, table.place, "entry", "That is too large to round. Use a larger unit.")
    low, high = _neighbours(x, TOLERANCE + ROUNDING * np.abs(x))
    if (low == high).all():
        return Plan(cells, low + 0.0)
    n, m, sizes = cells.n, cells.m, Plan(cells, np.abs(x)).line_sums()
    left = Plan(cells, x - low).line_sums()
    least, most = _neighbours(left, 10 * TOLERANCE * np.maximum(sizes, 1.0))
    total = _neighbours(np.array([left[:n].sum()]), 10 * TOLERANCE * max(sizes[:n].sum(), 1.0))

    cost, margins = np.where(low < high, 1 - 2 * (x - low), np.inf), np.where(least < most, 0.0, np.inf)
    corner = np.where(total[0] < total[1], 0.0, np.inf)
    layout: Cells = Grid(n + 1, m + 1)
    if isinstance(cells, Grid):
        costs = np.block([[cost, margins[:n, None]], [margins[n:], corner]])
    else:
        i, j = (
            np.concatenate([cells.i, np.arange(n), np.full(m + 1, n)]),
            np.concatenate([cells.j, np.full(n, m), np.arange(m + 1)]),
        )
        layout, order = Listed.sorting(n + 1, m + 1, i, j)
        costs = np.concatenate([cost, margins, corner])[order]
    r, c = (np.append(own, other.sum() - total[0]) for own, other in ((most[:n], most[n:]), (most[n:], most[:n])))
    choice = Table(pd.RangeIndex(n + 1), pd.RangeIndex(m + 1), layout, costs)
    raised = answer_of(solve(TransportProblem(choice, r, c, sense="min", capacity=1, max_cells=layout.size))).plan
    return Plan(cells, low + gather(*raised.part(np.arange(n + 1) < n, np.arange(m + 1) < m), cells, 0.0) + 0.0)


def _neighbours(x: Array, tolerance: Array | float) -> tuple[Array, Array]:
    """The whole numbers below and above. They are the same for a number that is within the tolerance of one."""
    nearest = np.rint(x)
    distance = np.abs(x - nearest)
    whole = distance <= tolerance
    if distance.sum(where=whole) > MOST_MOVED:
        ascending = np.sort(distance[whole])
        whole &= distance < ascending[np.searchsorted(np.cumsum(ascending), MOST_MOVED).clip(max=len(ascending) - 1)]
    return np.where(whole, nearest, np.floor(x)), np.where(whole, nearest, np.ceil(x))
