"""Notice when an optimum has to use a cell whose huge cost was meant to say "forbidden"."""

import numpy as np

from momaopt.arrays.cells import gather
from momaopt.errors import listing, number
from momaopt.problems.program import Answer, Program
from momaopt.problems.statement import Statement
from momaopt.tolerances import BIG_M, TOLERANCE


def big_m_warning(statement: Statement, program: Program, answer: Answer) -> str | None:
    """The warning, if a used cell is worse by `BIG_M` spreads than the best in its row and column, or fills a line."""
    rows, columns, spread = program.profile
    huge = BIG_M * spread
    # A huge loss in use shows in the offsets, or else in the duals that cover it.
    if max(x.max() - x.min() for x in (rows, columns, answer.row_duals, answer.column_duals)) < huge / 2:
        return None
    cells, amounts = answer.plan.used()
    gain = gather(program.cells, program.gain, cells, 0.0)
    every, allowed = program.cells, program.gain > -np.inf
    losses = np.where(allowed, -program.gain, -np.inf)
    # A line that is one huge number throughout is a big-M too, whereas one that varies merely has an offset.
    flat_rows = (every.row_max(program.gain) == -every.row_max(losses)) & (every.row_sums(allowed * 1.0) > 1)
    flat_columns = (every.column_max(program.gain) == -every.column_max(losses)) & (
        every.column_sums(allowed * 1.0) > 1
    )
    flat = (flat_rows[cells.i] | flat_columns[cells.j]) & (gain < rows.max() - huge)
    program = program.sized(float(amounts.sum()))
    used = amounts > TOLERANCE * np.minimum(program.row_sums[cells.i], program.column_sums[cells.j])
    found = np.flatnonzero(used & (gain < -huge) & (flat | (gain - rows[cells.i] - columns[cells.j] < -huge)))
    if not len(found):
        return None
    names = listing((f"({statement.rows[cells.i[k]]}, {statement.columns[cells.j[k]]})" for k in found), most=3)
    value = statement.sign * gather(statement.cells, statement.signed, cells.at(found), 0.0)[0]
    return (
        f"The optimum has to use {'cell' if len(found) == 1 else 'cells'} {names}, whose value {number(value)} "
        "dwarfs the others. If that stands for a forbidden cell, forbid it with allowed= to learn why it is needed."
    )
