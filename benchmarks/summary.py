"""The races as Markdown tables and as a picture."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

TITLES = {
    "exact": "exact, against POT emd",
    "assignment": "assignment, against SciPy",
    "capacities": "capacities, against OR-Tools",
    "nearest": "nearest neighbours, against OR-Tools",
    "quadratic": "quadratic, against RegOT",
    "capped_entropy": "entropy with capacities, against none",
    "entropy": "entropy, against POT and RegOT",
}


def _ratio(ratio: float) -> str:
    return f"{ratio:.{0 if ratio >= 10 else 1 if ratio >= 1 else 2}f}"


def _entry(line: pd.Series) -> str:
    milliseconds = 1e3 * line["seconds"]
    return f"{milliseconds:,.{0 if milliseconds >= 10 else 1}f} ({'' if line['peer'] else '> '}{_ratio(line['ratio'])})"


def markdown(results: pd.DataFrame) -> str:
    """For each instance, our milliseconds and in brackets the speed-up; then the geometric means by size."""
    lines = []
    for race, part in results.groupby("race", sort=False):
        names = [family + (f", eta {eta:g}" if eta else "") for family, eta in zip(part["family"], part["eta"])]
        entries = part.assign(name=names, entry=[_entry(line) for _, line in part.iterrows()])
        table = entries.pivot(index="name", columns="size", values="entry").reindex(dict.fromkeys(names)).fillna("")
        table.loc["geometric mean"] = [
            f"({_ratio(np.exp(np.log(x).mean()))})" for _, x in part.groupby("size")["ratio"]
        ]
        lines += ["", f"| {TITLES[race]} | " + " | ".join(f"{size:,}" for size in table) + " |"]
        lines += ["|---|" + "--:|" * table.shape[1]]
        lines += [f"| {name} | {' | '.join(row)} |" for name, row in table.iterrows()]
    return "\n".join(lines)


def draw(results: pd.DataFrame, path: Path) -> None:
    groups = results.groupby("race", sort=False)
    figure = Figure(figsize=(9, 0.55 * len(groups) + 1.3), layout="constrained")
    axes = figure.subplots()
    bands = {"under 200": (0, 199), "200 to 999": (200, 999), "1,000 and more": (1000, np.inf)}
    for k, (label, band) in enumerate(bands.items()):
        part = results[results["size"].between(*band)]
        heights, finished = part["race"].map(list(groups.groups).index) + 0.22 * (k - 1), part["peer"] != ""
        axes.plot(part["ratio"][finished], heights[finished], "o", color=f"C{k}", alpha=0.6, label=f"size {label}")
        axes.plot(part["ratio"][~finished], heights[~finished], ">", color=f"C{k}", fillstyle="none")
    axes.axvline(1, color="black", linewidth=1)
    axes.grid(axis="x", alpha=0.3)
    axes.set(xscale="log", ylim=(len(groups) - 0.5, -0.5))
    axes.set_xlabel("times as fast as the peer (a triangle is a lower bound: no peer finished)")
    axes.set_yticks(range(len(groups)), [TITLES[race] for race in groups.groups])
    axes.xaxis.set_major_formatter("{x:g}")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(path, dpi=110)
