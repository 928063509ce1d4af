"""Sums that keep the digits which plain floating point would drop."""

import numpy as np

from momaopt.arrays.cells import Array

EPSILON = float(np.finfo(float).eps)


def two_sum(a: Array, b: Array) -> tuple[Array, Array]:
    """The rounded sum and its rounding error, which together are exactly a + b (Knuth)."""
    total = a + b
    b_part = total - a
    return total, (a - (total - b_part)) + (b - b_part)


def less_both(values: Array, a: Array, b: Array) -> Array:
    """``values - a - b``, accurate even when a and b are huge beside the result.

    >>> float(less_both(np.array(1e18), np.array(1e18), np.array(3.0)))
    -3.0
    """
    total, error = two_sum(a, b)
    return (values - total) - error


def power_of_two(value: float) -> float:
    """The least power of two above a number. Dividing by it loses no digit."""
    return float(2.0 ** np.frexp(value)[1])
