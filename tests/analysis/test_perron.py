import numpy as np
import pytest
from numpy.testing import assert_allclose

import momaopt as mo
from momaopt.analysis.perron import contraction, equilibrate, hilbert_distance, regularized_map, unregularized_map
from tests.instances import random_table, small


@pytest.fixture(params=range(6))
def case(request):
    problem = mo.MomaProblem(*random_table(request.param))
    return problem, *np.random.default_rng(request.param).uniform(0.2, 5, (2, len(problem.rows)))


def test_the_regularized_map_is_the_paper_s_formula(case):
    problem, alpha, _ = case
    b = problem.values.to_numpy()
    beta = np.linalg.norm(alpha[:, None] * b, 4, axis=0) / problem.column_sums.to_numpy() ** 0.25
    assert_allclose(regularized_map(problem, alpha, 0.25), problem.row_sums**0.25 / np.linalg.norm(b / beta, 4, axis=1))


def test_homogeneity(case):
    problem, alpha, _ = case
    assert_allclose(regularized_map(problem, 7 * alpha, 0.5), 7 * regularized_map(problem, alpha, 0.5))
    assert_allclose(unregularized_map(problem, 7 * alpha), 7 * unregularized_map(problem, alpha))


def test_monotonicity_is_strong_only_with_regularization(case):
    problem, alpha, _ = case
    larger = alpha * np.where(np.arange(len(alpha)) == 1, 1.5, 1)
    assert (regularized_map(problem, larger, 0.5) > regularized_map(problem, alpha, 0.5)).all()
    assert (unregularized_map(problem, larger) >= unregularized_map(problem, alpha) * (1 - 1e-14)).all()
    alpha[0] = larger[0] = 1e4
    assert_allclose(unregularized_map(problem, larger), unregularized_map(problem, alpha))


def test_contraction_within_birkhoff_s_bound(case):
    problem, alpha, other = case
    observed, bound = contraction(problem, 1.0)
    assert 0 < observed <= bound < 1
    images = (regularized_map(problem, x, 1.0) for x in (alpha, other))
    assert hilbert_distance(*images) <= bound * hilbert_distance(alpha, other)


def test_one_fixed_point_with_eigenvalue_one(case):
    problem, *starts = case
    fixed = mo.solve(problem, eta=1.0, tolerance=1e-13).pareto_weights
    assert_allclose(regularized_map(problem, fixed, 1.0), fixed)
    for alpha in starts:
        for _ in range(60):
            alpha = regularized_map(problem, alpha, 1.0)
        assert hilbert_distance(alpha, fixed) < 1e-9


def test_the_limit_as_eta_falls(case):
    problem, alpha, _ = case
    limit = unregularized_map(problem, alpha)
    assert all(hilbert_distance(regularized_map(problem, alpha, eta), limit) < 10 * eta for eta in (1e-2, 1e-4, 1e-8))


def test_the_unregularized_map_stops_at_once_at_many_points():
    problem = mo.examples.three_by_three()
    points = [unregularized_map(problem, alpha) for alpha in np.random.default_rng(0).uniform(1, 1.5, (20, 3))]
    for point in points:
        assert_allclose(unregularized_map(problem, point), point)
    assert len({round(hilbert_distance(point, np.ones(3)), 6) for point in points}) > 10


def test_equilibration_gives_every_row_a_column_maximum(case):
    scaled = case[0].values.mul(equilibrate(case[0]), axis=0)
    assert np.isclose(scaled, case[0].values.max()).any(axis=1).all()
    assert_allclose(scaled.max(), case[0].values.max())


def test_bad_arguments():
    with pytest.raises(mo.InputError, match="above zero"):
        hilbert_distance([1, 0], [1, 1])
    with pytest.raises(mo.InputError, match="capacities"):
        equilibrate(small(capacity=20))
