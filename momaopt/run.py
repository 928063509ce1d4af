"""What a solver is asked for, and the record of what it did."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from momaopt.arrays.cells import Array, Plan
from momaopt.tolerances import TOLERANCE


class Start(NamedTuple):
    """Duals of the standard form to start from, and the eta that they belong to; or, if they are exact, their plan."""

    row_duals: Array
    column_duals: Array
    eta: float | None = None
    plan: Plan | None = None


class OutOfTimeError(Exception):
    """Time ran out before the solver had any iterate to return."""


@dataclass
class Run:
    """One solve. A solver records each iteration, and returns its last iterate as soon as `exhausted` is true.

    Attributes:
        tolerance: the share by which each sum may be off.
        max_iterations, time_limit: the user's limits.
        report: takes each line of progress, if anyone listens.
        start: what to start from, in the terms of the standard form.
        etas: the eta that the user gave, after any earlier stages; empty if there is none.
        iterations, history: the count so far, and what `record` was told.
        began: the start of the clock.
    """

    tolerance: float = TOLERANCE
    max_iterations: float = math.inf
    time_limit: float = math.inf
    report: Callable[[str], None] | None = None
    start: Start | None = None
    etas: tuple[float, ...] = ()
    iterations: int = 0
    history: list[tuple[int, float, float, str]] = field(default_factory=list)
    began: float = field(default_factory=time.perf_counter)
    _reported: float = -math.inf

    @property
    def eta(self) -> float:
        """The factor of the concave term, for the history: the user's eta, or 1 for a concave utility."""
        return self.etas[-1] if self.etas else 1.0

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.time_limit - self.seconds)

    @property
    def iterations_left(self) -> int:
        return int(min(max(0, self.max_iterations - self.iterations), 2**31 - 1))

    @property
    def exhausted(self) -> bool:
        return not (self.iterations_left and self.seconds_left)

    def uncounted(self) -> "Run":
        """A run on the same clock, for preparations that do not count as iterations."""
        return Run(self.tolerance, time_limit=self.time_limit, report=self.report, began=self.began)

    def check_time(self) -> None:
        if not self.seconds_left:
            raise OutOfTimeError

    def record(self, step: str, eta: float = math.nan, criterion: float = math.nan, count: int = 1) -> None:
        """Note ``count`` iterations of a kind, and the criterion reached."""
        self.iterations += count
        self.history.append((self.iterations, eta, criterion, step))
        if self.report is not None and self.seconds > self._reported + 0.25:
            self._reported = self.seconds
            facts = [f"{name} {x:.2g}" for name, x in (("eta", eta), ("criterion", criterion)) if not math.isnan(x)]
            self.report(", ".join([f"{step}: iteration {self.iterations:,}", *facts, f"{self.seconds:.0f} s"]))
