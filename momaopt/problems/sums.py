"""Check the row and column sums, and settle what happens when their totals differ."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array
from momaopt.errors import InputError, number, require_choice
from momaopt.problems import labels
from momaopt.problems.inputs import Imbalance, Side, VectorLike
from momaopt.tolerances import EPSILON, TOLERANCE

# Below this, a float that is a whole number is so on purpose.
LARGEST_COUNT = 2.0**45


def read_sums(data: VectorLike, index: pd.Index, line: str) -> Array:
    sums = labels.vector(data, index, line, f"{line}_sums")
    bad = ~(np.isfinite(sums) & (sums >= 0))
    labels.refuse(bad, sums, lambda k: f"{line} {index[k]}", "sum", "Give a finite number that is zero or more.")
    return sums


def read_weights(data: VectorLike | None, index: pd.Index, line: str) -> Array:
    if data is None:
        return np.ones(len(index))
    return labels.positive_vector(data, index, line, f"{line}_weights", "weight")


def rounding_of(*sums: VectorLike) -> float:
    """The relative rounding error that the sums may carry, given the type they came in."""
    types = [np.asarray(list(data.values()) if isinstance(data, Mapping) else data).dtype for data in sums]
    return max([TOLERANCE, *(4 * float(np.finfo(dtype).eps) for dtype in types if dtype.kind == "f")])


def are_counts(rows: Array, columns: Array) -> bool:
    """Whether the sums are whole numbers, which carry no rounding."""
    return bool(max(rows.sum(), columns.sum()) < LARGEST_COUNT and not ((rows % 1).any() or (columns % 1).any()))


def balance(
    rows: Array, columns: Array, imbalance: Imbalance, rounding: float, weighted: bool
) -> tuple[float, Side | None]:
    """The factor for the row sums, and the side whose sums are upper limits, if any."""
    require_choice("imbalance", imbalance, ("raise", "slack", "scale"))
    try:
        supply, demand = math.fsum(rows.tolist()), math.fsum(columns.tolist())
    except OverflowError:
        raise InputError("The sums add up to more than a float can hold. Give them in a larger unit.") from None
    excess, larger = abs(supply - demand), max(supply, demand)
    by_rounding = excess <= rounding * larger
    if excess and by_rounding and rounding == TOLERANCE:
        by_rounding = not are_counts(rows, columns)
    # Slack was asked for, so only the last digits of the totals are taken for rounding.
    last_digits = by_rounding and excess <= (rounding if rounding > TOLERANCE else 8 * EPSILON) * larger
    if imbalance == "slack" and not (last_digits and supply < demand):
        return 1.0, "rows" if supply >= demand else "columns"
    if by_rounding or (imbalance == "scale" and supply > 0):
        return demand / supply if excess else 1.0, "rows" if imbalance == "slack" else None
    if imbalance == "scale":
        raise InputError(f"Row sums total 0, so they cannot be scaled to {number(demand)}. Give a row a positive sum.")
    raise InputError(
        f"{'Weighted row' if weighted else 'Row'} sums total {number(supply)} but "
        f"{'weighted ' if weighted else ''}column sums total {number(demand)}. "
        f'Pass imbalance="slack" to leave {excess:.9g} {"unused" if supply > demand else "unmet"}, '
        'or imbalance="scale" to scale the row sums.'
    )
