"""Utilities, the Gale-Sobel transform, table fitting, and one bank of problems for every solver."""

import math
from itertools import islice

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from numpy.testing import assert_allclose

import momaopt as mo
from momaopt.formulations import solve_model, soma
from momaopt.problems.terms import Curve
from tests.instances import COLUMNS, COSTS, DATA, ROWS, random_moma, random_table, small

CUSTOM = mo.CustomUtility(lambda x: 1 / (x * (1 + x)), lambda x: 2 * x - x * np.log(x) - (1 + x) * np.log(1 + x))
UTILITIES = [
    mo.Isoelastic(1),
    mo.Isoelastic(0.4),
    mo.Isoelastic(3, shift=0.5),
    mo.Exponential(0.7),
    CUSTOM,
    mo.CustomUtility(lambda x: 1 / math.sqrt(1 + x)),
]


@pytest.mark.parametrize("utility", UTILITIES + [utility.conjugate() for utility in UTILITIES], ids=repr)
def test_a_utility_s_functions_fit_together(utility):
    x = np.array([0.2, 1.0, 3.5])

    def slope(function):
        return (function(x + 1e-4) - function(x - 1e-4)) / 2e-4

    assert_allclose(slope(utility.value), utility.marginal(x), rtol=1e-6)
    assert_allclose(slope(utility.soma_term), np.log(utility.marginal(x)), atol=1e-6)
    assert_allclose(-slope(utility.marginal) / utility.marginal(x), utility.arrow_pratt(x), rtol=1e-6)
    assert_allclose(utility.inverse(np.log(utility.marginal(x))), x)
    assert_allclose(utility.conjugate().marginal(x), 1 / utility.marginal(x))


def test_the_logarithm_s_conjugate_is_the_square():
    assert_allclose(mo.Isoelastic(1).conjugate().value([1, 3]), [0.5, 4.5])


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: mo.Isoelastic(0), "Linear"),
        (lambda: mo.Exponential(pd.Series({"a": 1, "b": -2})), "row b is -2"),
        (lambda: mo.Isoelastic(1, shift=-1), "shift"),
        (lambda: mo.Isoelastic([1, 2, 3]), "3 entries"),
        (lambda: mo.CustomUtility(lambda x: 5 - x), r"x = 5\.0\d+ in cell \(0, 1\): it is not increasing"),
        (
            lambda: mo.CustomUtility(lambda x: 1 + (x - 20) ** 2),
            r"x = 20\.\d+ in cell \(0, 1\): it is not strictly concave",
        ),
        (lambda: mo.CustomUtility(lambda x: 1.0), "not strictly concave"),
        (lambda: mo.CustomUtility(lambda x: 1 / x, lambda x: -x * np.log(x)), "slope of soma_term"),
        (lambda: mo.Isoelastic(1).conjugate(), "convex"),
        (lambda: "log", "Isoelastic"),
    ],
)
def test_an_unfit_utility_is_refused(build, words):
    with pytest.raises(mo.InputError, match=words):
        mo.MomaProblem(COSTS, ROWS, COLUMNS, utility=build())


def test_a_custom_utility_needs_its_term_only_for_ipopt():
    aversion = pd.Series([2.0, 0.5], [1, 0])
    known = mo.solve(mo.MomaProblem(COSTS, ROWS, COLUMNS, utility=mo.Isoelastic(aversion)))
    problem = mo.MomaProblem(
        COSTS, ROWS, COLUMNS, utility=mo.CustomUtility(lambda x, g: x**-g, parameters={"g": aversion})
    )
    solution = mo.solve(problem)
    assert_allclose(solution.plan, known.plan, rtol=1e-7)
    assert solution.objective == pytest.approx(known.objective)
    with pytest.raises(mo.InputError, match="soma_term"):
        mo.solve(problem, method="ipopt")
    by_pyomo = mo.CustomUtility(lambda x: 1 / x, lambda x: x - x * pyo.log(x))
    assert mo.solve(small(), eta=1, regularizer=by_pyomo, method="ipopt").objective == pytest.approx(208.648612)


def bank(name, sense):
    a, r, c = random_table(len(name), (4, 5))
    by_row, by_cell = np.array([0.5, 1, 2, 3]), a[::-1]
    p, q = np.array([1, 2, 0.5, 1]), np.array([1, 3, 1, 0.5, 2])
    utility, extras = {
        "log": (mo.Isoelastic(1), {}),
        "by row": (mo.Isoelastic(by_row), {}),
        "by cell": (mo.Isoelastic(by_cell), {"allowed": a < 2.8}),
        "shifted, on the bounds": (mo.Isoelastic(by_row, shift=2), {}),
        "custom": (CUSTOM, {}),
        "capacities": (mo.Isoelastic(0.3), {"capacity": 1.5 * np.outer(r, c) / r.sum()}),
        "entropic slack": (mo.Isoelastic(0.5), {"imbalance": "slack", "row_weights": p}),
        "weights": (mo.Isoelastic(by_row, shift=0.1), {"row_weights": p, "column_weights": q, "imbalance": "scale"}),
        "quadratic": (mo.Exponential(by_row), {}),
        "quadratic, capacities": (mo.Exponential(by_cell), {"capacity": 2 * np.outer(r, c) / r.sum()}),
        "quadratic, weights, slack": (mo.Exponential(1), {"column_weights": q, "imbalance": "slack"}),
    }[name]
    return mo.MomaProblem(a, r, c, sense=sense, utility=utility, **extras)


@pytest.mark.parametrize("sense", ["max", "min"])
@pytest.mark.parametrize(
    "name",
    [
        *("log", "by row", "by cell", "shifted, on the bounds", "custom", "capacities", "entropic slack", "weights"),
        *("quadratic", "quadratic, capacities", "quadratic, weights, slack"),
    ],
)
def test_all_solvers_agree_on_the_bank(name, sense):
    problem = bank(name, sense)
    scaling = mo.solve(problem, method="scaling")
    for solver in ["ipopt", "highs"] if name.startswith("quadratic") else ["ipopt"]:
        # The bare model shares no numerics with the scaling iteration, whereas the method ends with Newton steps.
        for other in (solve_model(soma(problem), solver), mo.solve(problem, method=solver)):
            assert_allclose(other.plan, scaling.plan, atol=1e-6)
            assert other.objective == pytest.approx(scaling.objective, abs=1e-6)
            assert_allclose(
                [*other.row_duals, *other.column_duals], [*scaling.row_duals, *scaling.column_duals], atol=1e-5
            )
    if not problem.slack_side:
        assert_allclose(mo.solve(problem.conjugate()).plan, scaling.plan, atol=1e-8)
    single = mo.solve(problem.to_soma())
    assert single.objective == pytest.approx(scaling.objective)
    weights = 1 if problem.row_weights is None else np.outer(problem.row_weights, problem.column_weights)
    assert_allclose(single.plan, scaling.plan * weights, atol=1e-8)
    assert_allclose(mo.solve(single.problem.to_moma()).plan, single.plan, atol=1e-8)


@pytest.mark.parametrize("seed", range(6))
def test_entropic_transport_is_isoelastic_moma(seed):
    a, r, c = random_table(seed)
    sense, eta = ("max", "min")[seed % 2], 0.3
    entropic = mo.solve(mo.TransportProblem(a, r, c, sense=sense), eta=eta)
    moma = mo.MomaProblem(np.exp(a), r, c, sense=sense, utility=mo.Isoelastic(eta))
    assert_allclose(entropic.plan, solve_model(soma(moma)).plan, atol=1e-7)
    # The definition: each column's weighted marginal utilities are equal.
    marginal = np.exp(a) * entropic.plan.to_numpy() ** (-eta if sense == "max" else eta)
    weighted = mo.solve(moma).pareto_weights.to_numpy()[:, None] * marginal
    assert_allclose(weighted / weighted[0], 1, rtol=1e-7)


def test_a_regularizer_multiplies_risk_aversion_by_eta():
    regularized = mo.solve(random_moma(2), eta=0.2, regularizer=mo.Exponential(3))
    assert_allclose(regularized.plan, mo.solve(random_moma(2, utility=mo.Exponential(0.6))).plan, atol=1e-8)


def test_the_quadratic_regularizer_gives_sparse_plans():
    plan = mo.solve(mo.examples.paper_grid(60), eta=10, regularizer="quadratic").plan.to_numpy()
    assert 119 < np.count_nonzero(plan) < 0.3 * plan.size


def test_the_published_fitted_table():
    assert_allclose(
        mo.solve(mo.read(DATA / "fit_4x4.csv")).plan.iloc[0], [64.5585, 46.2325, 35.3843, 3.82473], atol=5e-5
    )


@pytest.mark.parametrize("seed", range(4))
def test_ipfp_is_the_quadratic_moma_minimization(seed):
    table, r, c = random_table(seed)
    iterates = list(islice(zip(mo.ipfp.vector_form(table, r, c), mo.ipfp.matrix_form(table, r, c)), 200))
    for by_vectors, by_matrix in iterates:
        assert_allclose(by_vectors, by_matrix, rtol=1e-12)
    fitted = iterates[-1][0]
    assert_allclose(mo.fit(table, r, c).plan, fitted, rtol=1e-8)
    quadratic = mo.solve(mo.MomaProblem(1 / table, r, c, sense="min", utility=mo.Isoelastic(1)))
    assert_allclose(quadratic.plan, fitted, rtol=1e-8)
    assert_allclose(quadratic.payoffs, (fitted**2 / (2 * table)).sum(axis=1), rtol=1e-8)


def test_the_five_steps_are_ipfp_on_the_kernel():
    b, r, c = random_table(0)
    problem = mo.MomaProblem(b, r, c)
    kernel = (mo.perron.equilibrate(problem).to_numpy()[:, None] * b) ** (1 / 0.2)
    with pytest.raises(mo.ConvergenceError) as error:
        mo.solve(problem, eta=0.2, method="paper", max_iterations=3)
    assert_allclose(error.value.solution.plan, next(islice(mo.ipfp.matrix_form(kernel, r, c), 2, None)))


def test_a_shift_near_the_smallest_float_does_not_hold_the_amount_down():
    x = np.array([1e-100, 1e-10, 1.0])
    curve = Curve(mo.Isoelastic(0.002, shift=1e-300), 1.0, 1.0)
    amounts, _ = curve.response(0.002 * (np.log(x) - np.log(1e-300)), 1.0, np.array(4.0))
    assert amounts == pytest.approx(x, rel=1e-9, abs=0)


def test_a_low_end_is_met_when_light_rows_leave_only_a_light_part_of_it():
    columns = mo.Between([0, 1.5e-40], [2, 2])
    problem = mo.TransportProblem([[0, 1], [1, 0]], [1, 0.9e-40], columns, sense="min")
    assert mo.solve(problem, eta=1e-3).column_sums[1] >= 1.5e-40 * (1 - 1e-9)
