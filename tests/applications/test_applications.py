import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import momaopt as mo
from momaopt.formulations import pareto_test, solve_model
from tests.instances import DATA

CATCH, PRICES, SHARES = np.array([80.0, 100, 150]), np.array([0.3, 0.5, 0.2]), np.array([50.0, 30, 24])
COUNTS = pd.read_csv(DATA / "caithness.csv", index_col=0)


def test_task_allocation_is_efficient_and_meets_the_loads():
    tableau = mo.read(DATA / "teaching.csv")
    allocation = mo.allocate_tasks(tableau.values, tableau.column_weights[::-1], tableau.row_sums, largest_share=0.8)
    assert_allclose(allocation.shares.sum(), 1)
    assert_allclose(allocation.work.sum(axis=1), [70, 60, 50])
    assert_allclose(allocation.disutility, (allocation.shares * tableau.values).sum(axis=1))
    assert allocation.shares.max(axis=None) == pytest.approx(0.8)
    assert solve_model(pareto_test(allocation.solution.problem, allocation.shares)).objective == pytest.approx(
        0, abs=1e-8
    )
    with pytest.raises(mo.InputError, match="size of task 1"):
        mo.allocate_tasks([[1, 2]], [3, 0], [3])


@pytest.mark.parametrize("seed", range(8))
def test_two_classes_give_the_neyman_pearson_rule(seed):
    rng = np.random.default_rng(seed)
    joint, quota = rng.dirichlet(np.ones(16)).reshape(2, 8), rng.uniform(0.1, 0.9)
    # Say "class 1" for the features of highest likelihood ratio, and toss a coin at the threshold.
    order, expected = np.argsort(joint[0] / joint[1]), np.zeros(8)
    mass = joint.sum(axis=0)[order]
    expected[order] = np.clip((quota - (mass.cumsum() - mass)) / mass, 0, 1)
    assert_allclose(mo.classify(joint, [1 - quota, quota]).rule.loc[1], expected, atol=1e-12)


def test_a_classifier_on_fisher_s_table():
    classifier = mo.classify(COUNTS, {"dark": 0.25, "medium": 0.25, "light": 0.25, "blue": 0.25})
    assert_allclose(classifier.confusion.sum(), 0.25)
    assert_allclose(classifier.confusion.sum(axis=1), COUNTS.sum(axis=1) / 5387)
    assert_allclose(classifier.accuracy, np.diag(classifier.confusion) / classifier.confusion.sum(axis=1))
    drawn = classifier.apply(["fair"] * 4000 + ["black"], seed=0)
    assert drawn.iloc[-1] == "dark"
    shares = drawn[:-1].value_counts(normalize=True).reindex(COUNTS.index, fill_value=0)
    assert_allclose(shares, classifier.rule["fair"], atol=0.03)
    with pytest.raises(mo.InputError, match="nearest match: 'fair'"):
        classifier.apply(["fiar"])


def test_zero_counts():
    counts = [[8, 1, 0, 0], [0, 1, 2, 0]]
    assert list(mo.classify(counts).rule.columns) == [0, 1, 2]
    with pytest.raises(mo.InfeasibleError, match="smoothing="):
        mo.classify(counts, [0.5, 0.5])
    assert_allclose(mo.classify(counts, [6, 6], smoothing=0.5).confusion.sum(), 0.5)
    with pytest.raises(mo.InputError, match=r"quotas total 0\.9"):
        mo.classify(counts, [0.5, 0.4])


@pytest.mark.parametrize("losses", [False, True])
@pytest.mark.parametrize("aversion", [np.array([0.05, 0.1, 0.2]), np.array([50.0, 100, 200])])
def test_exponential_utilities_share_by_risk_tolerance(losses, aversion):
    sharing = mo.share_risk(CATCH, PRICES, SHARES, risk_attitudes=mo.Exponential(aversion), losses=losses)
    rule = SHARES[:, None] + np.outer(1 / aversion / (1 / aversion).sum(), CATCH - PRICES @ CATCH)
    assert_allclose(sharing.rule, rule, rtol=1e-8)
    rate = aversion * (1 if losses else -1)
    assert_allclose(
        sharing.certainty_equivalents,
        np.logaddexp.reduce(rate[:, None] * rule + np.log(PRICES), axis=1) / rate,
        rtol=1e-8,
    )


@pytest.mark.parametrize("losses", [False, True])
@pytest.mark.parametrize("method", ["scaling", "paper", "ipopt"])
def test_one_isoelastic_utility_shares_in_proportion(losses, method):
    sharing = mo.share_risk(CATCH, PRICES, SHARES, risk_attitudes=mo.Isoelastic(2), losses=losses)
    rule, power = np.outer(SHARES, CATCH) / (PRICES @ CATCH), 3 if losses else -1
    assert_allclose(mo.solve(sharing.solution.problem, method=method).plan, rule, rtol=1e-8)
    assert_allclose(sharing.certainty_equivalents, (rule**power @ PRICES) ** (1 / power), rtol=1e-8)


def test_risk_neutral_members_bet_on_their_beliefs():
    beliefs = pd.DataFrame([[0.2, 0.8], [0.8, 0.2]], ["optimist", "pessimist"], ["bad", "good"])
    sharing = mo.share_risk(
        {"good": 10, "bad": 10}, {"bad": 0.5, "good": 0.5}, [1, 1], beliefs=beliefs, imbalance="scale"
    )
    assert sharing.rule.loc["optimist"].to_dict() == {"good": 10, "bad": 0}
    assert_allclose(sharing.certainty_equivalents, 8)
    with pytest.raises(mo.InputError, match="beliefs of optimist total 2"):
        mo.share_risk([10, 10], [0.5, 0.5], [5, 5], beliefs=2 * beliefs)
