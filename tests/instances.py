"""Problems that several test modules use."""

from pathlib import Path

import numpy as np

import momaopt as mo

ROOT = Path(__file__).parents[1]
DATA = ROOT / "data"

COSTS = np.array([[4.0, 6, 9], [5, 3, 2]])
ROWS, COLUMNS = np.array([30.0, 20]), np.array([10.0, 25, 15])
PLAN = np.array([[10.0, 20, 0], [0, 5, 15]])


def small(costs=COSTS, rows=ROWS, columns=COLUMNS, **options):
    """A 2 x 3 problem whose one optimum is `PLAN`, at a cost of 205."""
    return mo.TransportProblem(costs, rows, columns, sense="min", **options)


def random_table(seed, shape=None):
    """Positive values, and sums with equal totals."""
    rng = np.random.default_rng(seed)
    n, m = shape or rng.integers(2, 7, 2)
    rows, columns = rng.uniform(0.5, 2, n), rng.uniform(0.5, 2, m)
    return rng.uniform(0.2, 3, (n, m)), rows, columns * rows.sum() / columns.sum()


def random_moma(seed, **options):
    return mo.MomaProblem(*random_table(seed), sense=("max", "min")[seed % 2], **options)


def random_textbook(seed):
    """A small problem in whole numbers, full of ties and degeneracy; some have forbidden cells or slack."""
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 5, 2)
    plan = rng.integers(1, 4, shape) * (rng.random(shape) < 0.6)
    plan[0, 0] += 1
    rows, columns = plan.sum(axis=1), plan.sum(axis=0)
    if seed % 3 == 0:
        longer = rows if seed % 4 < 2 else columns
        longer += rng.integers(0, 3, len(longer))
    allowed = (plan > 0) | (rng.random(shape) < (0.5 if seed % 5 == 0 else 1))
    options = {
        "sense": ("max", "min")[seed % 2],
        "allowed": allowed,
        "imbalance": "slack" if seed % 3 == 0 else "raise",
    }
    return rng.integers(1, 7, shape).astype(float), rows, columns, options
