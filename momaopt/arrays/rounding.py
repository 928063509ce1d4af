"""Sums that keep the digits which plain floating point would drop."""

import math
from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array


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


def accurate_sum(terms: list[Array]) -> Array:
    """The sum of finite arrays, to its last digits however much cancels (the distillation of Ogita, Rump and Oishi).

    >>> float(accurate_sum([np.array(x) for x in (1e300, 0.25, 1e100, -1e300, -1e100)]))
    0.25
    """
    while True:
        total, errors = terms[-1], []
        for term in terms[:-1]:
            total, error = two_sum(total, term)
            errors += [error] if error.any() else []
        if not errors or not (sum(map(np.abs, errors)) > 1e-3 * np.abs(total)).any():
            return total + sum(errors)
        terms = [*errors, total]


def power_of_two(value: float) -> float:
    """The least power of two above a number, short of overflow. Dividing by it loses no digit."""
    return math.ldexp(1.0, min(math.frexp(value)[1], 1023))


class ExactDuals(NamedTuple):
    """lambda and mu with all their digits: each is ``unit`` times the sum of its parts, which run down the first axis.

    Beside a big-M, a float would round the ordinary part of a dual away. Parts of the same rank add without rounding.
    """

    rows: Array
    columns: Array
    unit: float

    def rounded(self) -> tuple[Array, Array]:
        """The nearest floats; infinite where a dual is beyond them."""
        return self.unit * accurate_sum(list(self.rows)), self.unit * accurate_sum(list(self.columns))

    def shifted(self, parts: Array) -> "ExactDuals":
        """With a number, given by its parts, added to every lambda and taken off every mu."""
        return ExactDuals(self.rows + parts[:, None], self.columns - parts[:, None], self.unit)

    def reduced(self, gain: Array, i: Array, j: Array) -> Array:
        """gain - lambda_i - mu_j."""
        allowed = gain > -np.inf
        prices = [-part for rows, columns in zip(self.rows, self.columns) for part in two_sum(rows[i], columns[j])]
        return np.where(allowed, self.unit * accurate_sum([*prices, np.where(allowed, gain / self.unit, 0.0)]), -np.inf)

    def excess(self, reward: Array) -> Array:
        """By line, the rows first: its dual plus its reward."""
        return self.unit * accurate_sum([*np.hstack([self.rows, self.columns]), reward / self.unit])
