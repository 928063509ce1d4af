"""Generated instances: costs to minimize, and row and column sums that each total 1."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

import momaopt as mo


class Instance(NamedTuple):
    costs: np.ndarray
    rows: np.ndarray
    columns: np.ndarray


def _instance(costs: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> Instance:
    return Instance(np.ascontiguousarray(costs, dtype=float), rows / rows.sum(), columns / columns.sum())


def _clouds(rng: np.random.Generator, n: int, m: int) -> np.ndarray:
    return cdist(rng.random((n, 2)), rng.random((m, 2)), "sqeuclidean")


def grid(size: int, rng: np.random.Generator) -> Instance:
    """The paper's grid, as costs."""
    problem = mo.examples.paper_grid(size)
    return _instance(1 - problem.values.to_numpy(), problem.row_sums.to_numpy(), problem.column_sums.to_numpy())


def random(size: int, rng: np.random.Generator) -> Instance:
    return _instance(rng.random((size, size)), *rng.uniform(0.5, 1.5, (2, size)))


def points(size: int, rng: np.random.Generator) -> Instance:
    """Squared distances between two clouds in the unit square."""
    return _instance(_clouds(rng, size, size), *rng.uniform(0.5, 1.5, (2, size)))


def images(size: int, rng: np.random.Generator) -> Instance:
    """Two pictures of blobs on a noisy background, at squared pixel distance."""
    side = round(size**0.5)
    pixels = np.argwhere(np.ones((side, side)))
    blobs = (np.exp(-cdist(pixels / side, rng.random((6, 2)), "sqeuclidean") / 0.02).sum(axis=1) for _ in range(2))
    return _instance(cdist(pixels, pixels, "sqeuclidean"), *(blob + rng.uniform(0.1, 0.3, side**2) for blob in blobs))


def heavy_tails(size: int, rng: np.random.Generator) -> Instance:
    """Point clouds whose masses are lognormal, over some six orders of magnitude."""
    return _instance(_clouds(rng, size, size), *rng.lognormal(0, 2, (2, size)))


def assignment(size: int, rng: np.random.Generator) -> Instance:
    return _instance(rng.random((size, size)), np.ones(size), np.ones(size))


def lopsided(size: int, rng: np.random.Generator) -> Instance:
    """Few depots and many customers, with size^2 cells: 20 x 50,000 at size 1,000."""
    n, m = size // 50, size * 50
    return _instance(_clouds(rng, n, m), rng.uniform(0.5, 1.5, n), rng.uniform(0.5, 1.5, m))


FAMILIES = {family.__name__: family for family in (grid, random, points, images, heavy_tails, assignment, lopsided)}


def make(family: str, size: int, seed: int = 0) -> Instance:
    return FAMILIES[family](size, np.random.default_rng(seed))
