"""The two numerical examples of the paper's section 5."""

from numbers import Integral

import numpy as np

from momaopt.errors import InputError
from momaopt.problems.kinds import TransportProblem
from momaopt.problems.tables import MAX_CELLS, check_size

__all__ = ["paper_grid", "three_by_three"]


def three_by_three() -> TransportProblem:
    """The small example on which the iteration stagnates three times. Its optimum is 0.545.

    >>> three_by_three().row_sums.tolist()
    [0.25, 0.25, 0.5]
    """
    values = [[0.0, 1.0, 0.5], [0.7, 0.5, 0.3], [0.6, 0.3, 0.0]]
    return TransportProblem(values, [0.25, 0.25, 0.5], [0.2, 0.6, 0.2], sense="max")


def paper_grid(size: int = 256, *, max_cells: int = MAX_CELLS) -> TransportProblem:
    """a = sin(4 pi ((s - 1/2)^2 + (t - 1/2)^2)) on a square grid, with both sums proportional to |t - 1/2|.

    Args:
        size: the number of points on each side, from 0 to 1.
        max_cells: the size limit.

    >>> paper_grid(5).row_sums.round(3).tolist()
    [0.333, 0.167, 0.0, 0.167, 0.333]
    """
    if not isinstance(size, Integral) or size < 1:
        raise InputError(f"The grid's size is {size!r}. Give a whole number of at least 1.")
    check_size(size * size, max_cells, "take a smaller grid")
    distance = np.abs(np.linspace(0, 1, size) - 0.5)
    sums = distance / distance.sum()
    values = np.sin(4 * np.pi * np.add.outer(distance**2, distance**2))
    return TransportProblem(values, sums, sums, sense="max", max_cells=max_cells)
