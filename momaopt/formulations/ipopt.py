"""Ipopt as a Pyomo solver, with nothing on PATH: Pyomo writes an NL file, and CasADi reads and solves it."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Self

import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.opt import SolverResults, TerminationCondition
from pyomo.repn.plugins.nl_writer import NLWriter

from momaopt.errors import InputError
from momaopt.formulations.parts import Model

NAME = "casadi_ipopt"
DEFAULTS = {
    # Ipopt otherwise steps slightly outside the bounds, where a logarithm is undefined.
    "bound_relax_factor": 0.0,
    "tol": 1e-10,
    "mu_strategy": "adaptive",
    "sb": "yes",
}
# Any status that is not here is a failure of the solver.
STATUSES = {
    "Solve_Succeeded": TerminationCondition.optimal,
    "Solved_To_Acceptable_Level": TerminationCondition.optimal,
    "Feasible_Point_Found": TerminationCondition.optimal,  # as many equations as variables
    "Infeasible_Problem_Detected": TerminationCondition.infeasible,
    "Diverging_Iterates": TerminationCondition.unbounded,
    "Maximum_Iterations_Exceeded": TerminationCondition.maxIterations,
    "Maximum_CpuTime_Exceeded": TerminationCondition.maxTimeLimit,
    "Maximum_WallTime_Exceeded": TerminationCondition.maxTimeLimit,
    "Search_Direction_Becomes_Too_Small": TerminationCondition.minStepLength,
}


@pyo.SolverFactory.register(NAME, doc="Ipopt, as shipped with CasADi")
class CasadiIpopt:
    """``pyo.SolverFactory("casadi_ipopt")``. ``options`` are Ipopt's own.

    Constraints marked in a suffix named ``redundant`` are left out, and put back if the answer violates them.
    """

    def __init__(self, options: Mapping[str, object] | None = None) -> None:
        self.options = dict(options or {})

    def available(self, exception_flag: bool = False) -> bool:
        return True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        pass

    def solve(self, model: Model, *, tee: bool = False, options: Mapping[str, object] | None = None) -> SolverResults:
        """Solve, and load the values, and the duals into any suffix ``dual``. ``tee`` prints the log."""
        settings = DEFAULTS | {"print_level": 5 if tee else 0} | self.options | dict(options or {})
        left_out = [constraint for constraint in model.component("redundant") or () if constraint.active]
        for constraint in left_out:
            constraint.deactivate()
        try:
            results = _solve(model, settings)
        finally:
            for constraint in left_out:
                constraint.activate()
        if pyo.check_optimal_termination(results) and any(violation(c) > 1e-7 for c in left_out):
            return _solve(model, settings)
        return results


def violation(constraint: pyo.Constraint) -> float:
    """By how much a constraint is missed, relative to its bound."""
    body = pyo.value(constraint.body)
    low, high = (body if bound is None else bound for bound in (constraint.lb, constraint.ub))
    return max(low - body, body - high, 0.0) / (max(abs(low), abs(high)) or 1.0)


def _solve(model: Model, settings: Mapping[str, object]) -> SolverResults:
    import casadi

    nlp = casadi.NlpBuilder()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.nl"
        with path.open("w", newline="") as stream:
            # Without presolve and scaling, the file's variables and constraints are the model's own.
            options = {"linear_presolve": False, "scale_model": False, "export_defined_variables": False}
            try:
                written = NLWriter().write(model, stream, **options)
            except InfeasibleConstraintException:
                return _results("Infeasible_Problem_Detected", 0)
        if any(not variable.is_continuous() for variable in written.variables):
            raise InputError(
                'Ipopt takes no integer variables. Relax them, or solve a linear model with solver="highs".'
            )
        nlp.import_nl(str(path))
    functions = {"x": casadi.vertcat(*nlp.x), "f": nlp.f, "g": casadi.vertcat(*nlp.g)}
    quiet = {
        "print_time": False,
        "show_eval_warnings": False,
        "calc_lam_p": False,
        "inputs_check": False,
        "error_on_fail": False,
    }
    try:
        solver = casadi.nlpsol("model", "ipopt", functions, quiet | {"expand": True, "ipopt": settings})
    except RuntimeError as error:
        raise InputError(f"Ipopt refused its options: {str(error).strip().splitlines()[-1]}") from None
    found = solver(x0=nlp.x_init, lbx=nlp.x_lb, ubx=nlp.x_ub, lbg=nlp.g_lb, ubg=nlp.g_ub)
    status = solver.stats()["return_status"]
    if status in ("NonIpopt_Exception_Thrown", "User_Requested_Stop"):
        # This is how CasADi's handler of Ctrl-C stops Ipopt.
        raise KeyboardInterrupt

    for variable, value in zip(written.variables, found["x"].full().ravel().tolist()):
        variable.set_value(value, skip_validation=True)
    if isinstance(model.component("dual"), pyo.Suffix):
        # CasADi always minimizes, and its multipliers are minus the rate at which that minimum changes.
        sign = 1.0 if written.objectives and written.objectives[0].sense == pyo.maximize else -1.0
        model.dual.clear()
        model.dual.update(zip(written.constraints, (sign * found["lam_g"].full().ravel()).tolist()))
    return _results(status, solver.stats().get("iter_count", 0))


def _results(status: str, iterations: int) -> SolverResults:
    results = SolverResults()
    results.solver.termination_condition = STATUSES.get(status, TerminationCondition.solverFailure)
    results.solver.status = TerminationCondition.to_solver_status(results.solver.termination_condition)
    results.solver.message, results.solver.iterations = status, iterations
    return results
