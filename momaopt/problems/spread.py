"""How far the values really differ, once offsets and big-M values are set aside."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from momaopt.arrays import threads
from momaopt.arrays.cells import Array, Block, Cells, Grid
from momaopt.tolerances import BIG_M, EPSILON, SPREAD_ROUNDING

# The spread is sought in a sample of at least so many cells and lines.
SAMPLE_CELLS, SAMPLE_LINES = 2048, 8
# So many different sizes of loss cannot all be big-M values.
MANY_VALUES = 8


class Profile(NamedTuple):
    """Offsets such that gain - rows_i - columns_j is at most 0 and reaches 0 in every line, and what is left."""

    rows: Array
    columns: Array
    spread: float


def profile(cells: Cells, gain: Array) -> Profile:
    """The offsets of a table of gains, and its spread, which is positive."""
    if isinstance(cells, Grid):

        def maxima(block: Block) -> tuple[Array, Array]:
            part = gain[block.part]
            top = _finite(part.max(axis=1))
            return top, np.subtract(part, top[:, None], out=threads.scratch(part)).max(axis=0)

        tops, bests = zip(*cells.map(maxima))
        rows, columns = np.concatenate(tops), _finite(reduce(np.maximum, bests))
    else:
        rows = _finite(cells.row_max(gain))
        columns = _finite(cells.column_max(gain - rows[cells.i]))
    spread = _spread(cells, gain, rows, columns)
    if not 0 < spread <= BIG_M * abs(rows.max()):
        # The offsets may have taken every ordinary difference with them, and left nothing, or only big-M values.
        plain = _spread(cells, gain, np.full(cells.n, rows.max()), np.zeros(cells.m))
        spread = plain if plain and (not spread or plain < spread / BIG_M) else spread
    return Profile(rows, columns, spread or float(np.abs(rows).max()) or 1.0)


def spread_under(cells: Cells, gain: Array, lam: Array, mu: Array, spread: float) -> float:
    """A spread, narrowed to that of the reduced gains. Among forbidden cells, only duals find the true offsets."""
    return min(spread, _spread(cells, gain, lam, mu, SPREAD_ROUNDING * spread) or np.inf)


def _finite(offsets: Array) -> Array:
    return np.where(offsets > -np.inf, offsets, 0.0)


def _spread(cells: Cells, gain: Array, rows: Array, columns: Array, least: float = 0.0) -> float:
    """The largest loss below the first jump, or 0 if there is no loss. A sample of whole lines usually settles it."""
    i, j = cells.i, cells.j
    if isinstance(cells, Grid):
        if cells.m > cells.n:
            gain, rows, columns, i, j = gain.T, columns, rows, j[:, None], i[:, 0]
        step = len(gain) // max(SAMPLE_LINES, SAMPLE_CELLS // len(j))
        if step > 1 and (found := _below_jump(gain[::step], rows[::step, None], columns, least)):
            return found
    return _below_jump(gain, rows[i], columns[j], least)


def _below_jump(gain: Array, rows: Array, columns: Array, least: float) -> float:
    loss = rows + columns - gain
    losses = loss[(loss > least + 8 * EPSILON * (np.abs(rows) + np.abs(columns))) & (loss < np.inf)]
    # In a large table, a jump among the first few is a near tie, not the step up to a big-M.
    first, largest = min(len(losses) // 16, 3), float(losses.max(initial=0.0))
    if np.count_nonzero(losses < largest / BIG_M) <= first:
        return largest
    losses.sort()
    # A big-M is one value, or a few. Below many different losses, one within their rounding is a tie.
    clear = losses[np.searchsorted(losses, 8 * EPSILON * losses[-1]) :]
    if len(clear) < len(losses) and len(np.unique(np.rint(4 * np.log2(clear)))) >= MANY_VALUES:
        losses = clear if clear[0] > BIG_M * losses[-len(clear) - 1] else losses
    jumps = np.flatnonzero(losses[first + 1 :] / BIG_M > losses[first:-1])
    return float(losses[first + jumps[0]] if len(jumps) else losses[-1])
