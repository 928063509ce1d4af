"""Sums in a range: finite bounds and typical sums for them, and sums that lie well inside them."""

import numpy as np

from momaopt.arrays.cells import Array, Block, Plan, gather
from momaopt.arrays.ranges import Ranges
from momaopt.problems.program import Answer, Program
from momaopt.standard import flow
from momaopt.standard.reductions import Reduction
from momaopt.tolerances import SUM_ROUNDING, TOLERANCE


class NoOptimumError(Exception):
    """The cell at this position would carry without end. `solve` turns this into an error in the user's terms."""

    def __init__(self, position: int) -> None:
        self.position = position


def _totals(program: Program) -> tuple[Array, Array]:
    """The totals of the low ends, of the rows and of the columns; and those of the high ends."""
    (low, high, _), n = program.bounds, program.cells.n
    return np.array([low[:n].sum(), low[n:].sum()]), np.array([high[:n].sum(), high[n:].sum()])


def with_finite_ranges(program: Program, tolerance: float) -> Reduction | None:
    """Cut the high ends down to four times a typical total, and give each line its part of that total as its size.

    In some optimum, a cell carries more than it is *wanted* to (what it would under zero excesses) only for the sake of
    a line at its low end. So no total need exceed the lows of the rows, those of the columns, and what is wanted.
    """
    lows, highs = _totals(program)
    total, n = float(lows.max()), program.cells.n
    if total > highs.min():
        excused = flow.allowances(program, tolerance)[1]
        if total > highs.min() * (1 + (excused and max(2 * excused, SUM_ROUNDING))):
            raise flow.NoPlanError
    if (ranges := program.ranges) is None:
        return None
    open_ended = program.row_ranges is not None and program.column_ranges is not None
    total = max(total, _wanted(program) if open_ended else 0.0)
    if not total and open_ended and program.term is not None:
        # Nothing is needed and nothing wanted. Zero excesses prove that the empty plan is the optimum.
        lam, mu = np.split(0.0 - ranges.reward, [n])
        empty = program.with_sums(Ranges.exact(np.zeros(len(ranges.low))))
        return Reduction(empty, lambda answer: Answer(answer.plan, lam, mu))
    total = total or min(1.0, float(highs.min())) or 1.0
    high = np.minimum(ranges.high, 4 * total)
    shares = np.concatenate([side / (side.sum() or 1.0) for side in (high[:n], high[n:])])
    reduced = program.with_sums(ranges._replace(high=high), total * shares)
    if open_ended and program.term is None:
        return Reduction(reduced, lambda answer: answer._replace(plan=_without_needless_flows(program, answer.plan)))
    return Reduction(reduced, lambda answer: answer)


def _wanted(program: Program) -> float:
    cells, n, (_, high, reward) = program.cells, program.cells.n, program.bounds

    def sums(block: Block) -> Array:
        net = program.gain[block.part] + reward[block.i] + reward[n + block.j]
        amounts = (
            np.where(net > 0, np.inf, 0.0) if program.term is None else program.curve(block.i, block.j).amount(net)
        )
        amounts = np.minimum(np.where(net > -np.inf, amounts, 0.0), np.minimum(high[block.i], high[n + block.j]))
        amounts = amounts if program.capacity is None else np.minimum(amounts, program.capacity[block.part])
        if amounts.max(initial=0.0) == np.inf:
            raise NoOptimumError(block.start + int(np.argmax(amounts)))
        if amounts.ndim == 2:
            return np.append(np.bincount(block.i[:, 0], amounts.sum(axis=1), n), amounts.sum(axis=0))
        return np.append(np.bincount(block.i, amounts, n), np.bincount(block.j, amounts, cells.m))

    wanted = np.minimum(np.add.reduce(cells.map(sums)), high)
    return float(min(wanted[:n].sum(), wanted[n:].sum()))


def _without_needless_flows(program: Program, plan: Plan) -> Plan:
    """A cell that gains nothing could carry any amount up to the ends that were cut down. Leave it what is needed."""
    (cells, amounts), (low, _, reward) = plan.used(), program.bounds
    i, j, spare = cells.i, cells.n + cells.j, plan.line_sums() * (1 - TOLERANCE) - low
    net = gather(program.cells, program.gain, cells, 0.0) + reward[i] + reward[j]
    for k in np.flatnonzero((net == 0) & (spare[i] > 0) & (spare[j] > 0)):
        # Taken from the other cells, the least that this one must keep loses no digits.
        others = np.arange(len(amounts)) != k
        needed = max(0.0, *(low[line[k]] - amounts[others & (line == line[k])].sum() for line in (i, j)))
        amounts[k] = min(amounts[k], needed)
    return Plan(cells, amounts)


def well_inside(program: Program, tolerance: float) -> tuple[Program, Reduction | None] | None:
    """The program with exact sums that lie strictly inside the ranges, if there are such sums.

    If instead the totals leave no choice, it has one side at its high ends and the other at its low ends. That comes
    with its reduction, whose way back shifts the duals until each excess has the right sign.
    """
    (lows, highs), (low, high, reward), n = _totals(program), program.bounds, program.cells.n
    noise, is_row = flow.allowances(program, tolerance)[0] * program.mass, np.arange(len(low)) < n
    for sign, at_high, tight in ((1, is_row, highs[0] <= lows[1] + noise), (-1, ~is_row, highs[1] <= lows[0] + noise)):
        if tight:
            if not (sums := np.where(at_high, high, low)).all():
                return None

            def back(answer: Answer, sign: int = sign) -> Answer:
                excess = np.append(answer.row_duals + reward[:n], -answer.column_duals - reward[n:])
                shift = sign * (-sign * excess)[low < high].max()
                return Answer(answer.plan, answer.row_duals + shift, answer.column_duals - shift)

            return (exact := program.with_sums(Ranges.exact(sums))), Reduction(exact, back)
    total = lows.max() + 0.1 * (highs.min() - lows.max())
    shares = np.divide(total - lows, highs - lows, out=np.full(2, 0.5), where=highs > lows)
    if not ((shares > 0) & (shares < 1)).all():
        return None
    return program.with_sums(Ranges.exact(low + np.where(is_row, *shares) * (high - low))), None
