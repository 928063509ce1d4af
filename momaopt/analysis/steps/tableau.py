"""A problem as a balanced tableau of fractions, with a symbolic M for forbidden cells."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from momaopt.problems.base import Problem
from momaopt.tolerances import EPSILON

Cell = tuple[int, int]


def exact(value: float) -> Fraction:
    """The fraction that a float was meant to be.

    >>> exact(0.225), exact(1 / 3)
    (Fraction(9, 40), Fraction(1, 3))
    """
    simple = Fraction(value).limit_denominator(10_000)
    return simple if abs(simple - Fraction(value)) <= 2 * EPSILON * abs(value) else Fraction(repr(value))


def written(value: Fraction) -> str:
    """A decimal if the fraction has one that ends, and otherwise the fraction.

    >>> written(Fraction(-9, 40)), written(Fraction(1, 3))
    ('-0.225', '1/3')
    """
    for places in range(value.denominator.bit_length()):
        if 10**places % value.denominator == 0:
            whole, decimals = divmod(int(abs(value) * 10**places), 10**places)
            return f"{'-' * (value < 0)}{whole}" + (f".{decimals:0{places}d}" if places else "")
    return str(value)


@dataclass(frozen=True, order=True)
class Value:
    """``big`` M + ``plain``, where M is larger than any number."""

    big: Fraction = Fraction(0)
    plain: Fraction = Fraction(0)

    def __add__(self, other: "Value") -> "Value":
        return Value(self.big + other.big, self.plain + other.plain)

    def __sub__(self, other: "Value") -> "Value":
        return self + other * -1

    def __mul__(self, factor: Fraction | int) -> "Value":
        return Value(self.big * factor, self.plain * factor)

    def __str__(self) -> str:
        if not self.big:
            return written(self.plain)
        factor = {"1": "", "-1": "-"}.get(text := written(self.big), f"({text})" if "/" in text else text)
        return f"{factor}M" + (f"{'+' * (self.plain > 0)}{written(self.plain)}" if self.plain else "")

    __repr__ = __str__


class Tableau(NamedTuple):
    """``costs`` are to be minimized: for a problem that maximizes, they are its values times ``sign`` = -1."""

    rows: list[object]
    columns: list[object]
    costs: list[list[Value]]
    supply: list[Fraction]
    demand: list[Fraction]
    sign: int
    dummy: str | None  # "row" or "column", if one was added

    @staticmethod
    def of(problem: Problem) -> "Tableau":
        sign, forbidden = (1 if problem.sense == "min" else -1), Value(Fraction(1))
        costs = [
            [forbidden if np.isnan(value) else Value(plain=sign * exact(value)) for value in line]
            for line in problem.values.to_numpy().tolist()
        ]
        supply, demand = ([exact(x) for x in sums.tolist()] for sums in (problem.row_sums, problem.column_sums))
        rows, columns, excess = list(problem.rows), list(problem.columns), sum(supply) - sum(demand)
        if excess > 0 and problem.slack_side == "rows":
            widened = [[*line, Value()] for line in costs]
            return Tableau(
                rows, [*columns, _dummy(columns)], widened, supply, [*demand, Fraction(excess)], sign, "column"
            )
        if excess < 0 and problem.slack_side == "columns":
            lengthened = [*costs, [Value()] * len(columns)]
            return Tableau(
                [*rows, _dummy(rows)], columns, lengthened, [*supply, Fraction(-excess)], demand, sign, "row"
            )
        # Any difference left is rounding.
        supply = [x * sum(demand) / sum(supply) for x in supply] if excess else supply
        return Tableau(rows, columns, costs, supply, demand, sign, None)

    def cost(self, cell: Cell) -> Value:
        return self.costs[cell[0]][cell[1]]

    def total(self, basis: dict[Cell, Fraction]) -> Value:
        return sum((self.cost(cell) * amount for cell, amount in basis.items()), Value())


def _dummy(labels: list[object]) -> str:
    name = "Dummy"
    while name in labels:
        name += "'"
    return name
