"""Why there is no plan: a small set of rows or columns that cannot be served (Hall's condition).

A maximum flow suggests the sets. Each is then checked against the problem's own numbers, which the message quotes.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from momaopt.arrays import graphs
from momaopt.arrays.cells import Array, gather
from momaopt.errors import InfeasibleError, listing, number
from momaopt.problems.program import Program
from momaopt.problems.statement import Statement
from momaopt.run import Run
from momaopt.standard import flow, reductions
from momaopt.tolerances import TOLERANCE

# Sets up to this size are pruned one line at a time, and this many short lines are tried as a set's seed.
MOST_TO_PRUNE, SEEDS = 60, 4


class Conflict(NamedTuple):
    """The ``needy`` lines need more than their ``partners`` on the other side can supply."""

    by_rows: bool
    needy: Array
    partners: Array
    need: float
    supply: float
    capped: bool  # whether capacities are part of the reason

    @property
    def size(self) -> int:
        return len(self.needy) + len(self.partners)


def explain_infeasibility(statement: Statement, tolerance: float = TOLERANCE) -> InfeasibleError | None:
    """The error that says why the problem has no solution, or None if no reason can be verified."""
    program = statement.program
    if conflict := _smallest_conflict(replace(program, gain=statement.signed, pinned=None), tolerance):
        remedy = "raise a capacity" if conflict.capped else "allow more cells"
        return _error(statement, conflict, "", f" Change these sums, or {remedy}.")
    if statement.zero_rule is None:
        return None
    rule = "go to those who value it" if statement.sense == "max" else "go to those whom it costs nothing"
    opening = f"No balanced solution exists. To be efficient, a column must first {rule}, up to their capacity. "
    remedy = " Change the row sums, replace the zeros by positive coefficients, or state a TransportProblem instead."
    try:
        step = reductions.without_pinned_cells(program)
    except flow.NoPlanError:
        assert program.pinned is not None
        cells, forced = program.pinned.cells, program.pinned.sums()[0]
        k = int(np.argmax(forced - program.row_sums))
        reason = (
            f"That gives row {statement.rows[k]} {number(forced[k])}, but its sum is {number(program.row_sums[k])}."
        )
        return InfeasibleError(opening + reason + remedy, statement.rows[[k]], statement.columns[cells.j[cells.i == k]])
    conflict = _smallest_conflict(program if step is None else step.program, tolerance)
    opening += "Then: " if step is None else "Of what is then left: "
    return conflict and _error(statement, conflict, opening, remedy)


def _smallest_conflict(program: Program, tolerance: float) -> Conflict | None:
    positions = program.allowed()
    cells, capacity = program.cells.at(positions), program.capacity_at(positions)
    r, c, (rounding, excused) = program.row_sums, program.column_sums, flow.allowances(program, tolerance)

    def conflict(by_rows: bool, needy: Array) -> Conflict | None:
        own, other, sums, other_sums = (cells.i, cells.j, r, c) if by_rows else (cells.j, cells.i, c, r)
        needy = needy[sums[needy] > 0]
        inside = np.isin(own, needy, kind="table")
        room = np.bincount(other[inside], capacity[inside], len(other_sums))
        need, supply = math.fsum(sums[needy]), math.fsum(np.minimum(room, other_sums))
        partners = np.unique(other[inside])
        found = Conflict(by_rows, needy, partners, need, supply, bool((room < other_sums)[partners].any()))
        return found if need - supply > rounding * need else None

    def pruned(found: Conflict) -> Conflict:
        for line in found.needy if len(found.needy) <= MOST_TO_PRUNE else ():
            smaller = conflict(found.by_rows, found.needy[found.needy != line])
            # A set that is short by rounding alone is not the reason.
            found = smaller if smaller and smaller.supply < (1 - excused) * smaller.need else found
        return found

    sides = [by_rows for by_rows in (False, True) if program.limits != ("rows" if by_rows else "columns")]
    conflicts = [found for side, needy in _left_short(program, sides, tolerance) if (found := conflict(side, needy))]
    clear = [found for found in conflicts if found.supply < (1 - excused) * found.need]
    shortlist = sorted(clear or conflicts, key=lambda found: found.size)[:SEEDS]
    return min(map(pruned, shortlist), key=lambda found: found.size, default=None)


def _left_short(program: Program, sides: list[bool], tolerance: float) -> Iterator[tuple[bool, Array]]:
    """Sets of rows or columns: lines that a maximum flow leaves short, with all that compete for their partners."""
    from scipy.sparse.csgraph import dijkstra

    balanced = reductions.transposed(program).program if program.limits == "columns" else program
    balanced = step.program if (step := reductions.with_dummy_column(balanced)) else balanced
    numbers = [np.flatnonzero(sums) for sums in (balanced.row_sums, balanced.column_sums)]
    balanced = step.program if (step := reductions.without_empty_lines(balanced)) else balanced
    n, m = balanced.cells.n, balanced.cells.m
    if not (n and m):
        return
    plan, _, short = flow.maximum_flow(balanced, Run(tolerance))
    positions = balanced.allowed()
    cells = balanced.cells.at(positions)
    amounts = gather(*plan, cells, 0.0)
    arcs = graphs.residual_arcs(cells, amounts < balanced.capacity_at(positions), amounts > 0)
    for by_rows in sides:
        from_rows = by_rows and program.limits is None
        lines = np.arange(n) if from_rows else n + np.arange(m - balanced.dummy)
        unmet = lines[np.argsort(-short[lines], kind="stable")[: np.count_nonzero(short[lines])]]
        graph = graphs.digraph(n + m, *(arcs if from_rows else arcs[::-1]))
        for seeds in [*unmet[:SEEDS, None], unmet] if len(unmet) else []:
            reached = np.isfinite(dijkstra(graph, indices=seeds, min_only=True))
            yield by_rows, numbers[not from_rows][np.flatnonzero(reached[lines])]


def _error(statement: Statement, conflict: Conflict, opening: str, remedy: str) -> InfeasibleError:
    own, other = (statement.rows, statement.columns) if conflict.by_rows else (statement.columns, statement.rows)
    needy, partners = own[conflict.needy], other[conflict.partners]
    line, partner = ("row", "column") if conflict.by_rows else ("column", "row")
    one, one_partner = len(needy) == 1, len(partners) == 1
    need, supply = number(conflict.need), number(conflict.supply)
    if need == supply:
        need, supply = repr(conflict.need), repr(conflict.supply)
    demand = f"must place {need}" if conflict.by_rows else f"{'needs' if one else 'need'} {need}"
    if not len(partners):
        reason = f"{'has' if one else 'have'} no allowed cell"
    else:
        reach = "can only use" if conflict.by_rows else "can only be served by"
        verb = ("takes", "take") if conflict.by_rows else ("has", "have")
        reason = f"{reach} {_named(partner, partners)}, which {verb[not one_partner]} {supply}"
        reason += " within the capacities" if conflict.capped else ""
    subject = _named(line, needy)
    weighted = " (amounts times their weights)" if statement.weights is not None else ""
    message = f"{opening}{subject[0].upper()}{subject[1:]} {demand} but {reason}{weighted}.{remedy}"
    return InfeasibleError(message, *((needy, partners) if conflict.by_rows else (partners, needy)))


def _named(line: str, labels: pd.Index) -> str:
    return f"{line}{'s' * (len(labels) > 1)} {listing(labels)}"
