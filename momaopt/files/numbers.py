"""Read numbers as people write them. One decimal mark holds for a whole file, and is never guessed."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from typing import Any, Self

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array
from momaopt.errors import InputError
from momaopt.files.sheets import Dated, Sheet, Stored, Unreadable, shown
from momaopt.problems.inputs import Place

NAN = math.nan
DASHES = ("-", "--", "---")
UNLIMITED = ("inf", "+inf", "infinity", "∞", "+∞")
FORBIDDEN = (*DASHES, *UNLIMITED, "x", "\N{MULTIPLICATION SIGN}", "m", "+m")
# These forbid a cell only where more is better.
WORST = ("-inf", "-infinity", "-∞", "-m")
MARKS = frozenset(FORBIDDEN + WORST)

PLAIN = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\uff0d", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f", " ")
    | {"\u2019": "'", "\u2044": "/", "\uff0e": ".", "\uff0c": ",", "\uff05": "%"}
)
SIGN = "[$¢£¤¥\u0e3f\u20a0-\u20c0\uffe5]"
CODES = "USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|kr\\.?|zł|Kč|Ft|Rs\\.?|Fr\\.?"
CURRENCY = re.compile(rf"(?:US|CA|AU|NZ|HK|[RCA])\$|{SIGN}|{CODES}", re.IGNORECASE)
DRESSED = re.compile(
    rf"(?P<a>[-+(]?) *(?P<before>{CURRENCY.pattern})? *(?P<b>[-+(]?) *(?P<digits>[\d.,](?:.*[\d.])?)"
    rf" *(?P<c>\)?) *(?P<after>%|{CURRENCY.pattern})? *(?P<d>[-)]?)",
    re.IGNORECASE,
)
SIGNS = {"": 1.0, "+": 1.0, "-": -1.0, "()": -1.0}
# Accounting formats show zero as a currency sign and a dash.
ACCOUNTING_ZERO = re.compile(rf"{SIGN} *-|- *{SIGN}")
SIMPLE = re.compile(r"-?\d+(?:([.,])(\d+))?(?:[eE][-+]?\d+)?")
LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
DECIMAL = re.compile(r"(\d+\.?\d*|\.\d+)(?:[eE]([-+]?\d{1,4}))?")
GROUPED = re.compile(r"(?:[1-9]\d{0,2}([, '])\d{3}(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?")
FRACTION = re.compile(r"(?:(\d+) +)?(\d+) */ *([1-9]\d*)")
VULGAR = re.compile("[¼-¾\u2150-\u215e]")
SWAPPED = str.maketrans(".,", ",.")
LONGEST = 400


def readings(text: str) -> tuple[float, float]:
    """The number with a decimal point, and with a decimal comma; NaN where the text is no number that way.

    >>> readings("1,200"), readings("0,225"), readings("($1,200.50)")
    ((1200.0, 1.2), (nan, 0.225), (-1200.5, nan))
    """
    if type(text) is Stored:
        return float(text), float(text)
    if simple := SIMPLE.fullmatch(text):
        if not simple[1]:
            return (value := float(text)), value
        grouped = len(simple[2]) == 3 and LIKE_THOUSANDS.fullmatch(text)
        whole = float(text.replace(simple[1], "")) if grouped else NAN
        return (float(text), whole) if simple[1] == "." else (whole, float(text.replace(",", ".")))
    return _dressed(text) if len(text) <= LONGEST else (NAN, NAN)


@lru_cache(maxsize=4096)
def _dressed(text: str) -> tuple[float, float]:
    text = VULGAR.sub(lambda part: " " + unicodedata.normalize("NFKC", part[0]), text)
    text = " ".join(text.translate(PLAIN).split()).removeprefix("'")
    if ACCOUNTING_ZERO.fullmatch(text):
        return 0.0, 0.0
    parts = DRESSED.fullmatch(text)
    if not parts or (parts["before"] and parts["after"]):
        return NAN, NAN
    sign = SIGNS.get("".join(parts.group("a", "b", "c", "d")), NAN)
    digits, shift = parts["digits"], -2 if parts["after"] == "%" else 0
    return sign * _unsigned(digits, shift), sign * _unsigned(digits.translate(SWAPPED), shift)


def _unsigned(digits: str, shift: int) -> float:
    """The number times 10^shift, for digits with a decimal point."""
    if GROUPED.fullmatch(digits):
        digits = re.sub("[, ']", "", digits)
    if parts := DECIMAL.fullmatch(digits):
        # Moving the exponent gives 7% exactly the float of 0.07, which dividing does not always.
        return float(f"{parts[1]}e{int(parts[2] or 0) + shift}")
    if parts := FRACTION.fullmatch(digits):
        return (float(parts[1] or 0) + float(parts[2]) / float(parts[3])) / 10**-shift
    return NAN


def is_number(text: str) -> bool:
    return bool(text) and not all(map(math.isnan, readings(text)))


def _mark(text: str) -> str:
    return text.translate(PLAIN).casefold()


def is_entry(text: str) -> bool:
    """Whether the text stands where a number would: it is one, or a mark, or a workbook's failed formula."""
    return is_number(text) or _mark(text) in MARKS or isinstance(text, Unreadable)


@dataclass(frozen=True)
class Numbers:
    """Cells with their values, NaN where there is no number. ``spots`` are the positions that ``place`` names."""

    texts: Array
    values: Array
    spots: Array
    place: Place

    @classmethod
    def parse(cls, sheet: Sheet, texts: Array, decimal: str | None, place: Place) -> Self:
        flat = texts.ravel()
        point, comma = np.fromiter(chain.from_iterable(map(readings, flat)), float, 2 * flat.size).reshape(-1, 2).T
        mark = _settle(flat, point, comma, sheet.delimiter, decimal, place)
        values = point if mark == "." else comma
        if np.isinf(values).any():
            k = int(np.isinf(values).argmax())
            raise InputError(f"{place(k)} is {shown(flat[k])}, which is beyond a float. Use a larger unit.")
        _require_one_currency(flat, ~np.isnan(values), place)
        return cls(texts, values.reshape(texts.shape), np.arange(flat.size).reshape(texts.shape), place)

    def __getitem__(self, part: Any) -> "Numbers":
        return Numbers(self.texts[part], self.values[part], self.spots[part], self.place)

    def resolve(self, marks: Mapping[str, float], remedy: str, blank_remedy: str = "", signed: bool = True) -> Array:
        """The values as a new array, with ``marks`` for what is not a number. Anything else is an error."""
        values, missing = self.values.copy(), np.isnan(self.values)
        codes, words = pd.factorize(self.texts[missing])
        values[missing] = np.array([marks.get(_mark(word), NAN) for word in words], dtype=float)[codes]
        bad = np.isnan(values) if signed else np.isnan(values) | (self.values < 0)
        if not bad.any():
            return values
        k, others = int(bad.argmax()), int(bad.sum()) - 1
        text, where = self.texts.flat[k], self.place(int(self.spots.flat[k]))
        more = f" ({others} more to mend)" if others else ""
        if isinstance(text, Unreadable):
            raise InputError(f"{where} {text}")
        if isinstance(text, Dated):
            raise InputError(f"{where} is the date or time {text}{more}. Format it as a number and type it again.")
        if not text:
            raise InputError(f"{where} is blank{more}. {blank_remedy or remedy}")
        if self.values.flat[k] < 0:
            raise InputError(f"{where} is {shown(text)}, which is negative{more}. Give zero or more.")
        raise InputError(f"{where} is {shown(text)!r}, which is not a number{more}. {remedy}")


def _settle(texts: Array, point: Array, comma: Array, delimiter: str | None, decimal: str | None, place: Place) -> str:
    """The decimal mark of a file."""
    by_point, by_comma = ~np.isnan(point), ~np.isnan(comma)
    proofs = {".": np.flatnonzero(by_point & ~by_comma), ",": np.flatnonzero(by_comma & ~by_point)}
    if decimal is not None:
        other = "," if decimal == "." else "."
        if len(proofs[other]):
            k = proofs[other][0]
            raise InputError(
                f'{place(k)} is {texts[k]!r}, which is not a number with decimal="{decimal}". '
                f'Retype it, or pass decimal="{other}".'
            )
        return decimal
    if len(proofs["."]) and len(proofs[","]):
        rare, usual = sorted(proofs.values(), key=len)
        raise InputError(
            f"{place(rare[0])} is {texts[rare[0]]!r} but {place(usual[0])} is {texts[usual[0]]!r}. "
            "Use a decimal point throughout, or a decimal comma throughout."
        )
    if len(proofs["."]) or len(proofs[","]):
        return "." if len(proofs["."]) else ","
    doubtful = np.flatnonzero(by_point & by_comma & (point != comma))
    # Where commas separate the cells, a point is a decimal point.
    if not len(doubtful) or (delimiter == "," and any("." in text for text in texts[doubtful])):
        return "."
    k = int(doubtful[0])
    raise InputError(
        f"{place(k)} is {texts[k]!r}, and no other number shows which mark is the decimal one. "
        f'Pass decimal="." to read it as {point[k]:g}, or decimal="," to read it as {comma[k]:g}.'
    )


def _require_one_currency(texts: Array, numeric: Array, place: Place) -> None:
    signs = list(dict.fromkeys(re.findall(SIGN, "".join(texts[numeric]))))
    if len(signs) > 1:
        first, second = (next(int(k) for k in np.flatnonzero(numeric) if sign in texts[k]) for sign in signs[:2])
        raise InputError(f"{place(second)} is in {signs[1]} but {place(first)} is in {signs[0]}. Use one currency.")
