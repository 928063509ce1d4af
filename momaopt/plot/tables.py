"""Pictures of plans."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm

from momaopt.analysis.comparison import Comparison
from momaopt.arrays.cells import Array
from momaopt.errors import InputError, require_type
from momaopt.plot.common import A_COMPARISON, A_SOLUTION, axes_or_new, text
from momaopt.solution import Solution, amounts_of, sums_of

# The most lines on a side that are drawn one by one, that get labels, and that get their amounts written in.
MOST_PIXELS, MOST_LABELS, MOST_NUMBERS = 256, 30, 12
MOST_FLOW_LINES = 25
# A cell with less than this share of the largest amount gets no number and no line.
FAINT = 1e-3


def plan(solution: Solution, ax: Axes | None = None) -> Axes:
    """The plan, darker where it carries more, with the row sums to its right and the column sums above.

    Args:
        solution: any solution. A large plan is added up over blocks of cells.
        ax: the axes to draw on; by default those of a new figure.

    >>> import momaopt as mo
    >>> plan(mo.solve(mo.examples.three_by_three())).images[0].get_array().shape
    (3, 3)
    """
    require_type(solution, Solution, A_SOLUTION)
    ax = axes_or_new(ax)
    _draw(ax, solution)
    rows, columns = sums_of(solution)
    _margin(ax.inset_axes((1.01, 0, 0.12, 1)), rows, "horizontal").set_ylim(ax.get_ylim())
    _margin(ax.inset_axes((0, 1.01, 1, 0.12)), columns, "vertical").set_xlim(ax.get_xlim())
    return ax


def _margin(ax: Axes, sums: Array, orientation: Literal["horizontal", "vertical"]) -> Axes:
    ax.set_axis_off()
    if len(sums) <= MOST_LABELS:
        bars = (ax.barh if orientation == "horizontal" else ax.bar)(range(len(sums)), sums, color="0.82")
        if len(sums) <= MOST_NUMBERS:
            ax.bar_label(bars, [_number(x) for x in sums], label_type="center", fontsize="small")
    else:
        group = np.arange(len(sums)) * min(len(sums), MOST_PIXELS) // len(sums)
        edges = np.linspace(-0.5, len(sums) - 0.5, group[-1] + 2)
        ax.stairs(np.bincount(group, sums) / np.bincount(group), edges, orientation=orientation, fill=True, color="0.7")
    return ax


def plans(comparison: Comparison, axes: Sequence[Axes] | None = None) -> Sequence[Axes]:
    """The regularized plans, from the largest eta down, and last the exact one. Each is shaded on its own scale.

    Args:
        comparison: what `compare` returned.
        axes: one for each plan; by default up to four new ones. With too few, the smallest etas are left out.

    >>> import momaopt as mo
    >>> [ax.get_title() for ax in plans(mo.compare(mo.examples.three_by_three(), [0.1]))]
    ['eta = 0.1', 'exact']
    """
    require_type(comparison, Comparison, A_COMPARISON)
    solutions = [*{x.eta: x for x in comparison.solutions if x.eta}.values(), comparison.exact]
    if axes is None:
        import matplotlib.pyplot as plt

        count = min(len(solutions), 4)
        axes = plt.subplots(1, count, figsize=(2.8 * count + 1, 3), layout="constrained", squeeze=False)[1][0]
    chosen = [*solutions[:-1][: len(axes) - 1], comparison.exact]
    for position, (ax, solution) in enumerate(zip(axes, chosen)):
        _draw(ax, solution, most_numbers=6)
        ax.set_title(f"eta = {solution.eta:g}" if solution.eta else "exact", fontsize="medium")
        ax.tick_params(labelleft=position == 0)
    for ax in axes[len(chosen) :]:
        ax.set_axis_off()
    return axes


def flows(solution: Solution, ax: Axes | None = None) -> Axes:
    """Rows on the left, columns on the right, and between them lines as wide as their amounts.

    Args:
        solution: of a problem with at most 25 rows and 25 columns.
        ax: the axes to draw on; by default those of a new figure.

    >>> import momaopt as mo
    >>> _ = flows(mo.solve(mo.examples.three_by_three())).set_title("Who sends what")
    """
    require_type(solution, Solution, A_SOLUTION)
    problem = solution.problem
    if max(problem.shape) > MOST_FLOW_LINES:
        raise InputError(f"Flows are drawn for up to {MOST_FLOW_LINES} rows and columns. Use plot.plan for this one.")
    ax = axes_or_new(ax)
    cells, amounts = amounts_of(solution).used()
    left, right = (1 - (np.arange(count) + 0.5) / count for count in problem.shape)
    shown = np.flatnonzero(amounts > FAINT * amounts.max(initial=0.0))
    for order, k in enumerate(shown):
        start, end, colour = left[cells.i[k]], right[cells.j[k]], f"C{cells.i[k] % 10}"
        width = 0.7 + min(14, 80 / max(problem.shape) ** 1.3) * amounts[k] / amounts.max()
        ax.plot([0, 1], [start, end], color=colour, alpha=0.55, linewidth=width, solid_capstyle="butt")
        if len(shown) <= 2 * MOST_NUMBERS and np.ptp(amounts) > 0:
            at = 0.2 + 0.09 * (order % 3)
            box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": colour}
            ax.text(
                at, start + at * (end - start), _number(amounts[k]), ha="center", va="center", size="small", bbox=box
            )
    for x, heights, labels, align in ((0, left, problem.rows, "right"), (1, right, problem.columns, "left")):
        ax.plot(np.full(len(heights), x), heights, "o", color="0.25", markersize=7)
        for height, label in zip(heights, labels):
            ax.annotate(text(label), (x, height), (20 * x - 10, 0), textcoords="offset points", ha=align, va="center")
    ax.set(xlim=(-0.04, 1.04), ylim=(0, 1))
    ax.set_axis_off()
    return ax


def _number(amount: float) -> str:
    return f"{amount:,.0f}" if 100 <= amount < 1e7 else f"{amount:.3g}"


def _image(solution: Solution) -> Array:
    """The plan; if it is large, added up over blocks of cells."""
    cells, amounts = amounts_of(solution)
    height, width = min(cells.n, MOST_PIXELS), min(cells.m, MOST_PIXELS)
    pixels = (cells.i * height // cells.n) * width + cells.j * width // cells.m
    return np.bincount(pixels.ravel(), amounts.ravel(), height * width).reshape(height, width)


def _draw(ax: Axes, solution: Solution, most_numbers: int = MOST_NUMBERS) -> None:
    problem, image = solution.problem, _image(solution)
    (n, m), largest = problem.shape, image.max()
    norm = PowerNorm(0.5, 0, largest or 1.0)
    ax.imshow(
        image, cmap="Blues", norm=norm, aspect="auto", extent=(-0.5, m - 0.5, n - 0.5, -0.5), interpolation="nearest"
    )
    if n <= MOST_LABELS:
        ax.set_yticks(range(n), [text(label) for label in problem.rows])
    if m <= MOST_LABELS:
        names = [text(label) for label in problem.columns]
        slanted = m * max(map(len, names)) > 3 * most_numbers
        ax.set_xticks(
            range(m), names, rotation=45 * slanted, ha="right" if slanted else "center", rotation_mode="anchor"
        )
    if max(n, m) <= most_numbers:
        for i, j in np.argwhere(image > FAINT * largest):
            colour = "white" if image[i, j] > 0.4 * largest else "black"
            ax.text(j, i, _number(image[i, j]), ha="center", va="center", color=colour, fontsize="small")
