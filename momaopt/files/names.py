"""The words that have a meaning in a file, and the matching of labels between files."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array
from momaopt.errors import InputError
from momaopt.problems.inputs import Sense

KINDS: dict[str, Sense] = {"cost": "min", "profit": "max", "reward": "max", "disutility": "min", "seed": "max"}
# Words that leave a kind's meaning alone. Others may reverse it, as in "cost savings".
QUALIFIERS = {"unit", "shipping", "transport", "transportation", "freight", "net", "table", "matrix", "usd", "eur"}

SUPPLY = {"supply", "supplies", "total supply", "row sum", "row sums", "row total", "row totals", "rowsum"}
DEMAND = {"demand", "demands", "total demand", "colsum"} | {
    f"{line} {word}" for line in ("column", "col") for word in ("sum", "sums", "total", "totals")
}
TOTAL = {"total", "totals", "sum", "sums", "grand total"}
SUMS = SUPPLY | DEMAND | TOTAL
# These are ordinary labels too, so they name the sums only where none of the above does.
LOOSE_SUMS = {"capacity", "available", "availability", "stock", "production", "target", "targets", "margin"} | {
    *("requirement", "requirements", "required", "need", "needs", "needed", "capacities")
}
WEIGHT = {"weight", "weights", "row weight", "row weights", "column weight", "column weights"}
AVERSION = {"risk aversion", "risk aversions", "riskaversion"}
SPECIAL = SUMS | WEIGHT | AVERSION
# These head the lines of a range, alone or with one of the words after them.
BOUNDS = {
    **dict.fromkeys(("least", "at least", "min", "minimum", "low", "lower"), "low"),
    **dict.fromkeys(("most", "at most", "max", "maximum", "high", "upper"), "high"),
    **dict.fromkeys(("penalty", "penalties", "penalty cost", "shortage cost", "shortfall cost"), "penalty"),
    **dict.fromkeys(("shortage penalty", "shortfall penalty"), "penalty"),
}
SIDES = {"supply", "demand", "sum", "total"}
SLACK = {"dummy", "unused", "unmet", "slack", "surplus", "shortage"} | {
    f"dummy {word}" for word in ("row", "column", "source", "destination", "supply", "demand")
}
UNITS = {"unit", "units"}
REMARK = re.compile(r"#\s|//|(sources?|notes?)\s*:|(total (cost|profit)|objective( value)?)\W*$", re.IGNORECASE)
FIELDS = {
    "row": {"row", "from", "source", "origin"},
    "column": {"column", "to", "destination"},
    "value": {"value", "amount", "flow", "quantity"},
}


def keyword(text: str) -> str:
    """A heading without its case, punctuation and unit.

    >>> keyword("Row_Sum (tons):")
    'row sum'
    """
    if len(text) > 80:
        return ""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"\(.*?\)|\[.*?\]", " ", text).casefold()))


def kind_in(text: str) -> str | None:
    """The kind that a heading names, if it plainly names one.

    >>> kind_in("Unit costs ($/ton)"), kind_in("profit per case"), kind_in("cost savings")
    ('cost', 'profit', None)
    """
    stems = [re.sub("ies$", "y", word).removesuffix("s") for word in keyword(text.replace("/", " per ")).split()]
    kinds = [stem for stem in stems if stem in KINDS]
    head = stems[: min((stems.index(word) for word in ("per", "in") if word in stems), default=len(stems))]
    return kinds[0] if len(kinds) == 1 and set(head) - QUALIFIERS == {kinds[0]} else None


def bound_in(text: str) -> str | None:
    """The part of a range that a heading names, if any: "low", "high" or "penalty".

    >>> bound_in("Min. demand (t)"), bound_in("Max"), bound_in("Max Planck")
    ('low', 'high', None)
    """
    return BOUNDS.get(" ".join(word for word in keyword(text).split() if word not in SIDES))


def limit_in(text: str) -> str | None:
    """The bound on a cell that a field's heading names, if any: "capacity" or "floor"."""
    word = bound_in(text) or keyword(text)
    return (
        "capacity"
        if word in ("capacity", "capacities", "cap", "high")
        else "floor"
        if word in ("floor", "low")
        else None
    )


def side_in(text: str) -> str:
    """A heading's keyword; for part of a range, the word for its side, if it has one."""
    return " ".join(word for word in keyword(text).split() if word in SIDES) if bound_in(text) else keyword(text)


def is_special(text: str) -> bool:
    """Whether a heading cannot be an ordinary label. "Max" can be one, but not "max supply"."""
    return side_in(text) in SPECIAL


def is_remark(text: str) -> bool:
    """Whether a line that starts so is a comment, a note or a result, even with a number in it."""
    return bool(REMARK.match(text))


def folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


class Known:
    """Labels to be found by their text: as it is or, where that leaves no doubt, in any case and spacing."""

    def __init__(self, labels: pd.Index) -> None:
        self.labels = labels.to_flat_index()
        self._exact: dict[str, int] = {}
        for k, label in enumerate(self.labels):
            if (first := self._exact.setdefault(str(label).strip(), k)) != k:
                raise InputError(f"The labels {self.labels[first]!r} and {label!r} look alike in a file. Rename one.")

    @cached_property
    def _loose(self) -> dict[str, int]:
        loose: dict[str, int] = {}
        for text, k in self._exact.items():
            loose[folded(text)] = -1 if folded(text) in loose else k
        return loose

    def __len__(self) -> int:
        return len(self.labels)

    def find(self, texts: Iterable[str]) -> Array:
        """The position of each text among the labels, or -1."""
        codes, words = pd.factorize(np.asarray(texts, dtype=object))
        found = [self._exact[word] if word in self._exact else self._loose.get(folded(word), -1) for word in words]
        return np.array(found, dtype=int)[codes]

    def count(self, texts: Iterable[str]) -> int:
        """How many of the labels are among the texts."""
        return len(set(self.find(texts).tolist()) - {-1})
