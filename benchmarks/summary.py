"""The races as Markdown tables and as a picture."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure


def _ratio(line: pd.Series) -> str:
    return f"{'' if line['peer'] else '> '}{line['ratio']:.{0 if line['ratio'] >= 10 else 1}f}"


def markdown(results: pd.DataFrame) -> str:
    """For each instance, our milliseconds and in brackets the speed-up; then the geometric means."""
    entries = results.assign(entry=[f"{1e3 * line['seconds']:,.0f} ({_ratio(line)})" for _, line in results.iterrows()])
    table = entries.pivot(index=["size", "family"], columns="eta", values="entry").sort_index(axis=1, ascending=False)
    lines = ["| size | instance | " + " | ".join(f"eta {eta:g}" if eta else "exact" for eta in table) + " |"]
    lines += ["|--:|---|" + "--:|" * table.shape[1]]
    lines += [f"| {size:,} | {family} | {' | '.join(row)} |" for (size, family), row in table.iterrows()]
    for name, part in (
        ("regularized", results[results["eta"] > 0]),
        ("exact, 1,000 and larger", results.query("eta == 0 and size >= 1000")),
    ):
        if len(part):
            mean, bounds = np.exp(np.log(part["ratio"]).mean()), (part["peer"] == "").sum()
            lines += ["", f"{name}: geometric mean {mean:.1f}, worst {part['ratio'].min():.2f}"]
            lines += [f"({bounds} of these {len(part)} ratios are lower bounds)"]
    return "\n".join(lines)


def draw(results: pd.DataFrame, path: Path) -> None:
    etas, families = sorted(set(results["eta"]), reverse=True), list(dict.fromkeys(results["family"]))
    figure = Figure(figsize=(2.6 * len(etas) + 1, 3.6), layout="constrained")
    for axes, eta in zip(figure.subplots(1, len(etas), sharex=True, sharey=True, squeeze=False)[0], etas):
        for k, (size, part) in enumerate(results[results["eta"] == eta].groupby("size")):
            heights, finished = part["family"].map(families.index) + 0.22 * (k - 1), part["peer"] != ""
            axes.plot(part["ratio"][finished], heights[finished], "o", color=f"C{k}", label=f"size {size:,}")
            axes.plot(part["ratio"][~finished], heights[~finished], ">", color=f"C{k}", fillstyle="none")
        axes.axvline(1, color="black", linewidth=1)
        axes.grid(axis="x", alpha=0.3)
        axes.set(
            xscale="log", title=f"eta = {eta:g} of the spread" if eta else "exact", ylim=(len(families) - 0.5, -0.5)
        )
        axes.set_yticks(range(len(families)), [family.replace("_", " ") for family in families])
        axes.xaxis.set_major_formatter("{x:g}")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
    figure.supxlabel(
        "times faster than the fastest peer (a triangle is a lower bound: no peer finished)", fontsize="medium"
    )
    figure.savefig(path, dpi=110)
