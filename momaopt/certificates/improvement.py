"""Evidence that a plan is not optimal: an improving cycle, or an exchange that harms no row and helps some."""

from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array, Plan, gather
from momaopt.certificates.residual import Residual
from momaopt.errors import listing, number
from momaopt.problems.program import Answer, Program
from momaopt.problems.statement import Statement


class Cycle(NamedTuple):
    """Cells of a network that rise (+1) and fall (-1) in turn, each sharing a line with the next."""

    network: Residual
    amounts: Array
    along: Array
    signs: Array
    reach: float  # how far the cells can move before one reaches its amount in the optimum


def improving_cycle(program: Program, plan: Plan, optimum: Answer) -> Cycle | None:
    """A cycle from the plan towards the optimum. Under the optimum's duals no step of such a cycle loses."""
    network = Residual.of(program, optimum)
    amounts = network.amounts(plan)
    change = network.amounts(optimum.plan) - amounts
    with np.errstate(invalid="ignore"):
        worth = change * (network.reduced - _levels(network, slice(None), amounts + change / 2))
    for cell in np.argsort(-np.nan_to_num(worth), kind="stable")[:20]:
        for share in (0.5, 1e-2, 1e-6):
            least = share * abs(change[cell])
            if worth[cell] > 0 and (found := network.cycle(cell, change[cell] > 0, change >= least, change <= -least)):
                return Cycle(network, amounts, *found, float(np.abs(change[found[0]]).min()))
    return None


def _levels(network: Residual, cells: Array | slice, amounts: Array) -> Array:
    term, real = network.program.term, network.positions[cells] >= 0
    levels = np.zeros(len(amounts))
    if term is not None:
        levels[real] = term.at(network.cells.i[cells][real], network.cells.j[cells][real]).level(amounts[real])
    return levels


def describe(statement: Statement, cycle: Cycle) -> str:
    """A cycle of a linear problem, in words."""
    network, amounts, along, signs, _ = cycle
    rows, columns = [*statement.rows, "unused"], [*statement.columns, "unused"]
    names = np.array([f"({rows[i]}, {columns[j]})" for i, j in zip(network.cells.i[along], network.cells.j[along])])
    rising, falling = (listing(names[(signs == sign) & (names != "(unused, unused)")], 20) for sign in (1, -1))
    amount, rate = network.room(amounts, along, signs).min(), signs @ network.reduced[along]
    return (
        f"Add {number(amount)} to {rising}, and take it from {falling}: "
        f"that {'gains' if statement.sense == 'max' else 'saves'} {rate:.9g} a unit, {rate * amount:.9g} in all."
    )


def exchange(statement: Statement, cycle: Cycle) -> Plan | None:
    """Trade around the cycle, within the columns, at rates that leave every row on the cycle better off."""
    network, amounts, along, signs, reach = cycle
    # From a rising cell on, the cells come in pairs that share a column: the taker's, then the giver's.
    along = np.roll(along, 0 if signs[0] > 0 else -1)
    signs = np.resize([1.0, -1.0], len(along))
    positions = network.positions[along]
    gain = np.where(positions >= 0, network.program.gain.take(positions), 0.0)
    for step in reach * 0.5 ** np.arange(60):
        # Marginals at the far end of the step understate what a row gets, and overstate what it gives up.
        marginal = gain - _levels(network, along, amounts[along] + step * signs)
        if (surplus := signs @ marginal) > 0:
            break
    else:
        return None
    given_up, taken_next = marginal[1::2], np.roll(marginal[::2], -1)
    log_sizes = np.roll(np.cumsum(statement.sign * (given_up - taken_next + surplus / len(given_up))), 1)
    sizes = np.repeat(np.exp(log_sizes - log_sizes.max()), 2)
    room = network.room(amounts, along, signs)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        scale = np.nanmin((room if network.program.term is None else np.minimum(room, step)) / sizes)
    traded = amounts.copy()
    traded[along] = np.clip(amounts[along] + signs * scale * sizes, network.floor[along], network.capacity[along])
    return network.plan(traded)


def handover(statement: Statement, plan: Plan, tolerance: float) -> Plan | None:
    """Move an amount from a cell that is not preferred to one that is, where there are zero coefficients."""
    if (rule := statement.zero_rule) is None:
        return None
    cells, sums = statement.cells, plan.sums()[1]
    program = statement.constraints.sized(float(sums.sum()))
    amounts = gather(*plan, cells, 0.0).copy()
    capacity, floor = (
        np.inf if program.capacity is None else program.capacity,
        0.0 if program.floor is None else program.floor,
    )
    spare, room = np.where(rule.preferred, 0.0, amounts - floor), np.where(rule.preferred, capacity - amounts, 0.0)
    movable = np.minimum(cells.column_max(spare), cells.column_max(room))
    if len(wasteful := np.flatnonzero(movable > tolerance * program.column_sums)):
        j = wasteful[np.argmax(movable[wasteful])]
        giver, taker = (int(np.argmax(np.where(cells.j == j, x, 0.0))) for x in (spare, room))
        amount = movable[j]
    elif (ranges := program.column_ranges) is not None and statement.sense == "max":
        # A row may also give up what it does not value for something unused that it does.
        room, spare = np.minimum(room, (ranges.high - sums)[cells.j]), np.minimum(spare, (sums - ranges.low)[cells.j])
        movable = np.minimum(cells.row_max(spare), cells.row_max(room))
        if not len(wasteful := np.flatnonzero(movable > tolerance * program.mass)):
            return None
        giver, taker = (int(np.argmax(np.where(cells.i == wasteful[0], x, 0.0))) for x in (spare, room))
        amount = movable[wasteful[0]]
    else:
        return None
    amounts.flat[giver] -= amount
    amounts.flat[taker] += amount
    return Plan(cells, amounts)
