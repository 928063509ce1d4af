"""Fair risk sharing: who gets, or pays, how much in each outcome."""

from __future__ import annotations

from dataclasses import dataclass
from typing import cast

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array
from momaopt.arrays.roots import increasing_root
from momaopt.errors import InputError, number
from momaopt.problems import forms, labels
from momaopt.problems.base import statement_of
from momaopt.problems.inputs import Imbalance, TableLike, VectorLike
from momaopt.problems.kinds import MomaProblem
from momaopt.problems.statement import Statement
from momaopt.problems.utilities import LINEAR, Exponential
from momaopt.problems.utility import Utility, at_cells, varies_by_cell, worth
from momaopt.solution import Solution
from momaopt.solving import solve


@dataclass(frozen=True, eq=False)
class RiskSharing:
    """What `share_risk` returns.

    Attributes:
        rule: by member and outcome, what the member receives, or pays in the case of losses.
        certainty_equivalents: the sure amount that each member likes as much as their share, by their own beliefs.
        solution: of the MOMA problem behind it.

    >>> share_risk([10, 30], [0.5, 0.5], [8, 12]).certainty_equivalents.round(6).tolist()
    [8.0, 12.0]
    """

    rule: pd.DataFrame
    certainty_equivalents: pd.Series
    solution: Solution


def share_risk(
    outcomes: VectorLike,
    state_prices: VectorLike,
    entitlements: VectorLike,
    *,
    beliefs: VectorLike | TableLike | None = None,
    risk_attitudes: Utility = LINEAR,
    losses: bool = False,
    imbalance: Imbalance = "raise",
) -> RiskSharing:
    """The efficient rule for sharing an uncertain total under which each member's share is worth their entitlement.

    Args:
        outcomes: the total to be shared in each outcome.
        state_prices: the agreed price of one unit in each outcome.
        entitlements: what each member's share is to be worth at those prices. Together they make the total's worth.
        beliefs: the probabilities of the outcomes, common or as a table by member. By default, the state prices scaled
            to 1.
        risk_attitudes: a utility with its parameters by member, such as ``Isoelastic({"Ann": 2, "Bo": 5})``. By default
            all are risk neutral.
        losses: the totals are losses, of which members want less. The utility then stands for its conjugate cost.
        imbalance: ``"scale"`` takes the entitlements as proportions, and ``"slack"`` the larger side as upper limits.

    >>> sharing = share_risk([10, 30], [0.5, 0.5], [8, 12], risk_attitudes=Exponential([1, 1]))
    >>> sharing.rule.round(6).to_numpy().tolist()
    [[3.0, 13.0], [7.0, 17.0]]
    """
    members, states = (
        labels.index_of(entitlements, "member", "entitlements"),
        labels.index_of(outcomes, "outcome", "outcomes"),
    )
    by_member = forms.is_table(beliefs, states)
    if by_member:
        own = forms.as_matrix(beliefs, "beliefs")
        members = own.rows if own.rows is not None and forms.as_series(entitlements) is None else members
        states = own.columns if own.columns is not None and forms.as_series(outcomes) is None else states
    prices = labels.positive_vector(state_prices, states, "outcome", "state_prices", "state price")
    if by_member:
        chances = labels.table(cast(TableLike, beliefs), members, states, "beliefs", 0.0)
    else:
        common = (
            prices / prices.sum()
            if beliefs is None
            else labels.vector(cast(VectorLike, beliefs), states, "outcome", "beliefs")
        )
        chances = np.tile(common, (len(members), 1))
    for member, total in zip(members, chances.sum(axis=1)):
        if not abs(total - 1) <= 1e-6:
            raise InputError(f"The beliefs of {member} total {number(total)}. Give probabilities that total 1.")

    problem = MomaProblem(
        pd.DataFrame(chances, members, states),
        labels.vector(entitlements, members, "member", "entitlements"),
        labels.vector(outcomes, states, "outcome", "outcomes"),
        sense="min" if losses else "max",
        utility=risk_attitudes,
        column_weights=prices,
        imbalance=imbalance,
    )
    if varies_by_cell(statement_of(problem).utility):
        raise InputError("A certainty equivalent needs one utility for each member. Give risk attitudes by member.")
    solution = solve(problem)
    equivalents = _certainty_equivalents(
        statement_of(problem), chances / chances.sum(axis=1)[:, None], solution.plan.to_numpy()
    )
    return RiskSharing(solution.plan, pd.Series(equivalents, members), solution)


def _certainty_equivalents(statement: Statement, chances: Array, rule: Array) -> Array:
    utility, conjugate = at_cells(statement.utility, statement.cells.i, 0), statement.sense == "min"
    possible = chances > 0
    lowest, highest = rule.min(axis=1, where=possible, initial=np.inf), rule.max(axis=1, where=possible, initial=0.0)
    # Under constant absolute aversion the origin is free, and next to the worst outcome no exponential overflows.
    origin = (highest if conjugate else lowest) if isinstance(utility, Exponential) else np.zeros(len(rule))
    shares = worth(utility, np.where(possible, rule, highest[:, None]) - origin[:, None], conjugate)
    expected = (chances * shares).sum(axis=1)

    def equation(share: Array) -> tuple[Array, Array]:
        sure = (lowest + np.clip(share, 0, 1) * (highest - lowest) - origin)[:, None]
        excess = worth(utility, sure, conjugate)[:, 0] - expected
        slope = np.exp(statement.sign * utility.log_marginal(sure))[:, 0] * (highest - lowest)
        return np.where((share < 0) | (share > 1), share - 0.5, np.where(np.isfinite(expected), excess, share)), slope

    share = increasing_root(equation, np.full(len(rule), 0.5), 0.5, 0.0)
    return lowest + np.clip(share, 0, 1) * (highest - lowest)
