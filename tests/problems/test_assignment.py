import numpy as np
import pandas as pd
import pytest
from numpy import inf
from scipy.optimize import linear_sum_assignment

import momaopt as mo


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("shape", [(6, 6), (4, 9), (9, 4), (60, 45)])
def test_the_pairs_are_as_good_as_scipys(shape, sense):
    values = np.random.default_rng(shape).integers(0, 30, shape) * 1.0
    values[0, :2] = inf if sense == "min" else -inf
    pairs = mo.solve(mo.AssignmentProblem(values, sense=sense)).pairs
    assert len(pairs) == min(shape) and pairs["row"].is_unique and pairs["column"].is_unique
    assert (values[pairs["row"], pairs["column"]] == pairs["value"]).all()
    assert pairs["value"].sum() == values[linear_sum_assignment(values, sense == "max")].sum()


def test_it_is_shown_as_pairs_unless_the_plan_splits_them():
    problem = mo.AssignmentProblem([[14, 5, 8, 7], [2, 12, 6, 5], [7, 8, 3, 9], [2, 4, 6, 10]], sense="min")
    assert isinstance(problem, mo.TransportProblem) and mo.explain(problem).objective == 15
    assert repr(mo.solve(problem)).splitlines()[1:3] == ["row column value", "  0      1     5"]
    assert mo.solve(problem, eta=1).pairs is None and "sum" in repr(mo.solve(problem, eta=1))


def test_partial_makes_as_many_pairs_as_it_can():
    values = [[inf, 4, inf], [inf, 2, inf], [5, inf, 6]]
    with pytest.raises(mo.InfeasibleError, match=r'Columns 0 and 2 need 2.*imbalance="partial"'):
        mo.solve(mo.AssignmentProblem(values, sense="min"))
    pairs = mo.solve(mo.AssignmentProblem(values, sense="min", imbalance="partial")).pairs
    assert pairs.to_numpy().tolist() == [[1, 1, 2], [2, 0, 5]]


def test_long_form_and_a_compulsory_pair():
    bids = pd.DataFrame({"who": list("aab"), "what": list("xyy"), "hours": [3, 1, 2]})
    problem = mo.AssignmentProblem.from_long(bids, row="who", column="what", value="hours", sense="min")
    assert mo.solve(problem).objective == 5
    assert mo.solve(mo.AssignmentProblem([[1, 5], [5, 1]], sense="min", floor={(0, 1): 1})).objective == 10


def test_pairs_can_be_certified_and_traded_off():
    problem = mo.AssignmentProblem([[1, 2, 9], [2, 1, 9]], sense="max")
    assert mo.certify(problem, mo.solve(problem).pairs).ok
    corners = mo.tradeoff(problem, [[1, 2, 9], [2, 1, 9]], sense="min").solutions
    assert corners[-1].pairs["column"].tolist() == [0, 1]
