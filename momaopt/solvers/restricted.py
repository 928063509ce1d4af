"""The linear program on some of the cells, handed to HiGHS as arrays and kept there from round to round."""

import highspy
import numpy as np

from momaopt.arrays import graphs
from momaopt.arrays.cells import Array, Plan
from momaopt.arrays.rounding import less_both, power_of_two
from momaopt.problems.program import Answer
from momaopt.solvers.run import Run
from momaopt.standard.form import Form

# In the unit of cost: the most that a cell counts for, and the price of leaving a line short.
LARGEST_COST, SHORTFALL_COST = 1e7, 1e5
TOLERANCE = 1e-9
# HiGHS hands control back this often, so that Ctrl-C and progress reports get through.
PIVOTS_AT_A_TIME = 5000
OPTIONS = {
    "output_flag": False,
    "solver": "simplex",
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
}


class RestrictedProgram:
    """Minimize the loss against the duals (lam, mu), measured in ``unit``.

    Each line has a costly variable for its shortfall, so that any list of cells is feasible.
    """

    def __init__(self, form: Form, positions: Array, lam: Array, mu: Array, unit: float) -> None:
        self.form, self.lam, self.mu, self.unit = form, lam, mu, unit
        self.lines = len(lam) + len(mu)
        self.scale = power_of_two(self.lines)
        self.shortfall, self.rise = 0.0, np.zeros(self.lines)  # of the last solve; the duals are (lam, mu) + rise
        self.positions = np.zeros(0, int)
        self.highs = highspy.Highs()
        for name, value in OPTIONS.items():
            self.highs.setOptionValue(name, value)
        sums, none = self.scale * np.concatenate([form.row_sums, form.column_sums]), np.zeros(0, np.int32)
        self.highs.addRows(self.lines, sums, sums, 0, none, none, np.zeros(0))
        self._add_variables(
            np.full(self.lines, SHORTFALL_COST), np.full(self.lines, np.inf), np.arange(self.lines)[:, None]
        )
        self.add(positions)

    def _add_variables(self, cost: Array, upper: Array, lines: Array) -> None:
        starts, entries = np.arange(len(cost), dtype=np.int32) * lines.shape[1], lines.astype(np.int32).ravel()
        self.highs.addCols(
            len(cost), cost, np.zeros(len(cost)), upper, len(entries), starts, entries, np.ones(len(entries))
        )

    def _costs(self, positions: Array) -> Array:
        cells = self.form.cells.at(positions)
        loss = -less_both(self.form.gain_at(positions), self.lam[cells.i], self.mu[cells.j])
        return np.clip(loss, -LARGEST_COST * self.unit, LARGEST_COST * self.unit) / self.unit

    @property
    def tolerance(self) -> float:
        """The reduced gain that HiGHS may overlook."""
        return 10 * TOLERANCE * self.unit

    def rescale(self, unit: float, lam: Array, mu: Array) -> None:
        """Measure the losses in another unit, and against other duals. The basis is kept."""
        self.unit, self.lam, self.mu, self.rise = unit, lam, mu, np.zeros(self.lines)
        variables = np.arange(self.lines, self.lines + len(self.positions), dtype=np.int32)
        self.highs.changeColsCost(len(variables), variables, self._costs(self.positions))

    def add(self, positions: Array) -> bool:
        """Put more cells on the list. False if there are none."""
        if len(positions):
            cells = self.form.cells.at(positions)
            capacity = self.form.capacity_at(positions)
            upper = np.where(capacity < 2, self.scale * capacity, np.inf)
            self._add_variables(self._costs(positions), upper, np.column_stack([cells.i, cells.n + cells.j]))
            self.positions = np.append(self.positions, positions)
        return bool(len(positions))

    def start_from(self, forest: Array, full: Array) -> None:
        """Make a forest of listed cells the basis, with one line of each tree left free."""
        status = np.array(
            [highspy.HighsBasisStatus.kLower, highspy.HighsBasisStatus.kBasic, highspy.HighsBasisStatus.kUpper]
        )
        variables, lines = np.zeros(self.lines + len(self.positions), int), np.zeros(self.lines, int)
        variables[self.lines + full], variables[self.lines + forest] = 2, 1
        lines[np.unique(graphs.components(self.form.cells.at(self.positions[forest])), return_index=True)[1]] = 1
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status = status[variables].tolist(), status[lines].tolist()
        basis.valid, basis.alien = True, False
        self.highs.setBasis(basis)

    def solve(self, run: Run) -> Answer:
        """HiGHS's plan on the listed cells, and its duals; whatever its status, for the caller checks them."""
        while not run.exhausted:
            self.highs.setOptionValue("simplex_iteration_limit", min(PIVOTS_AT_A_TIME, run.iterations_left))
            self.highs.setOptionValue("time_limit", self.highs.getRunTime() + run.seconds_left)
            self.highs.run()
            run.record("simplex", count=max(0, self.highs.getInfo().simplex_iteration_count))
            if self.highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                break
        solution, cells = self.highs.getSolution(), self.form.cells.at(self.positions)
        values = np.array(solution.col_value) if solution.value_valid else np.zeros(self.lines + cells.size)
        self.shortfall = float(values[: self.lines].sum()) / self.scale
        self.rise = -self.unit * np.array(solution.row_dual) if solution.dual_valid else np.zeros(self.lines)
        plan = Plan.of(cells.n, cells.m, cells.i, cells.j, values[self.lines :] / self.scale)
        return Answer(plan, self.lam + self.rise[: cells.n], self.mu + self.rise[cells.n :])
