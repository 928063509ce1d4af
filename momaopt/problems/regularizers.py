"""Regularize a linear problem: add eta times a concave term (the paper's section 4.2)."""

from dataclasses import replace
from typing import Literal, TypeAlias

from momaopt.errors import InputError, positive, require_choice
from momaopt.problems.base import Problem, fitted, statement_of
from momaopt.problems.program import Program
from momaopt.problems.utilities import Entropy, Exponential, Linear
from momaopt.problems.utility import Utility

Regularizer: TypeAlias = Literal["entropy", "quadratic"] | Utility

NAMED = {"entropy": Entropy(), "quadratic": Exponential(1.0)}


def program_of(problem: Problem, eta: float | None = None, regularizer: Regularizer = "entropy") -> Program:
    """The program of the problem as it was asked for: regularized if eta is given."""
    statement = statement_of(problem)
    if eta is None:
        if regularizer != "entropy":
            raise InputError("A regularizer needs a strength. Pass eta= as well, or leave regularizer= out.")
        return statement.program
    if not problem.is_linear:
        raise InputError("A fit, or a problem with a concave utility, is strictly concave already. Leave eta= out.")
    if isinstance(regularizer, Linear):
        raise InputError('Linear() does not regularize. Pass regularizer="entropy" or a strictly concave utility.')
    if isinstance(regularizer, Utility):
        utility = fitted(statement, regularizer, "regularizer")
    else:
        require_choice("regularizer", regularizer, NAMED)
        utility = NAMED[regularizer]
    return replace(statement.program, term=statement.term(utility, positive("eta", eta)))
