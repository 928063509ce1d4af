"""Run the blocks of a pass on several cores. numpy releases the interpreter lock, so threads are enough."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

import numpy as np

Item = TypeVar("Item")
Result = TypeVar("Result")

# More threads than this only queue for memory.
WORKERS = min(4, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
FEWEST_ITEMS = 8


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool for each process: a forked child inherits the parent's pool but not its threads."""
    return ThreadPoolExecutor(WORKERS - 1, thread_name_prefix=f"momaopt-{process}")


def run(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """``[work(item) for item in items]``, shared out among the cores when there is enough to share."""
    if WORKERS == 1 or len(items) < FEWEST_ITEMS:
        return [work(item) for item in items]
    results: dict[int, Result] = {}
    queue = iter(range(len(items)))
    error_state = np.geterr()

    def drain() -> None:
        with np.errstate(**error_state):
            for k in queue:
                results[k] = work(items[k])

    helpers = [_pool(os.getpid()).submit(drain) for _ in range(WORKERS - 1)]
    drain()
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    return [results[k] for k in range(len(items))]
