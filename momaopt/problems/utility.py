"""The interface of a utility u, in both of the paper's views: g' = u' for many objectives, and f' = log u' for one.

The methods with a leading underscore are hooks for subclasses. The rest of the package calls them through the functions
at the end of this module, and through `terms.Curve`.
"""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from momaopt.arrays.cells import Array, Index, Listed, gather
from momaopt.errors import InputError
from momaopt.problems import forms, labels
from momaopt.problems.inputs import Parameter, Place, Table

# An expression in a model's variables, which takes arithmetic and numpy's elementary functions.
Symbol: TypeAlias = Any


class Utility(ABC):
    """An increasing, concave function u of a cell's amount. Its methods work elementwise.

    A subclass defines `log_marginal`, `soma_term`, `inverse` and `arrow_pratt`. It hands its parameters to this
    constructor and reads them with ``self._get(name)``, which gives them in the shape of the amounts at hand.

    Args:
        parameters: by name, each a number, a Series (or dict, or list) by row, or a table by cell.

    >>> class Gaussian(Utility):  # u'(x) = exp(-x^2)
    ...     def log_marginal(self, x):
    ...         return -np.square(x)
    ...     def soma_term(self, x):
    ...         return -np.power(x, 3) / 3
    ...     def inverse(self, level):
    ...         return np.sqrt(np.maximum(-level, 0))
    ...     def arrow_pratt(self, x):
    ...         return 2 * x
    >>> import momaopt as mo
    >>> round(float(mo.solve(mo.MomaProblem([[2, 1], [1, 2]], [1, 1], [1, 1], utility=Gaussian())).plan.iloc[0, 0]), 6)
    0.846574
    """

    _parameters: dict[str, Any]
    # False if `inverse` is itself a search for roots.
    has_closed_inverse = True

    def __init__(self, **parameters: Parameter) -> None:
        self._parameters = copy.deepcopy(parameters)

    def value(self, x: ArrayLike) -> Array:
        """u(x) for the amounts ``x``: the paper's g, for a coefficient of 1.

        >>> import momaopt as mo
        >>> float(mo.Isoelastic(0.5).value(9))
        6.0
        """
        return self._value(np.asarray(x, dtype=float))

    def marginal(self, x: ArrayLike) -> Array:
        """u'(x) for the amounts ``x``: the paper's g'.

        >>> import momaopt as mo
        >>> float(mo.Isoelastic(2).marginal(4))
        0.0625
        """
        return np.exp(self.log_marginal(x))

    @abstractmethod
    def log_marginal(self, x: ArrayLike) -> Array:
        """log u'(x) for the amounts ``x``: the paper's f'. It falls as x grows, and may be infinite at zero.

        >>> import momaopt as mo
        >>> float(mo.Exponential(0.5).log_marginal(4))
        -2.0
        """

    @abstractmethod
    def soma_term(self, x: ArrayLike) -> Array:
        """The paper's f for the amounts ``x``, whose derivative is log u'.

        >>> import momaopt as mo
        >>> float(mo.Exponential(0.5).soma_term(2))
        -1.0
        """

    @abstractmethod
    def inverse(self, level: ArrayLike) -> Array:
        """The paper's F: the x at which log u'(x) equals ``level``. Zero or less if no positive x reaches it.

        >>> import momaopt as mo
        >>> float(mo.Exponential(0.5).inverse(-2))
        4.0
        """

    @abstractmethod
    def arrow_pratt(self, x: ArrayLike) -> Array:
        """The absolute risk aversion -u''(x) / u'(x) for the amounts ``x``: minus the derivative of `log_marginal`.

        >>> import momaopt as mo
        >>> float(mo.Isoelastic(2).arrow_pratt(4))
        0.5
        """

    def conjugate(self) -> Utility:
        """The convex cost with marginal 1 / u'. In a problem that minimizes, a utility stands for this.

        >>> import momaopt as mo
        >>> float(mo.Isoelastic(2).conjugate().marginal(4).round(9))
        16.0
        """
        return Conjugate(self)

    def _value(self, x: Array, conjugate: bool = False) -> Array:
        """An antiderivative of u', or of 1 / u'. By default the integral from 0, or from 1 if u'(0) is infinite."""
        if conjugate:
            return self._integral(lambda level: np.exp(-level), 0.0, x)
        with np.errstate(all="ignore"):
            return self._integral(np.exp, np.where(np.isfinite(self.marginal(np.zeros(()))), 0.0, 1.0), x)

    def _integral(self, of_level: Callable[[Array], Array], start: ArrayLike, end: ArrayLike) -> Array:
        from scipy.integrate import tanhsinh

        def integrand(x: Array, *values: Array) -> Array:
            given = dict(zip(self._parameters, values))
            return of_level(self._changed(lambda name, _: given[name]).log_marginal(x))

        parameters = tuple(map(self._get, self._parameters))
        with np.errstate(all="ignore"):
            return tanhsinh(integrand, np.asarray(start), np.asarray(end), args=parameters).integral

    def _symbolic_term(self, x: Symbol, log: Callable[[Symbol], Symbol]) -> Symbol:
        """`soma_term` of a model's variable, for a utility whose parameters are numbers."""
        return self.soma_term(x)

    def _symbolic_value(self, x: Symbol, conjugate: bool) -> Symbol:
        """`_value` of a model's variable, for a utility whose parameters are numbers."""
        if type(self)._value is Utility._value:
            raise InputError(f"This model needs u itself. Give {type(self).__name__} a method _value(x, conjugate).")
        return self._value(x, conjugate)

    def _beyond_opening(self, drop: Array) -> Array:
        """The x at which log u' has dropped so far below its value at zero (below 0, if that is infinite).

        Unlike `inverse`, this keeps its digits for an x so small that log u'(x) rounds to log u'(0).
        """
        opening, aversion = self.log_marginal(np.zeros(())), self.arrow_pratt(np.zeros(()))
        opens = np.isfinite(opening)
        x = self.inverse(np.where(opens, opening, 0.0) - drop)
        return np.where(opens & (aversion > 0) & (aversion < np.inf) & (drop < 1e-6), drop / aversion, x)

    def _shifted(self, by: Array | float) -> Utility:
        """The utility of what a cell carries beyond ``by``."""
        shifted = Shifted(self)
        shifted._parameters["by"] = by
        return shifted

    def _risk_tolerance(self, x: Array) -> Array | float:
        """1 / `arrow_pratt`, or anything that broadcasts to it."""
        return 1 / self.arrow_pratt(x)

    def _check(self, largest: Array, place: Place) -> None:  # noqa: B027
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
        value, what = self._parameters[name], name.replace("_", " ")
        series = forms.as_series(value)
        matrix = forms.as_matrix(value, name) if forms.is_table(value) else None

        def place(k: int) -> str:
            if matrix is not None and matrix.rows is not None and matrix.columns is not None:
                i, j = divmod(k, matrix.shape[1]) if matrix.pairs is None else (side[k] for side in matrix.pairs)
                return f"cell ({matrix.rows[i]}, {matrix.columns[j]})"
            if series is not None and matrix is None:
                return f"row {series.index[k]}"
            return "the utility" if forms.is_number(value) else f"entry {k}"

        entries = matrix.entries if matrix else forms.unlabelled(value, name) if series is None else series
        numbers = np.atleast_1d(labels.floats(entries, what, place))
        labels.refuse(~(np.isfinite(numbers) & test(numbers)), numbers, place, what, remedy)

    def __repr__(self) -> str:
        shown = (f"{k}={v if isinstance(v, int | float) else '...'}" for k, v in self._parameters.items())
        return f"{type(self).__name__}({', '.join(shown)})"


class Derived(Utility):
    """A utility made from another."""

    def __init__(self, base: Utility, **parameters: Parameter) -> None:
        super().__init__(**parameters)
        self.base, self.has_closed_inverse = base, base.has_closed_inverse

    def _changed(self, change: Callable[[str, Any], Any]) -> Self:
        other = super()._changed(change)
        other.base = self.base._changed(change)
        return other


class Conjugate(Derived):
    """The convex cost with marginal 1 / u'."""

    def log_marginal(self, x: ArrayLike) -> Array:
        return -self.base.log_marginal(x)

    def soma_term(self, x: ArrayLike) -> Array:
        return -self.base.soma_term(x)

    def inverse(self, level: ArrayLike) -> Array:
        return self.base.inverse(np.negative(level))

    def arrow_pratt(self, x: ArrayLike) -> Array:
        return -self.base.arrow_pratt(x)

    def conjugate(self) -> Utility:
        return self.base

    def _value(self, x: Array, conjugate: bool = False) -> Array:
        return self.base._value(x, not conjugate)

    def _symbolic_term(self, x: Symbol, log: Callable[[Symbol], Symbol]) -> Symbol:
        return -self.base._symbolic_term(x, log)

    def __repr__(self) -> str:
        return f"{self.base!r}.conjugate()"


class Rescaled(Derived):
    """The marginal u'(y / scale): a utility of x, seen in the weighted amounts y = scale x."""

    def log_marginal(self, x: ArrayLike) -> Array:
        return self.base.log_marginal(x / self._get("scale"))

    def soma_term(self, x: ArrayLike) -> Array:
        return self._get("scale") * self.base.soma_term(x / self._get("scale"))

    def inverse(self, level: ArrayLike) -> Array:
        return self._get("scale") * self.base.inverse(level)

    def _beyond_opening(self, drop: Array) -> Array:
        return self._get("scale") * self.base._beyond_opening(drop)

    def arrow_pratt(self, x: ArrayLike) -> Array:
        return self.base.arrow_pratt(x / self._get("scale")) / self._get("scale")

    def _value(self, x: Array, conjugate: bool = False) -> Array:
        return self._get("scale") * self.base._value(x / self._get("scale"), conjugate)

    def _symbolic_value(self, x: Symbol, conjugate: bool) -> Symbol:
        return self._get("scale") * self.base._symbolic_value(x / self._get("scale"), conjugate)

    def _symbolic_term(self, x: Symbol, log: Callable[[Symbol], Symbol]) -> Symbol:
        return self._get("scale") * self.base._symbolic_term(x / self._get("scale"), log)


class Shifted(Derived):
    """The marginal u'(x + by): a utility of what a cell carries above its floor."""

    def log_marginal(self, x: ArrayLike) -> Array:
        return self.base.log_marginal(x + self._get("by"))

    def soma_term(self, x: ArrayLike) -> Array:
        return self.base.soma_term(x + self._get("by"))

    def inverse(self, level: ArrayLike) -> Array:
        return self.base.inverse(level) - self._get("by")

    def arrow_pratt(self, x: ArrayLike) -> Array:
        return self.base.arrow_pratt(x + self._get("by"))

    def _symbolic_term(self, x: Symbol, log: Callable[[Symbol], Symbol]) -> Symbol:
        return self.base._symbolic_term(x + self._get("by"), log)


def aligned(utility: Utility, signed: Table) -> Utility:
    """The utility with each parameter as a float, an n x 1 array or an n x m array, in a table's order."""
    rows, columns, cells, values = signed

    def align(name: str, value: Any) -> Any:
        if forms.is_number(value):
            return float(value)
        if isinstance(value, np.ndarray) and value.shape == (len(rows), 1):
            value = value[:, 0]
        if not forms.is_table(value, rows):
            return labels.vector(value, rows, "row", name)[:, None]
        given = labels.placed(value, rows, columns, name)
        if isinstance(given.cells, Listed):
            own = gather(*given, cells, np.nan)
            labels.refuse(
                np.isnan(own) & (values > -np.inf), own, signed.place, name, "Give one for each allowed cell."
            )
        # Any valid number will do for a forbidden cell.
        return given.cells.dense(given.amounts, given.amounts.max(initial=0.0))

    return utility._changed(align)


def at_cells(utility: Utility, i: Index, j: Index) -> Utility:
    """An aligned utility, narrowed to the cells (i, j)."""
    return utility._changed(lambda _, v: v if isinstance(v, float) else v[i, 0] if v.shape[1] == 1 else v[i, j])


def varies_by_cell(utility: Utility) -> bool:
    """Whether an aligned utility has a parameter that is a table."""
    return any(np.ndim(value) and value.shape[1] > 1 for value in utility._parameters.values())


def check_amounts(utility: Utility, table: Table, largest: Callable[[], Array]) -> None:
    """Refuse an aligned utility that is unfit for the largest amounts of a table's cells, if it asks for a check."""
    if type(utility)._check is not Utility._check:
        at_cells(utility, table.cells.i, table.cells.j)._check(largest(), table.place)


def worth(utility: Utility, x: Array, conjugate: bool) -> Array:
    """u(x), or the cost that is conjugate to it."""
    return utility._value(x, conjugate)


def symbolic_worth(utility: Utility, x: Symbol, conjugate: bool) -> Symbol:
    return utility._symbolic_value(x, conjugate)


def symbolic_term(utility: Utility, x: Symbol) -> Symbol:
    return utility._symbolic_term(x, np.log)
