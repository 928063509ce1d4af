"""Pictures. Each function draws on the matplotlib axes that it is given, or on new ones, and returns them."""

from momaopt.plot.curves import convergence, gap, sharing_rule
from momaopt.plot.pareto import frontier, tradeoff
from momaopt.plot.tables import flows, plan, plans

__all__ = ["convergence", "flows", "frontier", "gap", "plan", "plans", "sharing_rule", "tradeoff"]
