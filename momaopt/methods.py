"""The methods: what each can solve, how long it takes, and which one ``auto`` picks."""

from collections.abc import Callable
from importlib import import_module
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from momaopt.errors import InputError, require_choice
from momaopt.problems.program import Answer, Program
from momaopt.problems.statement import Statement
from momaopt.problems.utilities import is_quadratic
from momaopt.run import Run
from momaopt.solvers.greedy import monge_failures

# Beyond this many cells, building the Pyomo model takes longer than all the rest.
MOST_MODELLED_CELLS = 400
LINEAR_ONLY = "solves linear problems only, without eta"


class Entry(NamedTuple):
    """A method in the table `METHODS`.

    Attributes:
        module, function: where in `momaopt.solvers` its ``function(form, run) -> Answer`` is.
        refusal: why the user's problem is not for this method, as the end of a sentence; None if it is.
        seconds: roughly how long it would take, for the warning about slow methods.
        takes_start: whether it reads ``run.start``.
    """

    module: str
    function: str
    refusal: Callable[[Statement, Program], str | None]
    seconds: Callable[[Program, Run], float] = lambda program, run: 0.0
    takes_start: bool = False

    @property
    def solve(self) -> Callable[[Program, Run], Answer]:
        # Imported on use, so that only the methods that need Pyomo wait for it.
        return getattr(import_module(f"momaopt.solvers.{self.module}"), self.function)


def _linear_only(statement: Statement, program: Program) -> str | None:
    return None if program.term is None else LINEAR_ONLY


def _concave_only(statement: Statement, program: Program) -> str | None:
    return "needs eta= or a strictly concave utility" if program.term is None else None


def _highs_refusal(statement: Statement, program: Program) -> str | None:
    if program.term is None or is_quadratic(program.term.at(0, 0).utility):
        return None
    return "solves linear and quadratic problems only"


def _paper_refusal(statement: Statement, program: Program) -> str | None:
    if program.term is not None and program.term.entropic is None:
        return "takes entropy only, or one isoelastic utility without a shift"
    balanced = program.ranges is None or program.row_sums.sum() == program.column_sums.sum()
    if program.capacity is not None or not (statement.is_classic and balanced):
        return "has no step for capacities or slack, nor for floors, ranges or a partial plan"
    return _concave_only(statement, program)


def _greedy_refusal(statement: Statement, program: Program) -> str | None:
    if program.term is not None:
        return _linear_only(statement, program)
    if program.capacity is not None or len(program.allowed()) < program.cells.n * program.cells.m:
        return "takes no forbidden cells or capacities"
    if not statement.is_classic:
        return "has no step for floors, ranges or a partial plan"
    if (failures := monge_failures(program.cells.dense(program.gain))).any():
        i, j = np.argwhere(failures)[0]
        rows, columns = (f"{lines[k]}, {lines[k + 1]}" for lines, k in ((statement.rows, i), (statement.columns, j)))
        return f"needs the Monge property, which fails in rows {rows} and columns {columns}"
    return None


def _paper_seconds(program: Program, run: Run) -> float:
    """The first stage takes about spread / eta iterations, and a later one some hundreds."""
    assert program.term is not None and program.term.entropic is not None
    etas = run.etas or (program.term.entropic.eta,)
    iterations = program.profile.spread / etas[0] + sum(50 * a / b for a, b in pairwise(etas))
    return min(iterations, run.max_iterations) * (5e-5 + 6e-9 * program.cells.size)


def _highs_seconds(program: Program, run: Run) -> float:
    return 1e-4 * program.cells.size + (0.0 if program.term is None else 2e-7 * program.cells.size**2)


METHODS = {
    "highs": Entry("modelled", "solve_by_highs", _highs_refusal, _highs_seconds),
    "ipopt": Entry("modelled", "solve_by_ipopt", _concave_only, lambda program, run: 1e-3 * program.cells.size),
    "paper": Entry("paper", "solve", _paper_refusal, _paper_seconds, takes_start=True),
    "scaling": Entry("scaling", "solve", _concave_only, takes_start=True),
    "shortlist": Entry("shortlist", "solve", _linear_only, takes_start=True),
    "greedy": Entry("greedy", "solve", _greedy_refusal),
}


def fastest(program: Program, has_start: bool = False) -> str:
    """The method that ``auto`` stands for."""
    if program.term is not None:
        return "scaling"
    return "highs" if program.cells.size <= MOST_MODELLED_CELLS and not has_start else "shortlist"


def choose(method: str, program: Program, has_start: bool) -> str:
    require_choice("method", method, ("auto", *METHODS))
    if method == "auto":
        return fastest(program, has_start)
    if has_start and not METHODS[method].takes_start:
        raise InputError(f'method="{method}" takes no start. Leave start= out, or pass method="auto".')
    return method


def require_suited(method: str, statement: Statement, program: Program) -> None:
    if refusal := METHODS[method].refusal(statement, program):
        raise InputError(f'method="{method}" {refusal}. For this problem pass method="{fastest(program)}".')
