"""Read a problem in long form: a file of cells, with the sums in files of their own."""

import os
import re

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array
from momaopt.errors import InputError, listing
from momaopt.files import names
from momaopt.files.contents import Contents, capacities_of, kind_of, values_of
from momaopt.files.loading import load
from momaopt.files.names import Known
from momaopt.files.numbers import Numbers, is_entry, is_number
from momaopt.files.records import read_records, refuse_overflow
from momaopt.files.sheets import PREAMBLE, Options, Sheet, shown
from momaopt.files.sources import FilePath
from momaopt.problems import forms, labels
from momaopt.problems.inputs import VectorLike

# What stands where a number should, so that its line is reported rather than taken for a header or a note.
FAILED_NUMBER = re.compile(r"#[A-Z/0]+[!?]?|n/?a|nan|null|\?+|\d+[.,]?\d* ?[a-z]{1,4}", re.IGNORECASE)


def read_long(
    sheet: Sheet,
    kind: str | None,
    options: Options,
    blank: str | None,
    row_sums: FilePath | VectorLike,
    column_sums: FilePath | VectorLike,
    wanted: dict[str, str | None],
    capacity: object,
) -> Contents:
    """``wanted`` has the names given for the row, column and value fields. ``capacity`` may name a fourth."""
    sums = [_sums(row_sums, "row", options), _sums(column_sums, "column", options)]
    known = Known(sums[0].index), Known(sums[1].index)
    start, top = _first_record(sheet, known)
    header = sheet.cells[top] if top is not None else np.where(sheet.filled[start], "?", "").astype(object)
    limits = _find(header, capacity) if isinstance(capacity, str) else []
    fields = _fields(sheet, header, wanted, limits[:1])
    heading = header[fields[2]]
    kind = kind_of(kind, heading, f"{sheet.name} has no header, so it" if top is None else sheet.place(top, fields[2]))
    remedy = "which has no {0} sum. Add it to the {0} sums, or choose another field with {0}=."
    remedies = remedy.format("row"), remedy.format("column")
    i, j, numbers = read_records(sheet, start, header, fields, known, options.decimal, remedies)
    frame = pd.DataFrame(
        {
            "row": known[0].labels.take(i),
            "column": known[1].labels.take(j),
            "value": values_of(numbers[:, 0], kind, blank),
        }
    )
    if limits:
        frame["capacity"] = capacities_of(numbers[:, 1])
    row_sums, column_sums = _without_total(sums[0], i), _without_total(sums[1], j)
    return Contents(sheet.name, kind, frame, row_sums, column_sums, fields=("row", "column"))


def _first_record(sheet: Sheet, known: tuple[Known, Known]) -> tuple[int, int | None]:
    """The line of the first record, and that of the header if there is one."""
    cells, counts = sheet.cells[:PREAMBLE], sheet.filled[:PREAMBLE].sum(axis=1)
    numeric = [any(map(is_entry, row)) for row in cells]
    labelled = [bool(known[0].count(row) or known[1].count(row)) for row in cells]
    full = [i for i in range(len(cells)) if counts[i] >= 3 and numeric[i]]
    if not full:
        raise InputError(f"{sheet.name} lists no cells. Give a line for each: its row, its column and its value.")
    start = next((i for i in full if labelled[i]), full[0])
    # Earlier lines may be records with a fault, which must be reported rather than taken for titles.
    for i in range(start - 1, -1, -1):
        could_head = counts[i] >= 3 and not numeric[i]
        if could_head and not (labelled[i] and i and counts[i - 1] >= 3):
            return i + 1, i
    return next((i for i in range(start) if counts[i] >= 2 and labelled[i]), full[0]), None


def _find(header: Array, name: str) -> list[int]:
    exact = [j for j, text in enumerate(header) if text == name]
    return exact or [j for j, text in enumerate(header) if text and names.folded(text) == names.folded(name)]


def _fields(sheet: Sheet, header: Array, wanted: dict[str, str | None], limits: list[int]) -> list[int]:
    """The columns of the row label, the column label and the value, followed by ``limits``."""
    present = [j for j, text in enumerate(header) if text]
    has = f"the fields {listing((repr(shown(header[j])) for j in present), 12)}"
    has = f"{len(present)} fields and no header" if set(header[present]) == {"?"} else has
    chosen: dict[str, int] = {}
    for role, name in wanted.items():
        if name is not None:
            if len(found := _find(header, str(name))) != 1:
                raise InputError(f'{sheet.name} needs one field for {role}="{name}", but has {has}.')
            chosen[role] = found[0]
    if len({*chosen.values(), *limits}) < len(chosen) + len(limits):
        raise InputError(f"{sheet.name} has {has}. Give row=, column=, value= and capacity= a different one each.")
    free = [j for j in present if j not in chosen.values() and j not in limits]
    if len(chosen) < 3 and len(free) != 3 - len(chosen):
        raise InputError(f"{sheet.name} has {has}. Say which to use with row=, column= and value=.")
    # Headings such as "to" and "from" outrank the order, which could silently transpose a square problem.
    for role in [role for role in wanted if role not in chosen]:
        words = names.FIELDS[role]
        found = [j for j in free if names.keyword(header[j]) in words or (role == "value" and names.kind_in(header[j]))]
        if len(found) == 1:
            chosen[role] = found[0]
            free.remove(found[0])
    return [chosen[role] if role in chosen else free.pop(0) for role in ("row", "column", "value")] + limits


def _sums(given: FilePath | VectorLike, line: str, options: Options) -> pd.Series:
    if isinstance(given, str | os.PathLike):
        return read_sums(load(given, options, main=False), options.decimal)
    if (series := forms.as_series(given)) is None or not len(series):
        raise InputError(f"Long form needs labelled {line} sums. Pass {line}_sums= with a file of labels and amounts.")
    labels.distinct(series.index, line, f"{line}_sums")
    return series


def read_sums(sheet: Sheet, decimal: str | None) -> pd.Series:
    """A file of labels and amounts, with or without a header."""
    cells, counts = sheet.cells, sheet.filled.sum(axis=1)
    remarks = [names.is_remark(cells[i, j]) for i, j in enumerate(sheet.filled.argmax(axis=1))]
    lines = [i for i, row in enumerate(cells) if counts[i] > 1 and not remarks[i] and any(map(_is_amount, row))]
    if not lines:
        raise InputError(f"{sheet.name} has no sums. Give a line for each: a label and an amount.")
    left, right = np.flatnonzero(sheet.filled[lines].sum(axis=0) > 0)[:2]
    if not any(map(is_number, cells[lines, right])) and all(map(is_number, cells[lines, left])):
        left, right = right, left
    # Between the first sum and the last, a line without an amount is a fault and not a note.
    header = cells[lines[0] - 1] if lines[0] else None
    lines = [
        i
        for i in range(lines[0], lines[-1] + 1)
        if not remarks[i] and not (header is not None and np.array_equal(cells[i], header))
    ]
    refuse_overflow(sheet, np.array(lines), list(range(max(left, right) + 1, cells.shape[1])))
    index = sheet.labels(lines, left)
    amounts = Numbers.parse(sheet, cells[lines, right], decimal, lambda k: sheet.place(lines[k], right, index[k]))
    return pd.Series(amounts.resolve({}, "Give a number that is zero or more.", signed=False), index)


def _is_amount(text: str) -> bool:
    return is_entry(text) or bool(FAILED_NUMBER.fullmatch(text))


def _without_total(sums: pd.Series, listed: Array) -> pd.Series:
    """The sums less a line called "total" that no record mentions."""
    unlisted = np.flatnonzero(np.bincount(listed, minlength=len(sums)) == 0)
    return sums.drop([label for label in sums.index[unlisted] if names.keyword(str(label)) in names.SUMS])
