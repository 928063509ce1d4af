"""A problem's data, checked and aligned: what the inner layers know of it."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array, Cells, Plan
from momaopt.problems import display, tables
from momaopt.problems.inputs import Sense, Side, Table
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
        cells: the layout of ``signed`` and ``capacity``.
        sense: whether the values are to be maximized or minimized.
        signed: the values times `sign`, so that more is better; -inf in a forbidden cell.
        row_sums, column_sums: r and c, with their totals balanced.
        capacity: the most in each cell; None if no cell has a limit.
        limits: the side whose sums are upper limits, if any.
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
    limits: Side | None = None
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
    def zero_rule(self) -> ZeroRule | None:
        """What efficiency demands of a MOMA problem's zero coefficients, if it has any."""
        if not self.multi_objective:
            return None
        capacity = None if self.capacity is None else self.capacity * self.row_weights[self.cells.i]
        maximize, columns_limited = self.sense == "max", self.limits == "columns"
        return zero_rule(self.cells, self.signed, capacity, self.column_sums, maximize, columns_limited)

    @cached_property
    def program(self) -> Program:
        """The single objective. For a MOMA problem this is the paper's theorem: the gains are log b."""
        gain, capacity, largest, pinned = self.signed, self.capacity, self.largest, None
        if self.multi_objective:
            weights = self.weights_at(self.cells)
            capacity = None if capacity is None else capacity * weights
            with np.errstate(divide="ignore"):
                gain = np.where(gain == 0, 0.0, self.sign * (np.log(np.abs(gain)) - np.log(weights)))
            gain[self.signed == -np.inf] = -np.inf
            if (rule := self.zero_rule) is not None:
                gain[rule.barred] = -np.inf
                if capacity is not None and len(full := np.flatnonzero(rule.pinned & (capacity > 0))):
                    pinned = Plan(self.cells.at(full), capacity.take(full))
            largest = tables.largest(gain)
        return Program(
            self.cells,
            gain,
            self.row_weights * self.row_sums,
            self.column_weights * self.column_sums,
            capacity,
            term=None if isinstance(self.utility, Linear) else self.term(self.utility, 1.0),
            limits=self.limits,
            pinned=pinned,
            complete=self.complete and self.zero_rule is None,
            largest=largest,
        )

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
        data |= {} if self.capacity is None else {"capacity": self.capacity.take(positions)}
        return self.records(self.cells.at(positions), data)

    def tableau(self) -> pd.DataFrame:
        """The values with their sums; for a large sparse problem, its cells in long form."""
        if display.is_large_and_sparse(self.cells):
            return self.long_form()
        return display.with_sums(self.values(), self.row_sums, self.column_sums)
