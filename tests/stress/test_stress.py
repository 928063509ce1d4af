import numpy as np
import pytest
from scipy.optimize import linprog

from tests.instances import random_table
from tests.stress.judge import check_seed
from tests.stress.oracle import exact_optimum, has_improving_cycle, has_improving_cycle_in_floats


@pytest.mark.parametrize("first", range(0, 900, 100))
def test_random_hard_problems_are_solved_or_explained(first):
    assert {check_seed(seed) for seed in range(first, first + 100)} == {"solved", "infeasible"}


@pytest.mark.parametrize("first", range(100, 160, 20))
def test_larger_hard_problems_are_solved_or_explained(first):
    assert "solved" in {check_seed(seed, larger=True) for seed in range(first, first + 20)}


@pytest.mark.parametrize("seed", range(5))
def test_the_oracle_agrees_with_scipy(seed):
    gain, r, c = random_table(seed, (3, 4))
    sums = np.vstack([np.kron(np.eye(3), np.ones(4)), np.tile(np.eye(4), 3)])
    best = linprog(-gain.ravel(), A_eq=sums, b_eq=[*r, *c])
    assert float(exact_optimum(gain, np.full((3, 4), np.inf), r, c)[0]) == pytest.approx(-best.fun)
    for test in (has_improving_cycle, has_improving_cycle_in_floats):
        assert not test(gain - 1e-12, np.where(best.x.reshape(3, 4) > 0, gain, np.inf))
        assert test(gain - 1e-12, gain)
