"""The paper's numerical examples. The 24,560 iterations at eta = 1e-4 are left to the benchmarks."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import momaopt as mo
from momaopt.examples import paper_grid, three_by_three

STAGNATION = [
    [[0, 0.1875, 0.0625], [0.25, 0, 0], [0.5, 0, 0]],
    [[0, 0.25, 0], [0, 0, 0.25], [0.5, 0, 0]],
    [[0, 0.25, 0], [0, 0, 0.25], [0.1875, 0.3125, 0]],
]


@pytest.mark.parametrize(
    ("eta", "objective"), [(1e-2, 0.3638237360), (1e-3, 0.3679957742), (1e-4, 0.3684320260), (None, 0.3684398594)]
)
def test_the_grid_s_objectives(eta, objective):
    assert mo.solve(paper_grid(), eta=eta).objective == pytest.approx(objective, abs=1e-9)


@pytest.mark.parametrize(
    ("problem", "eta", "iterations"),
    [
        (paper_grid, 1e-2, 213),
        (paper_grid, 1e-3, 2465),
        (paper_grid, 1e-4 * 1.5 ** np.arange(11, -1, -1), 935),
        (three_by_three, 1e-2, 58),
        (three_by_three, 1e-3, 503),
        (three_by_three, 1e-4, 4949),
    ],
)
def test_iterations_of_the_five_steps(problem, eta, iterations):
    solution = mo.solve(problem(), eta=eta, method="paper", tolerance=0.01)
    assert solution.iterations == len(solution.history) == iterations
    assert solution.history["criterion"].iloc[-1] < 0.01 <= solution.history["criterion"].iloc[-2]


def test_the_stagnation_matrices_are_passed_in_order():
    def iterate(count):
        with pytest.raises(mo.ConvergenceError) as error:
            mo.solve(three_by_three(), eta=1e-3, method="paper", max_iterations=count)
        return error.value.solution.plan.to_numpy()

    iterates = np.array([iterate(count) for count in range(5, 480, 10)])
    distances = np.array([np.abs(iterates - matrix).max(axis=(1, 2)) for matrix in STAGNATION])
    assert distances.min(axis=1).max() < 1e-13
    assert (np.diff(distances.argmin(axis=1)) > 0).all()
    last = mo.solve(three_by_three(), eta=1e-3, method="paper")
    assert_allclose(last.plan, [[0, 0.25, 0], [0, 0.05, 0.2], [0.2, 0.3, 0]], atol=1e-9)
    assert last.objective == pytest.approx(0.545)
