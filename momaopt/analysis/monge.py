"""The Monge property, under which the north-west corner rule is optimal."""

import numpy as np

from momaopt.errors import InputError
from momaopt.problems.base import Problem, statement_of
from momaopt.problems.kinds import MomaProblem
from momaopt.problems.regularizers import program_of
from momaopt.solvers.greedy import monge_failures
from momaopt.tolerances import EPSILON


def is_monge(problem: Problem) -> bool:
    """Whether a linear problem without forbidden cells has the Monge property, with its lines in their present order.

    When maximizing, a transport problem needs a_ij + a_kl >= a_il + a_kj for all i < k and j < l. A MOMA problem needs
    the same in products: every 2 x 2 determinant of b is zero or more. When minimizing, the inequalities are reversed.

    Args:
        problem: a linear problem.

    >>> is_monge(MomaProblem([[2, 1], [1, 2]], [1, 1], [1, 1]))
    True
    """
    if program_of(problem).term is not None:
        raise InputError(f"The Monge property is one of linear problems, but the utility is {problem.utility!r}.")
    values = problem.values.to_numpy()
    if np.isnan(values).any():
        return False
    if not isinstance(problem, MomaProblem):
        return not monge_failures(statement_of(problem).sign * values).any()
    b = values / np.where(values.any(axis=1), values.max(axis=1), 1.0)[:, None]
    # Neighbours settle it only if no coefficient is zero.
    steps = [(1, 1)] if b.all() else [(down, across) for down in range(1, len(b)) for across in range(1, b.shape[1])]
    for down, across in steps:
        main, other = b[:-down, :-across] * b[down:, across:], b[:-down, across:] * b[down:, :-across]
        if (statement_of(problem).sign * (main - other) < -8 * EPSILON * (main + other)).any():
            return False
    return True
