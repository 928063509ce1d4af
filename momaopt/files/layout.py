"""Find a tableau among titles and notes: its header, its labels, and the lines that hold sums and weights."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from momaopt.arrays.cells import Array
from momaopt.errors import InputError, MomaoptWarning, listing
from momaopt.files import names
from momaopt.files.numbers import is_entry, is_number, readings
from momaopt.files.sheets import PREAMBLE, Sheet, Unreadable, shown

# The labels stand within this many columns of the left edge.
MARGIN = 12


@dataclass
class Lines:
    """The rows of a tableau, or its columns, by their role. ``rivals`` are named like sums but were not chosen.

    ``ends`` has the lines that bound the sums, by their part: "sum", "low", "high" or "penalty". One of them is
    ``sums``.
    """

    body: list[int]
    sums: int
    weights: int | None
    aversion: int | None
    rivals: list[int]
    ends: dict[str, int]

    @property
    def all(self) -> list[int]:
        edges = dict.fromkeys((self.sums, self.weights, self.aversion, *self.ends.values()))
        return [*self.body, *(line for line in edges if line is not None)]


class Layout(NamedTuple):
    sheet: Sheet
    top: int
    left: int
    rows: Lines
    columns: Lines


def locate(sheet: Sheet, sums_row: str | None, sums_column: str | None) -> Layout:
    top, left = _corner(sheet, sums_row, sums_column)
    sheet, top = _join_headers(sheet, top, left, sums_column)
    cells, side = sheet.cells, sheet.transposed
    below = [i for i in range(top + 1, len(cells)) if not np.array_equal(cells[i], cells[top])]
    beside = [j for j in range(cells.shape[1]) if j != left]
    bottom, row_rivals = _sums_line(sheet, below, left, sums_row)
    right, column_rivals = _sums_line(side, beside, top, sums_column)
    headed = [j for j in beside if j != right and cells[top, j]]
    rows = _rows(sheet, below, left, headed, bottom, right)
    columns = _columns(sheet, beside, top, left, rows, bottom, right)
    return Layout(
        sheet,
        top,
        left,
        _roles(sheet, rows, left, bottom, right, row_rivals, sums_row),
        _roles(side, columns, top, right, bottom, column_rivals, sums_column),
    )


def with_sums_of_one(sheet: Sheet) -> Sheet:
    """An assignment's table need have no sums. This adds a line of ones to each side that lacks one."""
    top, left = _corner(sheet, None, None)

    def holds_sums(line: Array) -> bool:
        """A job may be called "stock"."""
        word, entries = names.keyword(line[0]), [text for text in line[1:] if is_entry(text)]
        return word in names.SUMS or (word in names.LOOSE_SUMS and all(readings(text)[0] == 1 for text in entries))

    for word in ("demand", "supply"):
        cells = sheet.cells
        if not any(map(holds_sums, cells[top + 1 :, left:])):
            used = [bool(line[0]) and any(map(is_entry, line[1:])) and not holds_sums(line) for line in cells[top:].T]
            ones = ["1" if is_used and j > left else "" for j, is_used in enumerate(used)]
            ones[left] = word
            below = np.array([ones], dtype=object)
            sheet = replace(sheet, cells=np.vstack([cells, below]), down=np.append(sheet.down, sheet.down[-1] + 2))
        sheet, top, left = sheet.transposed, left, top
    return sheet


def _names_sums(text: str, given: str | None, ends: bool = False) -> bool:
    if given is not None:
        return bool(text) and names.folded(text) == names.folded(str(given))
    word = names.keyword(text)
    return word in names.SUMS or word in names.LOOSE_SUMS or (ends and names.bound_in(text) in ("low", "high"))


def _corner(sheet: Sheet, sums_row: str | None, sums_column: str | None, ends: bool = False) -> tuple[int, int]:
    """The header is the fullest row to name the sums, given that a row further down names them too."""
    cells, counts = sheet.cells, sheet.filled.sum(axis=1)
    feet = [
        (i, j)
        for j in range(min(cells.shape[1], MARGIN))
        for i, text in enumerate(cells[:, j])
        if _names_sums(text, sums_row, ends) and counts[i] > 1
    ]
    corners, end = [], min(len(cells), PREAMBLE)
    for top in range(end):
        heads = (
            [j for j, text in enumerate(cells[top]) if _names_sums(text, sums_column, ends)] if counts[top] > 1 else []
        )
        for i, left in feet:
            if top < min(i, end) and set(heads) - {left}:
                corners.append((left < heads[-1], counts[top], -top, -left))
                # Whatever lies below these sums is not this table's header.
                end = min(end, i) if left < heads[-1] else end
    if corners:
        *_, top, left = max(corners)
        return -top, -left
    if not ends:
        return _corner(sheet, sums_row, sums_column, ends=True)
    # One of the sums is missing. The likeliest corner lets the message list the labels that there are.
    top = int(np.argmax(counts >= max(counts.max() - 1, 2)))
    return top, int(np.argmax(sheet.filled[top:].sum(axis=0) * 2 >= len(cells) - top))


def _join_headers(sheet: Sheet, top: int, left: int, sums_column: str | None) -> tuple[Sheet, int]:
    """Textbooks put "Destination" and "Supply" on one line, and the columns' labels on the next."""
    if top + 1 == len(sheet.cells):
        return sheet, top
    upper, lower = sheet.cells[top], sheet.cells[top + 1]
    over_blank = any(_names_sums(above, sums_column) and not below for above, below in zip(upper, lower))
    fills_gap = (sheet.filled[top + 1] & ~sheet.filled[top])[left + 1 :].any()
    if not (over_blank and fills_gap) or (lower[left] and any(map(is_entry, lower))):
        return sheet, top
    cells = sheet.cells.copy()
    cells[top + 1] = np.where(sheet.filled[top + 1], lower, upper)
    if names.kind_in(upper[left]):
        cells[top + 1, left] = upper[left]
    return replace(sheet, cells=cells), top + 1


def _sums_line(sheet: Sheet, lines: list[int], left: int, given: str | None) -> tuple[int, list[int]]:
    """The row that holds sums, and the others that are named as if they did."""
    labels, line = sheet.cells[:, left], sheet.line
    option = f"sums_{line}="
    # A heading with nothing beside it is a note.
    used = [i for i in lines if sheet.filled[i].sum() > 1]
    words = {i: names.keyword(labels[i]) for i in used}
    named = [i for i in used if words[i] in names.SUMS]
    if given is None:
        found = named or [i for i in used if words[i] in names.LOOSE_SUMS]
        for end in ("high", "low"):
            ends = [i for i in used if names.bound_in(labels[i]) == end]
            found = found or [i for i in ends if names.is_special(labels[i])] or ends[-1:]
    else:
        found = [i for i in used if labels[i] == given] or [i for i in used if _names_sums(labels[i], given)]
    if len(found) == 1:
        return found[0], [i for i in named if i != found[0]]
    if found:
        sheet.labels(found, left)
        places = listing(f"{labels[i]!r} (cell {sheet.address(i, left)})" for i in found)
        offers = listing((f'{option}"{labels[i]}"' for i in found), last="or")
        raise InputError(f"{sheet.name}: the {line}s {places} could each hold the sums. Pass {offers}.")
    seen = [f"{shown(labels[i])!r} (cell {sheet.address(i, left)})" for i in used if labels[i]]
    span = f" The {line}s run from {seen[0]} to {seen[-1]}." if seen else ""
    if given is not None:
        raise InputError(f"{sheet.name} has no {line} labelled {given!r}.{span} Pass {option} with the label as typed.")
    usual = "demand" if line == "row" else "supply"
    raise InputError(
        f'{sheet.name} has no {line} of sums.{span} Add one labelled "{usual}" or "total", '
        f"or name yours with {option}. For a list of cells, give the sums with row_sums= and column_sums=. "
        "For an assignment, pass assignment=True."
    )


def _rows(sheet: Sheet, lines: list[int], left: int, headed: list[int], bottom: int, right: int) -> list[int]:
    """The table's rows. A doubtful row is kept: a note then gives an error, but a lost row would give none."""
    cells = sheet.cells
    kept: list[int] = []
    waiting: list[int] = []
    for i in lines:
        label, values, total = cells[i, left], cells[i, headed], cells[i, right]
        word = names.keyword(label)
        if i == bottom or (is_number(total) and not names.is_remark(label)):
            kept += [*waiting, i]
            waiting = []
            continue
        entries, filled = sum(map(is_entry, values)), sum(map(bool, values))
        numeric = entries > max(1, len(values) / 2) or (entries and is_entry(total))
        if (names.is_remark(label) and not numeric) or not (filled or total or kept):
            continue
        if (not label or word in names.UNITS) and not any(map(is_number, values)):
            continue
        follows = kept and kept[-1] > bottom and sheet.down[i] == sheet.down[kept[-1]] + 1
        belongs = (
            numeric
            or is_entry(total)
            or (filled and names.is_special(label))
            or (follows and (entries or filled == len(values)))
            or (filled == len(values) and total[:1].isdigit())
        )
        if belongs:
            kept += [*waiting, i]
            waiting = []
        else:
            # What looks like a note is not one if the table goes on below it.
            waiting.append(i)
    return kept


def _columns(
    sheet: Sheet, lines: list[int], top: int, left: int, rows: list[int], bottom: int, right: int
) -> list[int]:
    """The table's columns: those with a number in them. The others hold remarks."""
    cells, kept = sheet.cells, []
    for j in lines:
        heading, summed = cells[top, j], cells[bottom, j]
        if j == right or names.is_special(heading):
            kept.append(j)
        elif j < left:
            if heading and is_number(summed):
                if _counts_up(cells[rows, j]):
                    raise InputError(
                        f"{sheet.place(top, j, heading)} seems to head a numbering of the rows. "
                        "Delete the column or, if it holds values, move it to the right of the labels."
                    )
                kept.append(j)
        else:
            numeric = any(is_number(text) or isinstance(text, Unreadable) for text in cells[rows, j])
            unfinished = heading and j < right and (summed or all(not t or is_entry(t) for t in cells[rows, j]))
            if numeric or unfinished or is_entry(summed):
                kept.append(j)
    return kept


def _counts_up(texts: Iterable[str]) -> bool:
    return all(readings(below)[0] == readings(above)[0] + 1 for above, below in pairwise(texts))


def _roles(
    sheet: Sheet, lines: list[int], left: int, sums: int, crossing: int, rivals: list[int], given: str | None
) -> Lines:
    sheet.labels(lines, left)
    words = {i: names.keyword(sheet.cells[i, left]) for i in lines if i != sums}
    special: list[int | None] = []
    for vocabulary in (names.WEIGHT, names.AVERSION):
        found = [i for i, word in words.items() if word in vocabulary]
        if len(found) > 1:
            places = listing(sheet.address(i, left) for i in found)
            raise InputError(f"{sheet.name}: cells {places} both head a {sheet.line} of {words[found[0]]}. Keep one.")
        special.append(found[0] if found else None)
    # A line with no sum of its own cannot be one of the table's. With one, "Max" or "Penalty" may be a name.
    ends = {(given is None and names.bound_in(sheet.cells[sums, left])) or "sum": sums}
    for i, part in ((i, part) for i in words if (part := names.bound_in(sheet.cells[i, left]))):
        if sheet.cells[i, crossing] and not names.is_special(sheet.cells[i, left]):
            if i > sums > min(lines):
                warnings.warn(
                    f"{sheet.place(i, left, words[i])} is read as an ordinary label, since its {sheet.line} has a sum. "
                    f"If that {sheet.line} belongs to the sums, clear cell {sheet.address(i, crossing)}.",
                    MomaoptWarning,
                    stacklevel=2,
                )
        elif (first := ends.setdefault(part, i)) != i:
            places = f"{sheet.address(first, left)} and {sheet.address(i, left)}"
            raise InputError(f"{sheet.name}: cells {places} both head a {sheet.line} of {words[i]}. Keep one.")
    edges = {*special, *ends.values(), *(i for i in rivals if not sheet.cells[i, crossing])}
    body = [i for i in words if i not in edges]
    if not body:
        raise InputError(f"{sheet.name} has no {sheet.line} but that of the sums. Add the table's values.")
    return Lines(body, sums, special[0], special[1], [i for i in rivals if i in body], ends)
