"""Plans: anyone's are read by label, and ours come back unchanged."""

import os

import numpy as np
import openpyxl
import pandas as pd
import pytest

from momaopt import InputError, TransportProblem
from momaopt.files import check_destination, read_plan, write_atomically, write_table

SUFFIXES = [".csv", ".tsv", ".xlsx"]
AWKWARD = [
    "=1+1",
    "+x",
    "@x",
    "-5",
    "007",
    "7",
    "1-15",
    "'=a",
    "NA",
    "total",
    "a;1",
    'b,"c"',
    "d\ne",
    "Köln",
    "#N/A",
    "plan",
]


def problem_on(rows, columns, **options):
    values = pd.DataFrame(1.0, rows, columns)
    return TransportProblem(values, [len(columns)] * len(rows), [len(rows)] * len(columns), sense="min", **options)


@pytest.fixture
def load(tmp_path):
    def load(text, rows=("A", "B"), columns=("X", "Y", "Z"), **options):
        (tmp_path / "plan.csv").write_text(text)
        return read_plan(tmp_path / "plan.csv", problem_on(list(rows), list(columns), **options))

    return load


@pytest.mark.parametrize(
    "text",
    [
        ",X,Y,Z\nA,1,2,0\nB,0,0,3\n",
        "My plan\n\nplan,z,X,Y,Total\nB,3,-,,3\nA,,1,2,3\ndemand,3,1,2,6\nTotal cost,12\n",
        "plan;B;A\nX;;1\nY;;2,0\nZ;3;\n",
        "Y,plan,X,Z\n2,A,1,0\n0,B,0,3\n",
    ],
)
def test_tables(load, text):
    pd.testing.assert_frame_equal(load(text), pd.DataFrame([[1.0, 2.0, 0.0], [0, 0, 3]], ["A", "B"], ["X", "Y", "Z"]))


def test_integer_labels_transposed(load):
    plan = load(",1,0\n2,0,1\n0,2,3\n1,4,5\n", range(2), range(3))
    assert plan.to_dict("index") == {0: {0: 3, 1: 5, 2: 1}, 1: {0: 2, 1: 4, 2: 0}}


def test_slack_line(load):
    text = ",X,Y,Z,Dummy\nA,1,2,0,5\nB,0,0,3,0\n"
    assert load(text, imbalance="slack").sum().tolist() == [1, 2, 3]
    assert load("row,column,amount\nA,unused,5\nB,Z,3\n", imbalance="slack").to_numpy().tolist() == [["B", "Z", 3]]
    with pytest.raises(InputError, match=r'E1 .*imbalance="slack"'):
        load(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",X,Y,Z\nA,1,2,0\n", "no row for 'B'"),
        (",X,Y,Z\nA,1,2,0\nB,0,0,3\nC,1,0,0\n", "A4 is 'C'"),
        (",X,Y,Z\nA,1,2,0\nB,0,0,3\nA,1,0,0\n", "A2 and A4"),
        (",X,Y,Z\nA,1,200,2,0\nB,0,0,3\n", "E1 is blank"),
        ("row,column,amount\nA,W,1\n", "B2 is 'W'"),
        ("row,column,amount\nA,X,1\nA,X,2\n", "lines 2 and 3"),
    ],
)
def test_refused(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("labels", [AWKWARD, [2, 0, -1], [1.0, 2.5], ["row", "column", "amount"], ["a;1"]])
def test_round_trip(tmp_path, suffix, labels):
    problem, path, n = problem_on(labels, labels), tmp_path / f"plan{suffix}", len(labels)
    random = np.random.default_rng(0)
    for amounts in (random.random((n, n)) * 10.0 ** random.integers(-20, 20, (n, n)), np.full((n, n), 1.234)):
        plan = pd.DataFrame(amounts, problem.rows, problem.columns)
        write_table(plan, path)
        pd.testing.assert_frame_equal(read_plan(path, problem), plan, check_exact=True)
        flows = problem.to_long()[["row", "column"]].assign(amount=amounts.ravel())
        write_table(flows, path, index=False)
        pd.testing.assert_frame_equal(read_plan(path, problem), flows, check_exact=True)


def test_labels_stay_text(tmp_path):
    plan = pd.DataFrame([[2.0, 0.5]], ["=1+1"], ["-5", "007"])
    write_table(plan, tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text() == "plan,'-5,007\n'=1+1,2,0.5\n"
    write_table(plan, tmp_path / "plan.xlsx")
    cells = [
        (cell.value, cell.data_type) for row in openpyxl.load_workbook(tmp_path / "plan.xlsx").active for cell in row
    ]
    assert cells == [("plan", "s"), ("-5", "s"), ("007", "s"), ("=1+1", "s"), (2, "n"), (0.5, "n")]


def test_never_over_an_input(tmp_path):
    source = tmp_path / "in.csv"
    source.write_text("kept")
    (tmp_path / "soft.csv").symlink_to(source)
    (tmp_path / "hard.csv").hardlink_to(source)
    for name in ("in.csv", "soft.csv", "hard.csv"):
        with pytest.raises(InputError, match="is an input"):
            write_table(pd.DataFrame([[1]]), tmp_path / name, inputs=[None, "-", 5, str(source)])
    assert source.read_text() == "kept"


@pytest.mark.parametrize(("name", "message"), [("a.txt", r"\.csv or \.xlsx"), ("no/a.csv", "does not exist")])
def test_bad_destination(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        check_destination(tmp_path / name, [], [".csv", ".xlsx"])


def test_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "out.html"
    write_atomically(path, b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(path, b"new")
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (b"old", [path])
