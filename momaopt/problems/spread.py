"""How far the values really differ, once offsets and stand-in costs are set aside."""

from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array, Block, Cells, Grid
from momaopt.arrays.rounding import EPSILON

# Values beyond a jump by this factor stand in for "forbidden", and do not count towards the spread.
JUMP = 1e4
SAMPLE_CELLS, SAMPLE_ROWS = 2048, 8


class Profile(NamedTuple):
    """Offsets such that gain - rows_i - columns_j is at most 0 and reaches 0 in every line, and what is left."""

    rows: Array
    columns: Array
    spread: float


def profile(cells: Cells, gain: Array) -> Profile:
    """The offsets of a table of gains, and its spread, which is positive and estimated from a sample of whole rows."""
    if isinstance(cells, Grid):

        def maxima(block: Block) -> tuple[Array, Array]:
            top = _finite(gain[block.part].max(axis=1))
            return top, (gain[block.part] - top[:, None]).max(axis=0)

        parts = cells.map(maxima)
        rows, columns = np.concatenate([p[0] for p in parts]), _finite(np.max([p[1] for p in parts], axis=0))
        step = max(1, cells.n // max(SAMPLE_ROWS, SAMPLE_CELLS // cells.m))
        sample = gain[::step]
        spread = _spread(sample, rows[::step, None], columns) or _spread(gain, rows[:, None], columns)
    else:
        rows = _finite(cells.row_max(gain))
        columns = _finite(cells.column_max(gain - rows[cells.i]))
        sample, spread = gain, _spread(gain, rows[cells.i], columns[cells.j])
    if not 0 < spread <= JUMP * abs(rows.max()):
        # The offsets may have taken every ordinary difference with them, and left nothing, or only stand-ins.
        plain = _spread(sample, rows.max(), np.zeros(()))
        spread = plain if plain and (not spread or plain < spread / JUMP) else spread
    return Profile(rows, columns, spread or float(np.abs(rows).max()) or 1.0)


def spread_under(cells: Cells, gain: Array, lam: Array, mu: Array, spread: float) -> float:
    """A spread, narrowed to that of the reduced gains. Among forbidden cells, only duals find the true offsets."""
    return min(spread, _spread(gain, lam[cells.i], mu[cells.j], 1e-12 * spread) or np.inf)


def _finite(offsets: Array) -> Array:
    return np.where(offsets > -np.inf, offsets, 0.0)


def _spread(gain: Array, rows: Array, columns: Array, least: float = 0.0) -> float:
    loss = rows + columns - gain
    losses = np.sort(loss[(loss > least + 8 * EPSILON * (np.abs(rows) + np.abs(columns))) & (loss < np.inf)])
    if not len(losses):
        return 0.0
    # In a large table, a jump among the first few is a near tie, not the step up to a stand-in.
    first = min(len(losses) // 16, 3)
    jumps = np.flatnonzero(losses[first + 1 :] / JUMP > losses[first:-1])
    return float(losses[first + jumps[0]] if len(jumps) else losses[-1])
