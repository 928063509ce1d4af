"""The objectives of a MOMA problem: Psi_i = sum_j b_ij u(x_ij)."""

import numpy as np

from momaopt.arrays.cells import Array, Plan, gather
from momaopt.problems.statement import Statement
from momaopt.problems.utility import at_cells, worth


def payoffs(statement: Statement, plan: Plan) -> Array:
    """Each row's Psi_i, for a plan in the user's amounts."""
    cells, signed = statement.cells, statement.signed
    each = _worth(statement, gather(plan.cells, plan.amounts, cells, 0.0))
    counts = np.isfinite(signed) & (signed != 0) & ~void_cells(statement)
    return cells.row_sums(np.multiply(statement.sign * signed, each, out=np.zeros(each.shape), where=counts))


def void_cells(statement: Statement) -> Array:
    """The cells that no allocation can fill, and whose utility at zero is infinite: they count for nothing."""
    empty = (statement.column_sums == 0)[statement.cells.j]
    empty = empty | (False if statement.capacity is None else statement.capacity == 0)
    return np.broadcast_to(empty & np.isinf(_worth(statement, np.zeros(()))), statement.signed.shape)


def _worth(statement: Statement, amounts: Array) -> Array:
    utility = at_cells(statement.utility, statement.cells.i, statement.cells.j)
    return worth(utility, amounts, conjugate=statement.sense == "min")
