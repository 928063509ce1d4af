"""The five steps of the paper's section 5, literally, with z held as its logarithm so that nothing overflows."""

import numpy as np

from momaopt.arrays.cells import Array, Cells, Plan
from momaopt.arrays.rounding import less_both
from momaopt.problems.program import Answer, Program
from momaopt.run import Run
from momaopt.tolerances import BIG_M, LEAST_EXPONENT


def equilibration(cells: Cells, log_b: Array) -> Array:
    """log alpha_i for alpha_i = min_j (max_k b_kj) / b_ij, which gives every row a column's maximum."""
    return -cells.row_max(log_b - cells.column_max(log_b)[cells.j])


def log_column_norms(cells: Cells, log_z: Array, eta: float) -> Array:
    """The logarithm of each column's 1/eta-norm. Dividing by the largest entry first keeps every power below 1."""
    top = cells.column_max(log_z)
    return top + eta * np.log(cells.column_sums(_power(log_z - top[cells.j], eta)))


def log_row_norms(cells: Cells, log_z: Array, eta: float) -> Array:
    top = cells.row_max(log_z)
    return top + eta * np.log(cells.row_sums(_power(log_z - top[cells.i], eta)))


def _power(log_z: Array, eta: float) -> Array:
    return np.exp(np.maximum(log_z / eta, LEAST_EXPONENT))


def solve(form: Program, run: Run) -> Answer:
    """Iterate z (x = z^(1/eta)) through the stages ``run.etas``; s and t are the column and row multipliers."""
    assert form.eta is not None
    cells, log_r, log_c = form.cells, np.log(form.row_sums), np.log(form.column_sums)

    # Steps 1 to 3: b = exp(a), equilibrate its rows, and start z there.
    lam = -equilibration(cells, form.gain)
    # The first column step takes off any constant; doing so now for a huge one saves the digits of the rest.
    mu = cells.column_max(form.gain - lam[cells.i])
    mu[np.abs(mu) < BIG_M * form.profile.spread] = 0.0
    if run.start is not None:
        lam, mu = run.start.row_duals, run.start.column_duals
    log_z = less_both(form.gain, lam[cells.i], mu[cells.j])

    # Step 4: scale columns and rows in turn, until the multipliers s are level.
    for eta in [stage * form.eta / run.etas[-1] for stage in run.etas] or [form.eta]:
        criterion = np.inf
        while criterion >= run.tolerance:
            log_s = eta * log_c - log_column_norms(cells, log_z, eta)
            log_z += log_s[cells.j]
            log_t = eta * log_r - log_row_norms(cells, log_z, eta)
            log_z += log_t[cells.i]
            lam, mu = lam - log_t, mu - log_s
            # In a stage's first step the rows are not yet balanced, and a level s would prove nothing.
            first, criterion = criterion == np.inf, float(np.ptp(log_s)) / eta
            run.record("paper", eta, criterion)
            if run.exhausted:
                return _answer(cells, log_z, eta, lam, mu)
            if first and np.ptp(log_t) / eta >= run.tolerance:
                criterion = max(criterion, run.tolerance)
    return _answer(cells, log_z, eta, lam, mu)


def _answer(cells: Cells, log_z: Array, eta: float, lam: Array, mu: Array) -> Answer:
    """Step 5: x = z^(1/eta)."""
    return Answer(Plan(cells, np.where(log_z / eta > LEAST_EXPONENT, _power(log_z, eta), 0.0)), lam, mu)
