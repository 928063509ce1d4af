"""Tables and vectors in other libraries' forms. Each is in another order than the problem, so position would fail."""

import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import sparse

import momaopt as mo

COSTS = pd.DataFrame([[4.0, 6, 9], [5, 3, 2]], ["Lyon", "Paris"], ["Nice", "Metz", "Brest"])
SUPPLY, DEMAND = {"Lyon": 30, "Paris": 20}, {"Nice": 10, "Metz": 25, "Brest": 15}

TABLES = {
    "xarray": xr.DataArray,
    "polars": lambda table: pl.from_pandas(table.reset_index()),
    "arrow": lambda table: pa.Table.from_pandas(table.reset_index(), preserve_index=False),
    "arrow with an index": pa.Table.from_pandas,
    "series in a list": lambda table: [table.iloc[0], table.iloc[1][::-1]],
    "dict of dicts": lambda table: table.T.to_dict(),
    "dict of series": lambda table: dict(table.iterrows()),
    "dict of pairs": lambda table: table.stack().to_dict(),
    "stacked": lambda table: table.stack(),
}
VECTORS = {
    "xarray": lambda sums: xr.DataArray(pd.Series(sums)[::-1]),
    "polars": lambda sums: pl.DataFrame({"name": list(sums)[::-1], "amount": list(sums.values())[::-1]}),
    "arrow": lambda sums: pa.table({"amount": list(sums.values())[::-1], "name": list(sums)[::-1]}),
}
tables = pytest.mark.parametrize("form", TABLES.values(), ids=TABLES)


def shuffled(table):
    return table.iloc[::-1, [1, 2, 0]]


def objective(values=COSTS, rows=SUPPLY, columns=DEMAND, **options):
    return mo.solve(mo.TransportProblem(values, rows, columns, sense="min", **options)).objective


@tables
def test_values_and_seeds_are_aligned(form):
    assert objective(form(shuffled(COSTS))) == 205
    fitted = mo.fit(form(shuffled(COSTS)), SUPPLY, DEMAND).plan
    assert_allclose(fitted.loc[COSTS.index, COSTS.columns], mo.fit(COSTS, SUPPLY, DEMAND).plan)


@tables
def test_every_other_table_is_aligned(form):
    bound = pd.DataFrame([[5.0, 30, 30], [9, 30, 30]], COSTS.index, COSTS.columns)
    for name, table in {"capacity": bound, "floor": COSTS / 2, "allowed": COSTS != 3}.items():
        assert objective(**{name: form(shuffled(table))}) == objective(**{name: table}) != 205
    plans = [
        mo.solve(mo.MomaProblem(COSTS, SUPPLY, DEMAND, utility=mo.Isoelastic(aversion))).plan
        for aversion in (form(shuffled(COSTS)), COSTS)
    ]
    assert_allclose(*plans)
    problem = mo.TransportProblem(COSTS, SUPPLY, DEMAND, sense="min")
    assert mo.certify(problem, form(shuffled(mo.solve(problem).plan))).ok
    assert mo.tradeoff(problem, form(shuffled(COSTS)), sense="max").table["second"].iloc[0] == 205
    assert mo.round_table(form(shuffled(COSTS))).loc["Lyon", "Brest"] == 9


@pytest.mark.parametrize("form", VECTORS.values(), ids=VECTORS)
def test_vectors_are_aligned(form):
    assert objective(rows=form(SUPPLY), columns=form(DEMAND)) == 205
    assert objective(rows=mo.Between(form({"Lyon": 0, "Paris": 0}), form({"Lyon": 99, "Paris": 20}))) == 205
    given = {"Lyon": 1.0, "Paris": 3.0}
    plans = [
        mo.solve(mo.MomaProblem(COSTS, SUPPLY, DEMAND, utility=mo.Isoelastic(x), row_weights=x, imbalance="scale")).plan
        for x in (form(given), given)
    ]
    assert_allclose(*plans)


def test_what_has_no_labels_is_taken_in_order():
    rows, columns = list(SUPPLY.values()), list(DEMAND.values())
    assert objective(xr.DataArray(COSTS.to_numpy()), pl.Series(rows), pa.array(columns)) == 205
    assert objective(pl.from_pandas(COSTS.iloc[:, ::-1]), rows, DEMAND) == 205
    assert objective(xr.DataArray(COSTS.to_numpy()[::-1], {"a": COSTS.index[::-1]}, ("a", "b")), SUPPLY, columns) == 205


def test_xarray_dimensions_are_matched_by_name():
    costs = xr.DataArray([[1.0, 5], [2, 1]], {"from": ["a", "b"], "to": ["a", "b"]})
    floor = xr.DataArray([[0.0, 1], [0, 0]], costs.coords)
    assert mo.TransportProblem(costs, 2, 2, sense="min", floor=floor.T).floor.loc["a", "b"] == 1


def test_a_pair_that_is_not_given_is_forbidden_but_unbounded():
    pairs = COSTS.stack().drop(("Paris", "Metz"))
    assert objective(pairs) == objective(pairs.to_dict()) == objective(allowed=COSTS != 3) == 225
    assert objective(capacity={("Lyon", "Nice"): 5}) == objective(capacity=[[5, 99, 99], [99, 99, 99]])
    assert objective(floor={"Lyon": {"Brest": 2}}) == objective(floor=[[0, 0, 2], [0, 0, 0]])
    assert objective(pairs, SUPPLY | {"Lille": 5}, imbalance="slack") == 225


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.csc_matrix, sparse.coo_array])
def test_a_sparse_matrix_is_held_by_its_stored_cells(kind):
    stored = kind(([0.0, 6, 3], ([0, 0, 1], [0, 1, 1])), shape=(2, 2))
    problem = mo.TransportProblem(stored, [3, 2], [1, 4], sense="min")
    assert problem.allowed.to_numpy().tolist() == [[True, True], [False, True]] and mo.solve(problem).objective == 18
    assert_allclose(mo.fit(kind(np.array([[1.0, 2], [0, 3]])), [3, 2], [1, 4]).plan, [[1, 2], [0, 2]], atol=1e-8)
    huge = sparse.eye_array(50_000, format="csr")
    assert mo.solve(mo.TransportProblem(huge, 1, 1, sense="min")).objective == 50_000


@pytest.mark.parametrize("form", [pl.from_pandas, pa.Table.from_pandas])
def test_long_form_from_other_libraries(form):
    records = COSTS.stack().rename_axis(["from", "to"]).reset_index(name="cost")
    fields = {"row": "from", "column": "to", "value": "cost", "sense": "minimize"}
    solution = mo.solve(mo.TransportProblem.from_long(form(records), SUPPLY, DEMAND, **fields))
    assert solution.objective == 205 and mo.certify(solution.problem, form(solution.flows)).ok
    assert mo.solve(mo.TransportProblem.from_long(records, 3, 2, **fields)).objective == 21


class Unknown:
    """numpy could take it, but it may have labels."""

    def __array__(self, dtype=None, copy=None):
        return COSTS.to_numpy()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"values": Unknown()}, "values is a Unknown, which momaopt cannot read"),
        ({"values": [Unknown(), Unknown()]}, "cannot read"),
        ({"rows": Unknown()}, "row_sums is a Unknown"),
        ({"capacity": Unknown()}, "capacity is a Unknown"),
        ({"values": pl.from_pandas(COSTS).lazy()}, "LazyFrame"),
        ({"values": pl.DataFrame({"a": ["x"], "b": ["y"], "c": [1]})}, "text in the fields 'a' and 'b'"),
        ({"values": [COSTS.iloc[0], [1, 2, 3]]}, "Some rows of values have labels"),
        ({"values": COSTS.T}, "transpose the table"),
        ({"values": COSTS.T.to_numpy(), "rows": [30, 20], "columns": [10, 25, 15]}, "transpose the table"),
        ({"capacity": COSTS.T}, "capacity has the table's columns as its rows"),
        ({"capacity": {("Lyon", "Nizza"): 1}}, r"unknown column 'Nizza' \(nearest match: 'Nice'\)"),
        ({"capacity": sparse.csr_array(np.eye(2, 3))}, r"capacity of cell \(Lyon, Metz\) is missing"),
        ({"values": pd.concat([COSTS.stack()] * 2)}, r"lists cell \(Lyon, Nice\) more than once"),
    ],
)
def test_what_cannot_be_aligned_is_refused(arguments, message):
    with pytest.raises(mo.InputError, match=message):
        objective(**arguments)


def test_none_of_these_libraries_is_imported():
    script = (
        "import sys, momaopt as mo; mo.fit({'a': {'x': 1}}, 1, 1); assert not {'xarray', 'polars'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_an_id_gives_the_row_labels():
    table = pl.DataFrame({"id": [2, 1], "Nice": [5, 4], "Metz": [3, 6], "Brest": [2, 9]})
    supply = pl.DataFrame({"id": [1, 2], "amount": [30, 20]})
    assert objective(table, supply, [10, 25, 15]) == objective(table.rename({"id": "plant"}), supply) == 205


def test_a_missing_cell_does_not_reorder_the_columns():
    ragged = {("L", 1): {"m": 6, "b": 9}, ("P", 1): {"n": 5, "m": 3, "b": 2}}
    assert objective(ragged, {("P", 1): 20, ("L", 1): 30}, [10, 25, 15]) == 265
    with pytest.raises(mo.InputError, match="no order of the columns"):
        objective({"L": {"m": 6, "b": 9}, "P": {"n": 5, "m": 3}}, [30, 20], [10, 25, 15])


def test_sums_along_the_wrong_dimension_are_refused():
    table, by_o, by_d = (
        xr.DataArray(x, dims=d) for x, d in (([[1, 2], [30, 4]], ("o", "d")), ([4, 6], "o"), ([7, 3], "d"))
    )
    assert objective(table, by_o, by_d) == 106
    with pytest.raises(mo.InputError, match="transpose"):
        objective(table, by_d, by_o)
