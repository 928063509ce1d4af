"""From a file to a problem."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from momaopt.errors import InputError, require_choice
from momaopt.files import names
from momaopt.files.contents import Contents, capacities_of
from momaopt.files.loading import load
from momaopt.files.long_form import read_long
from momaopt.files.matrices import read_matrix
from momaopt.files.sheets import Options
from momaopt.files.sources import MAX_BYTES, FilePath
from momaopt.files.tableaux import read_tableau
from momaopt.problems import tables
from momaopt.problems.base import Problem
from momaopt.problems.inputs import Imbalance, TableLike, VectorLike
from momaopt.problems.kinds import MomaProblem, SomaProblem, TransportProblem, fitting_problem
from momaopt.problems.utilities import LINEAR, Exponential, Isoelastic, Linear
from momaopt.problems.utility import Utility

FAMILIES = {"isoelastic": Isoelastic, "exponential": Exponential}


def read(
    path: FilePath,
    kind: str | None = None,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    blank: str | None = None,
    transpose: bool = False,
    sums_row: str | None = None,
    sums_column: str | None = None,
    row_sums: FilePath | VectorLike | None = None,
    column_sums: FilePath | VectorLike | None = None,
    row: str | None = None,
    column: str | None = None,
    value: str | None = None,
    capacity: float | FilePath | TableLike | None = None,
    utility: str | Utility | None = None,
    imbalance: Imbalance = "raise",
    max_cells: int = tables.MAX_CELLS,
    max_bytes: int = MAX_BYTES,
) -> Problem:
    """A problem from a CSV, TSV or xlsx file: a tableau or, given ``row_sums`` and ``column_sums``, a list of cells.

    Args:
        path: the file, or ``"-"`` for standard input.
        kind: ``"cost"``, ``"profit"``, ``"reward"``, ``"disutility"`` or ``"seed"``; by default, the corner's word.
        sheet: the sheet of a workbook that has several tables.
        encoding: the code page of text that is not Unicode, such as ``"cp1252"``.
        decimal: ``"."`` or ``","``, where the numbers do not show it.
        blank: what a blank cell means, ``"forbidden"`` or ``"zero"``.
        transpose: swap the rows and columns after reading.
        sums_row, sums_column: the label of the file's row, or column, that holds sums.
        row_sums, column_sums: for long form; files of labels and amounts, or Series or dicts.
        row, column, value: for long form; the names of the fields, if there are more than three.
        capacity: a number, a DataFrame, a file with a table or, in long form, the name of a field.
        utility: ``"isoelastic"`` (the default) or ``"exponential"`` for the file's risk aversions, or a `Utility`.
        imbalance, max_cells: as for `Problem`. ``max_cells`` also limits the extent of a sheet.
        max_bytes: the limit on a file's size, and on a workbook's once unpacked.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "depots.csv")
    ...     _ = path.write_text("cost,Nice,Metz,supply\\nLyon,4,6,30\\nParis,5,3,20\\ndemand,25,25,")
    ...     read(path).summary
    'TransportProblem(2 x 2, min)'
    """
    options = Options(sheet, encoding, decimal, max_cells, max_bytes).checked()
    require_choice("imbalance", imbalance, ("raise", "slack", "scale"))
    if kind is not None:
        kind = kind.strip().lower() if isinstance(kind, str) else kind
        require_choice("kind", kind, names.KINDS)
    if blank is not None:
        require_choice("blank", blank, ("forbidden", "zero"))
    if not (utility is None or isinstance(utility, Utility)):
        require_choice("utility", utility, (*FAMILIES, "linear"))
    fields = {"row": row, "column": column, "value": value}
    if row_sums is None and column_sums is None:
        _refuse_unused(fields, "names a field of long form. Give row_sums= and column_sums= too, or leave it out.")
        contents = read_tableau(load(path, options), kind, decimal, blank, sums_row, sums_column)
    elif row_sums is None or column_sums is None:
        raise InputError("Long form needs the sums of both sides. Pass row_sums= and column_sums=.")
    else:
        _refuse_unused({"sums_row": sums_row, "sums_column": sums_column}, "is for a tableau, not for long form.")
        contents = read_long(load(path, options), kind, options, blank, row_sums, column_sums, fields, capacity)
    contents = replace(contents, capacity=_capacity(capacity, contents, options))
    if transpose and contents.aversion is not None:
        raise InputError(
            f"{contents.name}: the lines with a risk aversion are always the rows. Leave out transpose=True."
        )
    try:
        return _build(contents.transposed() if transpose else contents, utility, imbalance, max_cells)
    except InputError as error:
        raise InputError(f"{contents.name}: {error}") from None


def _refuse_unused(options: Mapping[str, object], fault: str) -> None:
    for name, given in options.items():
        if given is not None:
            raise InputError(f'{name}="{given}" {fault}')


def _capacity(given: FilePath | TableLike | None, contents: Contents, options: Options) -> TableLike | None:
    """The capacity as a problem takes it; None if it is among the fields of long form."""
    if contents.fields and "capacity" in contents.values:
        return None
    if not isinstance(given, str | os.PathLike):
        return given
    if contents.fields and given != "-" and not os.path.exists(given):  # noqa: PTH110
        raise InputError(f'capacity="{given}" is neither a field of {contents.name} nor a file. Check its spelling.')
    rows, columns = contents.row_sums.index, contents.column_sums.index
    sheet = load(given, options, main=False)
    # Where rows and columns have the same labels, capacities are taken to be laid out like the tableau.
    sheet = sheet.transposed if contents.typed_transposed else sheet
    cells = read_matrix(sheet, names.Known(rows), names.Known(columns), options.decimal)
    return pd.DataFrame(capacities_of(cells), rows, columns, copy=False)


def _utility(given: str | Utility | None, contents: Contents) -> Utility:
    if contents.kind == "seed" and given is not None:
        raise InputError("A table to fit takes no utility. Leave out utility=.")
    if contents.aversion is None:
        if isinstance(given, str) and given in FAMILIES:
            raise InputError(f'utility="{given}" needs a column headed "risk aversion". Add one to the tableau.')
        return given if isinstance(given, Utility) else LINEAR
    if isinstance(given, Utility) or given == "linear":
        raise InputError(
            "The file has risk aversions, which this utility would ignore. Delete them, or leave out utility=."
        )
    return FAMILIES[given or "isoelastic"](contents.aversion)


def _build(contents: Contents, given: str | Utility | None, imbalance: Imbalance, max_cells: int) -> Problem:
    utility, sense = _utility(given, contents), names.KINDS[contents.kind]
    values: TableLike = contents.values
    sums = contents.row_sums, contents.column_sums
    common: dict[str, Any] = {"capacity": contents.capacity, "imbalance": imbalance, "max_cells": max_cells}
    if contents.fields:
        values, *limits = tables.from_long(contents.values, *sums, *contents.fields, *contents.values.columns[2:])
        common["capacity"] = limits[0] if limits else contents.capacity
    if contents.kind == "seed":
        return fitting_problem(values, *sums, **common)
    if contents.kind in ("reward", "disutility"):
        common["row_weights"], common["column_weights"] = contents.row_weights, contents.column_weights
        return MomaProblem(values, *sums, sense=sense, utility=utility, **common)
    if isinstance(utility, Linear):
        return TransportProblem(values, *sums, sense=sense, **common)
    return SomaProblem(values, *sums, sense=sense, utility=utility, **common)
