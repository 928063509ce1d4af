"""Classification under quotas: a randomized rule that places a given share of the objects in each class."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Grid
from momaopt.errors import InfeasibleError, InputError, number
from momaopt.problems import forms, labels, tables
from momaopt.problems.inputs import TableLike, VectorLike
from momaopt.problems.kinds import MomaProblem
from momaopt.solution import Solution
from momaopt.solving import solve


@dataclass(frozen=True, eq=False)
class Classifier:
    """What `classify` returns.

    Attributes:
        rule: by class and feature, the probability that an object with the feature is placed in the class.
        confusion: the joint probability of the true class (rows) and the assigned class (columns).
        accuracy: for each class, the probability that one of its objects is placed in it.
        solution: of the MOMA problem behind it.

    >>> classify([[30, 15, 5], [5, 15, 30]]).rule.round(6).to_numpy().tolist()
    [[1.0, 0.5, 0.0], [0.0, 0.5, 1.0]]
    """

    rule: pd.DataFrame
    confusion: pd.DataFrame
    accuracy: pd.Series
    solution: Solution

    def probabilities(self, features: pd.Series | Iterable[Hashable]) -> pd.DataFrame:
        """For each new object, the probability of each class.

        Args:
            features: each object's feature, which is a column label of the table.

        >>> classify([[30, 15, 5], [5, 15, 30]]).probabilities([0, 1]).round(6).to_numpy().tolist()
        [[1.0, 0.0], [0.5, 0.5]]
        """
        if (observed := forms.as_series(features)) is None or isinstance(features, Mapping):
            observed = pd.Series(list(features))
        found = self.rule.columns.get_indexer(pd.Index(observed.tolist()))
        if (found < 0).any():
            unknown = labels.with_nearest(observed[found < 0].unique().tolist(), self.rule.columns.tolist())
            raise InputError(f"The rule has never seen the feature {unknown}. Add it to the table, and classify again.")
        return pd.DataFrame(self.rule.to_numpy().T[found], observed.index, self.rule.index)

    def apply(
        self, features: pd.Series | Iterable[Hashable], seed: int | np.random.Generator | None = None
    ) -> pd.Series:
        """A class for each new object, drawn by the rule.

        Args:
            features: each object's feature, which is a column label of the table.
            seed: a number or a numpy generator, to make the draws repeatable.

        >>> classify([[30, 15, 5], [5, 15, 30]]).apply([0, 2], seed=1).tolist()
        [0, 1]
        """
        chances = self.probabilities(features)
        cumulative = chances.to_numpy().cumsum(axis=1)
        draws = np.random.default_rng(seed).random(len(chances)) * cumulative[:, -1]
        return pd.Series(self.rule.index.take((cumulative <= draws[:, None]).sum(axis=1)), chances.index)


def classify(table: TableLike, quotas: VectorLike | None = None, *, smoothing: float = 0.0) -> Classifier:
    """The rule that meets the quotas, and under which no class's accuracy can rise without another's falling.

    Args:
        table: by class (rows) and feature (columns), joint probabilities or counts. A feature that never occurs is
            left out of the rule.
        quotas: the share of all objects to be placed in each class, or their number in the table's unit. By default,
            each class gets its own share.
        smoothing: a count added to every cell. Zeros can make quotas impossible to meet efficiently.

    >>> classify([[30, 15, 5], [5, 15, 30]], [0.5, 0.5]).accuracy.round(6).tolist()
    [0.75, 0.75]
    """
    given = tables.from_table(table, quotas, None, tables.MAX_CELLS, "table")
    given = given._replace(cells=Grid(len(given.rows), len(given.columns)), values=given.cells.dense(given.values))
    bad = ~(np.isfinite(given.values) & (given.values >= 0))
    labels.refuse(bad, given.values, given.place, "entry", "Give a count or a probability, zero or more.")
    if not 0 <= smoothing < np.inf:
        raise InputError(f"smoothing is {smoothing!r}. Pass smoothing= a count that is zero or more.")
    counts = pd.DataFrame(given.values + smoothing, given.rows, given.columns)
    joint = counts.loc[:, counts.any()] / (counts.to_numpy().sum() or 1.0)
    prevalence = joint.sum(axis=1)
    remedy = "Leave the class out, or pass smoothing=."
    labels.refuse(
        prevalence.to_numpy() == 0, prevalence.to_numpy(), lambda k: f"class {given.rows[k]}", "total", remedy
    )

    shares = prevalence.to_numpy() if quotas is None else labels.vector(quotas, given.rows, "class", "quotas")
    if not np.isclose(shares.sum(), [1.0, given.values.sum()], rtol=1e-6, atol=0).any():
        raise InputError(
            f"The quotas total {number(shares.sum())}. Give shares that total 1, or counts that total the table's."
        )
    likelihood = joint.div(prevalence, axis=0)
    problem = MomaProblem(likelihood, shares / shares.sum(), np.ones(joint.shape[1]), column_weights=joint.sum())
    try:
        solution = solve(problem)
    except InfeasibleError as error:
        message = f"{error} Here the rows are classes and the columns features: change the quotas, or pass smoothing=."
        raise InfeasibleError(message, error.rows, error.columns) from None
    confusion = (joint @ solution.plan.T).rename_axis(index="true", columns="assigned")
    assert solution.payoffs is not None
    return Classifier(solution.plan, confusion, solution.payoffs, solution)
