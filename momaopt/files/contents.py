"""What a file says about a problem, in either form, before the problem is built."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array
from momaopt.errors import InputError
from momaopt.files import names, numbers
from momaopt.files.numbers import Numbers
from momaopt.problems.inputs import TableLike

NO_LIMIT = dict.fromkeys(("", *numbers.DASHES, *numbers.UNLIMITED, "m"), np.inf)
NOTHING = dict.fromkeys(("", *numbers.DASHES, "x", "\N{MULTIPLICATION SIGN}"), 0.0)


@dataclass(frozen=True)
class Contents:
    """``values`` is a table or, if ``fields`` names its row and column fields, a list of cells."""

    name: str
    kind: str
    values: pd.DataFrame
    row_sums: pd.Series
    column_sums: pd.Series
    row_weights: pd.Series | None = None
    column_weights: pd.Series | None = None
    aversion: pd.Series | None = None
    capacity: TableLike | None = None
    fields: tuple[Hashable, Hashable] | None = None
    typed_transposed: bool = False

    def transposed(self) -> "Contents":
        return replace(
            self,
            values=self.values if self.fields else self.values.T,
            row_sums=self.column_sums,
            column_sums=self.row_sums,
            row_weights=self.column_weights,
            column_weights=self.row_weights,
            capacity=self.capacity.T if isinstance(self.capacity, pd.DataFrame | np.ndarray) else self.capacity,
            fields=self.fields and (self.fields[1], self.fields[0]),
        )


def kind_of(given: str | None, heading: str, place: str) -> str:
    if kind := given or names.kind_in(heading):
        return kind
    raise InputError(
        f"{place} does not say what the numbers are. Write one of these words in it, or pass "
        'kind="cost" (to minimize), kind="profit" (to maximize), kind="reward" or kind="disutility" '
        '(an objective for each row), or kind="seed" (a table to fit).'
    )


def values_of(cells: Numbers, kind: str, blank: str | None) -> Array:
    """The values, infinitely bad in forbidden cells."""
    maximize = names.KINDS[kind] == "max"
    worst = -np.inf if maximize else np.inf
    marks = dict.fromkeys(numbers.FORBIDDEN + (numbers.WORST if maximize else ()), worst)
    if blank is not None:
        marks[""] = worst if blank == "forbidden" else 0.0
    return cells.resolve(
        marks,
        "Give a number, or - to forbid the cell.",
        'Fill it in, or say what blank cells mean: pass blank="forbidden" or blank="zero".',
        signed=kind in ("cost", "profit"),
    )


def capacities_of(cells: Numbers) -> Array:
    return cells.resolve(NO_LIMIT, "Give a capacity, or leave it blank for no limit.", signed=False)


def amounts_of(cells: Numbers) -> Array:
    # A negative amount is a fault of the plan, for its certificate to report, and not of the file.
    return cells.resolve(NOTHING, "Give an amount, or leave it blank for none.")
