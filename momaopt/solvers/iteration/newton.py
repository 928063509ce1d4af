"""Solve one stage: the paper's sweeps while they converge fast, then damped Newton steps on mu.

The sweeps stagnate when the plan nearly falls apart into blocks, because a block's duals then have far to go and move
by little each time. Newton's step moves the whole block at once.
"""

import math

import numpy as np

from momaopt.arrays.cells import Array, Grid
from momaopt.problems.program import Program
from momaopt.run import Run
from momaopt.solvers.iteration.direction import Directions
from momaopt.solvers.iteration.point import AnyPoint, Point

# The least number of steps in which the error has to halve.
PATIENCE = 20
# The trust radius, in widths.
FIRST_RADIUS, LARGEST_RADIUS = 8.0, 1e30


def criterion(achieved: Array, required: Array) -> float:
    """The Hilbert distance of the column sums from their goal, the rows being exact."""
    ratios = achieved / required
    distance = float(np.log(max(ratios.max(), 1.0) / min(ratios.min(), 1.0)))
    return distance if distance >= 0 else np.inf


class Newton:
    """The iteration's memory from stage to stage."""

    def __init__(self, program: Program, run: Run) -> None:
        self.sums, self.run, self.directions = program.column_sums, run, Directions()
        self.radius, self.spread = np.full(program.cells.m, FIRST_RADIUS), program.profile.spread
        # Many lines have long chains to settle. They also make the interior-point method a dearer way out.
        lines = min(program.cells.n, program.cells.m)
        self.patience = PATIENCE + (lines // 8 if isinstance(program.cells, Grid) else math.isqrt(lines))
        self.begin_stage()

    def begin_stage(self) -> None:
        self.best, self.idle = np.inf, 0

    @property
    def stalled(self) -> bool:
        """Whether the error has not halved for too long, or the run is over."""
        return self.idle > self.patience or self.run.exhausted

    def converge(self, point: AnyPoint, eta: float, goal: float) -> tuple[AnyPoint, bool]:
        """Iterate until the goal is met (True), or the point is stale, or the stage has `stalled`."""
        error, sweeping = criterion(point.achieved, self.sums) + point.row_error, True
        self.directions.lessons.clear()
        relaxation, self.idle = 1.0, self.idle + 1
        while not error <= goal:
            if point.stale or self.stalled:
                return point, False
            if sweeping:
                point, step = point.moved(relaxation * point.column_step()), "sweep"
            else:
                point, step = self._step(point, error, goal), "newton"
            before, error = error, criterion(point.achieved, self.sums) + point.row_error
            self.run.record(step, eta, error)
            self.best, self.idle = (error, 0) if error < 0.5 * self.best else (self.best, self.idle + 1)
            if sweeping and relaxation == 1 and error < min(0.1, point.sweep_rate * before):
                # Sweeps shrink the error's modes by factors from 0 to this rate. Over-relaxing centres them on 0.
                relaxation = 1 / (1 - error / before / 2)
            # After a Newton step, a sweep sets right the light columns that the line search cannot see.
            sweeping = (
                error < (0.5 if error > 1 else point.sweep_rate) * before
                if sweeping
                else error > min(1.0, 0.9 * before)
            )
        return point, True

    def _step(self, point: AnyPoint, error: float, goal: float) -> AnyPoint:
        excess = point.achieved - self.sums
        # What rounding leaves in a heavy column must not drown what a light one lacks.
        harmless = min(1e-11, 0.02 * goal) * self.sums
        excess[np.abs(excess) < harmless] = 0.0
        curvature = point.curvature()
        # Where the dual is flat, a radius beyond the spread would only let the duals wander off.
        radius = np.minimum(self.radius * point.width, np.maximum(2 * self.spread, FIRST_RADIUS * point.width))
        # With this damping no dual moves by more than the radius (the maximum principle), and it fades with the error.
        damping = np.abs(excess) / radius + harmless / point.width + 1e-14 * curvature.column_sums
        accuracy = float(np.clip(max(error, 0.25 * goal / error), 1e-3, 0.1))
        direction = self.directions(curvature, damping, excess, self.sums, accuracy)

        descent, noise = excess @ direction, (1e-15 + point.row_error) * (self.sums @ np.abs(direction))
        length = 1.0
        for _ in range(12):
            trial = point.moved(length * direction)
            # The dual is convex, so its slope at the trial point tells whether the step went too far.
            slope = (trial.achieved - point.achieved + excess) @ direction
            if descent > noise:
                if slope >= -0.5 * descent - noise:
                    break
            elif criterion(trial.achieved, self.sums) < 1.01 * error:
                # The slope is lost in the heavy columns' rounding, so the criterion has to judge.
                slope = descent
                break
            length *= 0.4
        else:
            # Some very light column objects to any step. Take it regardless: the sweep that follows sees to that one.
            trial = point.moved(direction)
        self._adjust_radius(point, trial, length, slope > 0.3 * descent)
        return trial

    def _adjust_radius(self, point: Point, trial: Point, length: float, too_short: bool) -> None:
        """Each column has a radius of its own: in a large table some column overshoots on nearly every step."""
        before, after = np.log(point.achieved / self.sums), np.log(trial.achieved / self.sums)
        overshot = ~(np.abs(after) < np.maximum(1.0, np.abs(before)))
        factor = length if length < 1 else 3.0 if too_short else 1.5
        self.radius = np.clip(
            np.where(overshot, 0.3 * np.minimum(self.radius, FIRST_RADIUS), factor * self.radius), 0.5, LARGEST_RADIUS
        )
