from itertools import product

import numpy as np
import pytest

import momaopt as mo


def edges(table):
    return np.concatenate([table.ravel(), table.sum(0), table.sum(1), [table.sum()]])


@pytest.mark.parametrize("seed", range(30))
def test_it_is_the_nearest_of_all_controlled_roundings(seed):
    rng = np.random.default_rng(seed)
    table = rng.integers(-8, 40, (3, 3)) / rng.choice([2, 4, 8])

    def is_controlled(whole):
        return (np.abs(edges(whole) - edges(table)) < 1).all()

    rivals = (np.floor(table) + np.reshape(up, (3, 3)) for up in product((0, 1), repeat=9))
    found = mo.round_table(table).to_numpy()
    assert found.dtype.kind == "i" and is_controlled(found)
    assert np.abs(found - table).sum() == min(np.abs(x - table).sum() for x in rivals if is_controlled(x))


@pytest.mark.parametrize("mean", [0.1, 5, 1e7])
def test_a_fit_keeps_its_whole_sums_though_it_meets_them_only_to_the_tolerance(mean):
    rng = np.random.default_rng(1)
    counts = rng.poisson(mean, (40, 30))
    fitted = mo.fit(rng.lognormal(size=counts.shape), counts.sum(1), counts.sum(0))
    for given in (fitted, fitted.plan, fitted.flows.set_index(["row", "column"])["amount"]):
        whole = mo.round_table(given).reindex_like(fitted.plan).fillna(0)
        assert (whole.sum(axis=1) == counts.sum(1)).all() and (whole.sum() == counts.sum(0)).all()
        assert ((whole - fitted.plan).abs() < 1).all(axis=None)


def test_whole_cells_stay_and_bad_ones_are_named():
    assert mo.round_table([[0, 2.5], [0.5, 3]]).to_numpy()[[0, 1], [0, 1]].tolist() == [0, 3]
    with pytest.raises(mo.InputError, match=r"cell \(0, 1\) is missing"):
        mo.round_table([[1, np.nan]])
    with pytest.raises(mo.InputError, match="weighted"):
        mo.round_table(mo.allocate_tasks([[1, 4], [3, 2]], [10, 20], mo.Between(14, 16)).solution)
