"""The routes for large problems, at sizes that take them without any threshold lowered."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linear_sum_assignment, linprog
from scipy.sparse import coo_array
from scipy.special import logsumexp

import momaopt as mo
from benchmarks.instances import FAMILIES, SMOOTH, make
from momaopt.solvers import warm


def by_scipy(problem):
    """The optimum of a problem that minimizes, with the row sums as upper limits."""
    cells = problem.to_long()
    k, ones = np.arange(len(cells)), np.ones(len(cells))
    rows = coo_array((ones, (problem.rows.get_indexer(cells["row"]), k)))
    columns = coo_array((ones, (problem.columns.get_indexer(cells["column"]), k)))
    scale = 1e3 / problem.column_sums.mean()
    bounds = np.column_stack([0 * ones, scale * cells.get("capacity", np.inf * ones)])
    sums = scale * problem.row_sums * (1 + 1e-13), scale * problem.column_sums
    return (
        linprog(
            cells["value"], rows, sums[0], columns, sums[1], bounds, options={"dual_feasibility_tolerance": 1e-10}
        ).fun
        / scale
    )


def is_vertex(solution):
    plan, capacity = solution.plan, solution.problem.capacity
    return ((plan > 0) & (plan < (np.inf if capacity is None else capacity))).to_numpy().sum() < sum(plan.shape)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_shortlist_matches_scipy(family):
    problem = mo.TransportProblem(*make(family, 150), sense="min")
    solution = mo.solve(problem)
    assert solution.method == "shortlist" and is_vertex(solution)
    assert solution.objective == pytest.approx(by_scipy(problem), rel=1e-8)


@pytest.mark.parametrize("seed", range(3))
def test_the_shortlist_with_masks_capacities_and_slack(seed):
    costs, rows, columns = make("points", 160, seed)
    allowed = np.random.default_rng(seed).random(costs.shape) < 0.4
    options = {"allowed": allowed, "capacity": 0.2 * rows.mean(), "imbalance": "slack"}
    problem = mo.TransportProblem(costs, 1.2 * rows, columns, sense="min", **options)
    solution = mo.solve(problem)
    assert solution.objective == pytest.approx(by_scipy(problem), rel=1e-8) and is_vertex(solution)


def test_big_m_costs_that_must_be_used_leave_the_rest_exact():
    costs, rows, columns = make("points", 150)
    across = np.not_equal.outer(np.arange(150) < 75, np.arange(150) < 50)
    with pytest.warns(mo.MomaoptWarning, match="has to use"):
        plan = mo.solve(mo.TransportProblem(np.where(across, 1e15, costs), rows, columns, sense="min")).plan
    moderate = np.where(across, 100.0, costs)
    assert (plan * moderate).to_numpy().sum() == pytest.approx(
        by_scipy(mo.TransportProblem(moderate, rows, columns, sense="min")), rel=1e-10
    )


def test_costs_over_many_orders_of_magnitude():
    costs = 10 ** np.random.default_rng(0).uniform(-12, 12, (150, 150))
    solution = mo.solve(mo.TransportProblem(costs, np.ones(150), np.ones(150), sense="min"))
    assert solution.objective == pytest.approx(costs[linear_sum_assignment(costs)].sum(), rel=1e-10, abs=0)


def test_an_assignment_full_of_ties_is_whole():
    costs = np.random.default_rng(0).integers(0, 50, (400, 400))
    solution = mo.solve(mo.TransportProblem(costs, np.ones(400), np.ones(400), sense="min"))
    assert solution.objective == costs[linear_sum_assignment(costs)].sum()
    assert set(solution.flows["amount"]) == {1}


@pytest.mark.parametrize("damage", [np.nan, np.inf, 1e30, -1e3, 0.0])
def test_a_failed_warm_start_costs_only_time(monkeypatch, damage):
    def broken(*arguments):
        guesses.append(real(*arguments))
        guesses[-1].row_duals[::2] = damage
        return guesses[-1]

    problem, real, guesses = mo.TransportProblem(*make("images", 150), sense="min"), warm.start, []
    monkeypatch.setattr(warm, "start", broken)
    for name in ("UNPLACED_SHARE", "UNPLACED_LINES"):
        monkeypatch.setattr(f"momaopt.solvers.shortlist.{name}", 0)
    assert mo.solve(problem).objective == pytest.approx(by_scipy(problem), rel=1e-8) and guesses


@pytest.mark.parametrize("family", SMOOTH)
@pytest.mark.parametrize("share", [1e-2, 1e-4])
def test_a_truncated_kernel_gives_the_fixed_point_of_the_full_one(family, share):
    costs, rows, columns = make(family, 750)
    eta = share * np.ptp(costs)
    solution = mo.solve(mo.TransportProblem(costs, rows, columns, sense="min"), eta=eta)
    exponent = (solution.column_duals.to_numpy() - costs) / eta
    full = rows[:, None] * np.exp(exponent - logsumexp(exponent, axis=1, keepdims=True))
    assert_allclose(full.sum(axis=0), columns, rtol=2e-9)
    assert np.abs(solution.plan.to_numpy() - full).sum() < 1e-9


@pytest.mark.parametrize("eta", [None, 0.02])
def test_a_long_form_problem_is_never_held_as_a_matrix(eta):
    rng, size = np.random.default_rng(0), 4000
    pairs = {"i": np.repeat(np.arange(size), 4), "j": rng.integers(0, size, 4 * size)}
    cells = pd.DataFrame(pairs | {"cost": rng.random(4 * size), "x": rng.integers(1, 4, 4 * size)}).drop_duplicates(
        ["i", "j"]
    )
    rows, columns = cells.groupby("i")["x"].sum(), cells.groupby("j")["x"].sum()
    options = {"row": "i", "column": "j", "value": "cost", "sense": "min", "max_cells": 10**6}
    tracemalloc.start()
    try:
        problem = mo.TransportProblem.from_long(cells, rows, columns, **options)
        solution = mo.solve(problem, eta=eta)
        flows, shown = solution.flows, str(problem) + str(solution)
        assert tracemalloc.get_traced_memory()[1] < 8 * size**2 / 3
    finally:
        tracemalloc.stop()
    assert_allclose(flows.groupby("column")["amount"].sum(), columns, rtol=1e-9)
    assert mo.certify(problem, flows, eta=eta).ok and "amount" in shown
    assert eta or solution.objective == pytest.approx(by_scipy(problem))
    with pytest.raises(mo.InputError, match="flows"):
        _ = solution.plan
