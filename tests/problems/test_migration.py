"""Pickles of format 1, written here field by field as that release wrote them."""

import copyreg
import io
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import momaopt as mo
from momaopt.arrays.cells import Grid
from tests.instances import COLUMNS, COSTS, ROWS


def through_format_1(kind, **changes):
    state = {
        **{"sense": "min", "imbalance": "raise", "max_cells": 400_000_000, "_frozen": True, "_zero_rule": None},
        **{"rows": pd.Index(["Lyon", "Paris"]), "columns": pd.RangeIndex(3), "_cells": Grid(2, 3)},
        **{"_signed": -COSTS, "_complete": True, "_capacity": None, "_limits": None, "_r": ROWS, "_c": COLUMNS},
        **{"_weighted": False, "_p": np.ones(2), "_q": np.ones(3), "utility": mo.Linear(), "_aligned": mo.Linear()},
        **changes,
    }
    stream = io.BytesIO()
    pickler = pickle.Pickler(stream)
    pickler.dispatch_table = {kind: lambda _: (copyreg.__newobj__, (kind,), state)}
    pickler.dump(kind.__new__(kind))
    return pickle.loads(stream.getvalue())


def test_a_transport_problem_opens_whole_and_immutable():
    problem = through_format_1(mo.TransportProblem)
    assert mo.solve(problem).objective == 205 and problem.row_sums.to_dict() == {"Lyon": 30, "Paris": 20}
    with pytest.raises(AttributeError):
        problem.sense = "max"


@pytest.mark.parametrize("side", ["rows", "columns"])
def test_slack_capacities_weights_and_utility_survive(side):
    p, utility = np.array([1.0, 2.0]), mo.Exponential(0.1)
    r, c = (ROWS, COLUMNS) if side == "rows" else (ROWS, 2 * COLUMNS)
    old = {"_limits": side, "_c": c, "_capacity": np.full((2, 3), 18.0), "_weighted": True, "_p": p}
    problem = through_format_1(mo.MomaProblem, imbalance="slack", utility=utility, _aligned=utility, **old)
    fresh = mo.MomaProblem(COSTS, r, c, sense="min", utility=utility, capacity=18, row_weights=p, imbalance="slack")
    assert problem.slack_side == fresh.slack_side == side
    assert_allclose(mo.solve(problem).plan, mo.solve(fresh).plan, atol=1e-7)


@pytest.mark.parametrize("name", ["Conjugate", "Rescaled", "Linear", "Isoelastic", "Exponential"])
def test_utilities_are_where_format_1_looks_for_them(name):
    assert issubclass(pickle.loads(f"cmomaopt.problems.utilities\n{name}\n.".encode()), mo.Utility)
