"""Sums that may lie in a range."""

from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array


class Ranges(NamedTuple):
    """By line, the rows first: low <= sum <= high. A line whose two ends agree is *exact*, and any other *ranged*.

    Each unit of a line's sum adds its ``reward`` to the objective, which is the same as a cost on falling short of
    ``high``. A line's *excess* is its dual plus its reward. At an optimum that is zero inside the range, at least zero
    at the high end, and at most zero at the low end.
    """

    low: Array
    high: Array
    reward: Array

    @staticmethod
    def exact(sums: Array) -> "Ranges":
        return Ranges(sums, sums, np.zeros(len(sums)))

    @property
    def ranged(self) -> Array:
        return self.low < self.high

    def at(self, lines: Array | slice) -> "Ranges":
        return Ranges(self.low[lines], self.high[lines], self.reward[lines])

    def scaled(self, factor: Array | float) -> "Ranges":
        return Ranges(self.low * factor, self.high * factor, self.reward)

    def nearest(self, sums: Array) -> Array:
        return np.clip(sums, self.low, self.high)
