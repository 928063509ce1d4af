"""Results as JSON, for programs."""

import json
import math
from collections.abc import Hashable

import pandas as pd

from momaopt.analysis.comparison import Comparison
from momaopt.analysis.ranging import Sensitivity
from momaopt.certificates.certificate import Certificate
from momaopt.solution import Solution

# Up to this many cells a plan lists them all; beyond it, only those that carry something.
MOST_LISTED_CELLS = 10_000


def to_json(record: object) -> str:
    """Strict JSON: a number that is not finite becomes null."""

    def plain(value: object) -> object:
        if isinstance(value, pd.DataFrame):
            return {str(label): plain(line) for label, line in value.iterrows()}
        if isinstance(value, dict | pd.Series):
            return {str(key): plain(entry) for key, entry in value.items()}
        if isinstance(value, list | tuple):
            return [plain(entry) for entry in value]
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return json.dumps(plain(record), indent=2, allow_nan=False)


def certificate_record(certificate: Certificate) -> dict[str, object]:
    names = ("ok", "feasible", "optimal", "margin_error", "duality_gap", "dual_error", "tolerance", "findings")
    return {name: getattr(certificate, name) for name in names}


def solution_record(solution: Solution) -> dict[str, object]:
    problem = solution.problem
    plan: pd.DataFrame | dict[Hashable, dict[Hashable, float]]
    if problem.shape[0] * problem.shape[1] <= MOST_LISTED_CELLS:
        plan = solution.plan
    else:
        plan = {row: {} for row in problem.rows}
        for row, column, amount in solution.flows.itertuples(index=False, name=None):
            plan[row][column] = amount
    names = (
        "row_duals",
        "column_duals",
        "unused",
        "unmet",
        "payoffs",
        "pareto_weights",
        "prices",
        "eta",
        "regularized_objective",
    )
    fields = {name: getattr(solution, name) for name in (*names, "method", "iterations", "seconds")}
    return (
        {"objective": solution.objective, "sense": problem.sense, "plan": plan}
        | {name: value for name, value in fields.items() if value is not None}
        | {"certificate": certificate_record(solution.certificate)}
    )


def sensitivity_record(ranges: Sensitivity) -> dict[str, object]:
    """A range without an end has null there."""
    names = ("plan_is_unique", "duals_are_unique", "row_prices", "column_prices", "alternative")
    return {"sensitivity": {"cells": ranges.cells.to_dict("records")} | {name: getattr(ranges, name) for name in names}}


def comparison_record(comparison: Comparison) -> dict[str, object]:
    table = comparison.table.to_dict("records")
    return {"table": table, "notes": comparison.notes, "exact": solution_record(comparison.exact)}
