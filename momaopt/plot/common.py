"""What the pictures share."""

from matplotlib.axes import Axes

from momaopt.errors import require_type
from momaopt.problems.display import printable

LONGEST_LABEL = 24
A_SOLUTION, A_COMPARISON = "a Solution, as solve returns", "a Comparison, as compare returns"


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        require_type(ax, Axes, "matplotlib axes to draw on")
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def text(label: object) -> str:
    """A label that matplotlib will not take for mathematics, and that leaves room for the picture."""
    shown = printable(label)
    return (shown if len(shown) <= LONGEST_LABEL else shown[: LONGEST_LABEL - 3] + "...").replace("$", r"\$")
