"""Small inputs that trip other libraries, each by every method that applies."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import momaopt as mo
from tests.instances import COLUMNS, COSTS, PLAN, ROWS, small

ENTROPIC_PLAN = [[9.944951, 19.197946, 0.857104], [0.055049, 5.802054, 14.142896]]
EXACT = [{"method": "highs"}, {"method": "shortlist"}]
GREEDY, PAPER = {"method": "greedy"}, {"method": "paper", "eta": [1, 0.1, 0.01]}
NEARLY_EXACT = [
    {"method": "scaling", "eta": 0.01},
    {"method": "ipopt", "eta": 0.01},
    {"method": "scaling", "eta": 0.01, "regularizer": "quadratic"},
    {"method": "highs", "eta": 0.01, "regularizer": "quadratic"},
]


def by(*methods):
    return pytest.mark.parametrize("options", methods, ids=lambda options: "-".join(map(str, options.values())))


general = by(*EXACT, *NEARLY_EXACT)
entropic = pytest.mark.parametrize("method", ["scaling", "paper", "ipopt"])


@by(*EXACT, GREEDY)
def test_the_exact_answer(options):
    solution = mo.solve(small(), **options)
    assert_array_equal(solution.plan, PLAN)
    assert (solution.objective, solution.regularized_objective, solution.payoffs) == (205, None, None)
    assert (solution.row_duals.tolist(), solution.column_duals.tolist()) == ([0, -3], [4, 6, 5])


@entropic
@pytest.mark.parametrize("offset", [0, 1000, np.array([[1e9], [0]]), np.array([0, -1e7, 5e3])])
def test_offsets_leave_the_regularized_plan_alone(method, offset):
    solution = mo.solve(small(COSTS + offset), eta=1, method=method)
    assert_allclose(solution.plan, ENTROPIC_PLAN, atol=1e-6)
    if not np.any(offset):
        assert_allclose([solution.objective, solution.regularized_objective], [208.648612, 335.595962], atol=1e-6)
        assert_allclose(
            COSTS + np.log(solution.plan) + 1,
            np.add.outer(solution.row_duals.to_numpy(), solution.column_duals.to_numpy()),
            atol=1e-7,
        )


@entropic
@pytest.mark.parametrize("decades", [3, 8])
def test_small_eta(method, decades):
    stages = np.logspace(0, -decades, decades + 1)
    assert_allclose(
        mo.solve(small(), eta=stages if method == "paper" else stages[-1], method=method).plan, PLAN, atol=1e-6
    )


@by(*EXACT, GREEDY, PAPER, *NEARLY_EXACT[:2])
@pytest.mark.parametrize("factor", [1e-9, 1e12])
def test_units_of_mass(options, factor):
    assert_allclose(mo.solve(small(COSTS, ROWS * factor, COLUMNS * factor), **options).plan / factor, PLAN, atol=1e-6)


@by(*EXACT, GREEDY)
@pytest.mark.parametrize("factor", [1e-12, 1e12])
def test_units_of_value(options, factor):
    assert_array_equal(mo.solve(small(COSTS * factor), **options).plan, PLAN)


@by(*EXACT, GREEDY, PAPER, *NEARLY_EXACT[:2])
def test_rounding_noise_in_the_totals(options):
    problem = small([[4, 6], [5, 3]], [10000000000.1, 20000000000.2], [15000000000.15] * 2)
    assert mo.solve(problem, **options).objective == pytest.approx(1.1e11 * 1.00000000001, rel=1e-8)
    single = small(COSTS, np.float32([0.6, 0.4]), np.float32([0.2, 0.5, 0.3]))
    assert mo.solve(single, **options).objective == pytest.approx(4.1, rel=1e-6)


@general
def test_slack(options):
    solution = mo.solve(small(rows=[40, 20], imbalance="slack"), **options)
    assert_allclose([solution.objective, *solution.unused], [205, 10, 0], atol=1e-6)
    assert solution.row_duals[0] == 0 and solution.row_duals[1] < 0
    solution = mo.solve(small(rows=[20, 20], imbalance="slack"), **options)
    assert_allclose([solution.objective, *solution.unused], [145, 0, 10, 0], atol=1e-6)
    assert solution.column_duals[1] == 0


@by(*EXACT, *NEARLY_EXACT, PAPER)
def test_an_empty_line(options):
    costs = np.vstack([COSTS, np.ones(3)])
    solution = mo.solve(small(costs, [30, 20, 0]), **options)
    assert_allclose(solution.plan, [*PLAN, [0, 0, 0]], atol=1e-6)
    assert (costs[2] >= solution.row_duals[2] + solution.column_duals - 1e-12).all()


@general
def test_nothing_to_place(options):
    assert not mo.solve(small(COSTS, [0, 0], [0, 0, 0]), **options).plan.to_numpy().any()


@by(*EXACT, *NEARLY_EXACT, GREEDY, PAPER)
def test_integer_sums_beside_fractions(options):
    assert mo.solve(small(COSTS.astype(int), np.array([3, 2]), [1, 2.5, 1.5]), **options).objective == pytest.approx(
        20.5
    )


@by(*EXACT, *NEARLY_EXACT, PAPER)
@pytest.mark.parametrize("big", [1e6, 1e18, np.inf])
def test_big_m_costs(options, big):
    problem = small([[4, 6, 9], [5, 3, 2], [big, big, 1]], [30, 20, 5], [10, 25, 20])
    assert mo.solve(problem, **options).objective == pytest.approx(210)


@general
@pytest.mark.parametrize("last_row", [[1e9, 1e9, 1], [1e9, 1e9, 1e9]])
def test_a_big_m_cost_in_use_earns_a_warning(options, last_row):
    with pytest.warns(mo.MomaoptWarning, match=r"has to use cells? \(2, .*1000000000"):
        solution = mo.solve(small([*COSTS, last_row], [30, 20, 20], [20, 35, 15]), **options)
    assert solution.plan.iloc[2, :2].sum() >= 5 - 1e-6


@by(*EXACT, *NEARLY_EXACT, PAPER, GREEDY)
def test_a_blocked_column(options):
    with pytest.raises(
        mo.InfeasibleError, match="Column 1 needs 25 but can only be served by row 1, which has 20"
    ) as error:
        mo.solve(small(allowed=COSTS != 6), **options)
    assert (error.value.rows, error.value.columns) == ([1], [1])


def test_the_set_that_cannot_be_served_is_small_and_named():
    rows, columns = {"Paris": 55, "Lille": 65}, {"Lyon": 40, "Nice": 30, "Metz": 20, "Caen": 15, "Brest": 15}
    problem = small(np.ones((2, 5)), rows, columns, allowed=[[1, 1, 1, 1, 1], [0, 0, 1, 1, 1]])
    with pytest.raises(
        mo.InfeasibleError, match="Lyon and Nice need 70 but can only be served by row Paris, which has 55"
    ):
        mo.solve(problem)
    with pytest.raises(mo.InfeasibleError, match=r"Column 1 needs 25 .* 24 within the capacities"):
        mo.solve(small(capacity=[[12, 12, 12], [np.inf, 12, np.inf]]))


@by(*EXACT, *NEARLY_EXACT, GREEDY, PAPER)
def test_one_row(options):
    assert mo.solve(small([[2, 5, 7]], [6], [1, 2, 3]), **options).objective == pytest.approx(33)


@by(*EXACT, *NEARLY_EXACT, PAPER)
def test_a_tiny_row_gets_its_sum_at_its_best_price(options):
    plan = mo.solve(small([*COSTS, [9, 1, 9]], [30, 20, 1e-12], [10, 25 + 1e-12, 15]), **options).plan
    assert_allclose(plan.iloc[2] / 1e-12, [0, 1, 0], atol=1e-9)


@general
def test_capacity(options):
    assert mo.solve(small(capacity=np.where(COSTS == 2, 10, np.inf)), **options).objective == pytest.approx(225)


@by(*EXACT, GREEDY)
def test_ties_give_the_same_plan_every_time(options):
    first, second = (mo.solve(small([[1, 3], [2, 4]], [6, 4], [5, 5]), **options) for _ in range(2))
    assert first.objective == 24 and first.plan.equals(second.plan)


@entropic
def test_the_iteration_limit(method):
    with pytest.raises(mo.ConvergenceError, match=r"limit of 1 iteration with margin error \d") as error:
        mo.solve(small(), eta=1e-3, method=method, max_iterations=1)
    assert not error.value.solution.certificate.ok and error.value.solution.plan.shape == (2, 3)


@entropic
def test_fitting_with_zeros(method):
    with pytest.raises(mo.InfeasibleError):
        mo.fit([[1, 0], [0, 1]], [3, 7], [6, 4], method=method, max_iterations=1)
    with pytest.raises(mo.InfeasibleError, match="Row 0 must place 4 but has no allowed cell"):
        mo.fit([[0, 0], [2, 3]], [4, 6], [5, 5], method=method)
    for total in (5, 0.3):
        solution = mo.fit([[1, 1], [0, 1]], [total] * 2, [total] * 2, method=method)
        assert_allclose(solution.plan, total * np.eye(2), rtol=1e-9)
        assert method == "ipopt" or solution.iterations <= 2


@entropic
def test_fitting_keeps_its_input(method):
    seed = np.array([[1.0, 2], [3, 4]])
    assert mo.fit(seed, [4, 6], [5, 5], method=method).plan.iloc[0, 0] == pytest.approx(1.757651, abs=1e-6)
    assert_array_equal(seed, [[1, 2], [3, 4]])


def test_a_long_chain_of_forced_zeros():
    solution = mo.fit(np.triu(np.ones((60, 60))), np.ones(60), np.ones(60))
    assert_allclose(solution.plan, np.eye(60))
    assert solution.iterations == 0
