"""Judging other people's plans, and the certificate's power to refuse."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import momaopt as mo
from momaopt.arrays.cells import Grid, Plan
from momaopt.formulations import pareto_test, solve_model
from momaopt.problems.program import Answer
from tests.instances import COLUMNS, COSTS, PLAN, ROWS, random_moma, small

WORSE = np.array([[10.0, 15, 5], [0, 10, 10]])


def test_a_worse_plan_gets_its_gap_a_cycle_and_a_better_plan():
    certificate = mo.certify(small(), WORSE)
    assert certificate.feasible and not certificate.optimal and not certificate.ok
    assert certificate.duality_gap == pytest.approx(20)
    assert "Add 5 to (0, 1) and (1, 2), and take it from (0, 2) and (1, 1)" in certificate.findings[1]
    assert_allclose(certificate.improvement, PLAN)


@pytest.mark.parametrize(
    ("problem", "plan", "finding"),
    [
        (small(), 2 * PLAN, "Row 0 sums to 60 but must sum to 30."),
        (small(), 0 * PLAN, "Column 2 sums to 0 but must sum to 15."),
        (small(), [[11, 19, 0], [-1, 6, 15]], "Cell (1, 0) holds -1 but cannot be negative."),
        (small(allowed=COSTS != 9), WORSE, "Cell (0, 2) holds 5 but is forbidden."),
        (small(capacity=18), PLAN, "Cell (0, 1) holds 20 but may hold 0 to 18."),
        (small(rows=[25, 30], imbalance="slack"), PLAN, "Row 0 sums to 30 but must sum to at most 25."),
    ],
)
def test_an_infeasible_plan_is_told_why(problem, plan, finding):
    certificate = mo.certify(problem, plan)
    assert not certificate.feasible and not certificate.optimal and finding in certificate.findings


def test_every_tied_optimum_passes():
    problem = small([[1, 3], [2, 4]], [6, 4], [5, 5])
    assert all(mo.certify(problem, [[k, 6 - k], [5 - k, k - 1]]).ok for k in (1, 2.5, 5))


@pytest.mark.parametrize(
    "problem",
    [
        small(COSTS + 1e12),
        small(COSTS * 1e-12),
        small(np.where(COSTS == 5, 1e18, COSTS)),
        small(COSTS + np.array([0, 1e10, 0]), allowed=COSTS != 5),
    ],
)
def test_neither_offsets_nor_units_hide_a_worse_plan(problem):
    assert mo.certify(problem, PLAN).ok and not mo.certify(problem, WORSE).optimal


def test_a_tiny_row_cannot_hide():
    problem = small([*COSTS, [9, 1, 9]], [30, 20, 1e-12], COLUMNS)
    assert mo.certify(problem, [*PLAN, [0, 1e-12, 0]]).ok
    assert not mo.certify(problem, [*PLAN, [1e-12, 0, 0]]).optimal
    assert not mo.certify(problem, [*PLAN, [0, 0, 0]]).feasible


def test_slack_in_the_wrong_place():
    certificate = mo.certify(small(rows=[40, 20], imbalance="slack"), [[10, 25, 0], [0, 0, 15]])
    assert certificate.duality_gap == pytest.approx(15) and "(1, unused)" in certificate.findings[1]


def test_the_regularized_problem_is_judged_when_eta_is_given():
    solution = mo.solve(small(), eta=1)
    assert mo.certify(small(), solution.plan, eta=1).ok and not mo.certify(small(), solution.plan).ok
    used = PLAN[PLAN > 0]
    certificate = mo.certify(small(), PLAN, eta=1)
    assert not certificate.ok
    assert certificate.duality_gap == pytest.approx(
        205 + used @ np.log(used) - solution.regularized_objective, rel=0.05
    )


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.parametrize("utility", [mo.Linear(), mo.Isoelastic(0.5), mo.Exponential(2)], ids=repr)
def test_an_unbalanced_allocation_is_dominated_by_its_improvement(seed, utility):
    problem = random_moma(seed, utility=utility)
    b, sign = problem.values.to_numpy(), 1 if problem.sense == "max" else -1
    plan = np.outer(problem.row_sums, problem.column_sums) / problem.row_sums.sum()
    certificate = mo.certify(problem, plan)
    assert certificate.feasible and not certificate.optimal and "nobody's expense" in certificate.findings[0]
    better, worth = certificate.improvement.to_numpy(), (utility if sign > 0 else utility.conjugate()).value
    gains = sign * (b * (worth(better) - worth(plan))).sum(axis=1)
    assert gains.min() >= 0 and gains.max() > 1e-9 and better.min() >= 0
    assert_allclose(better.sum(axis=0), problem.column_sums)
    assert mo.certify(problem, mo.solve(problem)).ok


@pytest.mark.parametrize("sense", ["max", "min"])
@pytest.mark.parametrize("poor", [1, 0])
def test_what_is_left_unused_is_on_offer(sense, poor):
    problem = mo.MomaProblem([[poor, 100], [2, 2]], [1, 0.5], [2, 2], sense=sense, imbalance="slack")
    plan = np.array([[1, 0], [0, 0.5]] if sense == "max" else [[0, 1], [0.5, 0]])
    better = mo.certify(problem, plan).improvement
    gains = (problem.values * (better - plan)).sum(axis=1) * (1 if sense == "max" else -1)
    assert gains.min() >= 0 and gains.max() > 0.5 and (better.sum() <= 2).all()


def test_with_zeros_balanced_is_judged_by_the_definition():
    # Nobody values the last column, so any efficient division of the others is balanced.
    problem = mo.MomaProblem([[2, 1, 0], [1, 2, 0]], [2, 2], [1, 1, 2])
    plan = [[1, 0.5, 0.5], [0, 0.5, 1.5]]
    assert solve_model(pareto_test(problem, plan)).objective == pytest.approx(0, abs=1e-9)
    assert mo.certify(problem, plan).ok
    wasteful = mo.certify(mo.MomaProblem([[1, 0], [1, 1]], [1, 1], [1, 1]), [[0, 1], [1, 0]])
    assert_allclose(wasteful.improvement, [[0, 0], [1, 1]])


@pytest.mark.parametrize("eta", [None, 1.0])
@pytest.mark.parametrize(
    "duals", [([0, 0], [0, 0, 0]), ([0, 3], [-4, -6, -5]), ([0, 7], [-4, -6, -9]), ([np.nan] * 2, [0] * 3)]
)
def test_a_solver_s_wrong_answer_is_never_returned(monkeypatch, eta, duals):
    def wrong(form, run):
        amounts = WORSE * form.row_sums[0] / ROWS[0]
        return Answer(Plan(Grid(2, 3), amounts), *(np.array(x, dtype=float) for x in duals))

    monkeypatch.setattr("momaopt.solvers.scaling.solve", wrong)
    monkeypatch.setattr("momaopt.solvers.shortlist.solve", wrong)
    with pytest.raises(mo.ConvergenceError) as error:
        mo.solve(small(), eta=eta, method="scaling" if eta else "shortlist")
    assert error.value.solution.certificate.feasible
