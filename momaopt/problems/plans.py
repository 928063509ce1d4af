"""Read a plan that a user brings."""

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Grid, Plan
from momaopt.problems import labels
from momaopt.problems.inputs import Table, TableLike
from momaopt.problems.statement import Statement

FLOW_FIELDS = ["row", "column", "amount"]


def plan_of(statement: Statement, plan: TableLike) -> Plan:
    """A labelled table, an array, or long form like `Solution.flows`, as a plan in the user's amounts."""
    rows, columns = statement.rows, statement.columns
    if isinstance(plan, pd.DataFrame) and list(plan.columns) == FLOW_FIELDS and set(columns) != set(FLOW_FIELDS):
        cells, order = labels.listed_cells(plan, "row", "column", rows, columns)
        place = Table(rows, columns, cells, order).place
        result = Plan(cells, labels.floats(plan["amount"].to_numpy()[order], "amount", place))
    else:
        result = Plan(Grid(len(rows), len(columns)), np.ascontiguousarray(labels.table(plan, rows, columns, "plan")))
    place = Table(rows, columns, *result).place
    labels.refuse(~np.isfinite(result.amounts), result.amounts, place, "amount", "Give a number; 0 for an empty cell.")
    return result
