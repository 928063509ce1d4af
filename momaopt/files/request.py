"""What `read` is asked for, and the steps from that to a problem."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, get_args

import pandas as pd

from momaopt.errors import InputError, require_choice
from momaopt.files import names
from momaopt.files.contents import Contents, extra_of, values_of
from momaopt.files.layout import with_sums_of_one
from momaopt.files.loading import load
from momaopt.files.long_form import load_sums, read_listing, read_long
from momaopt.files.matrices import heading_of, read_matrix
from momaopt.files.sheets import Options
from momaopt.files.sources import FilePath
from momaopt.files.tableaux import read_tableau
from momaopt.problems import tables
from momaopt.problems.assignment import AssignmentProblem
from momaopt.problems.base import Problem
from momaopt.problems.between import Between, Sums, labels_of
from momaopt.problems.inputs import Imbalance, TableLike
from momaopt.problems.kinds import MomaProblem, SomaProblem, TransportProblem, fitting_problem
from momaopt.problems.utilities import LINEAR, Exponential, Isoelastic, Linear
from momaopt.problems.utility import Utility

FAMILIES = {"isoelastic": Isoelastic, "exponential": Exponential}


@dataclass(frozen=True)
class Request:
    """The arguments of `read`. ``other`` names a second table of values: a file or, in long form, a field."""

    path: FilePath
    kind: str | None
    sheet: str | None
    encoding: str | None
    decimal: str | None
    blank: str | None
    transpose: bool
    sums_row: str | None
    sums_column: str | None
    row_sums: FilePath | Sums | None
    column_sums: FilePath | Sums | None
    row: str | None
    column: str | None
    value: str | None
    capacity: float | FilePath | TableLike | None
    floor: float | FilePath | TableLike | None
    assignment: bool
    utility: str | Utility | None
    imbalance: Imbalance
    max_cells: int
    max_bytes: int
    other: FilePath | None = None

    def __post_init__(self) -> None:
        require_choice("imbalance", self.imbalance, get_args(Imbalance))
        if self.kind is not None:
            object.__setattr__(self, "kind", self.kind.strip().lower() if isinstance(self.kind, str) else self.kind)
            require_choice("kind", self.kind, names.KINDS)
        if self.blank is not None:
            require_choice("blank", self.blank, ("forbidden", "zero"))
        if not (self.utility is None or isinstance(self.utility, Utility)):
            require_choice("utility", self.utility, (*FAMILIES, "linear"))

    @property
    def _options(self) -> Options:
        return Options(self.sheet, self.encoding, self.decimal, self.max_cells, self.max_bytes).checked()

    @property
    def _fields(self) -> dict[str, str | None]:
        return {"row": self.row, "column": self.column, "value": self.value}

    @cached_property
    def contents(self) -> Contents:
        options, r, c = self._options, self.row_sums, self.column_sums
        extras = {"capacity": self.capacity, "floor": self.floor, "other": self.other}
        if self.assignment and r is None and c is None and any(self._fields.values()):
            r = c = 1
        if r is None and c is None:
            _refuse(self._fields, "names a field of long form. Give row_sums= and column_sums= too, or leave it out.")
            sheet = with_sums_of_one(load(self.path, options)) if self.assignment else load(self.path, options)
            contents = read_tableau(sheet, self.kind, self.decimal, self.blank, self.sums_row, self.sums_column)
        elif r is None or c is None:
            raise InputError("Long form needs the sums of both sides. Pass row_sums= and column_sums=.")
        else:
            _refuse(
                {"sums_row": self.sums_row, "sums_column": self.sums_column}, "is for a tableau, not for long form."
            )
            contents = read_long(load(self.path, options), self.kind, options, self.blank, (r, c), self._fields, extras)
        for name, given in extras.items():
            if given is not None and not (contents.fields and name in contents.values):
                contents = _with_extra(contents, name, given, options)
        if self.transpose and contents.aversion is not None:
            raise InputError(
                f"{contents.name}: the lines with a risk aversion are always the rows. Leave out transpose=True."
            )
        return contents.transposed() if self.transpose else contents

    def problem(self) -> Problem:
        contents = self.contents
        try:
            return self._build(contents)
        except InputError as error:
            raise InputError(f"{contents.name}: {error}") from None

    def tables(self) -> dict[str, Any]:
        """The "value" of each cell and the extras, as a problem takes them."""
        contents = self.contents
        if not contents.fields:
            return {"value": contents.values, **contents.extras}
        listed = list(contents.values.columns[2:])
        found = tables.from_long(contents.values, contents.row_sums, contents.column_sums, *contents.fields, *listed)
        return dict(zip(listed, found)) | contents.extras

    def _build(self, contents: Contents) -> Problem:
        utility, sense, by_cell = _utility(self.utility, contents), names.KINDS[contents.kind], self.tables()
        values, sums = by_cell["value"], (contents.row_sums, contents.column_sums)
        common: dict[str, Any] = {name: by_cell.get(name) for name in ("capacity", "floor")}
        common |= {"imbalance": self.imbalance, "max_cells": self.max_cells}
        if self.assignment:
            if contents.kind not in ("cost", "profit") or not isinstance(utility, Linear):
                raise InputError("An assignment has plain costs or profits. Leave out assignment=True.")
            if any(isinstance(side, Between) or (side != 1).any() for side in sums):
                raise InputError("In an assignment every sum is 1. Delete the sums, or leave out assignment=True.")
            return AssignmentProblem(values, sense=sense, **common)
        if contents.kind == "seed":
            return fitting_problem(values, *sums, **common)
        if contents.kind in ("reward", "disutility"):
            common["row_weights"], common["column_weights"] = contents.row_weights, contents.column_weights
            return MomaProblem(values, *sums, sense=sense, utility=utility, **common)
        if isinstance(utility, Linear):
            return TransportProblem(values, *sums, sense=sense, **common)
        return SomaProblem(values, *sums, sense=sense, utility=utility, **common)

    def network(self) -> dict[str, Any]:
        """The file as a list of routes, with the sums as supplies and demands: the arguments of `transship`."""
        unused = {
            name: getattr(self, name) or None
            for name in ("sums_row", "sums_column", "utility", "transpose", "assignment")
        }
        _refuse(unused, "has no meaning for a network. Leave it out.")
        options, sums = self._options, {"supply": self.row_sums, "demand": self.column_sums}
        given = {name: x if x is None else load_sums(x, name, options) for name, x in sums.items()}
        if any(isinstance(x, Between) for x in given.values()):
            raise InputError(
                'A network takes no ranges or penalties. Give one amount for each node; imbalance="slack" makes the '
                "larger side upper limits."
            )
        amounts = {name: x for name, x in given.items() if isinstance(x, pd.Series)}
        if len(amounts) < 2:
            raise InputError(
                "A network needs a file of supplies and one of demands, each with a node and an amount on each line. "
                "Pass them as row_sums= and column_sums=."
            )
        nodes = amounts["supply"].index.append(amounts["demand"].index).unique()
        sheet, limits = load(self.path, options), {"capacity": self.capacity, "floor": self.floor}
        frame, values, _, headings, place = read_listing(
            sheet, [nodes, nodes], self._fields, limits, self.decimal, True
        )
        if (kind := self.kind or names.kind_in(headings["value"]) or "cost") != "cost":
            raise InputError(f"{place} stands for a {kind}, but a network has costs. Give gains as negative costs.")
        frame["value"] = values_of(values, "cost", self.blank)
        for name, limit in limits.items():
            if isinstance(limit, str) and name not in frame:
                raise InputError(f'{name}="{limit}" is not a field of {sheet.name}. Check its spelling.')
        # A line of totals is no node.
        touched = {*frame["row"], *frame["column"]}
        amounts = {
            name: x.drop([k for k in x.index if k not in touched and names.keyword(k) in names.SUMS])
            for name, x in amounts.items()
        }
        routes = frame.rename(columns={"row": "from", "column": "to", "value": "cost"})
        fields = {name: name if name in frame else limit for name, limit in limits.items()}
        return {
            "routes": routes,
            **amounts,
            "source": "from",
            "target": "to",
            "cost": "cost",
            **fields,
            "imbalance": self.imbalance,
        }


def _refuse(options: Mapping[str, object], fault: str) -> None:
    for name, given in options.items():
        if given is not None:
            raise InputError(f"{name}=True {fault}" if given is True else f'{name}="{given}" {fault}')


def _with_extra(contents: Contents, name: str, given: object, options: Options) -> Contents:
    """With further numbers by cell: as they were given, or from a file with a table on the same labels."""
    if not isinstance(given, str | os.PathLike):
        return replace(contents, extras=contents.extras | {name: given})
    if contents.fields and given != "-" and not os.path.exists(given):  # noqa: PTH110
        subject = f'"{given}"' if name == "other" else f'{name}="{given}"'
        raise InputError(f"{subject} is neither a field of {contents.name} nor a file. Check its spelling.")
    rows, columns = (labels_of(sums, "line", "sums") for sums in (contents.row_sums, contents.column_sums))
    assert rows is not None and columns is not None
    sheet, known = load(given, options, main=False), (names.Known(rows), names.Known(columns))
    # Where rows and columns have the same labels, this table is taken to be laid out like the tableau.
    sheet = sheet.transposed if contents.typed_transposed else sheet
    table = pd.DataFrame(extra_of(name, read_matrix(sheet, *known, options.decimal)), rows, columns, copy=False)
    headings = contents.headings | ({name: heading_of(sheet, *known)} if name == "other" else {})
    return replace(contents, extras=contents.extras | {name: table}, headings=headings)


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
