"""Fair risk sharing: who gets, or pays, how much in each outcome."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from momaopt.arrays.cells import Array
from momaopt.arrays.roots import increasing_root
from momaopt.errors import InputError, number
from momaopt.problems import labels
from momaopt.problems.kinds import LINEAR, MomaProblem
from momaopt.problems.utilities import Exponential, Utility, at_cells
from momaopt.solution import Solution
from momaopt.solving import solve


@dataclass(frozen=True, eq=False)
class RiskSharing:
    """What `share_risk` returns.

    Attributes:
        rule: by member and outcome, what the member receives, or pays in the case of losses.
        certainty_equivalents: the sure amount that each member likes as much as their share, by their own beliefs.
    """

    rule: pd.DataFrame
    certainty_equivalents: pd.Series
    solution: Solution


def share_risk(
    outcomes: Any,
    state_prices: Any,
    entitlements: Any,
    *,
    beliefs: Any = None,
    risk_attitudes: Utility = LINEAR,
    losses: bool = False,
    imbalance: str = "raise",
) -> RiskSharing:
    """The efficient rule for sharing an uncertain total under which each member's share is worth their entitlement.

    Args:
        outcomes: the total to be shared in each outcome.
        state_prices: the agreed price of one unit in each outcome.
        entitlements: what each member's share is to be worth at those prices. Together they make the total's worth;
            pass ``imbalance="scale"`` to give them as proportions.
        beliefs: the probabilities of the outcomes, common or as a table by member. By default, the state prices scaled
            to 1.
        risk_attitudes: a utility with its parameters by member, such as ``Isoelastic({"Ann": 2, "Bo": 5})``. By default
            all are risk neutral.
        losses: the totals are losses, of which members want less. The utility then stands for its conjugate cost.

    >>> sharing = share_risk([10, 30], [0.5, 0.5], [8, 12], risk_attitudes=Exponential([1, 1]))
    >>> sharing.rule.round(6).to_numpy().tolist()
    [[3.0, 13.0], [7.0, 17.0]]
    """
    by_member = isinstance(beliefs, pd.DataFrame)
    members = _index(entitlements, "member", "entitlements", beliefs.index if by_member else None)
    states = _index(outcomes, "outcome", "outcomes", beliefs.columns if by_member else None)
    prices = labels.positive_vector(state_prices, states, "outcome", "state_prices", "state price")
    if labels.as_series(beliefs) is None and len(labels.shape_of(beliefs, "beliefs")) == 2:
        chances = labels.table(beliefs, members, states, "beliefs")
    else:
        common = prices / prices.sum() if beliefs is None else labels.vector(beliefs, states, "outcome", "beliefs")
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
    if any(np.ndim(value) and value.shape[1] > 1 for value in problem._aligned._parameters.values()):
        raise InputError("A certainty equivalent needs one utility for each member. Give risk attitudes by member.")
    solution = solve(problem)
    equivalents = _certainty_equivalents(problem, chances / chances.sum(axis=1)[:, None], solution.plan.to_numpy())
    return RiskSharing(solution.plan, pd.Series(equivalents, members), solution)


def _index(data: Any, line: str, name: str, otherwise: pd.Index | None) -> pd.Index:
    if (series := labels.as_series(data)) is not None:
        return labels.distinct(series.index, line, name)
    return pd.RangeIndex(np.size(data)) if otherwise is None else otherwise


def _certainty_equivalents(problem: MomaProblem, chances: Array, rule: Array) -> Array:
    utility, conjugate = at_cells(problem._aligned, problem._cells.i, 0), problem.sense == "min"
    possible = chances > 0
    lowest, highest = rule.min(axis=1, where=possible, initial=np.inf), rule.max(axis=1, where=possible, initial=0.0)
    # Under constant absolute aversion the origin is free, and next to the worst outcome no exponential overflows.
    origin = (highest if conjugate else lowest) if isinstance(utility, Exponential) else np.zeros(len(rule))
    worth = utility._value(np.where(possible, rule, highest[:, None]) - origin[:, None], conjugate)
    expected = (chances * worth).sum(axis=1)

    def equation(share: Array) -> tuple[Array, Array]:
        sure = (lowest + np.clip(share, 0, 1) * (highest - lowest) - origin)[:, None]
        excess = utility._value(sure, conjugate)[:, 0] - expected
        slope = np.exp(problem._sign * utility.log_marginal(sure))[:, 0] * (highest - lowest)
        return np.where((share < 0) | (share > 1), share - 0.5, np.where(np.isfinite(expected), excess, share)), slope

    share = increasing_root(equation, np.full(len(rule), 0.5), 0.5, 0.0)
    return lowest + np.clip(share, 0, 1) * (highest - lowest)
