"""Why there is no plan: a small set of rows or columns that cannot be served (Hall's condition).

A maximum flow suggests the sets. Each is then checked against the problem's own numbers, which the message quotes.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from momaopt.arrays import graphs
from momaopt.arrays.cells import Array, gather
from momaopt.arrays.ranges import Ranges
from momaopt.errors import InfeasibleError, listing, number
from momaopt.problems.program import Program
from momaopt.problems.statement import Statement
from momaopt.run import Run
from momaopt.standard import flow, reductions
from momaopt.standard.floors import without_floors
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
    floored: bool  # whether the floors of the partners' other cells are

    @property
    def size(self) -> int:
        return len(self.needy) + len(self.partners)


def explain_infeasibility(statement: Statement, tolerance: float = TOLERANCE) -> InfeasibleError | None:
    """The error that says why the problem has no solution, or None if no reason can be verified."""
    program = statement.constraints
    if (k := _overfilled(program, tolerance)) is not None:
        line, (taken, high) = statement.line(k), _quoted(statement, program, k)
        message = f"The floors of {line} add up to {taken}, but it may sum to at most {high}."
        return _about(statement, k, f"{message} Lower them, or raise that sum.")
    if conflict := _smallest_conflict(program, tolerance):
        remedies = ["raise a capacity"] * conflict.capped + ["lower a floor"] * conflict.floored
        remedies = remedies or ["allow more cells"] * (not program.complete)
        # In an assignment the sums are nobody's choice.
        if (statement.bounds.high == 1).all() and statement.is_classic:
            remedies.append('pass imbalance="partial" to make as many pairs as can be made')
        else:
            remedies.insert(0, "change these sums")
        remedy = ", or ".join(remedies)
        return _error(statement, conflict, "", f" {remedy[0].upper()}{remedy[1:]}.")
    if statement.zero_rule is None:
        return None
    rule = "go to those who value it" if statement.sense == "max" else "go to those whom it costs nothing"
    opening = f"No balanced solution exists. To be efficient, a column must first {rule}, up to their capacity. "
    remedy = " Change the row sums, replace the zeros by positive coefficients, or state a TransportProblem instead."
    program = statement.single_objective
    if (k := _overfilled(program, tolerance)) is not None:
        taken, high = _quoted(statement, program, k)
        error = _about(statement, k, f"{opening}That gives {statement.line(k)} {taken}, but its sum is {high}.{remedy}")
        full = program.cells.at(np.flatnonzero(statement.zero_rule.pinned & (program.cells.i == k)))
        return InfeasibleError(str(error), error.rows, statement.columns[full.j])
    conflict = _smallest_conflict(program, tolerance)
    return conflict and _error(statement, conflict, f"{opening}Then: ", remedy)


def _overfilled(program: Program, tolerance: float) -> int | None:
    """A line whose floors alone are too much."""
    over = program.floor_sums - program.bounds.high * (1 + flow.allowances(program, tolerance)[1])
    return int(np.argmax(over)) if over.max() > 0 else None


def _quoted(statement: Statement, program: Program, line: int) -> tuple[str, str]:
    return _told_apart(*(x[line] / statement.line_weights[line] for x in (program.floor_sums, program.bounds.high)))


def _told_apart(first: float, second: float) -> tuple[str, str]:
    return (
        (number(first), number(second))
        if number(first) != number(second)
        else (repr(float(first)), repr(float(second)))
    )


def _about(statement: Statement, line: int, message: str) -> InfeasibleError:
    if line < (n := len(statement.rows)):
        return InfeasibleError(message, rows=statement.rows[[line]])
    return InfeasibleError(message, columns=statement.columns[[line - n]])


def _smallest_conflict(program: Program, tolerance: float) -> Conflict | None:
    """There is a plan if each side's low ends can be met within the high ends of the other."""
    positions, n = program.allowed(), program.cells.n
    cells, capacity, floor = program.cells.at(positions), program.capacity_at(positions), program.floor_at(positions)
    (low, high, _), (rounding, excused) = program.bounds, flow.allowances(program, tolerance)

    def conflict(by_rows: bool, needy: Array) -> Conflict | None:
        own, other, needs, offers = (
            (cells.i, cells.j, low[:n], high[n:]) if by_rows else (cells.j, cells.i, low[n:], high[:n])
        )
        needy = needy[needs[needy] > 0]
        inside = np.isin(own, needy, kind="table")
        room = np.bincount(other[inside], capacity[inside], len(offers))
        left = np.maximum(offers - np.bincount(other[~inside], floor[~inside], len(offers)), 0.0)
        need, supply, partners = math.fsum(needs[needy]), float(np.minimum(room, left).sum()), np.unique(other[inside])
        reasons = (bool(reason[partners].any()) for reason in (room < left, (left < offers) & (left < room)))
        return Conflict(by_rows, needy, partners, need, supply, *reasons) if need - supply > rounding * need else None

    def pruned(found: Conflict) -> Conflict:
        for line in found.needy if len(found.needy) <= MOST_TO_PRUNE else ():
            smaller = conflict(found.by_rows, found.needy[found.needy != line])
            # A set that is short by rounding alone is not the reason.
            found = smaller if smaller and smaller.supply < (1 - excused) * smaller.need else found
        return found

    sets = [(by_rows, needy) for by_rows in (False, True) for needy in _left_short(program, by_rows, tolerance)]
    conflicts = [found for by_rows, needy in sets if (found := conflict(by_rows, needy))]
    clear = [found for found in conflicts if found.supply < (1 - excused) * found.need]
    shortlist = sorted(clear or conflicts, key=lambda found: found.size)[:SEEDS]
    return min(map(pruned, shortlist), key=lambda found: found.size, default=None)


def _left_short(program: Program, by_rows: bool, tolerance: float) -> Iterator[Array]:
    """Sets of rows, or of columns: lines that a maximum flow leaves short, with all that compete for their partners."""
    from scipy.sparse.csgraph import dijkstra

    program = step.program if (step := without_floors(program, tolerance)) else program
    (low, high, reward), n = program.bounds, program.cells.n
    is_needy = (np.arange(len(low)) < n) == by_rows
    high = np.where(is_needy, low, np.minimum(high, 2 * low[is_needy].sum()))
    program = program.with_sums(Ranges(low * is_needy, high, 0 * reward))
    own = np.flatnonzero((program.sums > 0)[is_needy])
    program = step.program if (step := reductions.without_empty_lines(program)) else program
    n, m = program.cells.n, program.cells.m
    if not (n and m):
        yield from [*own[:SEEDS, None], own]
        return
    plan, _, short = flow.maximum_flow(program, Run(tolerance))
    positions, lines = program.allowed(), np.arange(n) if by_rows else n + np.arange(m)
    cells = program.cells.at(positions)
    amounts = gather(*plan, cells, 0.0)
    arcs = graphs.residual_arcs(cells, amounts < program.capacity_at(positions), amounts > 0)
    unmet = lines[np.argsort(-short[lines], kind="stable")[: np.count_nonzero(short[lines])]]
    graph = graphs.digraph(n + m, *(arcs if by_rows else arcs[::-1]))
    for seeds in [*unmet[:SEEDS, None], unmet] if len(unmet) else []:
        yield own[np.isfinite(dijkstra(graph, indices=seeds, min_only=True))[lines]]


def _error(statement: Statement, conflict: Conflict, opening: str, remedy: str) -> InfeasibleError:
    own, other = (statement.rows, statement.columns) if conflict.by_rows else (statement.columns, statement.rows)
    needy, partners = own[conflict.needy], other[conflict.partners]
    line, partner = ("row", "column") if conflict.by_rows else ("column", "row")
    one, one_partner = len(needy) == 1, len(partners) == 1
    need, supply = _told_apart(conflict.need, conflict.supply)
    demand = f"must place {need}" if conflict.by_rows else f"{'needs' if one else 'need'} {need}"
    if not len(partners):
        reason = f"{'has' if one else 'have'} no allowed cell"
    else:
        reach = "can only use" if conflict.by_rows else "can only be served by"
        verb = ("takes", "take") if conflict.by_rows else ("has", "have")
        reason = f"{reach} {_named(partner, partners)}, which {verb[not one_partner]} {supply}"
        reason += " within the capacities" * conflict.capped + " beside the floors of other cells" * conflict.floored
    subject = _named(line, needy)
    weighted = " (amounts times their weights)" if statement.weights is not None else ""
    message = f"{opening}{subject[0].upper()}{subject[1:]} {demand} but {reason}{weighted}.{remedy}"
    return InfeasibleError(message, *((needy, partners) if conflict.by_rows else (partners, needy)))


def _named(line: str, labels: pd.Index) -> str:
    return f"{line}{'s' * (len(labels) > 1)} {listing(labels)}"
