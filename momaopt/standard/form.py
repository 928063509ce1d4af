"""The standard form: maximize, equal totals, equations only, and no empty lines. A concave one has a mass near 1."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from momaopt.arrays.cells import Array, Cells, Plan, pick
from momaopt.arrays.rounding import power_of_two
from momaopt.problems.program import Answer, Curve, Program
from momaopt.problems.spread import Profile, profile
from momaopt.problems.utilities import Isoelastic
from momaopt.run import Run, Start
from momaopt.standard import flow, light, reductions
from momaopt.standard.forced import without_forced_cells
from momaopt.standard.reductions import Reduction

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
    whole: bool  # the sums and capacities add without rounding
    largest: float  # no finite gain is larger in size
    profile: Profile
    resolution: float  # see `Program.resolution`

    def gain_at(self, positions: Array) -> Array:
        return pick(self.gain, positions)

    def capacity_at(self, positions: Array) -> Array:
        return np.full(len(positions), np.inf) if self.capacity is None else pick(self.capacity, positions)

    def in_units_of(self, unit: float) -> "Form":
        """The form with its sums and capacities divided by a number. One capacity for all cells stays one number."""
        if (capacity := self.capacity) is not None and unit != 1:
            uniform = not any(capacity.strides)
            capacity = np.broadcast_to(capacity.flat[0] / unit, capacity.shape) if uniform else capacity / unit
        return replace(self, row_sums=self.row_sums / unit, column_sums=self.column_sums / unit, capacity=capacity)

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

    def __init__(self, program: Program, run: Run, *, screen: bool = True, tall: bool = False) -> None:
        self._steps: list[Reduction] = []
        self._program, self._original = program, program
        self._apply(reductions.without_pinned_cells(program))
        if program.limits == "columns" or (tall and program.limits is None and program.cells.m > 2 * program.cells.n):
            self._apply(reductions.transposed(self._program))
        self._apply(reductions.with_dummy_column(self._program))
        self._apply(reductions.without_empty_lines(self._program))
        if screen and self._has_cells():
            self._screen(run)
        self.form = self._normalize(self._program) if self._has_cells() else None

    def _screen(self, run: Run) -> None:
        """Make sure that there is a plan. A concave program is then left with one that has no cell at a bound."""
        program = self._program
        plain, has_light = flow.plainly_feasible(program), program.term is not None and light.has_light_lines(program)
        if plain and not has_light:
            return
        plan, _, shortfall = flow.maximum_flow(program, run, cheapest=has_light)
        if shortfall.any():
            raise flow.NoPlanError
        if has_light:
            step, plan = light.without_light_lines(program, plan)
            self._apply(step)
        if program.term is not None and not plain:
            self._apply(without_forced_cells(self._program, plan, flow.allowances(program, run.tolerance)[0]))
            self._apply(reductions.without_empty_lines(self._program))

    def _has_cells(self) -> bool:
        return bool(self._program.cells.n and self._program.cells.m)

    def _apply(self, step: Reduction | None) -> None:
        if step is not None:
            self._steps.append(step)
            self._program = step.program

    def _normalize(self, program: Program) -> Form:
        cells, gain, term = program.cells, program.gain, program.term
        # The network simplex takes sums of any size, and scaling them could round a subnormal one.
        unit = 1.0 if term is None else power_of_two(0.7 * program.mass)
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

        def forward(start: Start) -> Start:
            return Start(start.row_duals - row_shift, start.column_duals - column_shift, start.eta)

        if term is not None:
            self._steps.append(Reduction(program, back, forward))
        shape = program.profile if gain is program.gain else profile(cells, gain)
        return Form(
            cells=cells,
            gain=gain,
            row_sums=program.row_sums,
            column_sums=program.column_sums,
            capacity=program.capacity,
            curve=None if term is None else curve,
            eta=eta,
            dummy=program.dummy,
            complete=program.complete,
            whole=program.whole,
            largest=self._original.largest + float(np.abs(row_shift).max()),
            # With lines dropped or a dummy added, the only differences left may be those of big-M values.
            profile=shape._replace(spread=min(shape.spread, self._original.profile.spread)),
            resolution=self._original.resolution,
        ).in_units_of(unit)

    def forward(self, start: Start) -> Start:
        """A start for the program as one for the form."""
        for step in self._steps:
            start = step.forward(start)
        return start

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
