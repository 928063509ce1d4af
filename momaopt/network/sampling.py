"""Guess the duals from a sample of the lines.

Where mass has far to go, a line's best cells say little of where it will end up, and each round of pricing moves the
shortlist by only a step. A sample has to move its mass the same way, so its duals are nearly those of the whole table.
This is the multiscale idea of Merigot 2011 and Schmitzer 2016, without the need for points behind the gains.
"""

import numpy as np

from momaopt.arrays import threads
from momaopt.arrays.cells import Array, Grid
from momaopt.network.basis import Network

# A sample has about this share of the lines, of each side that has at least so many.
SHARE, FEWEST_LINES = 1 / 3, 100


def applies(network: Network) -> bool:
    """Duals extend to other lines by their best cell, which says nothing if that cell may be full."""
    return isinstance(network.cells, Grid) and network.capacity is None and max(network.gain.shape) >= FEWEST_LINES


def sample(network: Network) -> tuple[Network, Array, Array]:
    """A smaller network with totals of 1, and the rows and columns that it has."""
    (rows, r), (columns, c) = _drawn(network.row_sums), _drawn(network.column_sums)
    gain = network.gain[np.ix_(rows, columns)]
    return Network(Grid(*gain.shape), gain, None, r, c, np.ones(len(r) + len(c))), rows, columns


def _drawn(sums: Array) -> tuple[Array, Array]:
    """A systematic sample, half by number and half by mass. Each line drawn carries the mass that it stands for."""
    shares = np.maximum(sums / sums.sum(), np.finfo(float).tiny)
    if len(sums) < FEWEST_LINES:
        return np.arange(len(sums)), shares
    chance = np.minimum(1.0, SHARE * (1 + len(sums) * shares) / 2)
    drawn = np.flatnonzero(np.diff(np.rint(np.cumsum(chance)), prepend=0.0))
    weights = shares[drawn] / chance[drawn]
    return drawn, weights / weights.sum()


def extended(network: Network, rows: Array, row_duals: Array, fallback: Array) -> Array:
    """The least duals for all columns that cover the sample's rows, and then for all rows that cover those."""
    gain, n = network.gain, network.cells.n
    mu = (gain[rows] - (row_duals - np.median(row_duals - fallback[rows]))[:, None]).max(axis=0)
    mu = np.where(np.isfinite(mu), mu, fallback[n:])
    maxima = network.cells.map(lambda b: np.subtract(gain[b.part], mu, out=threads.scratch(gain[b.part])).max(axis=1))
    lam = np.concatenate(maxima)
    return np.append(np.where(np.isfinite(lam), lam, fallback[:n]), mu)
