"""Check the row and column sums, and settle what happens when their totals differ."""

import math
from typing import NamedTuple, get_args

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array
from momaopt.arrays.ranges import Ranges
from momaopt.errors import InputError, number, require_choice
from momaopt.problems import forms, labels
from momaopt.problems.between import Between, Sums
from momaopt.problems.inputs import Imbalance, Side, VectorLike
from momaopt.tolerances import EPSILON, TOLERANCE

# Below this, a float that is a whole number is so on purpose.
LARGEST_COUNT = 2.0**45
NAMES = "Row sums", "column sums", "row sums"
WEIGHTED_NAMES = "Weighted row sums", "weighted column sums", "row sums"


def read_weights(data: VectorLike | None, index: pd.Index, line: str) -> Array:
    if data is None:
        return np.ones(len(index))
    return labels.positive_vector(data, index, line, f"{line}_weights", "weight")


def rounding_of(*sums: Sums) -> float:
    """The relative rounding error that the sums may carry, given the type they came in."""
    given = [forms.unlabelled(data, "sums") if (own := forms.as_series(data)) is None else own for data in sums]
    types = [np.asarray(data).dtype for data in given]
    return max([TOLERANCE, *(4 * float(np.finfo(dtype).eps) for dtype in types if dtype.kind == "f")])


def are_counts(rows: Array, columns: Array) -> bool:
    """Whether the sums are whole numbers, which carry no rounding."""
    return bool(max(rows.sum(), columns.sum()) < LARGEST_COUNT and not ((rows % 1).any() or (columns % 1).any()))


def total(sums: Array) -> float:
    try:
        return math.fsum(sums.tolist())
    except OverflowError:
        raise InputError("The sums add up to more than a float can hold. Give them in a larger unit.") from None


def balance(
    rows: Array, columns: Array, imbalance: Imbalance, rounding: float, names: tuple[str, str, str]
) -> tuple[float, Side | None]:
    """The factor for the row sums, and the side whose sums are upper limits, if any.

    ``names`` are the words for the row sums at the start of a sentence, the column sums, and the row sums again.
    """
    supply, demand = total(rows), total(columns)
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
        raise InputError(
            f"{names[0]} total 0, so they cannot be scaled to {number(demand)}. Make one of them positive."
        )
    raise InputError(
        f"{names[0]} total {number(supply)} but {names[1]} total {number(demand)}. "
        f'Pass imbalance="slack" to leave {excess:.9g} {"unused" if supply > demand else "unmet"}, '
        f'or imbalance="scale" to scale the {names[2]}.'
    )


class Settled(NamedTuple):
    """The bounds in force, by line. ``rounding`` is None unless both sides were given as plain sums and balanced."""

    bounds: Ranges
    slack_side: Side | None
    rounding: float | None


def settle(
    given: tuple[Sums, Sums],
    sides: list[Ranges],
    weights: list[Array],
    imbalance: Imbalance,
    names: tuple[str, str, str],
) -> Settled:
    """What ``imbalance`` makes of the two sides' sums. It never relaxes a `Between`, whose lows are meant."""
    require_choice("imbalance", imbalance, get_args(Imbalance))
    plain, (rows, columns) = [not isinstance(sums, Between) for sums in given], map(Ranges.scaled, sides, weights)
    factor, slack_side, rounding = 1.0, None, None
    if all(plain) and imbalance != "partial":
        rounding = rounding_of(*given)
        factor, slack_side = balance(rows.high, columns.high, imbalance, rounding, names)
    elif imbalance == "scale":
        raise InputError('Sums in a range have no total to scale to. Leave imbalance="scale" out, or give plain sums.')
    else:
        least = total(rows.low), total(columns.low)
        with np.errstate(over="ignore"):
            if imbalance == "slack" and plain[0] and least[0] > columns.high.sum():
                slack_side = "rows"
            if imbalance == "slack" and plain[1] and least[1] > rows.high.sum():
                slack_side = "columns"
    sides = [sides[0].scaled(factor), sides[1]]
    for k, side in enumerate(("rows", "columns")):
        if side == slack_side or (imbalance == "partial" and plain[k]):
            sides[k] = sides[k]._replace(low=np.zeros(len(sides[k].low)))
    return Settled(Ranges(*map(np.concatenate, zip(*sides))), slack_side, rounding)
