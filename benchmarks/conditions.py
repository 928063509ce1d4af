"""What side conditions cost: ranges against exact sums, networks against OR-Tools, and whole numbers."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import momaopt as mo
from benchmarks import solvers
from benchmarks.instances import Instance, make, network
from benchmarks.measure import Line, best_times


def with_ranges(instance: Instance) -> dict[str, Instance]:
    """The penalty goes by the costs in use, so that some demand is worth meeting and some is not."""
    costs, r, c = instance
    penalty = np.median(costs[solvers.ours(instance).call() > 0])
    sums = {
        "rows within 20%": (mo.Between(0.8 * r, 1.2 * r), c),
        "rows at least half": (mo.Between(0.5 * r), c),
        "columns up to twice": (r, mo.Between(0, 2 * c)),
        "both within 20%": (mo.Between(0.8 * r, 1.2 * r), mo.Between(0.8 * c, 1.2 * c)),
        "penalties": (mo.Between(0, r), mo.Between(0, c, shortfall_cost=2 * penalty)),
    }
    return {name: Instance(costs, *both) for name, both in sums.items()}


def ranges(
    families: tuple[str, ...] = ("points", "random", "images", "heavy_tails", "lopsided"), size: int = 1000
) -> Iterator[Line]:
    for family in families:
        instance = make(family, size)
        ranged, spread = with_ranges(instance), np.ptp(instance.costs)
        solves = {
            "exact": {},
            "eta 0.001": {"eta": 1e-3 * spread},
            "quadratic": {"eta": 10 * spread, "regularizer": "quadratic"},
        }
        for how, options in solves.items():
            plain, *times = best_times([solvers.ours(x, **options).call for x in (instance, *ranged.values())])
            if (family, how) == (families[0], "exact"):
                yield f"size {size:,}: times as long as with exact sums", " | ".join(ranged)
            yield f"{family}, {how}", " | ".join(f"{seconds / plain:.1f}" for seconds in times)


def networks(size: int = 10_000) -> Iterator[Line]:
    for kind in ("roads", "random"):
        for terminals in (0.02, 0.2, 1.0):
            routes = network(kind, size, terminals)
            calls = [solvers.transship(routes), solvers.min_cost_flow(routes)]
            ours, theirs = best_times(calls)
            if len({float(call() @ routes.costs) for call in calls}) > 1:
                raise RuntimeError("the two optima differ")
            what = f"{size:,} nodes, {10 * size:,} routes, {kind}, {terminals:.0%} with a supply or demand"
            yield what, f"{theirs / ours:.2f} times as fast as OR-Tools: {ours:.2f} s against {theirs:.2f} s"


def rounding(size: int = 1000) -> Iterator[Line]:
    rng = np.random.default_rng(0)
    for mean in (0.05, 20):
        counts = rng.poisson(mean, (size, size))
        fitted = mo.fit(rng.lognormal(size=counts.shape), counts.sum(axis=1), counts.sum(axis=0))
        yield (
            f"round_table, a fit of size {size:,} with {mean} to a cell",
            f"{best_times([partial(mo.round_table, fitted)])[0]:.2f} s",
        )


MEASUREMENTS = {part.__name__: part for part in (ranges, networks, rounding)}
