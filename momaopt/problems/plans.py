"""Read a plan that a user brings."""

import numpy as np

from momaopt.arrays.cells import Plan
from momaopt.problems import forms, labels
from momaopt.problems.inputs import Table, TableLike
from momaopt.problems.statement import Statement

FLOW_FIELDS = ["row", "column", "amount"]
PAIR_FIELDS = ["row", "column", "value"]


def plan_of(statement: Statement, plan: TableLike) -> Plan:
    """A table in any form, or long form like `Solution.flows` or `Solution.pairs`, as a plan in the user's amounts."""
    rows, columns = statement.rows, statement.columns
    frame = forms.as_frame(plan)
    if frame is not None and list(frame.columns) == PAIR_FIELDS and (statement.bounds.high == 1).all():
        frame = frame if set(columns) == set(PAIR_FIELDS) else frame[FLOW_FIELDS[:2]].assign(amount=1.0)
    if frame is not None and list(frame.columns) == FLOW_FIELDS and set(columns) != set(FLOW_FIELDS):
        cells, order = labels.listed_cells(frame, "row", "column", rows, columns)
        place = Table(rows, columns, cells, order).place
        result = Plan(cells, labels.floats(frame["amount"].to_numpy()[order], "amount", place))
    else:
        result = labels.placed(plan, rows, columns, "plan")
        result = result._replace(amounts=np.ascontiguousarray(result.amounts))
    place = Table(rows, columns, *result).place
    labels.refuse(~np.isfinite(result.amounts), result.amounts, place, "amount", "Give a number; 0 for an empty cell.")
    return result
