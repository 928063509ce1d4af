"""`explain`, and what it returns."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import pandas as pd

from momaopt.analysis.steps import markup
from momaopt.analysis.steps.modi import Step, improve
from momaopt.analysis.steps.narrative import narrate
from momaopt.analysis.steps.starts import STARTS, Allocation, allocate
from momaopt.analysis.steps.tableau import Tableau
from momaopt.certificates.infeasibility import explain_infeasibility
from momaopt.errors import InputError, require_choice
from momaopt.problems.base import Problem, statement_of
from momaopt.problems.kinds import MomaProblem
from momaopt.problems.regularizers import program_of

MOST_CELLS = 900


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """The steps to the optimum. Print it, or call `to_markdown` or `to_latex`.

    Attributes:
        start: the name of the starting rule.
        steps: a `Step` for each tableau. The first holds the starting plan, and the last the optimum.

    >>> import momaopt as mo
    >>> explain(mo.TransportProblem([[6, 4], [3, 5]], [10, 20], [15, 15], sense="min")).objective
    Fraction(110, 1)
    """

    start: str
    steps: list[Step]
    _tableau: Tableau
    _allocations: list[Allocation]

    @property
    def objective(self) -> Fraction:
        """The optimal objective, exactly."""
        return self.steps[-1].objective.plain

    @property
    def plan(self) -> pd.DataFrame:
        """The optimal plan in exact fractions, with any dummy line."""
        rows, columns, basis = self._tableau.rows, self._tableau.columns, self.steps[-1].basis
        amounts = [[basis.get((i, j), Fraction(0)) for j in range(len(columns))] for i in range(len(rows))]
        return pd.DataFrame(amounts, rows, columns)

    def _blocks(self) -> Iterator[markup.Block]:
        return narrate(self._tableau, STARTS[self.start], self._allocations, self.steps)

    def to_markdown(self) -> str:
        """The steps as Markdown, with a table for each tableau.

        >>> import momaopt as mo
        >>> "|" in explain(mo.TransportProblem([[6, 4], [3, 5]], [10, 20], [15, 15], sense="min")).to_markdown()
        True
        """
        return markup.as_markdown(self._blocks())

    def to_latex(self) -> str:
        """The steps as a whole LaTeX document.

        >>> import momaopt as mo
        >>> explain(mo.TransportProblem([[6, 4], [3, 5]], [10, 20], [15, 15], sense="min")).to_latex()[:14]
        '\\\\documentclass'
        """
        return markup.as_latex(self._blocks())

    def __repr__(self) -> str:
        return markup.as_text(self._blocks())

    _repr_markdown_ = to_markdown


def explain(problem: Problem, start: str = "northwest") -> Explanation:
    """Solve a small transport problem by hand: a starting rule, then the u-v method, a tableau at a time.

    Args:
        problem: a `TransportProblem` without capacities, of at most 900 cells.
        start: the starting rule: ``"northwest"``, ``"least-cost"`` or ``"vogel"``.

    >>> from momaopt import TransportProblem
    >>> problem = TransportProblem([[6, 4], [3, 5]], [10, 20], [15, 15], sense="min")
    >>> [step.objective for step in explain(problem).steps]
    [150, 110]
    """
    program = program_of(problem)
    require_choice("start", start, STARTS)
    if program.term is not None or program.capacity is not None:
        raise InputError("The u-v method is for linear problems without capacities. Use solve for this one.")
    if not statement_of(problem).is_classic:
        raise InputError("The u-v method has no step for floors, ranges or a partial plan. Use solve for this one.")
    if isinstance(problem, MomaProblem):
        raise InputError("The u-v method adds values, which here would be logarithms. Explain problem.to_transport().")
    if (count := problem.shape[0] * problem.shape[1]) > MOST_CELLS:
        raise InputError(f"Steps are shown for up to {MOST_CELLS} cells, and this table has {count:,}. Use solve.")
    tableau = Tableau.of(problem)
    allocations = allocate(tableau, STARTS[start].rule)
    steps = list(improve(tableau, {cell: amount for cell, amount, _ in allocations}))
    if steps[-1].objective.big:
        rounded = InputError("In exact arithmetic the sums just miss being feasible. Give them with fewer digits.")
        raise explain_infeasibility(statement_of(problem)) or rounded
    return Explanation(start, steps, tableau, allocations)
