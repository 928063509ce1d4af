"""Utilities u, each in both of the paper's views: g' = u' for many objectives, and f' = log u' for one."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Self

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array
from momaopt.errors import InputError
from momaopt.problems import labels


class Utility(ABC):
    """An increasing, concave function of a cell's amount.

    A parameter is a number, a Series (or dict, or list) by row, or a table by cell. The methods work elementwise and
    broadcast the parameters against their argument.
    """

    _parameters: dict[str, Any]
    # False if `inverse` is itself a search for roots.
    has_closed_inverse = True

    def __init__(self, **parameters: Any) -> None:
        self._parameters = copy.deepcopy(parameters)

    def value(self, x: Any) -> Array:
        """u(x): the paper's g, for a coefficient of 1."""
        return self._value(np.asarray(x, dtype=float))

    def marginal(self, x: Any) -> Array:
        """u'(x): the paper's g'."""
        return np.exp(self.log_marginal(x))

    @abstractmethod
    def log_marginal(self, x: Any) -> Array:
        """log u'(x): the paper's f'."""

    @abstractmethod
    def soma_term(self, x: Any) -> Array:
        """The paper's f, whose derivative is log u'."""

    @abstractmethod
    def inverse(self, level: Any) -> Array:
        """The paper's F: the x at which log u'(x) equals the level. Zero or less if no positive x reaches it."""

    @abstractmethod
    def arrow_pratt(self, x: Any) -> Array:
        """The absolute risk aversion -u''(x) / u'(x)."""

    def conjugate(self) -> "Utility":
        """The convex cost with marginal 1 / u'. In a problem that minimizes, a utility stands for this."""
        return Conjugate(self)

    @abstractmethod
    def _value(self, x: Array, conjugate: bool = False) -> Array:
        """An antiderivative of u', or of 1 / u'."""

    @abstractmethod
    def _symbolic_term(self, x: Any, log: Callable[[Any], Any]) -> Any:
        """`soma_term` of a model's variable, for a utility whose parameters are numbers."""

    def _symbolic_value(self, x: Any, conjugate: bool) -> Any:
        """`_value` of a model's variable, for a utility whose parameters are numbers."""
        return self._value(x, conjugate)

    def _beyond_opening(self, drop: Array) -> Array:
        """The x at which log u' has dropped so far below its value at zero (below 0, if that is infinite).

        Unlike `inverse`, this keeps its digits for an x so small that log u'(x) rounds to log u'(0).
        """
        opening, aversion = self.log_marginal(np.zeros(())), self.arrow_pratt(np.zeros(()))
        opens = np.isfinite(opening)
        x = self.inverse(np.where(opens, opening, 0.0) - drop)
        return np.where(opens & (aversion > 0) & (aversion < np.inf) & (drop < 1e-6), drop / aversion, x)

    def _risk_tolerance(self, x: Array) -> Any:
        """1 / `arrow_pratt`, or anything that broadcasts to it."""
        return 1 / self.arrow_pratt(x)

    def _check(self, largest: Array, place: labels.Place) -> None:  # noqa: B027
        """Refuse a utility that is unfit for amounts up to ``largest``."""

    def _changed(self, change: Callable[[str, Any], Any]) -> Self:
        """A copy with each parameter passed through ``change(name, value)``."""
        other = copy.copy(self)
        other._parameters = {name: change(name, value) for name, value in self._parameters.items()}
        return other

    def _get(self, name: str) -> Any:
        value = self._parameters[name]
        if isinstance(value, float | np.ndarray):
            return value
        return np.asarray(list(value.values()) if isinstance(value, dict) else value, dtype=float)

    def _require(self, name: str, test: Callable[[Array], Array], remedy: str) -> None:
        value = self._parameters[name]
        series = labels.as_series(value)

        def place(k: int) -> str:
            if isinstance(value, pd.DataFrame):
                return f"cell ({value.index[k // value.shape[1]]}, {value.columns[k % value.shape[1]]})"
            return f"row {series.index[k]}" if series is not None else f"entry {k}" if shape else "the utility"

        what, shape = name.replace("_", " "), labels.shape_of(value, name)
        numbers = np.atleast_1d(labels.floats(value if series is None else series, what, place))
        labels.refuse(~(np.isfinite(numbers) & test(numbers)), numbers, place, what, remedy)

    def __repr__(self) -> str:
        shown = (f"{k}={v if isinstance(v, int | float) else '...'}" for k, v in self._parameters.items())
        return f"{type(self).__name__}({', '.join(shown)})"


def aligned(utility: Utility, rows: pd.Index, columns: pd.Index) -> Utility:
    """The utility with each parameter as a float, an n x 1 array or an n x m array, in the order of the labels."""

    def align(name: str, value: Any) -> Any:
        shape = (len(rows),) if labels.as_series(value) is not None else labels.shape_of(value, name)
        if isinstance(value, np.ndarray) and shape == (len(rows), 1):
            return labels.vector(value[:, 0], rows, "row", name)[:, None]
        if len(shape) == 1:
            return labels.vector(value, rows, "row", name)[:, None]
        return labels.table(value, rows, columns, name) if shape else float(value)

    return utility._changed(align)


def at_cells(utility: Utility, i: Any, j: Any) -> Utility:
    """An aligned utility, narrowed to the cells (i, j)."""
    return utility._changed(lambda _, v: v if isinstance(v, float) else v[i, 0] if v.shape[1] == 1 else v[i, j])


class Linear(Utility):
    """u(x) = x. Its single-objective problem is optimal transport."""

    def __init__(self) -> None:
        super().__init__()

    def log_marginal(self, x: Any) -> Array:
        return np.zeros(np.shape(x))

    soma_term = arrow_pratt = log_marginal

    def inverse(self, level: Any) -> Array:
        raise InputError("A linear utility has a constant marginal, which has no inverse. Use a concave utility.")

    def conjugate(self) -> Utility:
        return self

    def _value(self, x: Array, conjugate: bool = False) -> Array:
        return x

    def _symbolic_term(self, x: Any, log: Callable[[Any], Any]) -> Any:
        return 0


def _exp(exponent: Array) -> Array:
    """The exponential, but zero instead of a subnormal number, which is slow and means nothing here."""
    with np.errstate(over="ignore"):
        if np.min(exponent, initial=0.0) > -600:
            return np.exp(exponent)
        return np.exp(np.maximum(exponent, -600.0)) * (exponent > -600)


def _divided(x: Array, divisor: Any) -> Array:
    """x / divisor, or x itself if that is the same."""
    return x if np.ndim(divisor) == 0 and divisor == 1 else x / divisor


class _RiskAverse(Utility):
    def __init__(self, risk_aversion: Any, **others: Any) -> None:
        super().__init__(risk_aversion=risk_aversion, **others)
        self._require("risk_aversion", lambda g: g > 0, "Give a number above zero, or use Linear() for no aversion.")

    @property
    def risk_aversion(self) -> Any:
        return copy.copy(self._parameters["risk_aversion"])


class Isoelastic(_RiskAverse):
    """u'(x) = (x + shift)^-risk_aversion: power utility, and the logarithm at 1. Its SOMA term is entropy.

    >>> float(Isoelastic(2).marginal(4)), float(Isoelastic(2).conjugate().marginal(4).round(9))
    (0.0625, 16.0)
    """

    def __init__(self, risk_aversion: Any, shift: Any = 0) -> None:
        super().__init__(risk_aversion, shift=shift)
        self._require("shift", lambda s: s >= 0, "Give a number that is zero or more.")

    @property
    def shift(self) -> Any:
        return copy.copy(self._parameters["shift"])

    def log_marginal(self, x: Any) -> Array:
        with np.errstate(divide="ignore"):
            return -self._get("risk_aversion") * np.log(np.add(x, self._get("shift")))

    def soma_term(self, x: Any) -> Array:
        return self._symbolic_term(np.asarray(x, dtype=float), lambda y: np.log(np.where(y > 0, y, 1.0)))

    def inverse(self, level: Any) -> Array:
        with np.errstate(over="ignore"):
            return np.exp(np.divide(level, -self._get("risk_aversion"))) - self._get("shift")

    def _beyond_opening(self, drop: Array) -> Array:
        if not np.any(shift := self._get("shift")):
            return _exp(_divided(drop, self._get("risk_aversion")))
        shifted = shift * np.expm1(np.clip(drop / self._get("risk_aversion"), 0.0, 600.0))
        return shifted if np.all(shift) else np.where(shift > 0, shifted, self.inverse(-drop))

    def _risk_tolerance(self, x: Array) -> Any:
        return _divided(x + shift if np.any(shift := self._get("shift")) else x, self._get("risk_aversion"))

    def arrow_pratt(self, x: Any) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            shift = self._get("shift")
            return self._get("risk_aversion") / (np.add(x, shift) if np.any(shift) else np.asarray(x, dtype=float))

    def _value(self, x: Array, conjugate: bool = False) -> Array:
        y, power = x + self._get("shift"), 1 + self._get("risk_aversion") * (1 if conjugate else -1)
        with np.errstate(divide="ignore", over="ignore"):
            return np.where(power == 0, np.log(y), y**power / np.where(power == 0, 1, power))

    def _symbolic_value(self, x: Any, conjugate: bool) -> Any:
        y, power = x + self._get("shift"), 1 + self._get("risk_aversion") * (1 if conjugate else -1)
        return y**power / power if power else np.log(y)

    def _symbolic_term(self, x: Any, log: Callable[[Any], Any]) -> Any:
        y = x + self._get("shift")
        return self._get("risk_aversion") * (y - y * log(y))


class Entropy(Isoelastic):
    """The regularizer -x log x: logarithmic utility, times the constant 1/e."""

    def __init__(self) -> None:
        super().__init__(1.0, 0.0)

    def log_marginal(self, x: Any) -> Array:
        return super().log_marginal(x) - 1

    def inverse(self, level: Any) -> Array:
        return super().inverse(np.add(level, 1))

    def _value(self, x: Array, conjugate: bool = False) -> Array:
        return super()._value(x, conjugate) * np.exp(1 if conjugate else -1)

    def _symbolic_term(self, x: Any, log: Callable[[Any], Any]) -> Any:
        return -x * log(x)


class Exponential(_RiskAverse):
    """u'(x) = exp(-risk_aversion x): constant absolute risk aversion. Its SOMA term is quadratic.

    >>> float(Exponential(0.5).soma_term(2))
    -1.0
    """

    def __init__(self, risk_aversion: Any) -> None:
        super().__init__(risk_aversion)

    def log_marginal(self, x: Any) -> Array:
        return np.multiply(x, -self._get("risk_aversion"))

    def soma_term(self, x: Any) -> Array:
        return self._symbolic_term(np.asarray(x, dtype=float), np.log)

    def inverse(self, level: Any) -> Array:
        return np.divide(level, -self._get("risk_aversion"))

    def _beyond_opening(self, drop: Array) -> Array:
        return _divided(drop, self._get("risk_aversion"))

    def _risk_tolerance(self, x: Array) -> Any:
        return 1 / self._get("risk_aversion")

    def arrow_pratt(self, x: Any) -> Array:
        return self._get("risk_aversion") + np.zeros(np.shape(x))

    def _value(self, x: Array, conjugate: bool = False) -> Array:
        rate = self._get("risk_aversion") * (1 if conjugate else -1)
        with np.errstate(over="ignore"):
            return np.expm1(rate * x) / rate

    def _symbolic_term(self, x: Any, log: Callable[[Any], Any]) -> Any:
        return -self._get("risk_aversion") / 2 * x**2


class _Derived(Utility):
    """A utility made from another."""

    def __init__(self, base: Utility, **parameters: Any) -> None:
        super().__init__(**parameters)
        self.base, self.has_closed_inverse = base, base.has_closed_inverse

    def _changed(self, change: Callable[[str, Any], Any]) -> Self:
        other = super()._changed(change)
        other.base = self.base._changed(change)
        return other


class Conjugate(_Derived):
    """The convex cost with marginal 1 / u'."""

    def log_marginal(self, x: Any) -> Array:
        return -self.base.log_marginal(x)

    def soma_term(self, x: Any) -> Array:
        return -self.base.soma_term(x)

    def inverse(self, level: Any) -> Array:
        return self.base.inverse(np.negative(level))

    def arrow_pratt(self, x: Any) -> Array:
        return -self.base.arrow_pratt(x)

    def conjugate(self) -> Utility:
        return self.base

    def _value(self, x: Array, conjugate: bool = False) -> Array:
        return self.base._value(x, not conjugate)

    def _symbolic_term(self, x: Any, log: Callable[[Any], Any]) -> Any:
        return -self.base._symbolic_term(x, log)

    def __repr__(self) -> str:
        return f"{self.base!r}.conjugate()"


class Rescaled(_Derived):
    """The marginal u'(y / scale): a utility of x, seen in the weighted amounts y = scale x."""

    def log_marginal(self, x: Any) -> Array:
        return self.base.log_marginal(x / self._get("scale"))

    def soma_term(self, x: Any) -> Array:
        return self._get("scale") * self.base.soma_term(x / self._get("scale"))

    def inverse(self, level: Any) -> Array:
        return self._get("scale") * self.base.inverse(level)

    def _beyond_opening(self, drop: Array) -> Array:
        return self._get("scale") * self.base._beyond_opening(drop)

    def arrow_pratt(self, x: Any) -> Array:
        return self.base.arrow_pratt(x / self._get("scale")) / self._get("scale")

    def _value(self, x: Array, conjugate: bool = False) -> Array:
        return self._get("scale") * self.base._value(x / self._get("scale"), conjugate)

    def _symbolic_value(self, x: Any, conjugate: bool) -> Any:
        return self._get("scale") * self.base._symbolic_value(x / self._get("scale"), conjugate)

    def _symbolic_term(self, x: Any, log: Callable[[Any], Any]) -> Any:
        return self._get("scale") * self.base._symbolic_term(x / self._get("scale"), log)


def is_quadratic(utility: Utility) -> bool:
    """Whether the SOMA term is quadratic."""
    return is_quadratic(utility.base) if isinstance(utility, _Derived) else isinstance(utility, Exponential)
