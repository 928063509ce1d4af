"""Repeat the experiments of the paper's section 5, and set what it claims beside what comes out."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from momaopt.analysis import ipfp, perron
from momaopt.arrays.cells import Array
from momaopt.errors import ConvergenceError
from momaopt.examples import paper_grid, three_by_three
from momaopt.problems.inputs import Method
from momaopt.solution import Solution
from momaopt.solving import solve

ETAS, PAPER_TOLERANCE = (1e-2, 1e-3, 1e-4), 0.01
STAGES = [1e-4 * 1.5**k for k in range(11, -1, -1)]
STAGNATION = np.array(
    [
        [[0, 0.1875, 0.0625], [0.25, 0, 0], [0.5, 0, 0]],
        [[0, 0.25, 0], [0, 0, 0.25], [0.5, 0, 0]],
        [[0, 0.25, 0], [0, 0, 0.25], [0.1875, 0.3125, 0]],
    ]
)
OPTIMUM = np.array([[0, 0.25, 0], [0, 0.05, 0.2], [0.2, 0.3, 0]])


class Experiments(NamedTuple):
    """Solves by the five steps, unless the name says Newton."""

    grid: list[Solution]  # at each of `ETAS`
    staged: Solution
    small: Solution  # the 3 x 3 example, at eta 1e-3
    small_precise: Solution
    grid_newton: Solution
    small_newton: Solution


EXPERIMENTS = len(ETAS) + len(Experiments._fields) - 1


def experiment(size: int, announce: Callable[[str], None], report: Callable[[str], None]) -> Experiments:
    """``announce`` is told of each of the `EXPERIMENTS` solves as it starts, and ``report`` of its progress."""
    grid, small = paper_grid(size), three_by_three()

    def run(
        large: bool, eta: float | list[float], method: Method = "paper", tolerance: float = PAPER_TOLERANCE
    ) -> Solution:
        announce(f"{'the grid' if large else '3 x 3'}, {'in stages' if isinstance(eta, list) else f'eta {eta:g}'}")
        return solve(grid if large else small, eta=eta, method=method, tolerance=tolerance, progress=report)

    return Experiments(
        [run(True, eta) for eta in ETAS],
        run(True, STAGES),
        run(False, 1e-3),
        run(False, 1e-3, tolerance=1e-12),
        run(True, 1e-4, "scaling", 1e-9),
        run(False, 1e-3, "scaling", 1e-12),
    )


def claims(results: Experiments) -> Iterator[tuple[str, str, str]]:
    """What is claimed, the paper's figure, and the measured one."""
    counts = [solution.iterations for solution in results.grid]
    listed = " / ".join
    yield "iterations at eta 1e-2 / 1e-3 / 1e-4", "about as 1 / eta", listed(f"{count:,}" for count in counts)
    pace = listed(f"{1e3 * solution.seconds / solution.iterations:.2g}" for solution in results.grid)
    yield "time for one iteration", "much the same", f"{pace} ms"
    yield "iterations in 12 stages", "under 1,000", f"{results.staged.iterations:,}"
    yield "saving by stages", "about 25 times", f"{counts[-1] / results.staged.iterations:.0f} times"

    stops = range(5, results.small.iterations, 10)
    distances = np.abs(np.array([_iterate(count) for count in stops])[:, None] - STAGNATION).max(axis=(2, 3))
    nearest = listed(str(stops[k]) for k in distances.argmin(axis=0))
    yield "3 x 3: the stagnation matrices", "passed in order", f"to {distances.min(axis=0).max():.0e}, at {nearest}"
    r, c = results.small.problem.row_sums, results.small.problem.column_sums
    errors = (np.abs(next(islice(ipfp.matrix_form(matrix, r, c), 200, None)).sum() - c).max() for matrix in STAGNATION)
    yield (
        "3 x 3: IPFP from those matrices",
        "cycles",
        f"columns stay off by {listed(f'{error:.2g}' for error in errors)}",
    )
    yield (
        "3 x 3: the last matrix",
        "is the optimum",
        f"to {np.abs(results.small_precise.plan - OPTIMUM).max(axis=None):.0e}",
    )
    extra = listed(f"{_iterations(eta, 1e-12) / _iterations(eta, PAPER_TOLERANCE) - 1:.0%}" for eta in ETAS)
    yield "3 x 3: from 0.01 to 1e-12, at each eta", "a few percent more", f"{extra} more"
    once = perron.equilibrate(results.small.problem)
    again = perron.hilbert_distance(once, perron.unregularized_map(results.small.problem, once))
    yield "the unregularized map", "stops after a step", f"the second moves {again:.0e}"


def _iterations(eta: float, tolerance: float) -> int:
    return solve(three_by_three(), eta=eta, method="paper", tolerance=tolerance).iterations


def _iterate(count: int) -> Array:
    try:
        return solve(three_by_three(), eta=1e-3, method="paper", max_iterations=count).plan.to_numpy()
    except ConvergenceError as error:
        assert error.solution is not None
        return error.solution.plan.to_numpy()
