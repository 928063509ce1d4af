"""Regularize a linear problem: add eta times a concave term (the paper's section 4.2)."""

import math
from dataclasses import replace
from numbers import Real
from typing import Any

from momaopt.errors import InputError, require_choice, require_type
from momaopt.problems.base import Problem
from momaopt.problems.program import Program, Term
from momaopt.problems.utilities import Entropy, Exponential, Linear, Utility

NAMED = {"entropy": Entropy(), "quadratic": Exponential(1.0)}


def positive(name: str, value: Any) -> float:
    """An option that must be a finite number above zero."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name} is {value!r}. Pass {name}= a finite number above zero.")
    return float(value)


def concave_part(problem: Problem, eta: float | None, regularizer: str | Utility) -> tuple[Utility, float]:
    """The aligned utility whose SOMA term the single objective holds, and that term's factor."""
    require_type(problem, Problem, "a problem such as TransportProblem(...)")
    if eta is None:
        if regularizer != "entropy":
            raise InputError("A regularizer needs a strength. Pass eta= as well, or leave regularizer= out.")
        return problem._aligned, 1.0
    if not problem.is_linear:
        raise InputError("A fit, or a problem with a concave utility, is strictly concave already. Leave eta= out.")
    if isinstance(regularizer, Linear):
        raise InputError('Linear() does not regularize. Pass regularizer="entropy" or a strictly concave utility.')
    if isinstance(regularizer, Utility):
        return problem._fitted(regularizer, "regularizer"), positive("eta", eta)
    require_choice("regularizer", regularizer, NAMED)
    return NAMED[regularizer], positive("eta", eta)


def program_of(problem: Problem, eta: float | None = None, regularizer: str | Utility = "entropy") -> Program:
    """The program of the problem as it was asked for: regularized if eta is given."""
    utility, weight = concave_part(problem, eta, regularizer)
    if eta is None:
        return problem._program
    return replace(problem._program, term=Term.of(utility, weight, problem._p, problem._q))
