"""What all problems share: labelled values, sums, forbidden cells, capacities and weights."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any, Self, TypedDict, TypeVar, Unpack

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array, Cells
from momaopt.errors import InputError, listing, require_choice
from momaopt.problems import blocks, display, sums, tables, utilities
from momaopt.problems.program import LIGHT, Program, Term
from momaopt.problems.tables import Table
from momaopt.problems.utilities import Conjugate, Linear, Utility

Kind = TypeVar("Kind", bound="Problem")


class Common(TypedDict, total=False):
    """The options of every problem; see `Problem`."""

    allowed: Any
    capacity: Any
    row_weights: Any
    column_weights: Any
    imbalance: str
    max_cells: int


class Problem:
    """A table to fill, with given row and column sums. Problems are immutable and keep their own copy of the data.

    Args:
        values: a DataFrame or 2-D array. An infinitely bad value forbids its cell.
        row_sums, column_sums: a Series or dict, aligned by label, or a sequence, taken in order.
        sense: ``"max"`` or ``"min"``.
        allowed: a boolean table; cells marked False stay empty.
        capacity: the most that a cell may carry; a number or a table.
        row_weights, column_weights: MOMA only; the sums become sum_i p_i x_ij = c_j and sum_j q_j x_ij = r_i.
        imbalance: for unequal totals. ``"raise"`` refuses them, ``"slack"`` makes the larger side's sums upper limits,
            and ``"scale"`` scales the row sums to the columns' total.
        max_cells: the size limit, 400 million cells unless raised.
    """

    _takes_weights = False

    def __init__(
        self, values: Any, row_sums: Any, column_sums: Any, sense: str, utility: Utility, **common: Unpack[Common]
    ) -> None:
        if unknown := common.keys() - Common.__optional_keys__:
            known = listing(sorted(Common.__optional_keys__))
            raise InputError(f"There is no option {listing(sorted(unknown))}. A problem takes {known}.")
        require_choice("sense", sense, ("max", "min"))
        self.sense = sense
        self.imbalance = common.get("imbalance", "raise")
        self.max_cells = common.get("max_cells", tables.MAX_CELLS)
        table = tables.from_table(values, row_sums, column_sums, self.max_cells)
        self.rows, self.columns, self._cells = table.rows, table.columns, table.cells
        # Held as the solvers want it, so that a large matrix is copied once and only once.
        self._signed, self._complete, self._largest = tables.signed_values(table, self._sign, common.get("allowed"))
        self._signed.flags.writeable = False
        self._capacity = tables.capacities(table, common.get("capacity"), self._signed)

        self._weighted = common.get("row_weights") is not None or common.get("column_weights") is not None
        if self._weighted and not self._takes_weights:
            raise InputError("Only a MomaProblem takes row or column weights. Use one, or leave the weights out.")
        self._p = sums.read_weights(common.get("row_weights"), self.rows, "row")
        self._q = sums.read_weights(common.get("column_weights"), self.columns, "column")
        r, c = sums.read_sums(row_sums, self.rows, "row"), sums.read_sums(column_sums, self.columns, "column")
        rounding = sums.rounding_of(row_sums, column_sums)
        factor, self._limits = sums.balance(self._p * r, self._q * c, self.imbalance, rounding, self._weighted)
        r = factor * r
        capacity = (
            self._capacity * self._weights_at(self._cells)
            if self._weighted and self._capacity is not None
            else self._capacity
        )
        weighted = Program(
            self._cells, self._signed, self._p * r, self._q * c, capacity, None, self._limits, None, self._complete
        )
        rows, columns = blocks.balancing_factors(weighted, rounding)
        self._r, self._c = r * rows, c * columns

        self.utility = utility.base if isinstance(utility, Conjugate) and sense == "min" else utility
        self._aligned = self._fitted(self.utility, "utility")
        self._validate(table)
        self._frozen = True

    def _validate(self, table: Table) -> None:
        """Checks of a subclass's own."""

    def __setattr__(self, name: str, value: Any) -> None:
        if "_frozen" in self.__dict__:
            raise AttributeError(f"A problem is immutable. Build a new one to change {name}.")
        super().__setattr__(name, value)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "_program"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A problem that the first release pickled does not hold the size of its largest value."""
        self.__dict__.update(state if "_largest" in state else state | {"_largest": tables.largest(state["_signed"])})

    @classmethod
    def from_long(
        cls,
        frame: pd.DataFrame,
        row_sums: Any,
        column_sums: Any,
        *,
        row: Hashable,
        column: Hashable,
        value: Hashable,
        **options: Any,
    ) -> Self:
        """A problem from a DataFrame with one record for each allowed cell, held by those cells alone.

        ``row``, ``column`` and ``value`` name the frame's fields, and so may ``capacity``. The sums need labels. The
        other options are the constructor's.
        """
        fields = [value, options["capacity"]] if isinstance(options.get("capacity"), str) else [value]
        table, *capacity = tables.from_long(frame, row_sums, column_sums, row, column, *fields)
        return cls(table, row_sums, column_sums, **(options | {"capacity": capacity[0]} if capacity else options))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    @property
    def is_linear(self) -> bool:
        return isinstance(self.utility, Linear)

    @property
    def values(self) -> pd.DataFrame:
        """The values, with NaN in forbidden cells."""
        return self._frame(self._cells, np.where(self._signed > -np.inf, self._sign * self._signed, np.nan), np.nan)

    @property
    def allowed(self) -> pd.DataFrame:
        return self.values.notna()

    @property
    def capacity(self) -> pd.DataFrame | None:
        return None if self._capacity is None else self._frame(self._cells, self._capacity.copy(), np.inf)

    @property
    def row_sums(self) -> pd.Series:
        """The row sums in force: after scaling, if the totals differed by rounding or ``imbalance="scale"``."""
        return pd.Series(self._r, self.rows, copy=True)

    @property
    def column_sums(self) -> pd.Series:
        return pd.Series(self._c, self.columns, copy=True)

    @property
    def row_weights(self) -> pd.Series | None:
        return pd.Series(self._p, self.rows, copy=True) if self._weighted else None

    @property
    def column_weights(self) -> pd.Series | None:
        return pd.Series(self._q, self.columns, copy=True) if self._weighted else None

    @property
    def slack_side(self) -> sums.Side | None:
        """``"rows"`` or ``"columns"``, whichever side's sums are upper limits; None if all are to be met exactly."""
        return self._limits

    @property
    def spread(self) -> float:
        """The range of the values a, net of row and column offsets and of big-M values: the yardstick for eta."""
        return self._program.profile.spread

    def to_long(self) -> pd.DataFrame:
        """The allowed cells, with the fields ``row``, ``column``, ``value`` and, if there is any, ``capacity``."""
        positions = np.flatnonzero(self._signed > -np.inf)
        fields = {"value": self._sign * self._signed.take(positions)}
        fields |= {} if self._capacity is None else {"capacity": self._capacity.take(positions)}
        return self._records(self._cells.at(positions), fields)

    @property
    def _sign(self) -> float:
        return 1.0 if self.sense == "max" else -1.0

    @cached_property
    def _program(self) -> Program:
        term = None if self.is_linear else Term.of(self._aligned, 1.0, self._p, self._q)
        return self._program_with(term)

    def _program_with(self, term: Term | None) -> Program:
        return Program(
            self._cells,
            self._signed,
            self._r,
            self._c,
            self._capacity,
            term,
            self._limits,
            None,
            self._complete,
            self._largest,
        )

    def _weights_at(self, cells: Cells) -> Any:
        """The factors p_i q_j from the user's amounts to the program's."""
        return self._p[cells.i] * self._q[cells.j] if self._weighted else 1.0

    def _fitted(self, utility: Any, role: str) -> Utility:
        """A utility aligned with this problem's labels, and checked over the amounts that its cells can carry."""
        if not isinstance(utility, Utility):
            raise InputError(f"The {role} is {utility!r}. Give one such as Isoelastic(2) or Exponential(0.1).")
        if isinstance(utility, Conjugate):
            raise InputError(f"The {role} {utility!r} is convex. Give the concave {utility.base!r} itself.")
        result = utilities.aligned(utility, self.rows, self.columns)
        if type(utility)._check is not Utility._check:
            i, j = self._cells.i, self._cells.j
            largest = np.minimum(self._r[i] / self._q[j], self._c[j] / self._p[i])
            largest = np.minimum(largest, np.inf if self._capacity is None else self._capacity)
            # Amounts that are all but zero underflow, and say nothing of the utility.
            largest = np.where(largest / (self._r.sum() or 1.0) < LIGHT, 0.0, largest)
            place = self._table(self._signed).place
            utilities.at_cells(result, i, j)._check(np.where(self._signed > -np.inf, largest, 0.0), place)
        return result

    def _table(self, data: Array) -> Table:
        return Table(self.rows, self.columns, self._cells, data)

    def _frame(self, cells: Cells, data: Array, fill: float = 0.0) -> pd.DataFrame:
        tables.check_size(cells.n * cells.m, self.max_cells, "read it in long form: solution.flows, problem.to_long()")
        return pd.DataFrame(cells.dense(data, fill), self.rows, self.columns, copy=False)

    def _records(self, cells: Cells, fields: dict[str, Array]) -> pd.DataFrame:
        rows, columns = self.rows.to_flat_index(), self.columns.to_flat_index()
        return pd.DataFrame({"row": rows.take(cells.i), "column": columns.take(cells.j), **fields})

    def _restated(self, kind: type[Kind], signed: Array, sense: str, **changes: Any) -> Kind:
        """A problem of another kind on the same cells, from its signed values."""
        options = {
            "row_sums": self._r,
            "column_sums": self._c,
            "capacity": None if self._capacity is None else self._table(self._capacity),
            "imbalance": self.imbalance,
            "max_cells": self.max_cells,
        } | changes
        return kind(self._table(signed if sense == "max" else -signed), sense=sense, **options)  # type: ignore[arg-type]

    @property
    def summary(self) -> str:
        """The kind, size and sense, in a line."""
        utility = "" if self.is_linear else f", {self.utility!r}"
        return f"{type(self).__name__}({self.shape[0]} x {self.shape[1]}, {self.sense}{utility})"

    def _tableau(self) -> pd.DataFrame:
        """The values with their sums; for a large sparse problem, its cells in long form."""
        if self._cells.size < self.shape[0] * self.shape[1] > display.MOST_SPARSE_CELLS:
            return self.to_long()
        return display.with_sums(self.values, self._r, self._c)

    def __repr__(self) -> str:
        return f"{self.summary}\n{display.text_table(self._tableau())}"

    def _repr_html_(self) -> str:
        return display.html_page(self.summary, self._tableau())
