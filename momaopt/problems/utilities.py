"""The built-in utilities."""

from __future__ import annotations

import copy
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from momaopt.arrays.cells import Array
from momaopt.errors import InputError
from momaopt.problems.inputs import Parameter
from momaopt.problems.utility import Conjugate, Derived, Rescaled, Symbol, Utility

# Pickles of format 1 look for these here.
__all__ = ["Conjugate", "Rescaled"]


class Linear(Utility):
    """u(x) = x. Its single-objective problem is optimal transport.

    >>> float(Linear().value(3)), float(Linear().marginal(3))
    (3.0, 1.0)
    """

    def __init__(self) -> None:
        super().__init__()

    def log_marginal(self, x: ArrayLike) -> Array:
        return np.zeros(np.shape(x))

    soma_term = arrow_pratt = log_marginal

    def inverse(self, level: ArrayLike) -> Array:
        raise InputError("A linear utility has a constant marginal, which has no inverse. Use a concave utility.")

    def conjugate(self) -> Utility:
        return self

    def _value(self, x: Array, conjugate: bool = False) -> Array:
        return x

    def _symbolic_term(self, x: Symbol, log: Callable[[Symbol], Symbol]) -> Symbol:
        return 0


LINEAR = Linear()


def _exp(exponent: Array) -> Array:
    """The exponential, but zero instead of a subnormal number, which is slow and means nothing here."""
    with np.errstate(over="ignore"):
        if np.min(exponent, initial=0.0) > -600:
            return np.exp(exponent)
        return np.exp(np.maximum(exponent, -600.0)) * (exponent > -600)


def _divided(x: Array, divisor: Array | float) -> Array:
    """x / divisor, or x itself if that is the same."""
    return x if np.ndim(divisor) == 0 and divisor == 1 else x / divisor


class _RiskAverse(Utility):
    def __init__(self, risk_aversion: Parameter, **others: Parameter) -> None:
        super().__init__(risk_aversion=risk_aversion, **others)
        self._require("risk_aversion", lambda g: g > 0, "Give a number above zero, or use Linear() for no aversion.")

    @property
    def risk_aversion(self) -> Parameter:
        """The risk aversion, as it was given."""
        return copy.copy(self._parameters["risk_aversion"])


class Isoelastic(_RiskAverse):
    """u'(x) = (x + shift)^-risk_aversion: power utility, and the logarithm at 1. Its SOMA term is entropy.

    Args:
        risk_aversion: the relative risk aversion, above zero; a number, a Series by row, or a table by cell.
        shift: an amount that each cell has to begin with, zero or more; given likewise.

    >>> float(Isoelastic(2).marginal(4)), float(Isoelastic(2).conjugate().marginal(4).round(9))
    (0.0625, 16.0)
    """

    def __init__(self, risk_aversion: Parameter, shift: Parameter = 0) -> None:
        super().__init__(risk_aversion, shift=shift)
        self._require("shift", lambda s: s >= 0, "Give a number that is zero or more.")

    @property
    def shift(self) -> Parameter:
        """The shift, as it was given."""
        return copy.copy(self._parameters["shift"])

    def log_marginal(self, x: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return -self._get("risk_aversion") * np.log(np.add(x, self._get("shift")))

    def soma_term(self, x: ArrayLike) -> Array:
        return self._symbolic_term(np.asarray(x, dtype=float), lambda y: np.log(np.where(y > 0, y, 1.0)))

    def inverse(self, level: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            return np.exp(np.divide(level, -self._get("risk_aversion"))) - self._get("shift")

    def _beyond_opening(self, drop: Array) -> Array:
        if not np.any(shift := self._get("shift")):
            return _exp(_divided(drop - 1 if isinstance(self, Entropy) else drop, self._get("risk_aversion")))
        exponent = drop / self._get("risk_aversion")
        shifted = shift * np.expm1(np.clip(exponent, 0.0, 600.0))
        if np.max(exponent, initial=0.0) > 600:
            # A tiny shift may need a factor that is beyond the floats, so that comes in two parts.
            with np.errstate(over="ignore"):
                shifted = shifted * np.exp(np.clip(exponent - 600, 0.0, 600.0))
        return shifted if np.all(shift) else np.where(shift > 0, shifted, self.inverse(-drop))

    def _shifted(self, by: Array | float) -> Utility:
        return self._changed(lambda name, value: value + by if name == "shift" else value)

    def _risk_tolerance(self, x: Array) -> Array | float:
        return _divided(x + shift if np.any(shift := self._get("shift")) else x, self._get("risk_aversion"))

    def arrow_pratt(self, x: ArrayLike) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            shift = self._get("shift")
            return self._get("risk_aversion") / (np.add(x, shift) if np.any(shift) else np.asarray(x, dtype=float))

    def _value(self, x: Array, conjugate: bool = False) -> Array:
        y, power = x + self._get("shift"), 1 + self._get("risk_aversion") * (1 if conjugate else -1)
        with np.errstate(divide="ignore", over="ignore"):
            return np.where(power == 0, np.log(y), y**power / np.where(power == 0, 1, power))

    def _symbolic_value(self, x: Symbol, conjugate: bool) -> Symbol:
        y, power = x + self._get("shift"), 1 + self._get("risk_aversion") * (1 if conjugate else -1)
        return y**power / power if power else np.log(y)

    def _symbolic_term(self, x: Symbol, log: Callable[[Symbol], Symbol]) -> Symbol:
        y = x + self._get("shift")
        return self._get("risk_aversion") * (y - y * log(y))


class Entropy(Isoelastic):
    """The regularizer -x log x: logarithmic utility, times the constant 1/e."""

    def __init__(self) -> None:
        super().__init__(1.0, 0.0)

    def log_marginal(self, x: ArrayLike) -> Array:
        return super().log_marginal(x) - 1

    def inverse(self, level: ArrayLike) -> Array:
        return super().inverse(np.add(level, 1))

    def _value(self, x: Array, conjugate: bool = False) -> Array:
        return super()._value(x, conjugate) * np.exp(1 if conjugate else -1)

    def _symbolic_term(self, x: Symbol, log: Callable[[Symbol], Symbol]) -> Symbol:
        y = x + shift if np.any(shift := self._get("shift")) else x
        return -y * log(y)


class Exponential(_RiskAverse):
    """u'(x) = exp(-risk_aversion x): constant absolute risk aversion. Its SOMA term is quadratic.

    Args:
        risk_aversion: above zero; a number, a Series by row, or a table by cell.

    >>> float(Exponential(0.5).soma_term(2))
    -1.0
    """

    def __init__(self, risk_aversion: Parameter) -> None:
        super().__init__(risk_aversion)

    def log_marginal(self, x: ArrayLike) -> Array:
        return np.multiply(x, -self._get("risk_aversion"))

    def soma_term(self, x: ArrayLike) -> Array:
        return self._symbolic_term(np.asarray(x, dtype=float), np.log)

    def inverse(self, level: ArrayLike) -> Array:
        return np.divide(level, -self._get("risk_aversion"))

    def _beyond_opening(self, drop: Array) -> Array:
        return _divided(drop, self._get("risk_aversion"))

    def _risk_tolerance(self, x: Array) -> Array | float:
        return 1 / self._get("risk_aversion")

    def arrow_pratt(self, x: ArrayLike) -> Array:
        return self._get("risk_aversion") + np.zeros(np.shape(x))

    def _value(self, x: Array, conjugate: bool = False) -> Array:
        rate = self._get("risk_aversion") * (1 if conjugate else -1)
        with np.errstate(over="ignore"):
            return np.expm1(rate * x) / rate

    def _symbolic_term(self, x: Symbol, log: Callable[[Symbol], Symbol]) -> Symbol:
        return -self._get("risk_aversion") / 2 * x**2


def is_quadratic(utility: Utility) -> bool:
    """Whether the SOMA term is quadratic."""
    return is_quadratic(utility.base) if isinstance(utility, Derived) else isinstance(utility, Exponential)
