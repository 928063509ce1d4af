"""Lower the regularization in stages, each starting from the duals that the last ones predict."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array, Grid, Listed, Plan
from momaopt.problems.program import Answer
from momaopt.run import Run, Start
from momaopt.solvers.iteration.entropic import Depth, entropic_point
from momaopt.solvers.iteration.general import general_point
from momaopt.solvers.iteration.newton import Newton
from momaopt.solvers.iteration.point import Point, Table
from momaopt.solvers.iteration.working_set import Stage
from momaopt.standard.form import Form

# The first stage's eta as a share of the spread, and the most that eta falls in a stage.
FIRST_STAGE, FACTOR = 0.01, 5.0
# Before the last stage, a kernel holds the cells down to this many etas below the stage's tolerance.
STAGE_DEPTH = 6.0
# The tolerance of the stages before the last.
STAGE_GOAL = 0.1
# A working set reaches so far beyond the cells in use that a typical row could grow by this many times its sum.
MARGIN = 2.0
# Where cells open, a row is first taken to share its sum among the cells within this part of a width.
FIRST_SHARPNESS = 0.3
# Below this share of the spread, a cell is so nearly linear that the stages would be too many.
NARROWEST = 1e-9


class Outcome(NamedTuple):
    answer: Answer
    converged: bool


def iterate(form: Form, run: Run, start: Start | None) -> Outcome:
    """Solve a concave form, or give up once a stage has taken too long."""
    table = Table.of(form)
    if table.cells.m == 0:
        assert table.floor is not None
        return Outcome(Answer(Plan(form.cells, np.zeros(form.gain.shape)), table.floor, np.zeros(1)), True)
    stages = _entropic if form.eta is not None and form.capacity is None else _general
    point, converged = stages(form, table, Newton(table, run), run.tolerance / 2, start)
    lam, mu, (cells, amounts) = point.lam, point.mu, point.plan()
    if form.dummy:
        mu = np.append(mu, 0.0)
        if isinstance(cells, Grid):
            cells, amounts = form.cells, np.column_stack([amounts, np.zeros(cells.n)])
        else:
            cells = Listed(cells.n, cells.m + 1, cells.i, cells.j)
    return Outcome(Answer(Plan(cells, amounts), lam, mu), converged)


def ladder(first: float, last: float) -> list[float]:
    """Widths that fall evenly, by at most `FACTOR`, from about ``first`` to ``last``."""
    count = max(0, math.floor(math.log(first / last, FACTOR) + 0.4))
    factor = min(FACTOR, (first / last) ** (1 / count)) if count else FACTOR
    return [last * factor**k for k in range(count, -1, -1)]


def _predicted(solved: list[tuple[float, Array]], width: float) -> Array:
    """The change in mu from the last stage to the next: near the limit, duals are linear in eta."""
    (older, older_mu), (last, last_mu) = solved[-2:]
    return (last_mu - older_mu) * ((width - last) / (last - older))


def _first_width(table: Table) -> float:
    """A stage at which each line still has several cells in play."""
    return table.spread * max(FIRST_STAGE, min(0.3, max(table.cells.n, table.cells.m) / table.cells.size))


def _first_duals(form: Form, table: Table, start: Start | None) -> Array:
    if start is not None:
        return start.column_duals[: table.cells.m] - (start.column_duals[-1] if form.dummy else 0.0)
    return form.profile.columns[: table.cells.m] - (form.profile.columns[-1] if form.dummy else 0.0)


def _entropic(form: Form, table: Table, newton: Newton, goal: float, start: Start | None) -> tuple[Point, bool]:
    assert form.eta is not None
    first = _first_width(table)
    if start is not None:
        first = min(first, FACTOR**2 * form.eta if start.eta is None else start.eta / 2)
    etas = ladder(first, form.eta)
    lightness = -np.log(table.column_sums / table.column_sums.max())
    mu = _first_duals(form, table, start) + (0.0 if start and start.eta else etas[0] * lightness)
    # All the cells left out of a line, together, stay below the tolerance.
    full = math.log(max(table.cells.n, table.cells.m) / goal)
    stage_depth = Depth(min(full, STAGE_DEPTH - math.log(STAGE_GOAL)), 0.0)
    last_depth = Depth(full, full)
    solved: list[tuple[float, Array]] = []
    kernel = None
    for eta in etas:
        if solved:
            mu = mu + (_predicted(solved, eta) if len(solved) > 1 else (eta - solved[0][0]) * lightness)
        newton.begin_stage()
        is_last = eta == etas[-1]
        depth, stage_goal = (last_depth, goal) if is_last else (stage_depth, max(STAGE_GOAL, goal))
        while True:
            point = entropic_point(table, mu, eta, depth, kernel)
            point, converged = newton.converge(point, eta, stage_goal)
            kernel, mu = point.kernel, point.mu
            if converged and (not depth.least or kernel.depth_at(point.lam, mu, eta) >= depth.least):
                break
            if newton.stalled or not np.isfinite(mu).all():
                return point, False
        solved.append((eta, mu))
    return point, converged


def _general(form: Form, table: Table, newton: Newton, goal: float, start: Start | None) -> tuple[Point, bool]:
    assert form.curve is not None
    last = Stage(table, form.curve, form.eta, 0.0, goal)
    narrowest = min(float(widths.min()) for widths in last.line_widths)
    eta, first = newton.run.etas[-1] if newton.run.etas else 1.0, _first_width(table)
    if start is None and form.eta is not None:
        start = _without_capacities(form, table, newton, ladder(first, narrowest)[0], eta / narrowest)
    if start is not None:
        first = min(first, narrowest * (FACTOR**2 if start.eta is None else start.eta / eta / 2))
    widths = ladder(first, narrowest)
    mu, sharpness = _first_duals(form, table, start), FIRST_SHARPNESS if last.opens else 1.0
    solved: list[tuple[float, Array]] = []
    depths: list[tuple[float, Array]] = []
    for width in widths:
        is_last = width == widths[-1]
        stage = last if is_last else replace(last, width=width, goal=max(STAGE_GOAL, goal))
        mu = mu + _predicted(solved, width) if len(solved) > 1 else mu
        lam, margin = _row_duals(stage, width, mu, depths), MARGIN * sharpness
        newton.begin_stage()
        if narrowest < NARROWEST * table.spread:
            return general_point(stage, lam, mu, margin), False
        while True:
            point = None  # The last working set goes before the next one comes.
            point, converged = newton.converge(
                general_point(stage, lam, mu, margin), eta * width / narrowest, stage.goal
            )
            lam, mu, margin = point.lam, point.mu, 2 * margin
            if converged and not point.stale and (not is_last or point.working.covers(lam, mu)):
                break
            if newton.stalled:
                return point, False
        solved.append((width, mu))
        depths.append((width, point.depths()))
        sharpness = min(1.0, point.sharpness * FACTOR**0.5)
    assert point is not None
    return point, converged


def _without_capacities(form: Form, table: Table, newton: Newton, width: float, eta_by_width: float) -> Start | None:
    """The first stage of entropy. Nearly every cell is in play and few are full, so a kernel takes it far faster."""
    point, converged = _entropic(replace(form, eta=width), replace(table, capacity=None), newton, STAGE_GOAL, None)
    return Start(point.lam, np.append(point.mu, [0.0] * form.dummy), eta_by_width * width / 2) if converged else None


def _row_duals(stage: Stage, width: float, mu: Array, depths: list[tuple[float, Array]]) -> Array:
    """A guess at lambda, from how far below its best cell's opening it lay in the stages before."""
    table = stage.table
    rows = np.arange(table.cells.n), np.zeros(table.cells.n, int)
    opening = np.nan_to_num(stage.curve(*rows).level(np.zeros(table.cells.n)), neginf=0.0)
    if len(depths) > 1:
        depth = depths[-1][1] + _predicted(depths, width)
    elif depths:
        depth = depths[0][1] * (width / depths[0][0]) ** (0.5 if stage.opens else 1.0)
    else:
        depth = (stage.level(*rows, table.row_sums / 2) - opening) * (FIRST_SHARPNESS if stage.opens else 1.0)
    return np.nan_to_num(table.cells.best_in_rows(table.gain, mu) - opening - depth, posinf=0.0, neginf=0.0)
