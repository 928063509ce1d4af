"""The paper's theorem, its lemma and its invariances, on random instances."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import momaopt as mo
from momaopt.formulations import dual, pareto_test, primal, solve_model, weighted_sum
from tests.instances import random_moma, random_table

seeds = pytest.mark.parametrize("seed", range(12))


def with_extras(seed, zeros=False):
    """A MOMA problem with weights, capacities and forbidden cells, feasible by construction."""
    rng = np.random.default_rng(seed)
    b = random_table(seed)[0]
    plan, p, q = (
        rng.integers(0, 3, b.shape) + np.eye(*b.shape),
        rng.uniform(0.5, 2, len(b)),
        rng.uniform(0.5, 2, b.shape[1]),
    )
    return mo.MomaProblem(
        b * (rng.random(b.shape) > 0.3 * zeros),
        plan @ q,
        p @ plan,
        sense=("max", "min")[seed % 2],
        row_weights=p,
        column_weights=q,
        capacity=np.where(rng.random(b.shape) < 0.5, plan + rng.integers(0, 2, b.shape), np.inf),
        allowed=(plan > 0) | (rng.random(b.shape) < 0.7),
    )


@seeds
@pytest.mark.parametrize("build", [random_moma, with_extras])
def test_the_transport_optimum_is_balanced(seed, build):
    problem = build(seed)
    solution = mo.solve(problem)
    assert solution.objective == pytest.approx(mo.solve(problem.to_transport()).objective)
    assert solve_model(pareto_test(problem, solution.plan)).objective == pytest.approx(0, abs=1e-7)
    best = solve_model(weighted_sum(problem, solution.pareto_weights))
    assert solution.pareto_weights @ solution.payoffs == pytest.approx(best.objective)
    assert solution.pareto_weights.sum() == pytest.approx(1)


@seeds
@pytest.mark.parametrize("build", [random_moma, with_extras])
def test_the_dual_has_the_primal_value(seed, build):
    problem = build(seed)
    prices, objective = solve_model(dual(problem)), mo.solve(problem).objective
    assert prices.objective == pytest.approx(objective)
    assert solve_model(primal(problem)).objective == pytest.approx(objective)
    assert mo.certify(problem, prices.plan, tolerance=1e-7).ok


@seeds
def test_the_lemma(seed):
    b, r, c = random_table(seed)
    p, q = np.linspace(1, 2, len(r)), np.linspace(3, 1, len(c))
    problem = mo.MomaProblem(b, r / p, c / q, sense=("max", "min")[seed % 2], row_weights=p, column_weights=q)
    solution = mo.solve(problem)
    ratio = solution.pareto_weights.to_numpy()[:, None] * b / np.outer(p, solution.prices)
    assert_allclose(ratio[solution.plan > 0], 1)
    assert (ratio <= 1 + 1e-12).all() if problem.sense == "max" else (ratio >= 1 - 1e-12).all()
    assert_allclose(solve_model(weighted_sum(problem, solution.pareto_weights)).prices, solution.prices)
    assert_allclose([*(solution.plan @ q), *(p @ solution.plan)], [*(r / p), *(c / q)])


@seeds
def test_invariances(seed):
    problem = random_moma(seed)
    b, r, c, plan = problem.values, problem.row_sums, problem.column_sums, mo.solve(problem).plan
    rescaled = b.mul(10.0 ** np.random.default_rng(seed).uniform(-9, 9, len(b)), axis=0)
    assert_allclose(mo.solve(mo.MomaProblem(rescaled, r, c, sense=problem.sense)).plan, plan, atol=1e-12)
    assert_allclose(mo.solve(mo.MomaProblem(b, r / 7e6, c / 7e6, sense=problem.sense)).plan * 7e6, plan, atol=1e-12)
    assert_allclose(mo.solve(problem.conjugate()).plan, plan, atol=1e-12)


def test_zero_coefficients():
    outcomes = []
    for seed in range(80):
        problem = with_extras(seed, zeros=True)
        try:
            solution = mo.solve(problem)
        except mo.InfeasibleError as error:
            assert str(error).startswith("No balanced solution exists") and error.rows + error.columns
            # Then every plan with these sums is dominated; try the best one for a slightly different problem.
            extras = {
                name: getattr(problem, name)
                for name in ("sense", "row_weights", "column_weights", "capacity", "allowed")
            }
            nudged = mo.solve(mo.MomaProblem(problem.values + 1e-6, problem.row_sums, problem.column_sums, **extras))
            assert solve_model(pareto_test(problem, nudged.plan)).objective > 1e-6
            assert not mo.certify(problem, nudged.plan).optimal
            outcomes.append("none")
            continue
        assert solve_model(pareto_test(problem, solution.plan)).objective == pytest.approx(0, abs=1e-7)
        best = solve_model(weighted_sum(problem, solution.pareto_weights)).objective
        assert solution.pareto_weights @ solution.payoffs == pytest.approx(best)
        assert mo.certify(problem, solution.plan).ok
        outcomes.append("solved")
    assert min(outcomes.count("solved"), outcomes.count("none")) >= 10


@seeds
def test_greedy_solves_monge_problems_in_both_forms(seed):
    a, r, c = random_table(seed)
    sense = ("max", "min")[seed % 2]
    monge = mo.TransportProblem((1 - 2 * (seed % 2)) * a.cumsum(axis=0).cumsum(axis=1), r, c, sense=sense)
    for problem in (monge, monge.to_moma()):
        assert mo.is_monge(problem)
        assert_allclose(mo.solve(problem, method="greedy").plan, mo.solve(problem, method="highs").plan, atol=1e-12)
    other = mo.TransportProblem(-monge.values, r, c, sense=sense)
    assert not mo.is_monge(other) and not mo.is_monge(other.to_moma())
    with pytest.raises(mo.InputError, match="Monge property, which fails in rows 0, 1 and columns 0, 1"):
        mo.solve(other, method="greedy")
