"""Read a problem in long form: a file of cells, with the sums in files of their own."""

import os
import re
import warnings
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array
from momaopt.errors import InputError, MomaoptWarning, listing
from momaopt.files import names
from momaopt.files.contents import Contents, extra_of, kind_of, sums_of, values_of
from momaopt.files.loading import load
from momaopt.files.names import Known
from momaopt.files.numbers import Numbers, is_entry, is_number
from momaopt.files.records import read_records, refuse_overflow, with_labels_in
from momaopt.files.sheets import PREAMBLE, Options, Sheet, shown
from momaopt.files.sources import FilePath
from momaopt.problems import forms
from momaopt.problems.between import Between, Sums, labels_of, length_of, parts_of

# What stands where a number should, so that its line is reported rather than taken for a header or a note.
FAILED_NUMBER = re.compile(r"#[A-Z/0]+[!?]?|n/?a|nan|null|\?+|\d+[.,]?\d* ?[a-z]{1,4}", re.IGNORECASE)


class Listing(NamedTuple):
    """A file's records, with the fields "row", "column" and any extras; and the cells of their values."""

    frame: pd.DataFrame
    values: Numbers
    known: tuple[Known, Known]
    headings: dict[str, str]
    place: str  # of the values' heading


def read_listing(
    sheet: Sheet,
    known: list[pd.Index | None],
    wanted: dict[str, str | None],
    extras: Mapping[str, object],
    decimal: str | None,
    network: bool = False,
) -> Listing:
    """The records. ``wanted`` has the names given for the row, column and value fields, and ``extras`` may name more.

    A side without ``known`` labels has those that occur. In a ``network`` both sides have all of them, pairs may
    repeat, and a field that is headed like a capacity or a floor need not be named.
    """
    rows, columns = (Known(pd.Index([]) if own is None else own) for own in known)
    start, top = _first_record(sheet, (rows, columns))
    header = sheet.cells[top] if top is not None else np.where(sheet.filled[start], "?", "").astype(object)
    named = {name: found[0] for name, x in extras.items() if isinstance(x, str) and (found := _find(header, x))}
    likely = {name: j for j, text in enumerate(header) if (name := names.limit_in(text)) and extras.get(name) is None}
    likely = {name: j for name, j in likely.items() if j not in named.values() and header[j] not in wanted.values()}
    named |= likely if network and np.count_nonzero(header != "") - len(named) - len(likely) >= 3 else {}
    fields = _fields(sheet, header, wanted, list(named.values()))
    for name, k in likely.items():
        if k not in fields:
            message = f'{sheet.name}: the field {header[k]!r} is left out. To apply it, pass {name}="{header[k]}".'
            warnings.warn(message, MomaoptWarning, stacklevel=2)
    if network or known[0] is None:
        rows = with_labels_in(rows, sheet, start, header, fields, fields[0])
    if network or known[1] is None:
        columns = with_labels_in(rows if network else columns, sheet, start, header, fields, fields[1])
    both = (columns, columns) if network else (rows, columns)
    remedy = "which has no {0} sum. Add it to the {0} sums, or choose another field with {0}=."
    remedies = [
        remedy.format(side) if own is not None and not network else "in an incomplete record. Complete it."
        for side, own in zip(("row", "column"), known)
    ]
    i, j, numbers = read_records(
        sheet, start, header, fields, both, decimal, (remedies[0], remedies[1]), repeats=network
    )
    frame = pd.DataFrame({"row": both[0].labels.take(i), "column": both[1].labels.take(j)})
    frame = frame.assign(value=0.0, **{name: extra_of(name, numbers[:, k]) for k, name in enumerate(named, 1)})
    headings = {name: header[field] for name, field in zip(("value", *named), fields[2:])}
    place = f"{sheet.name} has no header, so it" if top is None else sheet.place(top, fields[2])
    return Listing(frame, numbers[:, 0], both, headings, place)


def read_long(
    sheet: Sheet,
    kind: str | None,
    options: Options,
    blank: str | None,
    sums: tuple[FilePath | Sums, FilePath | Sums],
    wanted: dict[str, str | None],
    extras: Mapping[str, object],
) -> Contents:
    given = [load_sums(own, line, options) for own, line in zip(sums, ("row", "column"))]
    known = [labels_of(own, line, f"{line}_sums") for own, line in zip(given, ("row", "column"))]
    frame, values, both, headings, place = read_listing(sheet, known, wanted, extras, options.decimal)
    frame["value"] = values_of(values, kind := kind_of(kind, headings["value"], place), blank)
    r, c = (_labelled(own, labels.labels, frame[line]) for own, labels, line in zip(given, both, ("row", "column")))
    return Contents(sheet.name, kind, frame, r, c, headings=headings, fields=("row", "column"))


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


def _fields(sheet: Sheet, header: Array, wanted: dict[str, str | None], extras: list[int]) -> list[int]:
    """The columns of the row label, the column label and the value, followed by ``extras``."""
    present = [j for j, text in enumerate(header) if text]
    has = f"the fields {listing((repr(shown(header[j])) for j in present), 12)}"
    has = f"{len(present)} fields and no header" if set(header[present]) == {"?"} else has
    chosen: dict[str, int] = {}
    for role, name in wanted.items():
        if name is not None:
            if len(found := _find(header, str(name))) != 1:
                raise InputError(f'{sheet.name} needs one field for {role}="{name}", but has {has}.')
            chosen[role] = found[0]
    if len({*chosen.values(), *extras}) < len(chosen) + len(extras):
        raise InputError(f"{sheet.name} has {has}. Give row=, column=, value= and capacity= a different one each.")
    free = [j for j in present if j not in chosen.values() and j not in extras]
    if len(chosen) < 3 and len(free) != 3 - len(chosen):
        offers = "".join(
            f' For {header[j]!r}, pass {x}="{header[j]}".' for j in free if (x := names.limit_in(header[j]))
        )
        raise InputError(f"{sheet.name} has {has}. Say which to use with row=, column= and value=.{offers}")
    # Headings such as "to" and "from" outrank the order, which could silently transpose a square problem.
    for role in [role for role in wanted if role not in chosen]:
        words = names.FIELDS[role]
        found = [j for j in free if names.keyword(header[j]) in words or (role == "value" and names.kind_in(header[j]))]
        if len(found) == 1:
            chosen[role] = found[0]
            free.remove(found[0])
    return [chosen[role] if role in chosen else free.pop(0) for role in ("row", "column", "value")] + extras


def load_sums(given: FilePath | Sums, line: str, options: Options) -> Sums:
    """Sums from a file; or as they were given, if they have labels or one number stands for all."""
    if isinstance(given, str | os.PathLike):
        return read_sums(load(given, options, main=False), options.decimal)
    labels = labels_of(given, line, f"{line}_sums")
    if length_of(given) is not None if labels is None else not len(labels):
        raise InputError(f"Long form needs labelled {line} sums. Pass {line}_sums= with a file of labels and amounts.")
    return given


def read_sums(sheet: Sheet, decimal: str | None) -> pd.Series | Between:
    """A file of labels and amounts, with or without a header. Several columns of them need the headings of a range."""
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
    parts = {"sum": int(right)}
    if header is not None and len(used := [j for j in np.flatnonzero(header != "").tolist() if j > left]) > 1:
        ends = {names.bound_in(header[j]) or "sum": j for j in used if any(map(is_entry, cells[lines, j]))}
        numeric = sum(any(map(is_number, cells[lines, j])) for j in used)
        parts = ends if len(ends) >= max(numeric, 2) else parts
    columns = list(parts.values())
    refuse_overflow(
        sheet, np.array(lines), [j for j in range(max(left, right) + 1, cells.shape[1]) if j not in columns]
    )
    index = sheet.labels(lines, left)

    def place(position: int) -> str:
        line, column = divmod(position, len(columns))
        return sheet.place(lines[line], columns[column], index[line])

    amounts = Numbers.parse(sheet, cells[np.ix_(lines, columns)], decimal, place)
    headings = ["" if header is None else header[j] for j in columns]
    return sums_of(pd.Index(index), {part: (headings[k], amounts[:, k]) for k, part in enumerate(parts)})


def _is_amount(text: str) -> bool:
    return is_entry(text) or bool(FAILED_NUMBER.fullmatch(text))


def _labelled(sums: Sums, index: pd.Index, listed: pd.Series) -> pd.Series | Between:
    """The sums by label, less a line called "total" that no record mentions."""
    totals = [label for label in index[~index.isin(listed)] if names.keyword(str(label)) in names.SUMS]
    low, *rest = (
        (pd.Series(part, index) if (own := forms.as_series(part)) is None else own).drop(totals)
        for part in parts_of(sums)
    )
    return Between(low, rest[0], shortfall_cost=rest[1]) if rest else low
