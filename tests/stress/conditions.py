"""Side conditions for a random case: sums in a range, shortfall costs, floors, and moving as much as can be moved."""

from dataclasses import dataclass

import numpy as np

import momaopt as mo


@dataclass
class Conditions:
    """In the weighted amounts. The vectors are by line, the rows first."""

    low: np.ndarray
    high: np.ndarray
    reward: np.ndarray
    floor: np.ndarray
    ranged: tuple = (False, False)  # by side, whether its sums are given as Between
    partial: bool = False
    feasible: bool = True  # whether the plan that they were drawn around still meets them

    @classmethod
    def plain(cls, r, c):
        sums = np.append(r, c)
        return cls(sums.copy(), sums, np.zeros(len(sums)), np.zeros((len(r), len(c))))

    def with_slack(self, side):
        self.low[np.repeat([side == "rows", side == "columns"], self.floor.shape)] = 0.0
        return self

    def arguments(self, p, q):
        """The row sums, the column sums and the options, in the user's amounts."""
        sums = [
            mo.Between(self.low[part] / w, self.high[part] / w, shortfall_cost=self.reward[part])
            if ranged
            else self.high[part] / w
            for part, w, ranged in zip((slice(len(p)), slice(len(p), None)), (p, q), self.ranged)
        ]
        options = {"floor": self.floor / np.outer(p, q)} if self.floor.any() else {}
        return *sums, options | ({"imbalance": "partial"} if self.partial else {})


def draw_conditions(seed, r, c, plan, unit, penalties=True):
    """Conditions around a plan with these sums, for values that differ by ``unit``. Whole numbers stay whole."""
    rng, drawn, n = np.random.default_rng([seed, 3]), Conditions.plain(r, c), len(r)
    sums, kind = (
        drawn.high.copy(),
        rng.choice(["none", "ranges", "floors", "both", "partial"], p=[0.5, 0.25, 0.08, 0.09, 0.08]),
    )
    whole = (sums == np.rint(sums)).all()

    def times(numbers, factors):
        """Each number times one of the factors: the same for all, or each its own."""
        picked = rng.choice(factors, numbers.shape if rng.random() < 0.6 else ())
        with np.errstate(invalid="ignore"):
            product = np.where(picked == np.inf, np.inf, numbers * picked)
        return np.floor(product) if whole else product

    if kind in ("floors", "both") or (kind == "partial" and rng.random() < 0.3):
        drawn.floor = times(plan, [0, 0.3, 0.9, 1]) * (rng.random(plan.shape) < rng.choice([0.2, 1]))
    if kind in ("ranges", "both") or (kind == "partial" and rng.random() < 0.2):
        drawn.ranged = [(True, False), (False, True), (True, True)][rng.integers(3)]
    for part, ranged in zip((slice(n), slice(n, None)), drawn.ranged):
        if ranged:
            drawn.low[part] = times(sums[part], [0, 0, 1e-20, 0.5, 0.99, 1])
            drawn.high[part] = times(sums[part], [1, 1.01, 2, 1e6, np.inf] if kind != "partial" else [1, 2])
            if rng.random() < 0.1:
                # These may well be impossible.
                drawn.low[part] = np.minimum(times(drawn.low[part], [1, 2]), drawn.high[part])
                drawn.feasible = False
            if penalties and rng.random() < 0.4:
                costs = unit * rng.choice([1, 1, 1e3, 1e6]) * rng.integers(0, 4, len(sums[part]))
                drawn.reward[part] = np.where((drawn.low < drawn.high)[part] & (drawn.high[part] < np.inf), costs, 0.0)
    if kind == "partial":
        drawn.partial = True
        for part, ranged in zip((slice(n), slice(n, None)), drawn.ranged):
            if not ranged:
                drawn.low[part], drawn.high[part] = 0.0, times(sums[part], [1, 1, 2, 3])
    return drawn
