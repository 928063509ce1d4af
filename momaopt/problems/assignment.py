"""The assignment problem: transport in which every sum is 1."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Self

import pandas as pd

from momaopt.arrays.cells import Array
from momaopt.errors import require_choice
from momaopt.problems import tables
from momaopt.problems.base import checks_options
from momaopt.problems.inputs import Imbalance, Sense, Shaped, TableLike
from momaopt.problems.kinds import TransportProblem
from momaopt.problems.tables import MAX_CELLS


class AssignmentProblem(TransportProblem):
    """Give each line of the shorter side one partner on the other, at the best total value. See `Solution.pairs`.

    Args:
        values: what each pair costs or is worth, as a table in any form. An infinitely bad value, or none, forbids it.
        sense: ``"min"`` for costs, ``"max"`` for profits.
        allowed: a boolean table; pairs marked False are forbidden.
        capacity, floor: as for `TransportProblem`. A floor of 1 makes a pair compulsory.
        imbalance: ``"partial"`` makes as many pairs as can be made, if some line of the shorter side can have no
            partner. Otherwise that is an `InfeasibleError`.
        max_cells: the size limit.

    >>> import momaopt as mo
    >>> hours = {"Ann": {"cook": 3, "wash": 1, "dry": 2}, "Bo": {"cook": 4, "wash": 1}}
    >>> mo.solve(AssignmentProblem(hours, sense="min")).pairs
       row column  value
    0  Ann    dry    2.0
    1   Bo   wash    1.0
    """

    @checks_options
    def __init__(
        self,
        values: TableLike,
        *,
        sense: Sense,
        allowed: TableLike | None = None,
        capacity: float | TableLike | None = None,
        floor: float | TableLike | None = None,
        imbalance: Imbalance = "raise",
        max_cells: int = MAX_CELLS,
    ) -> None:
        require_choice("imbalance", imbalance, ("raise", "slack", "partial"))
        table = tables.from_table(values, None, None, max_cells)
        if imbalance == "raise" and len(table.rows) != len(table.columns):
            imbalance = "slack"
        super().__init__(
            table,
            1,
            1,
            sense=sense,
            allowed=allowed,
            capacity=capacity,
            floor=floor,
            imbalance=imbalance,
            max_cells=max_cells,
        )

    def _restated(self, signed: Array, **bounds: Any) -> TransportProblem:
        own, limits = self._statement, {name: bounds[name] for name in ("capacity", "floor")}
        table = own.table(own.sign * signed)
        return AssignmentProblem(table, sense=self.sense, imbalance=self.imbalance, max_cells=self.max_cells, **limits)

    @classmethod
    @checks_options
    def from_long(  # type: ignore[override]
        cls,
        frame: pd.DataFrame | Shaped,
        *,
        row: Hashable,
        column: Hashable,
        value: Hashable,
        sense: Sense,
        imbalance: Imbalance = "raise",
        max_cells: int = MAX_CELLS,
    ) -> Self:
        """An assignment problem from a list of its allowed pairs.

        Args:
            frame: a record for each allowed pair, in a pandas, polars or Arrow table.
            row, column, value: the fields of the frame that hold a pair's two labels and its value.
            sense: ``"min"`` for costs, ``"max"`` for profits.
            imbalance: ``"partial"`` makes as many pairs as can be made.
            max_cells: the size limit.

        >>> bids = pd.DataFrame({"who": ["Ann", "Ann", "Bo"], "what": ["cook", "wash", "wash"], "hours": [3, 1, 2]})
        >>> AssignmentProblem.from_long(bids, row="who", column="what", value="hours", sense="min").shape
        (2, 2)
        """
        table = tables.from_long(frame, 1, 1, row, column, value)[0]
        return cls(table, sense=sense, imbalance=imbalance, max_cells=max_cells)
