"""momaopt against the fastest peer, instance by instance."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from benchmarks import solvers
from benchmarks.instances import CAPACITATED, FAMILIES, SMOOTH, Instance, Routes, make, neighbours
from benchmarks.measure import Solver, timed

ETAS = (1e-2, 1e-3, 1e-4)
# A peer gets the limit in seconds, but no less and no more than these multiples of our own time.
LEAST_RATIO, MOST_RATIO = 20, 200
# Short calls feel every other load on the machine, so the two sides take turns for several rounds.
ROUNDS, SHORT_SECONDS = 3, 0.1


class Race(NamedTuple):
    """``same`` is False if the peer solves an easier problem, so that its cost is not ours."""

    family: str
    size: int
    instance: Instance | Routes
    ours: Solver
    peers: dict[str, Solver]
    eta: float = 0.0
    same: bool = True


class Result(NamedTuple):
    """If no peer finishes, ``peer`` is empty, its time is the limit, and the ratio is a lower bound."""

    seconds: float
    peer: str
    peer_seconds: float
    ratio: float


def run(race: Race, limit: float) -> Result:
    mine = timed(race.ours, race.instance)
    if mine.seconds == np.inf:
        raise RuntimeError("momaopt failed or missed the margins")
    best, winner, sinkhorn_ran = float(np.clip(limit, LEAST_RATIO * mine.seconds, MOST_RATIO * mine.seconds)), "", False
    allowed = 1e-6 * np.ptp(race.instance.costs) * race.instance.rows.sum() if race.eta else 1e-9 * abs(mine.cost)
    for name, peer in race.peers.items():
        if name in solvers.SINKHORNS and sinkhorn_ran:
            continue
        # A first call pays for warming up, so it gets some more time than it has to beat.
        theirs = timed(peer, race.instance, 1.3 * best + 0.1 if winner else best)
        if race.same and abs(theirs.cost - mine.cost) > allowed:
            print(f"{name} does not count: it has the margins, but costs {theirs.cost:.8g} instead of {mine.cost:.8g}")
        elif theirs.seconds < best:
            best, winner = theirs.seconds, name
            sinkhorn_ran |= name in solvers.SINKHORNS
        else:
            sinkhorn_ran |= name in solvers.SINKHORNS and (theirs.stopped or theirs.seconds < np.inf)
    seconds = mine.seconds
    for _ in range(ROUNDS - 1 if winner and max(best, seconds) < SHORT_SECONDS else 0):
        seconds = min(seconds, timed(race.ours, race.instance).seconds)
        best = min(best, timed(race.peers[winner], race.instance).seconds)
    return Result(seconds, winner, best, best / seconds)


def exact(sizes: list[int] | None) -> Iterator[Race]:
    for size in sizes or (50, 200, 400, 1000, 4000):
        for family in FAMILIES:
            if family != "lopsided" or size >= 100:
                instance = make(family, size)
                yield Race(family, size, instance, solvers.ours(instance), {"POT emd": solvers.emd(instance)})


def assignment(sizes: list[int] | None) -> Iterator[Race]:
    for size in sizes or (500, 1000, 4000):
        for family in ("assignment", "whole_assignment"):
            instance = Instance(make(family, size).costs, np.ones(size), np.ones(size))
            yield Race(family, size, instance, solvers.ours(instance), {"SciPy": solvers.scipy_assignment(instance)})


def capacities(sizes: list[int] | None) -> Iterator[Race]:
    for size in sizes or (600, 2000):
        for family in CAPACITATED:
            costs, rows, columns = instance = make(family, size)
            peer = solvers.or_tools(Routes(*np.indices(costs.shape).reshape(2, -1), costs.ravel(), rows, columns), 1)
            yield Race(family, size, instance, solvers.ours(instance, capacity=1), {"OR-Tools": peer})


def nearest(sizes: list[int] | None) -> Iterator[Race]:
    for size in sizes or (10_000, 100_000):
        routes = neighbours(size)
        yield Race(
            "neighbours", size, routes, solvers.ours_in_long_form(routes), {"OR-Tools": solvers.or_tools(routes)}
        )


def quadratic(sizes: list[int] | None) -> Iterator[Race]:
    for size in sizes or (500, 800, 2000):
        for family in ("points", "random"):
            for eta in (100.0, 10.0, 1.0):
                instance = make(family, size)
                ours = solvers.ours(instance, eta, regularizer="quadratic")
                yield Race(family, size, instance, ours, solvers.quadratic_peers(instance, eta), eta)


def capped_entropy(sizes: list[int] | None) -> Iterator[Race]:
    """No cell may carry more than a fifth of the average row."""
    for size in sizes or (1000, 2000):
        for eta in ETAS:
            instance = make("points", size)
            ours, uncapped = solvers.ours(instance, eta, capacity=0.2 / size), solvers.ours(instance, eta)
            yield Race("points", size, instance, ours, {"momaopt without capacities": uncapped}, eta, same=False)


def entropy(sizes: list[int] | None) -> Iterator[Race]:
    """Eta is a share of the costs' range. Beyond size 1,000, the peers mostly run out of time at the smaller ones."""
    for size in sizes or (256, 1000, 4000):
        for family in SMOOTH:
            instance = make(family, size)
            for share in ETAS if size <= 1000 else ETAS[:1]:
                eta = share * np.ptp(instance.costs)
                yield Race(
                    family, size, instance, solvers.ours(instance, eta), solvers.entropic_peers(instance, eta), share
                )


RACES: dict[str, Callable[[list[int] | None], Iterator[Race]]] = {
    part.__name__: part for part in (exact, assignment, capacities, nearest, quadratic, capped_entropy, entropy)
}
