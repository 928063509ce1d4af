"""Lower the regularization in stages, each starting from the duals that the last ones predict."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array, Grid, Listed, Plan
from momaopt.problems.program import Answer
from momaopt.solvers.iteration.entropic import Depth, entropic_point
from momaopt.solvers.iteration.general import Response, general_point
from momaopt.solvers.iteration.newton import Newton
from momaopt.solvers.iteration.point import Point, Table
from momaopt.run import Run, Start
from momaopt.standard.form import Form

# The first stage's eta as a share of the spread, and the most that eta falls in a stage.
FIRST_STAGE, FACTOR = 0.01, 5.0
# Before the last stage, a kernel holds the cells down to this many etas below the stage's tolerance.
STAGE_DEPTH = 6.0
# The last kernel of a rough solve names the cells that are worth a look, so it goes deeper than the plan needs.
ROUGH_DEPTH = 25.0


class Pace(NamedTuple):
    """The tolerance of the stages before the last, and the iterations after which a stage is given up."""

    stage_goal: float
    patience: int
    rough: bool = False  # whether the last stage, too, may leave out cells without proof that they do not matter
    by_blocks: bool = False  # whether to fall back on `blocks`


class Outcome(NamedTuple):
    answer: Answer
    converged: bool


def iterate(form: Form, run: Run, tolerance: float, start: Start | None, pace: Pace) -> Outcome:
    """Solve a concave form."""
    table = Table.of(form)
    # Where few cells join the lines, the duals have long chains to settle.
    pace = pace._replace(patience=pace.patience + 3 * math.isqrt(min(table.cells.n, table.cells.m)))
    if table.cells.m == 0:
        assert table.floor is not None
        return Outcome(Answer(Plan(form.cells, np.zeros(form.gain.shape)), table.floor, np.zeros(1)), True)
    with np.errstate(all="ignore"):
        stages = _entropic if form.eta is not None and form.capacity is None else _general
        point, converged = stages(form, table, Newton(table, run, pace.by_blocks), tolerance / 2, start, pace)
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


def _entropic(
    form: Form, table: Table, newton: Newton, goal: float, start: Start | None, pace: Pace
) -> tuple[Point, bool]:
    assert form.eta is not None
    first = _first_width(table)
    if start is not None:
        first = min(first, FACTOR**2 * form.eta if start.eta is None else start.eta / 2)
    etas = ladder(first, form.eta)
    lightness = -np.log(table.column_sums / table.column_sums.max())
    mu = _first_duals(form, table, start) + (0.0 if start and start.eta else etas[0] * lightness)
    # All the cells left out of a line, together, stay below the tolerance.
    full = math.log(max(table.cells.n, table.cells.m) / goal)
    stage_depth = Depth(min(full, STAGE_DEPTH - math.log(pace.stage_goal)), 0.0)
    last_depth = Depth(ROUGH_DEPTH, 0.0) if pace.rough else Depth(full, full)
    solved: list[tuple[float, Array]] = []
    kernel = None
    for eta in etas:
        if solved:
            mu = mu + (_predicted(solved, eta) if len(solved) > 1 else (eta - solved[0][0]) * lightness)
        last_iteration = newton.run.iterations + pace.patience
        is_last = eta == etas[-1]
        depth, stage_goal = (last_depth, goal) if is_last else (stage_depth, max(pace.stage_goal, goal))
        for _ in range(pace.patience):
            point = entropic_point(table, mu, eta, depth, kernel)
            point, converged = newton.converge(point, eta, stage_goal, last_iteration)
            kernel, mu = point.kernel, point.mu
            if converged and (not depth.least or kernel.depth_at(point.lam, mu, eta) >= depth.least):
                break
            if newton.run.exhausted or newton.run.iterations >= last_iteration or not np.isfinite(mu).all():
                return point, False
        solved.append((eta, mu))
    return point, converged


def _general(
    form: Form, table: Table, newton: Newton, goal: float, start: Start | None, pace: Pace
) -> tuple[Point, bool]:
    response = Response.of(table, form.curve, max(1e-4 * min(goal, 1e-6), 1e-15))
    narrowest = float(response.natural_width.min())
    eta = newton.run.etas[-1] if newton.run.etas else 1.0
    first = max(0.1 * table.spread, _first_width(table))
    if start is not None:
        first = min(first, narrowest * (FACTOR**2 if start.eta is None else start.eta / eta / 2))
    widths = ladder(first, narrowest)
    mu = _first_duals(form, table, start)
    point = general_point(replace(response, least_width=widths[0]), mu)
    solved: list[tuple[float, Array]] = []
    for width in widths:
        if solved:
            point = point.widened(width)
        if len(solved) > 1:
            point = point.moved(_predicted(solved, width))
        stage_goal = goal if width == widths[-1] else max(pace.stage_goal, goal)
        point, converged = newton.converge(
            point, eta * width / narrowest, stage_goal, newton.run.iterations + pace.patience
        )
        if not converged:
            break
        solved.append((width, point.mu))
    return point, converged and point.is_faithful()
