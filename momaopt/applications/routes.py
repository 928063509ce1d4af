"""A network of routes, and the transport table that it becomes (Orden 1956).

A node that can both receive and send is a row and a column. Both sum to a *buffer* that is more than could ever pass
through it, and the cell where they cross keeps what does not. Its supply and its demand are lines of their own, so that
adding them to the buffer cannot round them. A table has one cell for a pair, so any further route between the same
nodes passes through a node of its own.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array, Listed, gather
from momaopt.arrays.ranges import Ranges
from momaopt.arrays.rounding import power_of_two
from momaopt.problems.between import Between
from momaopt.problems.inputs import Table
from momaopt.problems.kinds import TransportProblem
from momaopt.solution import Solution, answer_of


class Routes(NamedTuple):
    """By route: the numbers of its two nodes, its cost (inf if it is closed), and its bounds."""

    tails: Array
    heads: Array
    cost: Array
    floor: Array
    capacity: Array

    def at(self, chosen: Array) -> "Routes":
        return Routes(*(data[chosen] for data in self))

    def reversed(self) -> "Routes":
        return self._replace(tails=self.heads, heads=self.tails)


class Tabled(NamedTuple):
    """A network as a problem.

    Attributes:
        problem: the table.
        row_nodes, column_nodes: the node that each line stands for. Those of further routes are numbered last.
        route_cells: for each route, the position of the cell that carries it.
    """

    problem: TransportProblem
    row_nodes: Array
    column_nodes: Array
    route_cells: Array
    cells: Listed

    def amounts(self, solution: Solution) -> Array:
        return gather(*answer_of(solution).plan, self.cells, 0.0)[self.route_cells]

    def prices(self, solution: Solution, count: int) -> Array:
        """By node. A node's own line comes after its line of supply or demand, and so has the last word."""
        prices = np.zeros(max(self.row_nodes.max(), self.column_nodes.max()) + 1)
        prices[self.row_nodes] = -solution.row_duals.to_numpy()
        prices[self.column_nodes] = solution.column_duals.to_numpy()
        return prices[:count]


def tabled(nodes: pd.Index, routes: Routes, supply: Ranges, demand: Ranges, partial: bool = False) -> Tabled:
    tails, heads, cost, floor, capacity = routes
    further = np.flatnonzero(pd.Index(tails * len(nodes) + heads).duplicated() | (tails == heads))
    stops, count = len(nodes) + np.arange(len(further)), len(nodes) + len(further)
    tails, heads = np.append(tails, stops), np.append(heads, heads[further])
    heads[further] = stops
    supply, demand = (Ranges(*(np.pad(data, (0, len(stops))) for data in side)) for side in (supply, demand))

    sends, receives = (np.bincount(ends, minlength=count) > 0 for ends in (tails, heads))
    gives, takes = supply.high > 0, demand.high > 0
    transit = (receives | takes) & (sends | gives)
    # An optimal flow is made of paths from the supplies, and of cycles that fill a floor or gain up to a capacity.
    cycles = floor.sum() + (capacity.sum(where=capacity < np.inf) if (cost < 0).any() else 0.0)
    buffer = 2 * power_of_two(min(supply.high.sum(), demand.high.sum()) + cycles)
    names = [*nodes, *(f"route {k}" for k in further.tolist())]

    def side(is_line: Array, own: Ranges, word: str) -> tuple[Array, pd.Index, Between, Array, Array]:
        """Its nodes, labels and sums; the nodes with a line of supply or demand; and each node's own line."""
        extra, lines = np.flatnonzero(transit & (own.high > 0)), np.flatnonzero(is_line)
        low, high = (np.append(end[extra], np.where(transit, buffer, end)[lines]) for end in own[:2])
        labels = _distinct([f"{word} at {names[k]}" for k in extra.tolist()] + [names[k] for k in lines.tolist()])
        return np.append(extra, lines), labels, Between(low, high), extra, len(extra) + np.cumsum(is_line) - 1

    is_column = receives | takes
    row_nodes, rows, row_sums, suppliers, row_of = side(transit | ~is_column, supply, "supply")
    column_nodes, columns, column_sums, customers, column_of = side(is_column, demand, "demand")
    i = np.concatenate([row_of[tails], row_of[transit], np.arange(len(suppliers)), row_of[customers]])
    j = np.concatenate([column_of[heads], column_of[transit], column_of[suppliers], np.arange(len(customers))])
    cells, order = Listed.sorting(len(rows), len(columns), i, j)

    def table(by_route: Array, others: float) -> Table:
        return Table(rows, columns, cells, np.append(by_route, np.full(len(i) - len(by_route), others))[order])

    problem = TransportProblem(
        table(cost, 0.0),
        row_sums,
        column_sums,
        sense="min",
        capacity=table(capacity, np.inf),
        floor=table(floor, 0.0) if floor.any() else None,
        imbalance="partial" if partial else "raise",
    )
    places = np.empty(len(i), int)
    places[order] = np.arange(len(i))
    return Tabled(problem, row_nodes, column_nodes, places[: len(cost)], cells)


def _distinct(labels: list[object]) -> pd.Index:
    """A label that we made up may be a node's as well."""
    while not (index := pd.Index(labels, dtype=object, tupleize_cols=False)).is_unique:
        labels = [f"{label}'" if repeated else label for label, repeated in zip(labels, index.duplicated("last"))]
    return index
