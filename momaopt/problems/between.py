"""A side's sums as the user gives them: exactly, or in a range."""

from collections.abc import Sized
from dataclasses import KW_ONLY, dataclass
from math import inf
from typing import TypeAlias

import numpy as np
import pandas as pd

from momaopt.arrays.ranges import Ranges
from momaopt.errors import InputError, number
from momaopt.problems import forms, labels
from momaopt.problems.inputs import VectorLike


@dataclass(frozen=True, eq=False)
class Between:
    """Sums that may lie anywhere in a range. Pass it as ``row_sums`` or ``column_sums``, or as both.

    Args:
        low: the least for each line; one number for all, a Series or dict, aligned by label, or a sequence.
        high: the most, given likewise; ``inf`` for no limit.
        shortfall_cost: what is paid on each unit by which a sum stays below ``high``, given likewise. It counts in the
            objective. A MOMA problem takes none.

    >>> import momaopt as mo
    >>> problem = mo.TransportProblem([[4, 6, 9], [5, 3, 2]], Between(15, 40), [10, 25, 15], sense="min")
    >>> solution = mo.solve(problem)
    >>> solution.objective, solution.row_sums.tolist()
    (160.0, [15.0, 35.0])
    """

    low: VectorLike = 0
    high: VectorLike = inf
    _: KW_ONLY
    shortfall_cost: VectorLike = 0


# The sums of one side.
Sums: TypeAlias = VectorLike | Between


def parts_of(sums: Sums | None) -> list[VectorLike | None]:
    return [sums.low, sums.high, sums.shortfall_cost] if isinstance(sums, Between) else [sums]


def labels_of(sums: Sums | None, line: str, name: str) -> pd.Index | None:
    """The labels that the sums carry, if any."""
    labelled = [series for part in parts_of(sums) if (series := forms.as_series(part)) is not None]
    return labels.distinct(labelled[0].index, line, name).copy() if labelled else None


def length_of(sums: Sums | None) -> int | None:
    """How many sums there are; None if one number stands for all."""
    for part in parts_of(sums):
        if isinstance(part, Sized) and not forms.is_number(part):
            return part.shape[0] if hasattr(part, "shape") else len(part)
    return None


def read_sums(sums: Sums, index: pd.Index, line: str, name: str) -> Ranges:
    """One side's sums, checked and in the order of the labels."""

    def place(k: int) -> str:
        return f"{line} {index[k]}"

    def finite(part: VectorLike, what: str, source: str) -> np.ndarray:
        numbers = labels.vector(part, index, line, source)
        bad = ~(np.isfinite(numbers) & (numbers >= 0))
        labels.refuse(bad, numbers, place, what, "Give a finite number that is zero or more.")
        return numbers

    if not isinstance(sums, Between):
        return Ranges.exact(finite(sums, "sum", name))
    low, high = (
        finite(sums.low, "low", f"The low of {name}"),
        labels.vector(sums.high, index, line, f"The high of {name}"),
    )
    labels.refuse(np.isnan(high), high, place, "high", "Give a number, or inf for no limit.")
    if (low > high).any():
        k = int(np.argmax(low > high))
        raise InputError(
            f"The low of {place(k)} is {number(low[k])}, above its high of {number(high[k])}. "
            "Lower the one or raise the other."
        )
    cost = finite(sums.shortfall_cost, "shortfall cost", f"The shortfall_cost of {name}")
    remedy = "It is paid on what the sum lacks of its high, so give that line a finite high."
    labels.refuse((cost > 0) & (high == inf), cost, place, "shortfall cost", remedy)
    return Ranges(low, high, np.where(low < high, cost, 0.0))
