"""A problem's data, checked and aligned: what the inner layers know of it."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array, Cells, Plan
from momaopt.arrays.ranges import Ranges
from momaopt.problems import display, tables
from momaopt.problems.inputs import Sense, Side, Table
from momaopt.problems.partial import maximum_flows
from momaopt.problems.program import Program
from momaopt.problems.terms import Term
from momaopt.problems.utilities import LINEAR, Linear
from momaopt.problems.utility import Utility
from momaopt.problems.zeros import ZeroRule, zero_rule


@dataclass(frozen=True, eq=False)
class Statement:
    """A problem in the user's own labels, units and sense. Feasibility is judged against it, and results shown by it.

    Attributes:
        rows, columns: the labels.
        cells: the layout of ``signed``, ``capacity`` and ``floor``.
        sense: whether the values are to be maximized or minimized.
        signed: the values times `sign`, so that more is better; -inf in a forbidden cell.
        row_sums, column_sums: r and c, with their totals balanced. For a ranged line, its high end.
        capacity, floor: the most and the least in each cell; None if no cell has one.
        ranges: the bounds on the sums, with the shortfall costs as rewards; None if all lines are exact.
        slack_side: the side that ``imbalance="slack"`` gave its ranges.
        partial: whether as much as possible is to be moved, before the values count.
        weights: p and q, if the sums are weighted.
        utility: with each parameter as a number or an array in the order of the labels.
        multi_objective: whether the values are the coefficients b of a MOMA problem.
        complete: known to allow all n x m cells.
        largest: no finite value is larger in size.
        max_cells: the limit on the size of a matrix.
    """

    rows: pd.Index
    columns: pd.Index
    cells: Cells
    sense: Sense
    signed: Array
    row_sums: Array
    column_sums: Array
    capacity: Array | None = None
    floor: Array | None = None
    ranges: Ranges | None = None
    slack_side: Side | None = None
    partial: bool = False
    weights: tuple[Array, Array] | None = None
    utility: Utility = LINEAR
    multi_objective: bool = False
    complete: bool = False
    largest: float = np.inf
    max_cells: int = tables.MAX_CELLS

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def shape(self) -> tuple[int, int]:
        return self.cells.n, self.cells.m

    @property
    def sign(self) -> float:
        return 1.0 if self.sense == "max" else -1.0

    @cached_property
    def row_weights(self) -> Array:
        return np.ones(self.cells.n) if self.weights is None else self.weights[0]

    @cached_property
    def column_weights(self) -> Array:
        return np.ones(self.cells.m) if self.weights is None else self.weights[1]

    @cached_property
    def line_weights(self) -> Array:
        return np.concatenate([self.row_weights, self.column_weights])

    @cached_property
    def bounds(self) -> Ranges:
        """The `ranges`, even if all lines are exact."""
        return self.ranges or Ranges.exact(np.concatenate([self.row_sums, self.column_sums]))

    @property
    def is_classic(self) -> bool:
        """Whether this is the textbook's problem: no floors, and exact sums but for slack, which a dummy line takes."""
        sides = {"rows": self.constraints.row_ranges, "columns": self.constraints.column_ranges}
        plain = all(ranges is None or side == self.slack_side for side, ranges in sides.items())
        return plain and self.floor is None and not self.partial

    def line(self, number: int) -> str:
        """A line's name in a message. The rows come first."""
        n = self.cells.n
        return f"row {self.rows[number]}" if number < n else f"column {self.columns[number - n]}"

    def weights_at(self, cells: Cells) -> Array | float:
        """The factors p_i q_j from the user's amounts to the program's."""
        return 1.0 if self.weights is None else self.row_weights[cells.i] * self.column_weights[cells.j]

    def unweighted(self, plan: Plan) -> Plan:
        """A plan of the program, in the user's amounts. Without weights it is the same arrays."""
        return plan if self.weights is None else Plan(plan.cells, plan.amounts / self.weights_at(plan.cells))

    def term(self, utility: Utility, factor: float) -> Term:
        """A multiple of an aligned utility's SOMA term, in the program's amounts."""
        return Term.of(utility, factor, self.row_weights, self.column_weights)

    @cached_property
    def constraints(self) -> Program:
        """The user's constraints in the weighted amounts, with the signed values as gains."""
        capacity, floor, bounds = self.capacity, self.floor, self.bounds
        if self.weights is not None:
            capacity, floor = (None if x is None else x * self.weights_at(self.cells) for x in (capacity, floor))
            bounds = bounds.scaled(self.line_weights)
        ranges, n = bounds if self.ranges and bounds.ranged.any() else None, self.cells.n
        largest = max(self.largest, float(bounds.reward.max())) if ranges else self.largest
        sums = bounds.high[:n], bounds.high[n:]
        return Program(self.cells, self.signed, *sums, capacity, floor, ranges, complete=self.complete, largest=largest)

    @cached_property
    def zero_rule(self) -> ZeroRule | None:
        """What efficiency demands of a MOMA problem's zero coefficients, if it has any."""
        return zero_rule(self.constraints, self.sense == "max") if self.multi_objective else None

    @cached_property
    def single_objective(self) -> Program:
        """For a MOMA problem this is the paper's theorem: the gains are log b."""
        program = self.constraints
        if self.multi_objective:
            with np.errstate(divide="ignore"):
                logarithms = np.log(np.abs(self.signed)) - np.log(self.weights_at(self.cells))
            gain = np.where(self.signed == 0, 0.0, self.sign * logarithms)
            gain[self.signed == -np.inf] = -np.inf
            program = replace(program, gain=gain, largest=tables.largest(gain))
            if (rule := self.zero_rule) is not None:
                program = program.with_fixed_cells(rule.barred, rule.pinned)
        return program if isinstance(self.utility, Linear) else replace(program, term=self.term(self.utility, 1.0))

    @cached_property
    def program(self) -> Program:
        """What is solved: the single objective, over the plans that move the most if the problem is ``partial``."""
        program = self.single_objective
        return maximum_flows(program, self.table(self.signed).place) if self.partial else program

    def table(self, data: Array) -> Table:
        """Data in this layout, with the labels."""
        return Table(self.rows, self.columns, self.cells, data)

    def frame(self, cells: Cells, data: Array, fill: float = 0.0) -> pd.DataFrame:
        """Data on some cells as a labelled matrix, with ``fill`` in the others."""
        tables.check_size(cells.n * cells.m, self.max_cells, "read it in long form: solution.flows, problem.to_long()")
        return pd.DataFrame(cells.dense(data, fill), self.rows, self.columns, copy=False)

    def records(self, cells: Cells, data: dict[str, Array]) -> pd.DataFrame:
        """Data on some cells in long form, after the fields ``row`` and ``column``."""
        rows, columns = self.rows.to_flat_index(), self.columns.to_flat_index()
        return pd.DataFrame({"row": rows.take(cells.i), "column": columns.take(cells.j), **data})

    def values(self) -> pd.DataFrame:
        return self.frame(self.cells, np.where(self.signed > -np.inf, self.sign * self.signed, np.nan), np.nan)

    def long_form(self) -> pd.DataFrame:
        positions = np.flatnonzero(self.signed > -np.inf)
        data = {"value": self.sign * self.signed.take(positions)}
        limits = {"capacity": self.capacity, "floor": self.floor}
        data |= {name: limit.take(positions) for name, limit in limits.items() if limit is not None}
        return self.records(self.cells.at(positions), data)

    def tableau(self) -> pd.DataFrame:
        """The values with their sums; for a large sparse problem, its cells in long form."""
        if display.is_large_and_sparse(self.cells):
            return self.long_form()
        (low, high, cost), n = self.bounds, self.cells.n
        if self.ranges is None or (self.slack_side and not low[low < high].any() and not cost.any()):
            return display.with_sums(self.values(), self.row_sums, self.column_sums)
        edges = []
        for side in (slice(n), slice(n, None)):
            edge = {"least": low[side], "most": high[side]} if (low < high)[side].any() else {"sum": high[side]}
            edges.append(edge | ({"penalty": cost[side]} if cost[side].any() else {}))
        return display.with_edges(self.values(), *edges)
