"""momaopt against the fastest peer, instance by instance."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from benchmarks import solvers
from benchmarks.instances import FAMILIES, Instance, make
from benchmarks.measure import timed

ETAS = (1e-2, 1e-3, 1e-4)
# A peer gets the limit in seconds, but no less and no more than these multiples of our own time.
LEAST_RATIO, MOST_RATIO = 20, 200


def race(instance: Instance, ours: solvers.Call, peers: dict[str, solvers.Call], limit: float) -> dict[str, Any]:
    """Our time and the best peer's. If no peer finishes, its time is the limit, and the ratio a lower bound."""
    mine = timed(ours, instance)
    if mine.seconds == np.inf:
        raise RuntimeError("momaopt failed or missed the margins")
    best, winner, sinkhorn_ran = float(np.clip(limit, LEAST_RATIO * mine.seconds, MOST_RATIO * mine.seconds)), "", False
    for name, call in peers.items():
        if name in solvers.SINKHORNS and sinkhorn_ran:
            continue
        # A first call pays for warming up, so it gets some more time than it has to beat.
        theirs = timed(call, instance, 1.3 * best + 0.1 if winner else best)
        if abs(theirs.cost - mine.cost) > 1e-6 * np.ptp(instance.costs):
            print(f"{name} does not count: it has the margins, but costs {theirs.cost:.8g} instead of {mine.cost:.8g}")
        elif theirs.seconds < best:
            best, winner = theirs.seconds, name
            sinkhorn_ran |= name in solvers.SINKHORNS
        else:
            sinkhorn_ran |= name in solvers.SINKHORNS and (theirs.stopped or theirs.seconds < np.inf)
    return {"seconds": mine.seconds, "peer": winner, "peer_seconds": best, "ratio": best / mine.seconds}


def races(sizes: Sequence[int], limit: float, exact: bool) -> Iterator[dict[str, Any]]:
    for size in sizes:
        for family in FAMILIES:
            instance = make(family, size)
            for share in (0.0,) if exact else ETAS:
                eta = share * np.ptp(instance.costs)
                peers = {"POT emd": solvers.emd(instance)} if exact else solvers.regularized_peers(instance, eta)
                yield {"family": family, "size": size, "eta": share} | race(
                    instance, solvers.ours(instance, eta or None), peers, limit
                )
