"""Duals to start from. They cover every gain, and each line has a cell that they fit, unless it may stay empty."""

import numpy as np

from momaopt.arrays.cells import Array
from momaopt.problems.program import Program

# A low end below this share of a typical sum gives the line's partners no reason to count on it.
NEXT_TO_NOTHING = 0.01


def guessed_duals(program: Program) -> tuple[Array, Array]:
    """The row and column offsets. With ranges their level matters too.

    As lambda rises and mu falls, one row after another goes to its high end, and one column after another to its low
    end. The level is where that makes the totals agree.
    """
    lam, mu, _ = program.profile
    if (ranges := program.ranges) is None:
        return lam, mu
    (low, high, reward), n = ranges, len(lam)
    kinks, lines = np.append(-lam - reward[:n], mu + reward[n:]), np.flatnonzero(ranges.ranged)
    lines = lines[np.argsort(kinks[lines], kind="stable")]
    surplus = low[:n].sum() - high[n:].sum() + np.cumsum((high - low)[lines])
    shift = kinks[lines[min(int(np.searchsorted(surplus, 0.0)), len(lines) - 1)]]
    duals, least = np.append(lam + shift, mu - shift), least_duals(program)
    if program.complete and (duals >= least).all():
        return duals[:n], duals[n:]
    return covering(program, program.cells.best_in_columns(program.gain, np.maximum(duals, least)[:n]))


def least_duals(program: Program) -> Array:
    """By line. One whose low end is zero needs no excess below zero. If it is all but zero, that is a good guess."""
    low, _, reward = program.bounds
    return np.where(low < NEXT_TO_NOTHING * program.sums, -reward, -np.inf)


def covering(program: Program, mu: Array) -> tuple[Array, Array]:
    """The least lambda that covers the gains under this mu, and that mu. No dual is below its least, or infinite."""
    least, n = least_duals(program), program.cells.n
    mu = _finite(np.maximum(mu, least[n:]))
    return _finite(np.maximum(program.cells.best_in_rows(program.gain, mu), least[:n])), mu


def _finite(duals: Array) -> Array:
    known = np.isfinite(duals)
    return duals if known.all() else np.where(known, duals, np.median(duals[known]) if known.any() else 0.0)
