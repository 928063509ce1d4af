"""The standard form: maximize, equal totals near 1, equations only, and no empty lines."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from momaopt.arrays.cells import Array, Cells, Plan, pick
from momaopt.arrays.rounding import power_of_two
from momaopt.problems.program import Answer, Curve, Program
from momaopt.problems.spread import Profile, profile
from momaopt.problems.utilities import Isoelastic
from momaopt.standard import flow, reductions
from momaopt.standard.forced import without_forced_cells
from momaopt.standard.reductions import Duals, Reduction

LOGARITHM = Isoelastic(1.0, 0.0)


@dataclass(frozen=True, eq=False)
class Form:
    """What a solver gets. It returns an `Answer`, whose amounts it gives up: the way back may change them in place."""

    cells: Cells
    gain: Array  # -inf where forbidden
    row_sums: Array
    column_sums: Array
    capacity: Array | None
    curve: Callable[[Any, Any], Curve] | None  # the concave term at cells (i, j); None if linear
    eta: float | None  # set if the term is plain entropy, so that a cell carries exp(reduced gain / eta)
    dummy: bool  # the last column is slack, and its cells are linear
    complete: bool  # no cell is forbidden
    grain: float  # if not zero, all sums and capacities are whole multiples of this
    profile: Profile
    resolution: float  # see `Program.resolution`

    def gain_at(self, positions: Array) -> Array:
        return pick(self.gain, positions)

    def capacity_at(self, positions: Array) -> Array:
        return np.full(len(positions), np.inf) if self.capacity is None else pick(self.capacity, positions)

    def with_gain(self, gain: Array) -> "Form":
        """The form with the gains reduced by duals that leave no offsets."""
        return replace(
            self, gain=gain, profile=Profile(np.zeros(self.cells.n), np.zeros(self.cells.m), self.resolution)
        )


class Standardized:
    """A program's standard form, and the maps between the two. ``form`` is None if no amount is left to choose.

    Args:
        screen: look for infeasibility first, and raise `NoPlanError`.
        tall: make the rows the longer side of a very wide table, which the scaling iteration prefers.
    """

    def __init__(self, program: Program, *, screen: bool = True, tall: bool = False) -> None:
        self._steps: list[Reduction] = []
        self._program, self._original = program, program
        self._apply(reductions.without_pinned_cells(program))
        if program.limits == "columns" or (tall and program.limits is None and program.cells.m > 2 * program.cells.n):
            self._apply(reductions.transposed(self._program))
        self._apply(reductions.with_dummy_column(self._program))
        self._apply(reductions.without_empty_lines(self._program))
        if screen and self._has_cells() and not flow.plainly_feasible(self._program):
            if not (filled := flow.maximum_flow(self._program)).complete:
                raise flow.NoPlanError
            if program.term is not None:
                self._apply(without_forced_cells(self._program, filled))
                self._apply(reductions.without_empty_lines(self._program))
        self.form = self._normalize(self._program) if self._has_cells() else None

    def _has_cells(self) -> bool:
        return bool(self._program.cells.n and self._program.cells.m)

    def _apply(self, step: Reduction | None) -> None:
        if step is not None:
            self._steps.append(step)
            self._program = step.program

    def _normalize(self, program: Program) -> Form:
        cells, gain, term = program.cells, program.gain, program.term
        unit = power_of_two(0.7 * program.mass)
        row_shift, column_shift, eta = np.zeros(cells.n), np.zeros(cells.m), None
        if term is not None and term.entropic is not None:
            eta, row_shift = term.entropic.eta, term.entropic.rows
            column_shift = term.entropic.columns - eta * np.log(unit)
            if program.dummy:
                column_shift[-1] = 0.0
                gain = np.where(cells.j == cells.m - 1, gain - row_shift[cells.i], gain)

        def curve(i: Any, j: Any) -> Curve:
            assert term is not None
            if eta is not None:
                return Curve(LOGARITHM, eta, 1.0)
            original = term.at(i, j)
            return original._replace(scale=original.scale / unit)

        def back(answer: Answer) -> Answer:
            if unit != 1:
                np.multiply(answer.plan.amounts, unit, out=answer.plan.amounts)
            return Answer(answer.plan, answer.row_duals + row_shift, answer.column_duals + column_shift)

        self._steps.append(Reduction(program, back, lambda lam, mu: (lam - row_shift, mu - column_shift)))
        shape = program.profile if gain is program.gain else profile(cells, gain)
        return Form(
            cells=cells,
            gain=gain,
            row_sums=program.row_sums / unit,
            column_sums=program.column_sums / unit,
            capacity=None if program.capacity is None else program.capacity / unit,
            curve=None if term is None else curve,
            eta=eta,
            dummy=program.dummy,
            complete=program.complete,
            grain=1 / unit if flow.is_whole(program) else 0.0,
            # With lines dropped or a dummy added, the only differences left may be those of stand-ins.
            profile=shape._replace(spread=min(shape.spread, self._original.profile.spread)),
            resolution=self._original.resolution,
        )

    def forward(self, row_duals: Array, column_duals: Array) -> Duals:
        """The program's duals as duals of the form."""
        for step in self._steps:
            row_duals, column_duals = step.forward(row_duals, column_duals)
        return row_duals, column_duals

    def back(self, answer: Answer | None) -> Answer:
        """The form's answer (None if there is no form) as an answer to the program."""
        if answer is None:
            cells, nothing = self._program.cells, np.zeros(0, int)
            answer = Answer(
                Plan.of(cells.n, cells.m, nothing, nothing, np.zeros(0)), np.zeros(cells.n), np.zeros(cells.m)
            )
        for step in reversed(self._steps):
            answer = step.back(answer)
        return answer
