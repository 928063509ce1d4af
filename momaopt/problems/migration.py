"""Open the problems that earlier releases pickled."""

from typing import Any

import numpy as np

from momaopt.arrays.ranges import Ranges
from momaopt.problems import tables
from momaopt.problems.statement import Statement

PUBLIC = ("rows", "columns", "sense", "imbalance", "max_cells", "utility")


def upgraded(state: dict[str, Any], multi_objective: bool) -> dict[str, Any]:
    """A pickled problem's attributes as they are today. Format 1 held the fields of the statement one by one."""
    if "_statement" in state:
        return state
    side, high = state["_limits"], np.append(state["_r"], state["_c"])
    limited = np.repeat([side == "rows", side == "columns"], [len(state["_r"]), len(state["_c"])])
    statement = Statement(
        state["rows"],
        state["columns"],
        state["_cells"],
        state["sense"],
        state["_signed"],
        state["_r"],
        state["_c"],
        capacity=state["_capacity"],
        ranges=None if side is None else Ranges(np.where(limited, 0.0, high), high, np.zeros(len(high))),
        slack_side=side,
        weights=(state["_p"], state["_q"]) if state["_weighted"] else None,
        utility=state["_aligned"],
        multi_objective=multi_objective,
        complete=state["_complete"],
        largest=tables.largest(state["_signed"]),
        max_cells=state["max_cells"],
    )
    return {name: state[name] for name in PUBLIC} | {"_statement": statement}
