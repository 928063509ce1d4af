"""The textbook steps."""

from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

import momaopt as mo
from momaopt.analysis.steps.starts import STARTS
from tests.instances import COSTS, DATA, random_textbook, small


@pytest.mark.parametrize(("start", "cost"), [("northwest", 520), ("least-cost", 475), ("vogel", 475)])
def test_the_published_starts(start, cost):
    explanation = mo.explain(mo.read(DATA / "sunray.csv"), start)
    assert (explanation.steps[0].objective.plain, explanation.objective) == (cost, 435)


def test_the_first_step_worked_by_hand():
    step = mo.explain(mo.read(DATA / "sunray.csv")).steps[0]
    assert [[x.plain for x in potentials] for potentials in (step.u, step.v)] == [[0, 5, 3], [10, 2, 4, 15]]
    assert step.cycle == [(2, 0), (2, 3), (1, 3), (1, 1), (0, 1), (0, 0)]
    assert (step.reduced_costs[2, 0].plain, step.amount, step.leaving) == (-9, 5, (0, 0))


@pytest.mark.parametrize("start", STARTS)
def test_decimals_dummies_and_forbidden_cells_are_exact(start):
    dantzig = mo.explain(mo.read(DATA / "dantzig.csv", imbalance="slack"), start)
    assert dantzig.objective == Fraction("153.675") and dantzig.plan["Dummy"].sum() == 50
    water = mo.explain(mo.read(DATA / "metro_water.csv"), start)
    assert water.objective == 2460 and "M is larger than any number" in str(water)
    assert mo.explain(mo.read(DATA / "offices.csv"), start).objective == 28
    thirds = mo.explain(small(COSTS, [1, 2], [1 / 3, 1 / 3, 1 / 3], imbalance="scale"), start)
    assert thirds.objective == 3


@pytest.mark.parametrize("seed", range(60))
def test_every_step_is_a_valid_pivot(seed):
    *data, options = random_textbook(seed)
    problem = mo.TransportProblem(*data, **options)
    explanation = mo.explain(problem, list(STARTS)[seed // 6 % 3])
    assert explanation.objective == mo.solve(problem, method="shortlist").objective
    for step, following in pairwise(explanation.steps):
        assert len(following.basis) == sum(explanation.plan.shape) - 1 and min(following.basis.values()) >= 0
        assert following.objective - step.objective == step.reduced_costs[step.cycle[0]] * step.amount
        assert following.by_bland == (step.amount == 0 and bool(following.cycle))
    assert len({frozenset(step.basis) for step in explanation.steps}) == len(explanation.steps)
    assert mo.certify(problem, explanation.plan.loc[problem.rows, problem.columns].astype(float)).ok


def test_labels_stay_text_in_every_format():
    explanation = mo.explain(small(rows={"a|b_*": 30, r"\x&50%": 20}))
    assert r"| a\|b\_\* |" in explanation.to_markdown()
    assert r"\textbackslash{}x\&50\%" in explanation.to_latex()
    assert "(a|b_*, 0)" in str(explanation)


def test_what_cannot_be_explained():
    with pytest.raises(mo.InfeasibleError, match="Column 1 needs 25"):
        mo.explain(small(allowed=COSTS != 6))
    for problem, words in (
        (small(capacity=20), "capacities"),
        (small().to_moma(), "to_transport"),
        (small(np.ones((40, 40)), np.ones(40), np.ones(40)), "900 cells"),
    ):
        with pytest.raises(mo.InputError, match=words):
            mo.explain(problem)
