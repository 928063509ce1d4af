"""The paper's Perron-Frobenius view of the iteration (sections 4.1 to 4.3), for study.

The maps act on the row weights alpha of a linear problem with b = exp(a). A problem that minimizes is taken as its
conjugate, which maximizes. All work is done in logarithms.

>>> from momaopt.examples import three_by_three
>>> problem = three_by_three()
>>> once = unregularized_map(problem, [1, 1, 1])
>>> hilbert_distance(once, unregularized_map(problem, once)) < 1e-15
True
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array
from momaopt.errors import InputError, positive
from momaopt.problems import labels
from momaopt.problems.base import Problem, statement_of
from momaopt.problems.inputs import VectorLike
from momaopt.problems.program import Program
from momaopt.problems.regularizers import program_of
from momaopt.solvers import paper

__all__ = ["Contraction", "contraction", "equilibrate", "hilbert_distance", "regularized_map", "unregularized_map"]


class Contraction(NamedTuple):
    """Factors by which one step of phi_eta shrinks Hilbert distances.

    Attributes:
        observed: the largest between successive iterates.
        bound: Birkhoff's tanh(diameter / 4)^2, for the projective diameter of b^(1/eta).

    >>> import momaopt as mo
    >>> rates = contraction(mo.examples.three_by_three(), eta=1)
    >>> rates.observed < rates.bound < 1
    True
    """

    observed: float
    bound: float


def hilbert_distance(x: VectorLike, y: VectorLike) -> float:
    """log(max(x / y) / min(x / y)) for positive vectors: zero if and only if one is a multiple of the other.

    Args:
        x, y: Series or dicts, aligned by label, or sequences.

    >>> round(hilbert_distance([1, 2], [3, 6]), 12), round(hilbert_distance([1, 1], [1, np.e]), 12)
    (0.0, 1.0)
    """
    index = labels.index_of(x, "row", "x")
    return float(np.ptp(_logarithm(x, index, "x") - _logarithm(y, index, "y")))


def regularized_map(problem: Problem, alpha: VectorLike, eta: float) -> pd.Series:
    """phi_eta(alpha): the beta that meets the column sums, then the alpha that meets the row sums.

    Args:
        problem: a linear problem without capacities or slack.
        alpha: a weight above zero for each row.
        eta: the strength of the regularizer.

    >>> import momaopt as mo
    >>> regularized_map(mo.MomaProblem([[2, 1], [1, 2]], [1, 1], [1, 1]), [1, 1], eta=1).round(9).tolist()
    [1.0, 1.0]
    """
    log_alpha = _logarithm(alpha, problem.rows, "alpha")
    return pd.Series(np.exp(_step(_program(problem), log_alpha, positive("eta", eta))), problem.rows)


def unregularized_map(problem: Problem, alpha: VectorLike) -> pd.Series:
    """phi(alpha): beta_j = max_i alpha_i b_ij, then alpha_i = min_j beta_j / b_ij. It is the limit of phi_eta.

    Args:
        problem: a linear problem without capacities or slack.
        alpha: a weight above zero for each row.

    >>> import momaopt as mo
    >>> unregularized_map(mo.MomaProblem([[2, 1], [1, 2]], [1, 1], [1, 1]), [1, 8]).round(9).tolist()
    [4.0, 8.0]
    """
    program, log_alpha = _program(problem), _logarithm(alpha, problem.rows, "alpha")
    scaled = program.gain + log_alpha[program.cells.i]
    return pd.Series(np.exp(log_alpha + paper.equilibration(program.cells, scaled)), problem.rows)


def equilibrate(problem: Problem) -> pd.Series:
    """The weights of the algorithm's second step, under which every row holds some column's maximum: phi(1).

    Args:
        problem: a linear problem without capacities or slack.

    >>> import momaopt as mo
    >>> equilibrate(mo.MomaProblem([[1, 1], [2, 4]], [1, 1], [1, 1])).round(9).tolist()
    [2.0, 1.0]
    """
    return unregularized_map(problem, np.ones(len(problem.rows)))


def contraction(problem: Problem, eta: float, steps: int = 200) -> Contraction:
    """The contraction seen in some steps of phi_eta from alpha = 1, beside Birkhoff's bound.

    Args:
        problem: a linear problem without capacities or slack.
        eta: the strength of the regularizer.
        steps: the most steps to take.

    >>> import momaopt as mo
    >>> round(contraction(mo.MomaProblem([[4, 1], [1, 4]], [1, 3], [2, 2]), eta=1).bound, 9)
    0.36
    """
    program, eta = _program(problem), positive("eta", eta)
    log_alpha = np.zeros(program.cells.n)
    moves: list[float] = []
    # Moves that have shrunk to rounding no longer say anything about the rate.
    while len(moves) < steps and (not moves or moves[-1] > 1e-7 * max(moves[0], np.ptp(log_alpha))):
        last, log_alpha = log_alpha, _step(program, log_alpha, eta)
        moves.append(float(np.ptp(log_alpha - last)))
    gain = program.cells.dense(program.gain, -np.inf)
    gain = gain if len(gain) <= gain.shape[1] else gain.T
    diameter = max(np.ptp(gain - row, axis=1).max() for row in gain) if np.isfinite(gain).all() else np.inf
    observed = max((after / before for before, after in pairwise(moves)), default=0.0)
    return Contraction(observed, float(np.tanh(diameter / eta / 4) ** 2))


def _step(program: Program, log_alpha: Array, eta: float) -> Array:
    cells, log_b = program.cells, program.gain
    log_beta = paper.log_column_norms(cells, log_b + log_alpha[cells.i], eta) - eta * np.log(program.column_sums)
    return eta * np.log(program.row_sums) - paper.log_row_norms(cells, log_b - log_beta[cells.j], eta)


def _program(problem: Problem) -> Program:
    program = program_of(problem)
    cells, sums = program.cells, np.append(program.row_sums, program.column_sums)
    served = np.isfinite(np.append(cells.row_max(program.gain), cells.column_max(program.gain))).all()
    extras = (program.term, program.capacity, program.floor, statement_of(problem).ranges)
    if any(extra is not None for extra in extras) or not (sums.all() and served):
        raise InputError(
            "These maps are those of a linear problem without capacities or slack, floors or ranges. "
            "Give one in which every row and column has a positive sum and an allowed cell."
        )
    return program


def _logarithm(vector: VectorLike, index: pd.Index, name: str) -> Array:
    return np.log(labels.positive_vector(vector, index, "row", name, f"{name} entry"))
