"""Open the problems that earlier releases pickled."""

from typing import Any

from momaopt.problems import tables
from momaopt.problems.statement import Statement

PUBLIC = ("rows", "columns", "sense", "imbalance", "max_cells", "utility")


def upgraded(state: dict[str, Any], multi_objective: bool) -> dict[str, Any]:
    """A pickled problem's attributes as they are today. Format 1 held the fields of the statement one by one."""
    if "_statement" in state:
        return state
    statement = Statement(
        state["rows"],
        state["columns"],
        state["_cells"],
        state["sense"],
        state["_signed"],
        state["_r"],
        state["_c"],
        capacity=state["_capacity"],
        limits=state["_limits"],
        weights=(state["_p"], state["_q"]) if state["_weighted"] else None,
        utility=state["_aligned"],
        multi_objective=multi_objective,
        complete=state["_complete"],
        largest=tables.largest(state["_signed"]),
        max_cells=state["max_cells"],
    )
    return {name: state[name] for name in PUBLIC} | {"_statement": statement}
