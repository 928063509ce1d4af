"""python -m tests.stress: judge many random cases, and list the seeds that fail. A slow solve is a failure."""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tests.stress.judge import check_seed

# The seconds that a solve may take.
SMALL_SECONDS, LARGER_SECONDS = 2, 5


def outcome(seed, larger):
    try:
        return check_seed(seed, larger, LARGER_SECONDS if larger else SMALL_SECONDS)
    except Exception as error:
        print(f"{'larger' if larger else 'small'} seed {seed}: {type(error).__name__}: {str(error)[:150]}", flush=True)
        return "failed"


def load_libraries():
    """So that no case's time includes an import."""
    for seed in range(60):
        check_seed(seed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tests.stress", description=__doc__)
    parser.add_argument("small", type=int, nargs="?", default=20_000, help="cases of up to 7 x 7")
    parser.add_argument("first_seed", type=int, nargs="?", default=0)
    parser.add_argument("--larger", type=int, help="cases of 20 to 300 lines a side; by default a tenth as many")
    options, failed = parser.parse_args(), 0
    with ProcessPoolExecutor(initializer=load_libraries) as pool:
        for larger, count in enumerate(
            [options.small, options.small // 10 if options.larger is None else options.larger]
        ):
            seeds = range(options.first_seed, options.first_seed + count)
            tally = Counter(pool.map(partial(outcome, larger=larger), seeds, chunksize=10))
            failed += tally["failed"]
            print(
                f"{count:,} {'larger' if larger else 'small'} cases: {tally['solved']:,} solved, "
                f"{tally['infeasible']:,} explained, {tally['failed']:,} failed"
            )
    sys.exit(failed > 0)
