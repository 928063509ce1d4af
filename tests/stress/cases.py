"""One random problem for each seed, with the facts that its judge needs, worked out from the definitions."""

from dataclasses import dataclass

import numpy as np

import momaopt as mo
from tests.stress.conditions import Conditions, draw_conditions


@dataclass
class Case:
    problem: mo.Problem
    options: dict
    gain: np.ndarray  # to be maximized, per unit of the weighted amounts; -inf where forbidden
    capacity: np.ndarray  # in weighted amounts
    conditions: Conditions
    weights: np.ndarray
    slope: object  # the concave term's derivative at the user's amounts, or None
    unit: float | None  # the size of the differences between values; None to go by those in use
    whole: tuple | None  # the sums and capacities as whole numbers, and the factor that gives the real ones
    feasible: bool  # known to be so by construction


def concave_term(rng, shape, unit, typical, small, mild):
    """The options of solve, the utility and its slope, for values that differ by ``unit`` and amounts near ``typical``.

    Only small tables go to the Pyomo models, and only mild ones to the paper's five steps.
    """
    strength = unit * 10.0 ** rng.uniform(-5, 1)
    kind = rng.choice(["entropy", "entropy", "quadratic", "isoelastic", "shifted", "exponential", "custom"])
    aversion = strength * 10.0 ** rng.uniform(-0.5, 0.5, (shape[0], 1) if rng.random() < 0.7 else shape)
    options, utility = {"method": "ipopt" if rng.random() < 0.1 and small else "scaling"}, mo.Linear()
    if kind == "entropy":
        options["eta"], slope = strength, lambda x: -strength * (np.log(x) + 1)
        if rng.random() < 0.2 and mild:
            strength = unit * 10.0 ** rng.uniform(-1, 1)
            options = {"method": "paper", "eta": strength}
    elif kind == "quadratic":
        options |= {"eta": strength / typical, "regularizer": "quadratic"}
        slope = lambda x: -strength / typical * x  # noqa: E731
    elif kind == "exponential":
        utility, slope = mo.Exponential(aversion / typical), lambda x: -aversion / typical * x
    elif kind == "custom":
        regularizer = mo.CustomUtility(lambda x: typical / x + 2 * np.sqrt(typical / x))
        options = {"method": "scaling", "eta": strength, "regularizer": regularizer}
        slope = lambda x: strength * np.log(typical / x + 2 * np.sqrt(typical / x))  # noqa: E731
    else:
        shift = typical * (kind == "shifted")
        utility, slope = mo.Isoelastic(aversion, shift), lambda x: -aversion * np.log(x + shift)
    if kind in ("quadratic", "exponential") and rng.random() < 0.2 and small:
        options["method"] = "highs"
    return options, utility, slope


def make_case(seed):
    rng = np.random.default_rng(seed)

    def chance(p):
        return rng.random() < p

    def power(low, high, size=None):
        return 10.0 ** rng.uniform(low, high, size)

    n, m = shape = tuple(rng.integers(1, 8, 2))
    sense, moma = str(rng.choice(["max", "min"])), chance(0.25)
    sign = 1 if sense == "max" else -1

    counts = rng.integers(1, 6, shape) * (rng.random(shape) < rng.choice([0.3, 0.6, 1.0]))
    counts[rng.integers(n), rng.integers(m)] += 1
    factor = rng.choice([1.0, 0.1, power(-12, 12)])
    uneven = chance(0.3)
    plan = counts * factor
    if uneven:
        decades = rng.choice([2, 6, 12])
        plan = counts * np.minimum(power(-decades, decades, (n, 1)), power(-decades, decades + 3, m))
    r, c = plan.sum(axis=1), plan.sum(axis=0)
    whole_r, whole_c = counts.sum(axis=1), counts.sum(axis=0)

    unit = 1.0 if moma or chance(0.4) else power(-12, 12)
    values = unit * (rng.integers(0, 4, shape) if chance(0.4) else rng.normal(size=shape))
    method_draw = rng.random()
    if method_draw < 0.05:
        values = sign * unit * np.outer(np.sort(rng.integers(0, 5, n)), np.sort(rng.integers(0, 5, m)))
    elif not moma:
        if chance(0.15):
            values = values + unit * (np.rint(power(0, 9, (n, 1))) + np.rint(power(0, 9, m)))
        if chance(0.2):
            values = np.where(rng.random(shape) < 0.3, -sign * unit * rng.choice([1e6, 1e12, 1e18]), values)

    if 0.05 <= method_draw < 0.1 and not moma:
        # Costs of every size in one table.
        values, unit = -sign * 10 ** np.random.default_rng([seed, 1]).uniform(-12, 12, shape), None

    common, feasible = {}, True
    allowed, capacity, whole_capacity = np.ones(shape, bool), np.full(shape, np.inf), np.full(shape, np.inf)
    if method_draw >= 0.05 and chance(0.35):
        feasible = chance(0.7)
        common["allowed"] = allowed = (rng.random(shape) < 0.5) | (feasible & (counts > 0))
    if method_draw >= 0.05 and chance(0.25):
        extra = rng.integers(0 if chance(0.8) else -1, 3, shape)
        feasible &= bool((extra >= 0).all())
        whole_capacity = np.where(rng.random(shape) < 0.6, np.maximum(counts + extra, 0), np.inf)
        capacity = whole_capacity * (
            np.where(counts > 0, plan / np.maximum(counts, 1), np.minimum.outer(r, c) / 3 + 1e-15) if uneven else factor
        )
        capacity = np.where((extra == 0) & (capacity < np.inf), plan, capacity)
    if chance(0.15):
        common["imbalance"] = "slack"
        if chance(0.5):
            more = rng.integers(0, 3, n)
            r, whole_r = r * (1 + more), whole_r * (1 + more)
        else:
            more = rng.integers(0, 3, m)
            c, whole_c = c * (1 + more), whole_c * (1 + more)
    p, q = np.ones(n), np.ones(m)
    if moma and chance(0.4):
        common["row_weights"], common["column_weights"] = p, q = power(-1, 1, n), power(-1, 1, m)
    weights = np.outer(p, q)
    if (capacity < np.inf).any():
        common["capacity"] = capacity / weights

    options, utility, slope = {}, mo.Linear(), None
    typical = plan.sum() / max(n, m)
    if method_draw < 0.05:
        options["method"] = "greedy" if "imbalance" not in common else "highs"
    elif method_draw < 0.45:
        options["method"] = str(rng.choice(["highs", "shortlist"]))
    else:
        mild = not {"capacity", "imbalance"} & set(common) and np.abs(values).max() < 1e3 * unit and not uneven
        options, utility, slope = concave_term(rng, shape, unit, typical, small=True, mild=mild)

    conditions = Conditions.plain(r, c)
    if "imbalance" not in common and options["method"] not in ("greedy", "paper"):
        within = np.minimum(plan, capacity) * allowed
        conditions = draw_conditions(seed, r, c, within, unit or 1.0, penalties=not moma)
    *sums, more = conditions.arguments(p, q)
    common |= more
    if moma:
        problem = mo.MomaProblem(np.exp(values), *sums, sense=sense, utility=utility, **common)
        values = values - np.log(weights)
    elif isinstance(utility, mo.Linear):
        problem = mo.TransportProblem(values, *sums, sense=sense, **common)
    else:
        problem = mo.SomaProblem(values, *sums, sense=sense, utility=utility, **common)
    is_plain = not (any(conditions.ranged) or more)
    whole = None if uneven or not is_plain else (whole_r, whole_c, whole_capacity, factor)
    return Case(
        problem,
        options,
        np.where(allowed, sign * values, -np.inf),
        capacity,
        conditions.with_slack(problem.slack_side),
        weights,
        slope,
        unit,
        whole,
        conditions.feasible and (feasible or (conditions.partial and not any(conditions.ranged))),
    )
