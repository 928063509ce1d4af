"""Floors: each cell gets its floor first, and the program is about what it carries on top of that."""

from dataclasses import replace

import numpy as np

from momaopt.arrays.cells import Array, Grid, Index, Plan, gather
from momaopt.problems.program import Answer, Program
from momaopt.run import Start
from momaopt.standard import flow
from momaopt.standard.reductions import Reduction
from momaopt.tolerances import EPSILON

# Where the floors take more than this share of a sum, the rounding of that sum shows in what is left.
NEARLY_ALL = 0.99


def without_floors(program: Program, tolerance: float) -> Reduction | None:
    """Take the floors off the sums and capacities. A remainder that is known only to rounding becomes a range."""
    if (floor := program.floor) is None:
        return None
    cells, (low, high, _), taken = program.cells, program.bounds, program.floor_sums
    rounding, excused = flow.allowances(program, tolerance)
    if (taken > high * (1 + excused)).any():
        raise flow.NoPlanError
    filled = high - taken <= rounding * taken
    doubt = (np.abs(high - taken) + 4 * EPSILON * taken).sum(where=filled)
    low, high = (
        np.maximum(end - taken + sign * rounding * taken * (taken > NEARLY_ALL * end), 0.0)
        for end, sign in ((low, -1), (high, 1))
    )
    if doubt <= excused * low.min(initial=np.inf, where=low > 0):
        # No line is light enough to depend on what the filled ones may have left.
        high[filled] = 0.0
    uniform, reduced = not any(floor.strides), replace(program, floor=None, known_profile=program.profile)
    if (capacity := program.capacity) is not None:
        if uniform and not any(capacity.strides):
            room = np.broadcast_to(capacity.flat[0] - floor.flat[0], floor.shape)
        else:
            room = capacity - floor
        reduced = replace(reduced, capacity=room).with_fixed_cells(room == 0, np.zeros((), bool))
    if program.term is not None:
        padded = floor if uniform or isinstance(cells, Grid) else np.append(floor, 0.0)

        def floor_at(i: Index, j: Index) -> Array | float:
            if uniform:
                return float(floor.flat[0])
            return floor[i, j] if isinstance(cells, Grid) else padded[cells.positions(np.asarray(i), np.asarray(j))]

        reduced = replace(reduced, term=program.term.above(floor_at))

    def back(answer: Answer) -> Answer:
        plan = answer.plan
        if program.term is None and rounding:
            # The optimum makes use of such a range, but the user is not to see flows of that size.
            noise = 2 * rounding * np.minimum(*_at_cells(plan, taken + plan.line_sums()))
            shown = (plan.amounts > noise) | (np.maximum(*_at_cells(plan, taken)) * 2 * rounding < plan.amounts)
            plan = plan._replace(amounts=plan.amounts * shown)
        above = gather(*plan, cells, 0.0)
        amounts = floor + above
        if capacity is not None:
            np.copyto(amounts, capacity, where=(above >= room) | (amounts > capacity))
        return answer._replace(plan=Plan(cells, amounts))

    def forward(start: Start) -> Start:
        if (plan := start.plan) is not None:
            plan = Plan(plan.cells, np.maximum(plan.amounts - gather(cells, floor, plan.cells, 0.0), 0.0))
        return start._replace(plan=plan)

    return Reduction(reduced.with_sums(program.bounds._replace(low=low, high=high)), back, forward)


def _at_cells(plan: Plan, by_line: Array) -> tuple[Array, Array]:
    return by_line[plan.cells.i], by_line[plan.cells.n + plan.cells.j]
