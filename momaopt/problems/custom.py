"""A utility that the user gives by its marginal; the rest is worked out numerically."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from momaopt.arrays.cells import Array
from momaopt.arrays.roots import increasing_root
from momaopt.errors import InputError
from momaopt.problems.inputs import Parameter, Place
from momaopt.problems.utility import Symbol, Utility

# Takes an amount, or an array of them, and any parameters by name.
Function = Callable[..., Array | float]

# The inverse is sought among the amounts exp(-LOG_RANGE) to exp(LOG_RANGE).
LOG_RANGE = 300.0
# The shares of a cell's largest amount at which the marginal is examined.
PROBES = np.concatenate([np.geomspace(1e-6, 1 / 64, 8, endpoint=False), np.linspace(1 / 64, 1, 64)])


class CustomUtility(Utility):
    """A utility given by its marginal u', which must be positive and strictly decreasing.

    Args:
        marginal: u'(x). It is all that ``method="scaling"`` needs. A function that takes arrays is much faster.
        soma_term: f(x) with f' = log u'. Ipopt needs it; write it with arithmetic and numpy's ``log``, ``exp`` and
            ``sqrt``. Without it, f is the integral from 0.
        value: u(x), for payoffs. Without it, u is the integral from 0, or from 1 if u'(0) is infinite.
        parameters: by name, each a number, a Series by row or a table by cell. All three functions receive them as
            keyword arguments.

    >>> round(float(CustomUtility(lambda x: 1 / (1 + x) ** 2).inverse(np.log(0.25))), 9)
    1.0
    """

    has_closed_inverse = False

    def __init__(
        self,
        marginal: Function,
        soma_term: Function | None = None,
        *,
        value: Function | None = None,
        parameters: Mapping[str, Parameter] | None = None,
    ) -> None:
        super().__init__(**(parameters or {}))
        if not callable(marginal) or not all(f is None or callable(f) for f in (soma_term, value)):
            raise InputError("CustomUtility takes functions of the amount, such as CustomUtility(lambda x: 1 / x).")
        for name in self._parameters:
            self._require(name, np.isfinite, "Give a finite number.")
        self._marginal, self._term, self._utility = marginal, soma_term, value

    def _call(self, function: Function, x: ArrayLike) -> Array:
        parameters = {name: self._get(name) for name in self._parameters}
        amounts = np.asarray(x, dtype=float)

        def one(amount: float, *values: float) -> float:
            try:
                return float(function(np.float64(amount), **dict(zip(parameters, values))))
            except (ArithmeticError, ValueError):
                return np.nan

        with np.errstate(all="ignore"):
            try:
                return np.asarray(function(amounts, **parameters), dtype=float) + np.zeros(amounts.shape)
            except (TypeError, ValueError, ArithmeticError):
                return np.vectorize(one, otypes=[float])(amounts, *parameters.values())

    def marginal(self, x: ArrayLike) -> Array:
        result = self._call(self._marginal, x)
        return np.where(np.isnan(result) & np.equal(x, 0), np.inf, result)

    def log_marginal(self, x: ArrayLike) -> Array:
        with np.errstate(all="ignore"):
            # Beyond the amounts that a problem can reach, the marginal may turn negative; there it counts as zero.
            return np.log(np.fmax(self.marginal(x), 0.0))

    def arrow_pratt(self, x: ArrayLike) -> Array:
        step = 1e-5 * np.asarray(x, dtype=float)
        with np.errstate(all="ignore"):
            # Near zero a finite marginal hardly moves over so short a step, so lengthen it until the change shows.
            step = np.where(step > 0, step, 1e-30)
            for _ in range(12):
                below = np.maximum(x - step, np.divide(x, 2))
                drop = self.log_marginal(below) - self.log_marginal(x + step)
                if not (faint := drop < 1e-9).any():
                    break
                step = np.where(faint, 1e3 * step, step)
            return drop / (x + step - below)

    def inverse(self, level: ArrayLike) -> Array:
        level = np.asarray(level, dtype=float) + np.zeros(np.shape(self.marginal(1.0)))
        at_zero, at_infinity = level >= self._log_at(-LOG_RANGE), level <= self._log_at(LOG_RANGE)

        def equation(z: Array) -> tuple[Array, Array]:
            here = self._log_at(z)
            return np.where(at_zero | at_infinity, 0.0, level - here), (here - self._log_at(z + 1e-6)) / 1e-6

        root = increasing_root(equation, np.zeros(level.shape), 4.0, 4e-16 * (1 + np.abs(level)))
        return np.where(at_zero, 0.0, np.where(at_infinity, np.inf, np.exp(np.minimum(root, LOG_RANGE))))

    def _log_at(self, log_x: ArrayLike) -> Array:
        return self.log_marginal(np.exp(np.clip(log_x, -LOG_RANGE, LOG_RANGE)))

    def soma_term(self, x: ArrayLike) -> Array:
        if self._term is None:
            return self._integral(lambda level: level, 0.0, x)
        # Written as x log x, a term has a limit at zero but no value.
        return self._call(self._term, np.maximum(x, 1e-300))

    def _value(self, x: Array, conjugate: bool = False) -> Array:
        return super()._value(x, conjugate) if conjugate or self._utility is None else self._call(self._utility, x)

    def _symbolic_value(self, x: Symbol, conjugate: bool) -> Symbol:
        if conjugate or self._utility is None:
            raise InputError("This model needs u itself. Give CustomUtility(marginal, value=u), and maximize.")
        return self._utility(x, **self._parameters)

    def _symbolic_term(self, x: Symbol, log: Callable[[Symbol], Symbol]) -> Symbol:
        if self._term is None:
            raise InputError(
                "A Pyomo model needs the SOMA term f, with f' = log u'. "
                'Give CustomUtility(marginal, soma_term), or pass method="scaling".'
            )
        return self._term(x, **self._parameters)

    def _check(self, largest: Array, place: Place) -> None:
        def refuse(bad: Array, x: Array, fault: str) -> None:
            if (bad := bad & (largest > 0)).any():
                k = int(np.argmax(bad))
                raise InputError(f"The utility fails at x = {x.flat[k]:.6g} in {place(k)}: {fault}")

        previous = np.full(largest.shape, np.inf)
        for share in PROBES:
            x = share * largest
            marginal = self.marginal(x)
            refuse(~(marginal > 0), x, "it is not increasing there. Give a marginal that is positive.")
            # Close to zero the probes may lie too near each other for a fall to show.
            level = marginal > previous * (1 + 1e-14) if share <= 1 / 64 else marginal >= previous
            refuse(level, x, "it is not strictly concave there. Give a marginal that falls as x grows.")
            previous = marginal
            if self._term is not None and share > 1 / 64:
                with np.errstate(all="ignore"):
                    here, logarithm = self.soma_term(x), np.log(marginal)
                    slope = (self.soma_term(x * 1.0001) - self.soma_term(x * 0.9999)) / (2e-4 * x)
                    wrong = ~(np.abs(slope - logarithm) <= 1e-5 * (1 + np.abs(logarithm)) + 1e-10 * np.abs(here) / x)
                refuse(wrong, x, "the slope of soma_term is not log(marginal) there. Correct one of the two.")
