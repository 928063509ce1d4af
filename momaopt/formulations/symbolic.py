"""A utility's functions as Pyomo expressions."""

import operator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from momaopt.errors import InputError
from momaopt.problems.program import Curve
from momaopt.problems.utilities import Utility

OPERATIONS = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.power: operator.pow,
    np.negative: operator.neg,
    np.square: lambda x: x**2,
    np.log: pyo.log,
    np.log1p: lambda x: pyo.log(1 + x),
    np.exp: pyo.exp,
    np.expm1: lambda x: pyo.exp(x) - 1,
    np.sqrt: pyo.sqrt,
}


class _Symbol(np.lib.mixins.NDArrayOperatorsMixin):
    """A Pyomo expression that numpy's functions accept, so that one definition serves arrays and models."""

    def __init__(self, expression: Any) -> None:
        self.expression = expression

    def __array_ufunc__(self, function: np.ufunc, method: str, *arguments: Any, **options: Any) -> Any:
        if function not in OPERATIONS or method != "__call__":
            return NotImplemented
        operands = (x.expression if isinstance(x, _Symbol) else float(x) for x in arguments)
        return _Symbol(OPERATIONS[function](*operands))


def _traced(function: Any, x: Any, what: str) -> Any:
    for argument in (_Symbol(x), x):
        try:
            result = function(argument)
        except (TypeError, AttributeError):
            continue
        return result.expression if isinstance(result, _Symbol) else result
    raise InputError(
        f"The utility's {what} cannot enter a model. Write it with arithmetic and numpy's log, exp and sqrt."
    )


def term_expression(curve: Curve, y: Any) -> Any:
    """The concave term of one cell."""
    utility, weight, scale = curve
    term = _traced(lambda x: utility._symbolic_term(x, np.log), y / float(scale) if scale != 1 else y, "soma_term")
    return float(weight * scale) * term


def value_expression(utility: Utility, x: Any, conjugate: bool) -> Any:
    """u(x) for one cell, or its conjugate."""
    return _traced(lambda amount: utility._symbolic_value(amount, conjugate), x, "value")
