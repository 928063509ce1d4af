"""Read a plan that a user brings."""

from typing import Any

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Grid, Plan
from momaopt.problems import labels
from momaopt.problems.base import Problem

FLOW_FIELDS = ["row", "column", "amount"]


def plan_of(problem: Problem, plan: Any) -> Plan:
    """A labelled table, an array, or long form like `Solution.flows`, as a plan in the user's amounts."""
    rows, columns = problem.rows, problem.columns
    if isinstance(plan, pd.DataFrame) and list(plan.columns) == FLOW_FIELDS and set(columns) != set(FLOW_FIELDS):
        cells, order = labels.listed_cells(plan, "row", "column", rows, columns)
        place = labels.cell_place(cells, rows, columns)
        result = Plan(cells, labels.floats(plan["amount"].to_numpy()[order], "amount", place))
    else:
        result = Plan(Grid(*problem.shape), np.ascontiguousarray(labels.table(plan, rows, columns, "plan")))
    place = labels.cell_place(result.cells, rows, columns)
    labels.refuse(~np.isfinite(result.amounts), result.amounts, place, "amount", "Give a number; 0 for an empty cell.")
    return result
