"""The types of what users pass."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from momaopt.arrays.cells import Array, Cells

# Names the entry at a position, for a message.
Place: TypeAlias = Callable[[int], str]


class Table(NamedTuple):
    """Labelled values in a layout. The values may share memory with the user's data, and are never written to."""

    rows: pd.Index
    columns: pd.Index
    cells: Cells
    values: Array

    def place(self, position: int) -> str:
        cell = self.cells.at(np.array([position]))
        return f"cell ({self.rows[cell.i[0]]}, {self.columns[cell.j[0]]})"


# A number for each cell: aligned by label if it has labels, and otherwise taken in order.
TableLike: TypeAlias = pd.DataFrame | ArrayLike | Table
# A number for each row, or for each column, likewise.
VectorLike: TypeAlias = pd.Series | Mapping[Any, float] | ArrayLike
# A utility's parameter: one number, one for each row, or one for each cell.
Parameter: TypeAlias = float | VectorLike | TableLike

Sense: TypeAlias = Literal["max", "min"]
Side: TypeAlias = Literal["rows", "columns"]
Imbalance: TypeAlias = Literal["raise", "slack", "scale"]
Method: TypeAlias = Literal["auto", "highs", "ipopt", "paper", "scaling", "shortlist", "greedy"]
