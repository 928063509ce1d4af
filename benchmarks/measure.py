"""Time or weigh a call in a process of its own, which can be ended when it takes too long."""

import ctypes
import multiprocessing
import time
import timeit
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from benchmarks.instances import Instance, Routes

MARGINS = 1e-8
# A call is repeated, and its best time taken, until it has run so often or for so long.
REPEATS, REPEAT_SECONDS = 20, 1.0

# What was measured, and the figure.
Line = tuple[str, str]


class Solver(NamedTuple):
    """The call to time, and what turns its answer into a dense or sparse matrix afterwards."""

    call: Callable[[], Any]
    plan: Callable[[Any], Any] = lambda answer: answer


class Timing(NamedTuple):
    """``seconds`` is inf for a call that was stopped, failed, or missed the margins."""

    seconds: float
    cost: float = np.nan
    stopped: bool = False


def in_child(work: Callable[[Callable[[Any], None]], None], seconds: float | None = None) -> list[Any] | None:
    """What ``work`` sends from a forked process; None if it sends nothing within the time."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=work, args=(sender.send,))
    process.start()
    sender.close()
    sent: list[Any] = []
    try:
        while receiver.poll(None if sent else seconds):
            sent.append(receiver.recv())
    except EOFError:
        return sent
    finally:
        process.kill()
        process.join()
    return None


def timed(solver: Solver, instance: Instance | Routes, seconds: float | None = None) -> Timing:
    """The best time of a call. Every plan is checked here, the same way."""

    def work(send: Callable[[Any], None]) -> None:
        warnings.simplefilter("ignore")
        np.seterr(all="ignore")
        times: list[float] = []
        while len(times) < REPEATS and sum(times) < REPEAT_SECONDS:
            plan, began = None, time.perf_counter()
            plan = solver.call()
            times.append(time.perf_counter() - began)
            send(None)
        plan, costs = solver.plan(plan), instance.costs
        if isinstance(instance, Routes):
            costs = csr_array((costs, (instance.i, instance.j)), plan.shape)
        error = max(np.abs(plan.sum(axis) - sums).sum() for axis, sums in ((1, instance.rows), (0, instance.columns)))
        sound = error <= MARGINS * instance.rows.sum() and plan.min() >= 0
        send(Timing(min(times), float((plan * costs).sum())) if sound else Timing(np.inf))

    sent = in_child(work, seconds)
    return Timing(np.inf, stopped=True) if sent is None else (sent and sent[-1]) or Timing(np.inf)


def best_times(calls: list[Callable[[], Any]], rounds: int = 3) -> list[float]:
    """Each call's best time. They take turns, so that any other load on the machine is shared."""
    times = [[timeit.timeit(call, number=1) for call in calls] for _ in range(rounds)]
    return np.min(times, axis=0).tolist()


def seconds_and_bytes(call: Callable[[], Any]) -> tuple[float, float]:
    """The time of a call, and how far it raises the resident memory at its peak (Linux only)."""

    def kilobytes(field: str) -> float:
        lines = Path("/proc/self/status").read_text().splitlines()
        return next(float(line.split()[1]) for line in lines if line.startswith(field))

    def work(send: Callable[[Any], None]) -> None:
        # Memory that the parent has freed but still holds would be used again without showing.
        ctypes.CDLL(None).malloc_trim(0)
        Path("/proc/self/clear_refs").write_text("5")
        before, began = kilobytes("VmRSS"), time.perf_counter()
        call()
        send((time.perf_counter() - began, 1024 * (kilobytes("VmHWM") - before)))

    return in_child(work)[0]
