"""Task allocation: who does what share of each task."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from momaopt.problems import labels, tables
from momaopt.problems.between import Between, Sums
from momaopt.problems.inputs import Imbalance, TableLike, VectorLike
from momaopt.problems.kinds import MomaProblem
from momaopt.solution import Solution
from momaopt.solving import solve


@dataclass(frozen=True, eq=False)
class TaskAllocation:
    """What `allocate_tasks` returns.

    Attributes:
        shares: by agent and task, the fraction of the task that the agent does.
        work: the same in the unit of the sizes; an agent's row adds up to their load.
        disutility: what their share costs each agent.
        solution: of the MOMA problem behind it.

    >>> allocate_tasks([[1, 4], [3, 2]], sizes=[10, 20], loads=[15, 15]).work.to_numpy().tolist()
    [[10.0, 5.0], [0.0, 15.0]]
    """

    shares: pd.DataFrame
    work: pd.DataFrame
    disutility: pd.Series
    solution: Solution


def allocate_tasks(
    disutilities: TableLike,
    sizes: VectorLike,
    loads: Sums,
    *,
    allowed: TableLike | None = None,
    largest_share: float | TableLike | None = None,
    imbalance: Imbalance = "raise",
) -> TaskAllocation:
    """Share out tasks so that all agents carry their loads, and none could gain without another's losing.

    Args:
        disutilities: by agent (rows) and task (columns), what doing the whole task would cost the agent. Each agent
            may use a scale of their own: only the ratios within a row matter.
        sizes: the nominal size of each task, in hours for instance.
        loads: how much each agent is to do, in the unit of the sizes; or a range, as `Between`.
        allowed: a boolean table of who can do what.
        largest_share: the largest fraction of a task that one agent may take; a number or a table.
        imbalance: when the loads do not add up to the sizes. ``"raise"`` refuses them, ``"slack"`` makes the larger
            side upper limits, and ``"scale"`` scales the loads.

    >>> allocate_tasks([[1, 4], [3, 2]], sizes=[10, 20], loads=[15, 15]).shares.to_numpy().tolist()
    [[1.0, 0.25], [0.0, 0.75]]
    """
    table = tables.from_table(disutilities, loads, sizes, tables.MAX_CELLS, "disutilities")
    task_sizes = labels.positive_vector(sizes, table.columns, "task", "sizes", "size")
    problem = MomaProblem(
        table,
        loads if isinstance(loads, Between) else labels.vector(loads, table.rows, "agent", "loads"),
        np.ones(len(task_sizes)),
        sense="min",
        column_weights=task_sizes,
        allowed=allowed,
        capacity=largest_share,
        imbalance=imbalance,
    )
    solution = solve(problem)
    assert solution.payoffs is not None
    return TaskAllocation(solution.plan, solution.plan * task_sizes, solution.payoffs, solution)
