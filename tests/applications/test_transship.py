import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linprog

import momaopt as mo

FIELDS = {"source": "from", "target": "to", "cost": "cost"}


def routes(*records):
    return pd.DataFrame(records, columns=["from", "to", "cost", "most", "least"][: len(records[0])])


def test_widgetco():
    costs = {
        "M": {"N": 8, "C": 13, "L": 25, "B": 28},
        "D": {"N": 15, "C": 12, "L": 26, "B": 25},
        "N": {"C": 6, "L": 16, "B": 17},
        "C": {"N": 6, "L": 14, "B": 16},
    }
    network = routes(*((a, b, cost) for a, line in costs.items() for b, cost in line.items()))
    result = mo.transship(
        pl.from_pandas(network), {"M": 150, "D": 200}, {"L": 130, "B": 130}, **FIELDS, imbalance="slack"
    )
    assert result.objective == 6370 and result.solution.certificate.ok
    assert result.prices[["M", "D", "L", "B"]].tolist() == [0, 0, 24, 25]


def test_parallel_routes_keep_their_order_and_the_input_is_left_alone():
    network = routes(("A", "x", 2, 3), ("A", "x", 5, None), ("A", "y", 3, None), ("B", "y", 4, None)).set_axis(
        list("dcba")
    )
    result = mo.transship(network, {"A": 8, "B": 2}, {"x": 6, "y": 4}, **FIELDS, capacity="most")
    assert result.objective == 35 and result.flows["amount"].to_dict() == {"d": 3, "c": 3, "b": 2, "a": 2}
    assert "amount" not in network
    for most in (network["most"][::-1], [3, 9, 9, 9]):
        assert mo.transship(network, {"A": 8, "B": 2}, {"x": 6, "y": 4}, **FIELDS, capacity=most).objective == 35


def by_scipy(network, supply, demand, imbalance):
    """Variables: the routes, then what each node gives, then what each takes."""
    count, each = len(supply), np.arange(len(network))
    balance = np.hstack([np.zeros((count, len(network))), -np.eye(count), np.eye(count)])
    np.add.at(balance, (network["from"], each), 1)
    np.add.at(balance, (network["to"], each), -1)
    loose = {"raise": (0, 0), "partial": (1, 1), "slack": (supply.sum() >= demand.sum(), supply.sum() < demand.sum())}
    lows = [side * (not free) for side, free in zip((supply, demand), loose[imbalance])]
    bounds = np.column_stack(
        [np.concatenate([network["least"], *lows]), np.concatenate([network["most"], supply, demand])]
    )
    moved, common = (
        np.repeat([0, -1, 0], [len(network), count, count]),
        {"A_eq": balance, "b_eq": np.zeros(count), "bounds": bounds},
    )
    if (most := linprog(moved, **common)).status:
        return most
    return linprog(np.pad(network["cost"], (0, 2 * count)), [moved], [most.fun + 1e-11], **common)


@pytest.mark.parametrize("first", range(0, 300, 50))
def test_random_networks_agree_with_scipy(first):
    outcomes = {check_network(seed) for seed in range(first, first + 50)}
    assert outcomes == {"solved", "infeasible", "unbounded"}


def check_network(seed):
    rng = np.random.default_rng(seed)
    count, unit = rng.integers(2, 9), rng.choice([1, 0.1])
    tails, heads = np.append(
        rng.integers(0, count, (2, rng.integers(1, 25))), [np.arange(count), rng.integers(0, count, count)], 1
    )
    size, imbalance = len(tails), str(rng.choice(["raise", "slack", "partial"]))
    least = unit * rng.integers(0, 3, size) * (rng.random(size) < rng.choice([0, 0.2]))
    most = np.where(rng.random(size) < 0.5, least + unit * rng.integers(0, 6, size), np.inf)
    network = routes(*zip(tails, heads, unit * rng.integers(rng.choice([0, 0, -2]), 6, size), most, least))
    supply = unit * rng.integers(0, 6, count) * (rng.random(count) < 0.5)
    demand = rng.permutation(supply) + unit * rng.integers(0, 2, count) * (imbalance != "raise") * rng.integers(0, 2)
    supply, demand = (supply, demand)[:: rng.choice([1, -1])]
    best, options = (
        by_scipy(network, supply, demand, imbalance),
        {"capacity": "most", "floor": "least", "imbalance": imbalance},
    )
    try:
        result = mo.transship(network, pd.Series(supply), pd.Series(demand), **FIELDS, **options)
    except mo.InfeasibleError as error:
        assert best.status == 2 and str(error).startswith("No flow can"), error
        return "infeasible"
    except mo.InputError as error:
        assert best.status in (2, 3) and "make a cycle" in str(error)
        return "unbounded"
    amounts, prices = result.flows["amount"], result.prices.sort_index().to_numpy()
    assert result.objective == pytest.approx(best.fun, abs=1e-8) and result.objective == pytest.approx(
        amounts @ network["cost"]
    )
    assert amounts.between(least, most).all()
    net = np.bincount(tails, amounts, count) - np.bincount(heads, amounts, count)
    assert_allclose(net, supply - demand if imbalance == "raise" else np.clip(net, -demand, supply), atol=1e-12)
    if imbalance != "partial":
        reduced = network["cost"] - (prices[heads] - prices[tails])
        assert (reduced[amounts < most - 1e-9] > -1e-9).all() and (reduced[amounts > least + 1e-9] < 1e-9).all()
    return "solved"


def test_nothing_goes_round_for_nothing():
    network = routes(("A", "B", 0), ("B", "A", 0), ("B", "C", 1), ("C", "D", 0.3), ("D", "E", -0.1), ("E", "C", -0.2))
    assert mo.transship(network, {"A": 1}, {"C": 1}, **FIELDS).flows["amount"].tolist() == [1, 0, 1, 0, 0, 0]


def test_a_small_demand_is_not_rounded_by_the_buffer():
    network = routes(("A", "B", 1), ("B", "C", 1), ("C", "D", 1))
    flows = mo.transship(network, {"A": 1e6 + 1e-3}, {"B": 1e6, "D": 1e-3}, **FIELDS).flows
    assert flows["amount"].iloc[-1] == pytest.approx(1e-3, rel=1e-9)


@pytest.mark.parametrize(
    ("network", "supply", "error", "message"),
    [
        (
            routes(("A", "B", 2), ("B", "C", -5), ("C", "A", 1), ("C", "D", 1)),
            {"A": 4},
            mo.InputError,
            "A -> B -> C -> A make a cycle that costs -2",
        ),
        (
            routes(("A", "B", 1, 9), ("B", "D", 1, 3)),
            {"A": 4},
            mo.InfeasibleError,
            "demand of 4 at D: .* capacity of 3 on route B -> D",
        ),
        (
            routes(("A", "B", 1), ("D", "B", 1)),
            {"A": 4},
            mo.InfeasibleError,
            "supply of 4 at A: no route connects it to any demand",
        ),
        (routes(("Lyon", "D", 1)), {"Lion": 4}, mo.InfeasibleError, r"'Lion' \(nearest match: 'Lyon'\)"),
        (
            routes(("A", "D", 1, 2, 3)),
            {"A": 4},
            mo.InputError,
            r"floor of route 0 \(A -> D\) is 3. That is above its capacity of 2",
        ),
        (routes(("A", "D", np.nan)), {"A": 4}, mo.InputError, r"cost of route 0 \(A -> D\) is missing"),
        (routes(("A", "D", 1), (None, "D", 1)), {"A": 4}, mo.InputError, "Route 1 lacks a node"),
        (routes(("A", "D", 1)), {"A": 5}, mo.InputError, "Supplies total 5 but demands total 4"),
        (routes(("A", "D", 1)), {"A": -4}, mo.InputError, "node A is -4"),
        (routes(("A", "D", 1)), [4], mo.InputError, "names no nodes"),
    ],
)
def test_faults_are_named_in_routes_and_nodes(network, supply, error, message):
    bounds = {name: field for name, field in (("capacity", "most"), ("floor", "least")) if field in network}
    with pytest.raises(error, match=message):
        mo.transship(network, supply, {"D": 4}, **FIELDS, **bounds)
