"""Solve one stage: sweeps while they converge fast, then Newton steps on mu in a trust region.

With lambda chosen to meet every row, the dual is a convex function of mu alone. Its gradient is c less the achieved
column sums. Sweeps stagnate when the plan nearly falls apart into blocks, because a block's duals then have far to go
and move by little each time. Newton's step moves the whole block at once.
"""

import math

import numpy as np

from momaopt.problems.program import Program
from momaopt.run import Run
from momaopt.solvers.iteration.direction import Directions, System
from momaopt.solvers.iteration.goals import damped_at_kinks, goals_of
from momaopt.solvers.iteration.point import AnyPoint, Point
from momaopt.tolerances import RIDGE, ROUNDING, SUM_ROUNDING

# The least number of steps in which the error has to halve.
PATIENCE = 20
# The trust radius, in widths.
FIRST_RADIUS, LEAST_RADIUS = 8.0, 0.5
# The range of the share of the residual that a step's equations may be left with.
FORCING = 1e-3, 0.1
# The step lengths that the line search tries.
BACKTRACKING = [0.4**k for k in range(12)]


class Newton:
    """The iteration's memory from stage to stage."""

    def __init__(self, program: Program, run: Run) -> None:
        self.program, self.run, self.directions = program, run, Directions()
        self.radius = FIRST_RADIUS
        # Many lines have long chains to settle. They also make the interior-point method a dearer way out.
        self.patience = PATIENCE + math.isqrt(min(program.cells.n, program.cells.m))
        self.begin_stage()

    def begin_stage(self) -> None:
        self.best, self.idle = np.inf, 0

    @property
    def stalled(self) -> bool:
        """Whether the error has not halved for too long, or the run is over."""
        return self.idle > self.patience or self.run.exhausted

    def converge(self, point: AnyPoint, eta: float, goal: float) -> tuple[AnyPoint, bool]:
        """Iterate until the goal is met (True), or the point is stale, or the stage has `stalled`."""
        error, sweeping = self._error(point), True
        self.directions.recycled.clear()
        self.idle += 1
        while not error <= goal:
            if point.stale or self.stalled:
                return point, False
            if sweeping:
                point, step = point.moved(point.column_step()), "sweep"
            else:
                point, step = self._step(point, error, goal), "newton"
            before, error = error, self._error(point)
            self.run.record(step, eta, error)
            self.best, self.idle = (error, 0) if error < 0.5 * self.best else (self.best, self.idle + 1)
            # After a Newton step, a sweep sets right the light columns that the line search cannot see.
            sweeping = (
                error < (0.5 if error > 1 else point.sweep_rate) * before
                if sweeping
                else error > min(1.0, 0.9 * before)
            )
        return point, True

    def _error(self, point: Point) -> float:
        """The Hilbert distance of the sums from their goals."""
        miss = goals_of(self.program, point).miss
        distance = float(np.maximum(miss.max(), 0.0) - np.minimum(miss.min(), 0.0))
        return (distance if distance >= 0 else np.inf) + point.row_error

    def _step(self, point: AnyPoint, error: float, goal: float) -> AnyPoint:
        _, sums, inside = goals = goals_of(self.program, point)
        free = np.ones(len(sums)) if inside is None else 1.0 - inside
        surplus, hessian = free * (point.achieved - sums), point.hessian()
        # With this damping no dual moves by more than the radius (the maximum principle), and it fades with the error.
        # Rounding in a heavy column gets its share too, or it would drown what a light one lacks.
        rounding = min(SUM_ROUNDING, 0.02 * goal) * sums
        damping = (np.abs(surplus) / self.radius + rounding) / point.width + RIDGE * hessian.column_sums
        forcing = float(np.clip(max(error, 0.25 * goal / error), *FORCING))
        direction = self.directions(System(hessian, damping, free, surplus), sums, forcing)
        if inside is not None:
            direction = np.where(inside, -point.column_excess, direction)

        for length in BACKTRACKING:
            step, required = damped_at_kinks(self.program, point, goals, length * direction)
            trial = point.moved(step)
            descent, noise = (
                (point.achieved - required) @ step,
                (ROUNDING / 4 + point.row_error) * (sums @ np.abs(step)),
            )
            # The dual is convex, so its slope at the trial point tells whether the step went too far.
            if (trial.achieved - required) @ step >= -0.5 * descent - noise:
                break
        self.radius = max(LEAST_RADIUS, self.radius * (length if length < 1 else 2.0))
        return trial
