"""The concave term of a program: a utility's SOMA term f, times eta, on the amounts y = p_i q_j x.

A cell with the reduced gain t = gain - lambda - mu does best to carry the y at which -f'(y) = t. That -f' is the
cell's *level*, and its derivative the cell's *stiffness*.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array, Index
from momaopt.problems.utilities import Entropy, Isoelastic
from momaopt.problems.utility import Utility, at_cells

LOGARITHM = Isoelastic(1.0, 0.0)


class Curve(NamedTuple):
    """The concave term ``weight * scale * f(y / scale)`` on some cells, where f is the utility's SOMA term."""

    utility: Utility
    weight: float
    scale: Array | float

    def value(self, y: Array) -> Array:
        return self.weight * self.scale * self.utility.soma_term(y / self.scale)

    def level(self, y: Array) -> Array:
        """The reduced gain, gain - lambda - mu, at which a cell carries y. It rises with y."""
        return -self.weight * self.utility.log_marginal(y / self.scale)

    def amount(self, reduced: Array) -> Array:
        """The inverse of `level`, and zero below its range."""
        return self.scale * np.maximum(self.utility.inverse(reduced * (-1 / self.weight)), 0.0)

    def response(self, lead: Array, stretch: Array | float, ceiling: Array) -> tuple[Array, Array]:
        """The amounts, up to a ceiling, and their derivatives by the lead.

        The reduced gain is ``level(0) + lead / stretch``, without that level if it is infinite. Unlike `amount`, this
        is accurate for tiny amounts.
        """
        scaled, rate = np.ndim(self.scale) or self.scale != 1, 1 / (stretch * self.weight)
        amounts = self.utility._beyond_opening(lead * rate)
        if scaled:
            amounts *= self.scale
        free = (amounts > 0) & (amounts < ceiling)
        np.minimum(np.maximum(amounts, 0.0, out=amounts), ceiling, out=amounts)
        slopes = free * (rate * self.scale * self.utility._risk_tolerance(amounts / self.scale if scaled else amounts))
        return amounts, slopes if slopes.max(initial=0.0) < np.inf else np.nan_to_num(slopes, posinf=0.0)

    def stiffness(self, y: Array) -> Array:
        """The derivative of `level`."""
        return self.weight / self.scale * self.utility.arrow_pratt(y / self.scale)


class Entropic(NamedTuple):
    """A term under which a cell carries exp((reduced gain + rows_i + columns_j) / eta)."""

    eta: float
    rows: Array
    columns: Array


class Term(NamedTuple):
    """A program's concave term: its `Curve` at any cells (i, j), and its closed form if it is plain entropy."""

    at: Callable[[Index, Index], Curve]
    entropic: Entropic | None

    @staticmethod
    def of(utility: Utility, weight: float, p: Array, q: Array) -> "Term":
        """The term of an aligned utility, for row weights p and column weights q."""
        weighted = bool((p != 1).any() or (q != 1).any())
        entropic = None
        if (
            isinstance(utility, Isoelastic)
            and not np.any(utility._get("shift"))
            and not np.ptp(g := utility._get("risk_aversion"))
        ):
            eta = weight * float(np.max(g))
            entropic = Entropic(eta, eta * np.log(p), eta * (np.log(q) - isinstance(utility, Entropy)))
        return Term(lambda i, j: Curve(at_cells(utility, i, j), weight, p[i] * q[j] if weighted else 1.0), entropic)

    @staticmethod
    def entropy(eta: float, n: int, m: int) -> "Term":
        """The term under which a cell of an n x m table carries exp(reduced gain / eta)."""
        return Term(lambda i, j: Curve(LOGARITHM, eta, 1.0), Entropic(eta, np.zeros(n), np.zeros(m)))

    def renumbered(self, rows: Array, columns: Array) -> "Term":
        """The term on a table whose lines are these lines of this one."""
        entropic = self.entropic and Entropic(
            self.entropic.eta, self.entropic.rows[rows], self.entropic.columns[columns]
        )
        return Term(lambda i, j: self.at(rows[i], columns[j]), entropic)

    def above(self, floor: Callable[[Index, Index], Array | float]) -> "Term":
        """The term of what the cells carry above their floors. Any closed form is lost."""

        def at(i: Index, j: Index) -> Curve:
            utility, weight, scale = self.at(i, j)
            return Curve(utility._shifted(floor(i, j) / scale), weight, scale)

        return Term(at, None)

    def in_units_of(self, unit: float) -> "Term":
        """The term for amounts that are divided by a number, and so is its value. Any closed form is lost."""
        return Term(lambda i, j: (curve := self.at(i, j))._replace(scale=curve.scale / unit), None)

    def transposed(self) -> "Term":
        entropic = self.entropic and Entropic(self.entropic.eta, self.entropic.columns, self.entropic.rows)
        return Term(lambda i, j: self.at(j, i), entropic)
