"""Run HiGHS or Ipopt on a Pyomo model, and report how it ended in one vocabulary."""

import logging
import math
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from types import FrameType
from typing import Literal, NamedTuple

import pyomo.environ as pyo
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs
from pyomo.opt import SolverResults

from momaopt.formulations.ipopt import CasadiIpopt
from momaopt.formulations.parts import Model

Status = Literal["optimal", "infeasible", "unbounded", "limit", "failed"]

HIGHS_STATUSES: dict[TerminationCondition, Status] = {
    TerminationCondition.convergenceCriteriaSatisfied: "optimal",
    TerminationCondition.provenInfeasible: "infeasible",
    TerminationCondition.infeasibleOrUnbounded: "infeasible",
    TerminationCondition.unbounded: "unbounded",
    TerminationCondition.iterationLimit: "limit",
    TerminationCondition.maxTimeLimit: "limit",
}
LEGACY_STATUSES: dict[str, Status] = {
    "optimal": "optimal",
    "locallyOptimal": "optimal",
    "globallyOptimal": "optimal",
    "infeasible": "infeasible",
    "infeasibleOrUnbounded": "infeasible",
    "unbounded": "unbounded",
    "maxIterations": "limit",
    "maxTimeLimit": "limit",
}
# Ipopt's own default, for when the user sets no limit.
IPOPT_ITERATIONS, NO_LIMIT = 3000, 2**31 - 1


class Outcome(NamedTuple):
    status: Status
    detail: str
    iterations: int


@contextmanager
def interruptible() -> Iterator[None]:
    """Let Ctrl-C through quietly. HiGHS and CasADi would swallow it, and Pyomo would log it as an error."""
    previous, logger, interrupted = signal.getsignal(signal.SIGINT), logging.getLogger("pyomo.core"), False
    if not callable(previous) or threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(number: int, frame: FrameType | None) -> None:
        nonlocal interrupted
        interrupted = logger.disabled = True
        previous(number, frame)

    was_disabled = logger.disabled
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        logger.disabled = was_disabled
        if interrupted and previous is signal.default_int_handler:
            raise KeyboardInterrupt


@interruptible()
def run(
    model: Model,
    solver: str,
    seconds: float = math.inf,
    iterations: int = NO_LIMIT,
    verbose: bool = False,
    options: Mapping[str, object] | None = None,
) -> Outcome:
    """Solve by ``"highs"`` or ``"ipopt"``, and load whatever values and duals there are."""
    if solver == "ipopt":
        iterations = IPOPT_ITERATIONS if iterations == NO_LIMIT else iterations
        limits = {"max_iter": iterations, "max_wall_time": min(max(seconds, 1e-6), 1e19)}
        results = CasadiIpopt().solve(model, tee=verbose, options=limits | dict(options or {}))
        return outcome_of(results)._replace(detail=results.solver.message, iterations=results.solver.iterations)

    settings = {
        "primal_feasibility_tolerance": 1e-9,
        "dual_feasibility_tolerance": 1e-9,
        "simplex_iteration_limit": iterations,
        # The active-set method can cycle on a degenerate problem.
        "qp_iteration_limit": min(iterations, 1000 + 20 * model.nvariables()),
        "time_limit": max(seconds, 1e-6),
    }
    found = Highs().solve(
        model,
        tee=verbose,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options=settings | dict(options or {}),
    )
    status = HIGHS_STATUSES.get(found.termination_condition, "failed")
    model.dual.clear()
    if status == "optimal" or found.incumbent_objective is not None:
        found.solution_loader.load_vars()
    if status == "optimal" and all(variable.is_continuous() for variable in model.component_data_objects(pyo.Var)):
        model.dual.update(found.solution_loader.get_duals())
    counts = (getattr(found.extra_info, f"{kind}_iteration_count", 0) for kind in ("simplex", "qp", "ipm"))
    return Outcome(status, found.termination_condition.name, sum(max(0, count) for count in counts))


def outcome_of(results: SolverResults) -> Outcome:
    """The outcome of any solver from `pyo.SolverFactory`."""
    condition = str(results.solver.termination_condition)
    return Outcome(LEGACY_STATUSES.get(condition, "failed"), condition, 0)
