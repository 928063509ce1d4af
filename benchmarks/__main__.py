"""python -m benchmarks [PART ...]: print each measurement as it is made, then the table; and draw the picture."""

import argparse
from pathlib import Path

import pandas as pd

from benchmarks import solvers, summary
from benchmarks.instances import make
from benchmarks.others import MEASUREMENTS
from benchmarks.races import races

PARTS = ["regularized", "exact", *MEASUREMENTS]

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
parser.add_argument("--sizes", type=int, nargs="+", default=[256, 1000, 4000])
parser.add_argument("--limit", type=float, default=10.0, help="seconds for a peer, kept within 20 to 200 times ours")
parser.add_argument(
    "--out", type=Path, default=Path("benchmark-results"), help="the folder for results.csv and speed.png"
)
options = parser.parse_args()
if unknown := set(options.parts) - set(PARTS):
    parser.error(f"no such part: {', '.join(sorted(unknown))}")

# Load what momaopt imports on first use, as the peers' libraries are loaded already.
solvers.ours(make("points", 400))()
lines = []
for part in options.parts or PARTS:
    if part in MEASUREMENTS:
        for what, result in MEASUREMENTS[part]():
            print(f"| {what} | {result} |", flush=True)
    else:
        for line in races(options.sizes, options.limit, exact=part == "exact"):
            print(
                "{family} {size} eta {eta:g}: {seconds:.4f} s, {ratio:.2f} times faster than {0}".format(
                    line["peer"] or "the limit", **line
                ),
                flush=True,
            )
            lines.append(line)
if lines:
    results = pd.DataFrame(lines)
    options.out.mkdir(exist_ok=True)
    results.to_csv(options.out / "results.csv", index=False)
    summary.draw(results, options.out / "speed.png")
    print(summary.markdown(results))
