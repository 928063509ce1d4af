"""momaopt and its peers, each as a call from arrays to a dense plan, set to just reach the margins."""

from collections.abc import Callable
from functools import partial

import numpy as np
import ot
import regot

import momaopt as mo
from benchmarks.instances import Instance
from benchmarks.measure import MARGINS

Call = Callable[[], np.ndarray]
# These make the same iterates, at a rising price for each. One is tried only if the one before broke down.
SINKHORNS = ("POT sinkhorn", "POT sinkhorn_stabilized", "POT sinkhorn_log")


def ours(instance: Instance, eta: float | None = None, method: str = "auto") -> Call:
    """The whole call: stating the problem, solving, the certificate, and the plan as a matrix."""

    def call() -> np.ndarray:
        problem = mo.TransportProblem(*instance, sense="min")
        return mo.solve(problem, eta=eta, method=method, tolerance=MARGINS).plan.to_numpy()

    return call


def emd(instance: Instance) -> Call:
    return partial(ot.emd, instance.rows, instance.columns, instance.costs, numItermax=10**10)


def regularized_peers(instance: Instance, eta: float) -> dict[str, Call]:
    costs, rows, columns = instance
    # The peers stop on the Euclidean norm of the error, and the check is on its sum.
    norm = MARGINS / np.sqrt(max(costs.shape))
    fortran = np.asfortranarray(costs)

    def by_pot(method: str, **options: float) -> Call:
        return partial(ot.sinkhorn, rows, columns, costs, eta, method, numItermax=10**8, warn=False, **options)

    def by_regot(solver: Callable[..., object]) -> Call:
        return lambda: solver(fortran, rows, columns, eta, tol=norm, max_iter=10**6).plan

    return {
        "RegOT ssns": by_regot(regot.sinkhorn_ssns),
        **{name: by_pot(name.split()[1], stopThr=norm) for name in SINKHORNS},
        "RegOT splr": by_regot(regot.sinkhorn_splr),
        # Epsilon scaling compares a squared error with its threshold.
        "POT epsilon_scaling": by_pot("sinkhorn_epsilon_scaling", stopThr=norm**2, epsilon0=float(np.ptp(costs))),
    }
