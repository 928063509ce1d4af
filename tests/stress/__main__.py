"""python -m tests.stress [CASES [FIRST_SEED]]: judge many random cases, and list the seeds that fail."""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from tests.stress.judge import check_seed


def outcome(seed):
    try:
        return check_seed(seed)
    except Exception as error:
        print(f"seed {seed}: {type(error).__name__}: {str(error)[:150]}", flush=True)
        return "failed"


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 20_000
    first = int(sys.argv[2]) if len(sys.argv) > 2 else 0
    with ProcessPoolExecutor() as pool:
        tally = Counter(pool.map(outcome, range(first, first + count), chunksize=25))
    print(f"{count:,} cases: {tally['solved']:,} solved, {tally['infeasible']:,} explained, {tally['failed']:,} failed")
    sys.exit(tally["failed"] > 0)
