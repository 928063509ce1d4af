"""Generated instances: costs to minimize, and row and column sums with equal totals."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from scipy.special import softmax

import momaopt as mo


class Instance(NamedTuple):
    costs: np.ndarray
    rows: np.ndarray
    columns: np.ndarray


class Routes(NamedTuple):
    """A sparse instance, in whole numbers: the cells (i, j) are all that is allowed."""

    i: np.ndarray
    j: np.ndarray
    costs: np.ndarray
    rows: np.ndarray
    columns: np.ndarray


Family = Callable[[int, np.random.Generator], Instance]


def _instance(costs: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> Instance:
    """With both totals scaled to 1."""
    return Instance(np.ascontiguousarray(costs, dtype=float), rows / rows.sum(), columns / columns.sum())


def _clouds(rng: np.random.Generator, n: int, m: int) -> np.ndarray:
    return cdist(rng.random((n, 2)), rng.random((m, 2)), "sqeuclidean")


def _pixels(size: int) -> np.ndarray:
    return np.argwhere(np.ones((round(size**0.5),) * 2))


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
    pixels = _pixels(size)
    places = pixels / len(pixels) ** 0.5
    blobs = (np.exp(-cdist(places, rng.random((6, 2)), "sqeuclidean") / 0.02).sum(axis=1) for _ in range(2))
    sums = (blob + rng.uniform(0.1, 0.3, len(pixels)) for blob in blobs)
    return _instance(cdist(pixels, pixels, "sqeuclidean"), *sums)


def heavy_tails(size: int, rng: np.random.Generator) -> Instance:
    """Point clouds whose masses are lognormal, over some six orders of magnitude."""
    return _instance(_clouds(rng, size, size), *rng.lognormal(0, 2, (2, size)))


def assignment(size: int, rng: np.random.Generator) -> Instance:
    return _instance(rng.random((size, size)), np.ones(size), np.ones(size))


def lopsided(size: int, rng: np.random.Generator) -> Instance:
    """Few depots and many customers, with size^2 cells: 20 x 50,000 at size 1,000."""
    n, m = size // 50, size * 50
    return _instance(_clouds(rng, n, m), rng.uniform(0.5, 1.5, n), rng.uniform(0.5, 1.5, m))


def _white_noise(metric: str) -> Family:
    """Two pictures of uniform noise, at a pixel distance that is full of ties."""
    return lambda size, rng: _instance(cdist(p := _pixels(size), p, metric), *rng.random((2, len(p))))


def zones(size: int, rng: np.random.Generator) -> Instance:
    """Made-up travel times between zones: a zero diagonal, and each zone's two sums nearly equal."""
    places, access = rng.normal(size=(size, 2)) * rng.uniform(3, 30, (size, 1)), rng.uniform(1, 4, size)
    minutes = cdist(places, places) * rng.uniform(1.1, 1.4, (size, size)) + access[:, None] + access
    np.fill_diagonal(minutes, 0.0)
    trips = rng.lognormal(0, 1, size)
    return _instance(minutes.round(2), trips, trips * rng.uniform(0.95, 1.05, size))


def bell_curves(size: int, rng: np.random.Generator) -> Instance:
    """Two narrow bell curves on a line, whose tails fall to zero through the subnormal numbers."""
    z = np.linspace(0, 199, size)
    return _instance((z[:, None] - z) ** 2, softmax(-((z - 50) ** 2) / 8), softmax(-((z - 130) ** 2) / 8))


def whole_assignment(size: int, rng: np.random.Generator) -> Instance:
    return _instance(rng.integers(1, 101, (size, size)), np.ones(size), np.ones(size))


def allocation(size: int, rng: np.random.Generator) -> Instance:
    """For a capacity of 1: whole costs, and sums of 3 and 4."""
    n, m = size // 4 * 4, size // 4 * 3
    return Instance(rng.integers(1, 1001, (n, m)).astype(float), np.full(n, 3.0), np.full(m, 4.0))


def bids(size: int, rng: np.random.Generator) -> Instance:
    """The same with bids of three levels, 94% of them the worst."""
    costs, rows, columns = allocation(size, rng)
    return Instance(rng.choice([1.0, 2.0, 3.0], costs.shape, p=[0.02, 0.04, 0.94]), rows, columns)


def seats(size: int, rng: np.random.Generator) -> Instance:
    """The same without ties: distances between points, to seven digits."""
    _, rows, columns = allocation(size, rng)
    return Instance(np.rint(1e7 * _clouds(rng, len(rows), len(columns)) ** 0.5), rows, columns)


def neighbours(size: int, seed: int = 0) -> Routes:
    """Each row's 10 nearest columns in the plane. The sums are those of a random plan on these cells."""
    rng = np.random.default_rng(seed)
    distance, j = (x.ravel() for x in KDTree(rng.random((size, 2))).query(rng.random((size, 2)), 10))
    i, amounts = np.repeat(np.arange(size), 10), rng.integers(1, 10, 10 * size)
    costs = np.rint(1000 * size**0.5 * distance)
    return Routes(i, j, costs, np.bincount(i, amounts, size), np.bincount(j, amounts, size))


class Network(NamedTuple):
    """Routes between any nodes, in whole numbers. ``supplies`` are by node, and negative for a demand."""

    tails: np.ndarray
    heads: np.ndarray
    costs: np.ndarray
    capacities: np.ndarray
    supplies: np.ndarray


def network(kind: str, size: int, terminals: float, seed: int = 0) -> Network:
    """Ten routes from each node: to its nearest neighbours on "roads", or at "random". Half of them have a capacity.

    The share ``terminals`` of the nodes has a supply or a demand. A dear ring without capacities keeps it feasible.
    """
    rng, nodes = np.random.default_rng(seed), np.arange(size)
    tails, heads, costs = np.repeat(nodes, 9), rng.integers(0, size, 9 * size), rng.integers(1, 1000, 9 * size)
    if kind == "roads":
        places = rng.random((size, 2))
        distance, heads = (x[:, 1:].ravel() for x in KDTree(places).query(places, 10))
        costs = np.ceil(300 * size**0.5 * distance)
    capacities = np.where(rng.random(9 * size) < 0.5, rng.integers(1, 100, 9 * size), np.inf)
    amounts = rng.integers(1, 100, round(terminals * size / 2))
    supplies = rng.permutation(np.concatenate([amounts, -amounts, np.zeros(size - 2 * len(amounts))]))
    ring = nodes, np.roll(nodes, 1), np.full(size, 1e5), np.full(size, np.inf)
    return Network(*map(np.append, (tails, heads, costs, capacities), ring), supplies)


SMOOTH: dict[str, Family] = {f.__name__: f for f in (grid, random, points, images, heavy_tails, assignment, lopsided)}
FAMILIES: dict[str, Family] = {
    **SMOOTH,
    "noise_l1": _white_noise("cityblock"),
    "noise_l2": _white_noise("euclidean"),
    "noise_linf": _white_noise("chebyshev"),
    **{f.__name__: f for f in (zones, bell_curves, whole_assignment)},
}
CAPACITATED: dict[str, Family] = {f.__name__: f for f in (allocation, bids, seats)}


def make(family: str, size: int, seed: int = 0) -> Instance:
    return (FAMILIES | CAPACITATED)[family](size, np.random.default_rng(seed))
