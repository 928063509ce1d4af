"""momaopt and its peers, each as a call from arrays to its own kind of answer, set to just reach the margins."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import ot
import pandas as pd
import regot
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_array

import momaopt as mo
from benchmarks.instances import Instance, Network, Routes
from benchmarks.measure import MARGINS, Solver

# These make the same iterates, at a rising price for each. One is tried only if the one before broke down.
SINKHORNS = ("POT sinkhorn", "POT sinkhorn_stabilized", "POT sinkhorn_log")


def ours(instance: Instance, eta: float | None = None, capacity: float | None = None, **options: Any) -> Solver:
    """The whole call: stating the problem, solving, the certificate, and the plan as a matrix."""

    def call() -> np.ndarray:
        problem = mo.TransportProblem(*instance, sense="min", capacity=capacity)
        return mo.solve(problem, eta=eta, tolerance=MARGINS, **options).plan.to_numpy()

    return Solver(call)


def ours_in_long_form(routes: Routes) -> Solver:
    cells = pd.DataFrame({"i": routes.i, "j": routes.j, "cost": routes.costs})
    sums, shape = (pd.Series(routes.rows), pd.Series(routes.columns)), (len(routes.rows), len(routes.columns))

    def call() -> pd.DataFrame:
        problem = mo.TransportProblem.from_long(cells, *sums, row="i", column="j", value="cost", sense="min")
        return mo.solve(problem).flows

    return Solver(call, lambda flows: coo_array((flows["amount"], (flows["row"], flows["column"])), shape))


def emd(instance: Instance) -> Solver:
    return Solver(partial(ot.emd, instance.rows, instance.columns, instance.costs, numItermax=10**10))


def scipy_assignment(instance: Instance) -> Solver:
    return Solver(partial(linear_sum_assignment, instance.costs), lambda pairs: coo_array((instance.rows, pairs)))


def or_tools(routes: Routes, capacity: float | None = None) -> Solver:
    """Its arcs are made ready as arrays beforehand."""
    n, m = len(routes.rows), len(routes.columns)
    capacities = np.minimum(np.minimum(routes.rows[routes.i], routes.columns[routes.j]), capacity or np.inf)
    network = Network(routes.i, n + routes.j, routes.costs, capacities, np.append(routes.rows, -routes.columns))
    return Solver(min_cost_flow(network), lambda amounts: coo_array((amounts, (routes.i, routes.j)), (n, m)))


def min_cost_flow(network: Network) -> Callable[[], np.ndarray]:
    """By OR-Tools."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    tails, heads, costs, capacities, supplies = network
    capacities, supplies = np.minimum(capacities, supplies[supplies > 0].sum()).astype(int), supplies.astype(int)
    arcs = tails.astype(np.int32), heads.astype(np.int32), capacities, costs.astype(int)

    def call() -> np.ndarray:
        flow = SimpleMinCostFlow()
        numbers = flow.add_arcs_with_capacity_and_unit_cost(*arcs)
        flow.set_nodes_supplies(np.arange(len(supplies)), supplies)
        flow.solve()
        return flow.flows(numbers)

    return call


def transship(network: Network) -> Callable[[], np.ndarray]:
    routes = pd.DataFrame(dict(zip(("from", "to", "cost", "most"), network)))
    supply, demand = (side[side > 0] for side in (pd.Series(network.supplies), -pd.Series(network.supplies)))
    fields = {"source": "from", "target": "to", "cost": "cost", "capacity": "most"}
    return lambda: mo.transship(routes, supply, demand, **fields).flows["amount"].to_numpy()


def _by_regot(solver: Callable[..., Any], instance: Instance, eta: float) -> Solver:
    fortran = np.asfortranarray(instance.costs)
    return Solver(lambda: solver(fortran, *instance[1:], eta, tol=_norm(instance), max_iter=10**6).plan)


def _norm(instance: Instance) -> float:
    """The peers stop on the Euclidean norm of the error, and the check is on its sum."""
    return MARGINS / np.sqrt(max(instance.costs.shape))


def quadratic_peers(instance: Instance, eta: float) -> dict[str, Solver]:
    return {"RegOT grssn": _by_regot(regot.qrot_grssn, instance, eta)}


def entropic_peers(instance: Instance, eta: float) -> dict[str, Solver]:
    (costs, rows, columns), norm = instance, _norm(instance)

    def by_pot(method: str, **options: float) -> Solver:
        return Solver(partial(ot.sinkhorn, rows, columns, costs, eta, method, numItermax=10**8, warn=False, **options))

    return {
        "RegOT ssns": _by_regot(regot.sinkhorn_ssns, instance, eta),
        **{name: by_pot(name.split()[1], stopThr=norm) for name in SINKHORNS},
        "RegOT splr": _by_regot(regot.sinkhorn_splr, instance, eta),
        # Epsilon scaling compares a squared error with its threshold.
        "POT epsilon_scaling": by_pot("sinkhorn_epsilon_scaling", stopThr=norm**2, epsilon0=float(np.ptp(costs))),
    }
