"""Results as JSON, for programs."""

import json
import math
from collections.abc import Hashable

import pandas as pd

from momaopt.analysis.comparison import Comparison
from momaopt.analysis.frontier import Tradeoff
from momaopt.analysis.ranging import Sensitivity
from momaopt.applications.transshipment import Transshipment
from momaopt.certificates.certificate import Certificate
from momaopt.report.sections import Shown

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


def _plan_record(shown: Shown) -> object:
    problem = shown.solution.problem
    if problem.shape[0] * problem.shape[1] <= MOST_LISTED_CELLS:
        return shown.plan
    plan: dict[Hashable, dict[Hashable, float]] = {row: {} for row in problem.rows}
    for row, column, amount in shown.flows.itertuples(index=False, name=None):
        plan[row][column] = amount
    return plan


def solution_record(shown: Shown) -> dict[str, object]:
    solution, problem = shown.solution, shown.solution.problem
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
        {"objective": solution.objective, "sense": problem.sense, "plan": _plan_record(shown)}
        | ({"whole": True} if shown.whole else {})
        | ({} if (pairs := solution.pairs) is None else {"pairs": pairs.to_dict("records")})
        | {name: value for name, value in fields.items() if value is not None}
        | {"certificate": certificate_record(solution.certificate)}
    )


def sensitivity_record(ranges: Sensitivity) -> dict[str, object]:
    """A range without an end has null there."""
    names = ("plan_is_unique", "duals_are_unique", "row_prices", "column_prices", "alternative")
    return {"sensitivity": {"cells": ranges.cells.to_dict("records")} | {name: getattr(ranges, name) for name in names}}


def comparison_record(comparison: Comparison) -> dict[str, object]:
    table = comparison.table.to_dict("records")
    return {"table": table, "notes": comparison.notes, "exact": solution_record(Shown.of(comparison.exact))}


def network_record(result: Transshipment) -> dict[str, object]:
    fields = {"objective": result.objective, "flows": result.flows.to_dict("records"), "prices": result.prices}
    return fields | {"nodes": result.nodes, "certificate": certificate_record(result.solution.certificate)}


def tradeoff_record(frontier: Tradeoff) -> dict[str, object]:
    plans = [_plan_record(Shown.of(solution)) for solution in frontier.solutions]
    return {"table": frontier.table.to_dict("records"), "senses": frontier.senses, "plans": plans}
