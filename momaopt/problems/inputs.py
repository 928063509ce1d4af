"""The types of what users pass."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from momaopt.arrays.cells import Array, Cells
from momaopt.errors import require_choice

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


class Shaped(Protocol):
    """An array or table of another library, such as xarray, polars, Arrow or `scipy.sparse`."""

    @property
    def shape(self) -> tuple[int, ...]: ...


# A number for each cell: aligned by label if it has labels, and otherwise taken in order. `forms` has the kinds.
TableLike: TypeAlias = pd.DataFrame | pd.Series | Mapping[Any, Any] | Sequence[Any] | ArrayLike | Shaped | Table
# A number for each row, or for each column, likewise. One number stands for all.
VectorLike: TypeAlias = pd.Series | Mapping[Any, float] | ArrayLike | Shaped
# A utility's parameter: one number, one for each row, or one for each cell.
Parameter: TypeAlias = float | VectorLike | TableLike

Sense: TypeAlias = Literal["max", "min", "maximize", "minimize"]
Side: TypeAlias = Literal["rows", "columns"]
Imbalance: TypeAlias = Literal["raise", "slack", "scale", "partial"]
Method: TypeAlias = Literal["auto", "highs", "ipopt", "paper", "scaling", "shortlist", "greedy"]


def short_sense(sense: Sense) -> Sense:
    """Either spelling as "max" or "min"."""
    if not (isinstance(sense, str) and sense in get_args(Sense)):
        require_choice("sense", sense, ("max", "min"))
    return "max" if sense.startswith("max") else "min"
