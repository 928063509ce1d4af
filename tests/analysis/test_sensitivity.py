"""Every range is tested by solving again just inside it and just outside it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import momaopt as mo
from tests.instances import COSTS, DATA, random_textbook, small

NUDGE = 1e-3


def case(seed):
    values, rows, columns, options = random_textbook(seed)
    if seed % 7 == 0:
        plan = mo.solve(mo.TransportProblem(values[::-1], rows, columns, **options)).plan
        options["capacity"] = plan + 1
    return (mo.MomaProblem if seed % 4 == 3 else mo.TransportProblem), values, rows, columns, options


def test_the_small_example():
    ranges = mo.sensitivity(mo.solve(small()))
    assert [(ranges.lower.loc[0, j], ranges.upper.loc[0, j]) for j in range(3)] == [(-np.inf, 8), (2, 10), (5, np.inf)]
    assert_allclose(ranges.reduced_costs, [[0, 0, 4], [4, 0, 0]])
    assert ranges.plan_is_unique and ranges.duals_are_unique and ranges.alternative is None


def test_ties_and_degeneracy():
    tied = mo.sensitivity(mo.solve(small([[1, 3], [2, 4]], [6, 4], [5, 5])))
    assert not tied.plan_is_unique and tied.duals_are_unique
    degenerate = mo.sensitivity(mo.solve(small([[1, 4], [6, 2]], [10, 10], [10, 10])))
    assert degenerate.solution.objective == 30 and degenerate.plan_is_unique and not degenerate.duals_are_unique
    assert not mo.sensitivity(mo.solve(mo.read(DATA / "dantzig.csv", imbalance="slack"))).plan_is_unique


@pytest.mark.parametrize("seed", range(40))
def test_value_ranges(seed):
    kind, values, rows, columns, options = case(seed)
    solution = mo.solve(kind(values, rows, columns, **options), method="shortlist")
    ranges, plan = mo.sensitivity(solution), solution.plan.to_numpy()

    def stays_optimal(cell, value):
        changed = values.copy()
        changed[cell] = value
        problem = kind(changed, rows, columns, **options)
        a = np.log(changed) if kind is mo.MomaProblem else changed
        return abs((a * plan).sum() - mo.solve(problem, method="shortlist").objective) < 1e-9

    for cell in map(tuple, np.argwhere(options["allowed"])):
        for end, outward in ((ranges.lower.iloc[cell], -1), (ranges.upper.iloc[cell], 1)):
            if np.isinf(end) or (kind is mo.MomaProblem and end == 0):
                assert stays_optimal(cell, 1e-3 if end == 0 else 1e3 * outward)
            else:
                assert stays_optimal(cell, end) and not stays_optimal(cell, end + outward * NUDGE)
                assert end == values[cell] or stays_optimal(cell, end - outward * NUDGE)
    if ranges.alternative is not None:
        assert not ranges.alternative.equals(solution.plan) and mo.certify(solution.problem, ranges.alternative).ok
    # The optimum is unique if and only if no small change of the values displaces it.
    displaced = [
        not stays_optimal(c, values[c] + s * NUDGE)
        for c in map(tuple, np.argwhere(options["allowed"]))
        for s in (1, -1)
    ]
    assert ranges.plan_is_unique == (not any(displaced))


@pytest.mark.parametrize("seed", range(40))
def test_price_ranges(seed):
    kind, values, rows, columns, options = case(seed)
    solution = mo.solve(kind(values, rows, columns, **options), method="shortlist")
    ranges, side = mo.sensitivity(solution), solution.problem.slack_side

    def holds(by_row, line, price, change):
        sums = [rows.astype(float), columns.astype(float)]
        sums[not by_row][line] += change
        if side is None:
            sums[0][0] += -change if by_row else change
        try:
            problem = kind(values, *sums, **options)
            objective = mo.solve(problem, method="shortlist").objective
        except (mo.InfeasibleError, mo.InputError):
            return False
        overdrawn = side is not None and (sums[0].sum() - sums[1].sum()) * (1 if side == "rows" else -1) < -1e-9
        return not overdrawn and abs(objective - solution.objective - price * change) < 1e-9

    for by_row, prices in ((True, ranges.row_prices), (False, ranges.column_prices)):
        for line, (now, price, lower, upper) in prices.dropna().iterrows():
            for end, outward in ((lower, -1), (upper, 1)):
                if np.isinf(end):
                    assert holds(by_row, line, price, 100)
                else:
                    assert holds(by_row, line, price, end - now) and not holds(
                        by_row, line, price, end - now + outward * NUDGE
                    )


def test_moma_reduced_costs_are_in_terms_of_b():
    problem = mo.MomaProblem(COSTS, [30, 10], [10, 25, 15], row_weights=[1, 2])
    solution = mo.solve(problem)
    threshold = np.outer([1, 2] / solution.pareto_weights, solution.prices)
    assert_allclose(mo.sensitivity(solution).reduced_costs, COSTS - threshold, atol=1e-12)


def test_prices_are_per_unit_of_the_user_s_own_sums():
    def solved(row_sum, first_column):
        return mo.solve(mo.MomaProblem([[3, 1]], [row_sum], [first_column, 6], row_weights=[2], column_weights=[3, 1]))

    price = mo.sensitivity(solved(12, 6)).column_prices["price"][0]
    assert price == pytest.approx(solved(13.5, 7).objective - solved(12, 6).objective)


def test_a_regularized_solution_has_no_ranges():
    with pytest.raises(mo.InputError, match="linear problems only"):
        mo.sensitivity(mo.solve(small(), eta=1))
