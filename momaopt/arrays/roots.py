"""Many scalar equations at once, each increasing in its own unknown.

SciPy's elementwise root finder takes no derivative and needs a bracket; the scaling iteration has good guesses and
cheap derivatives, and calls this thousands of times.
"""

from collections.abc import Callable

import numpy as np

from momaopt.arrays.cells import Array
from momaopt.tolerances import EPSILON


def increasing_root(
    equation: Callable[[Array], tuple[Array, Array]],
    guess: Array,
    reach: float | Array,
    accuracy: float | Array,
    most_steps: int = 300,
) -> Array:
    """Newton's method, kept inside a bracket, until ``|value| <= accuracy`` or the bracket has closed.

    ``equation(z)`` gives values and slopes, and is last called at the point returned. Until a root is bracketed, a step
    is at most ``reach``, which grows. Values may be infinite and slopes zero.

    >>> increasing_root(lambda z: (z**3 - np.array([8.0, 27.0]), 3 * z**2), np.zeros(2), 1.0, 1e-12).round(9)
    array([2., 3.])
    """
    z = np.array(guess, dtype=float)
    low, high = np.full(z.shape, -np.inf), np.full(z.shape, np.inf)
    last_size = np.full(z.shape, np.inf)
    with np.errstate(all="ignore"):
        for _ in range(most_steps):
            value, slope = equation(z)
            size = np.abs(value)
            low, high = np.where(value < 0, z, low), np.where(value > 0, z, high)
            step = -value / slope
            rounding = 2 * EPSILON * np.abs(z)
            busy = (size > accuracy) & (high - low > rounding) & ~((np.abs(step) <= rounding) & (slope < np.inf))
            if not busy.any():
                return z
            bracketed = high - low < np.inf
            sound = (z + step > low) & (z + step < high)
            sound &= np.where(bracketed, size < 0.5 * last_size, (np.abs(step) <= reach) & (size < 0.9 * last_size))
            cautious = np.where(bracketed, 0.5 * (low + high), z - np.sign(value) * reach)
            z = np.where(busy, np.where(sound, z + step, cautious), z)
            reach, last_size = np.where(sound | bracketed, reach, 4 * reach), size
        equation(z)
    return z
