"""The three starting rules. Each fills one cell at a time and closes one line, so that n + m - 1 cells are basic."""

from collections.abc import Callable
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from momaopt.analysis.steps.tableau import Cell, Tableau, Value


class Allocation(NamedTuple):
    cell: Cell
    amount: Fraction
    reason: str


Rule = Callable[[Tableau, list[int], list[int]], tuple[Cell, str]]


def _north_west(tableau: Tableau, rows: list[int], columns: list[int]) -> tuple[Cell, str]:
    return (rows[0], columns[0]), ""


def _least_cost(tableau: Tableau, rows: list[int], columns: list[int]) -> tuple[Cell, str]:
    cell = min(product(rows, columns), key=tableau.cost)
    return cell, f"best open value, {tableau.cost(cell) * tableau.sign}"


def _vogel(tableau: Tableau, rows: list[int], columns: list[int]) -> tuple[Cell, str]:
    if len(rows) == 1 or len(columns) == 1:
        return _least_cost(tableau, rows, columns)
    lines = [(tableau.rows[i], [(i, j) for j in columns]) for i in rows]
    lines += [(tableau.columns[j], [(i, j) for i in rows]) for j in columns]

    def penalty(cells: list[Cell]) -> Value:
        best, second = sorted(map(tableau.cost, cells))[:2]
        return second - best

    label, cells = max(lines, key=lambda line: penalty(line[1]))
    return min(cells, key=tableau.cost), f"{label} has the largest penalty, {penalty(cells)}"


class Start(NamedTuple):
    title: str
    description: list[str]
    rule: Rule


STARTS = {
    "northwest": Start(
        "the north-west corner rule", ["Fill the top left open cell as far as its sums allow."], _north_west
    ),
    "least-cost": Start(
        "the least-cost rule",
        ["Fill the open cell with the best value as far as its sums allow. A tie goes to the first in reading order."],
        _least_cost,
    ),
    "vogel": Start(
        "Vogel's approximation",
        [
            "A line's penalty is the difference between its two best open values.",
            "In the line with the largest penalty, fill the best cell. A tie goes to rows, and then to the first.",
        ],
        _vogel,
    ),
}


def allocate(tableau: Tableau, rule: Rule) -> list[Allocation]:
    supply, demand = list(tableau.supply), list(tableau.demand)
    rows, columns = list(range(len(supply))), list(range(len(demand)))
    allocations = []
    while rows and columns:
        (i, j), reason = rule(tableau, rows, columns)
        amount = min(supply[i], demand[j])
        allocations.append(Allocation((i, j), amount, reason))
        supply[i] -= amount
        demand[j] -= amount
        if supply[i] == 0 and (len(rows) > 1 or len(columns) == 1):
            rows.remove(i)
        else:
            columns.remove(j)
    return allocations
