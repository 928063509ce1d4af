"""Random tables of 20 to 300 lines a side: hard costs and sums, crossed with masks, capacities and regularizers."""

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import softmax

import momaopt as mo
from tests.stress.cases import Case, concave_term
from tests.stress.conditions import Conditions, draw_conditions

COSTS = ["random", "whole", "bids", "points", "pixels", "line", "zones", "product"]
SUMS = ["even", "ones", "whole", "lognormal", "bell", "softmax", "dirichlet"]
MASKS = ["random", "band", "nearest", "blocks", "triangle"]


def draw_costs(rng, kind, n, m):
    if kind == "random":
        return rng.random((n, m))
    if kind == "whole":
        return rng.integers(1, rng.choice([5, 101]), (n, m)).astype(float)
    if kind == "bids":
        return rng.choice([1.0, 2.0, 3.0], (n, m), p=[0.02, 0.04, 0.94])
    if kind == "points":
        return cdist(rng.random((n, 2)), rng.random((m, 2)), rng.choice(["euclidean", "sqeuclidean"]))
    if kind == "pixels":
        pixels = np.argwhere(np.ones((int(max(n, m) ** 0.5) + 1,) * 2))
        return cdist(pixels[:n], pixels[:m], rng.choice(["cityblock", "chebyshev", "euclidean", "sqeuclidean"]))
    if kind == "line":
        return np.abs(np.subtract.outer(np.linspace(0, 1, n), np.linspace(0, 1, m))) ** rng.choice([0.5, 1, 2])
    if kind == "zones":
        places = rng.normal(size=(max(n, m), 2)) * rng.uniform(3, 30, (max(n, m), 1))
        return ((cdist(places[:n], places[:m]) * rng.uniform(1.1, 1.4, (n, m)) + 3) * (1 - np.eye(n, m))).round(2)
    return np.outer(rng.random(n), rng.random(m))


def draw_sums(rng, kind, count):
    if kind == "even":
        return rng.uniform(0.5, 1.5, count)
    if kind == "ones":
        return np.ones(count)
    if kind == "whole":
        return rng.integers(0, 20, count) + (np.arange(count) == 0) * 1.0
    if kind == "lognormal":
        return rng.lognormal(0, rng.choice([1, 2, 5]), count)
    if kind == "bell":
        return softmax(-((np.arange(count) - rng.uniform(0.1, 0.9) * count) ** 2) / rng.choice([8, 18, 200]))
    if kind == "softmax":
        return softmax(rng.choice([10, 100, 800]) * rng.random(count))
    return rng.dirichlet(np.full(count, rng.choice([0.01, 0.1, 1])))


def draw_mask(rng, kind, costs):
    (n, m), (i, j) = costs.shape, np.indices(costs.shape)
    if kind == "random":
        return rng.random((n, m)) < rng.choice([0.05, 0.3, 0.9])
    if kind == "band":
        return np.abs(i / n - j / m) <= rng.choice([2, 5, 20]) / min(n, m)
    if kind == "nearest":
        return costs <= np.sort(costs, axis=1)[:, [9]]
    if kind == "blocks":
        return rng.integers(0, 4, (n, 1)) == rng.integers(0, 4, m)
    return i / n <= (j + 1) / m


def make_larger_case(seed):
    rng = np.random.default_rng([seed, 2])

    def chance(p):
        return rng.random() < p

    n, m = np.rint(20 * 15 ** rng.random(2)).astype(int)
    m = n if chance(0.4) else m
    kinds = [str(rng.choice(names)) for names in (COSTS, SUMS, MASKS)]
    costs, r, c = draw_costs(rng, kinds[0], n, m), draw_sums(rng, kinds[1], n), draw_sums(rng, kinds[1], m)
    whole = kinds[1] in ("ones", "whole")
    if n == m and not whole and chance(0.2):
        c = r * rng.uniform(0.95, 1.05, n) ** chance(0.7)
    r, c = (r * c.sum(), c * r.sum()) if whole and r.sum() != c.sum() else (r, c * (r.sum() / c.sum()))

    masked, capped, feasible = chance(0.35), chance(0.3), True
    allowed = draw_mask(rng, kinds[2], costs) if masked else np.ones((n, m), bool)
    capacity, plan = np.full((n, m), np.inf), np.outer(r / r.sum(), c) * (not (masked or capped))
    if (masked or capped) and chance(0.15):
        # The sums as they were drawn, which may well be impossible.
        feasible = False
        capacity[:] = np.ceil(max(r.max(), c.max()) / 3) if capped and whole else r.max() / 3 if capped else np.inf
    elif masked or capped:
        # The sums of some plan, which keeps their shape.
        used = allowed & (rng.random((n, m)) < rng.choice([3 / min(n, m), 0.2, 1]))
        plan = used * (rng.integers(1, 3, (n, m)) ** (kinds[1] == "whole") if whole else np.minimum.outer(r, c))
        plan = plan * (1.0 if whole else rng.uniform(0.5, 1, (n, m)))
        plan[tuple(np.argwhere(allowed)[0])] += not plan.max() > 1e-100
        r, c = plan.sum(axis=1), plan.sum(axis=0)
        if capped and chance(0.5):
            capacity[:] = plan.max() * (1 if whole else rng.choice([1, 1.5]))
        elif capped:
            loose = np.where(plan > 0, plan * rng.choice([1, 2, 3], (n, m)), np.minimum.outer(r, c))
            capacity = np.where(rng.random((n, m)) < 0.7, loose, np.inf)

    unit, drawn = np.ptp(costs), costs
    if chance(0.1):
        costs = np.where(rng.random((n, m)) < rng.choice([0.3, 0.9]), unit * rng.choice([1e6, 1e12, 1e18]), costs)
    elif chance(0.1):
        costs = costs + unit * (np.rint(10 ** rng.uniform(0, 6, (n, 1))) + np.rint(10 ** rng.uniform(0, 6, m)))
    common = {"sense": "min", "allowed": allowed if masked else None, "capacity": capacity if capped else None}
    side = None
    if chance(0.12):
        common["imbalance"] = "slack"
        side = "rows" if chance(0.5) else "columns"
        r, c = (r * rng.integers(1, 3, n), c) if side == "rows" else (r, c * rng.integers(1, 3, m))

    options, utility, slope = {}, mo.Linear(), None
    if chance(0.65):
        options, utility, slope = concave_term(rng, drawn.shape, unit, r.sum() / max(n, m), small=False, mild=False)
    # Products of subnormal numbers are rounded too coarsely to add up to their sums.
    plan = np.where(plan < 1e-300, 0.0, plan)
    conditions = Conditions.plain(r, c) if side else draw_conditions(seed, r, c, plan, unit)
    *sums, more = conditions.arguments(np.ones(n), np.ones(m))
    if isinstance(utility, mo.Linear):
        problem = mo.TransportProblem(costs, *sums, **common, **more)
    else:
        problem = mo.SomaProblem(costs, *sums, utility=utility, **common, **more)
    # Slack on the lightest lines alone does not show in the totals, and the limits then go to the other side.
    feasible &= problem.slack_side == side
    gain = np.where(allowed, -costs, -np.inf)
    # Scaling by a factor within rounding of 1 can still change a subnormal sum by a whole digit.
    if not (conditions.partial or any(conditions.ranged)):
        conditions.low[:n] = conditions.high[:n] = np.where(r < 1e-300, problem.row_sums.to_numpy(), r)
    conditions, feasible = conditions.with_slack(problem.slack_side), feasible and conditions.feasible
    return Case(problem, options, gain, capacity, conditions, np.ones((n, m)), slope, unit, None, feasible)
