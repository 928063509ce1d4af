"""Fill a table whose row and column sums are given: optimal transport, fair allocation and table fitting."""

from momaopt.errors import ConvergenceError, InfeasibleError, InputError, MomaoptError, MomaoptWarning
from momaopt.problems.base import Problem
from momaopt.problems.custom import CustomUtility
from momaopt.problems.kinds import MomaProblem, SomaProblem, TransportProblem
from momaopt.problems.utilities import Exponential, Isoelastic, Linear, Utility
