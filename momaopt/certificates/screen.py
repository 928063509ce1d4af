"""Pricing for the certificate: one pass over all cells, for the few whose gap may not be zero."""

from collections.abc import Callable

import numpy as np

from momaopt.arrays import threads
from momaopt.arrays.cells import Array, Block, Grid, Plan, gather, union
from momaopt.certificates.duals import may_gain, needs_exact_duals
from momaopt.problems.program import Answer, Program
from momaopt.problems.terms import Term
from momaopt.tolerances import LIGHT, ROUNDING

# A cell within this share of its best amount has a gap of half its square, far below any tolerance.
AGREEMENT = 1e-8
# A difference below this share of the mass is within rounding of any line that is judged on its own.
TRACE = ROUNDING * LIGHT


def candidates(program: Program, answer: Answer, tolerance: float) -> Array:
    """The positions of those cells. A forbidden cell is never among them: feasibility judges that."""
    plan, lam, mu, _ = answer
    cells, gain, floor, term = program.cells, program.gain, program.floor, program.term
    if term is not None and isinstance(plan.cells, Grid):
        differs, amounts = _disagreement(term, lam, mu, TRACE * program.mass), gather(*plan, cells, 0.0)
        positions = cells.select(
            lambda b: differs(gain[b.part], amounts[b.part], b.i, b.j, None if floor is None else floor[b.part])
        )
    else:
        if term is None and floor is not None:
            plan = Plan(cells, gather(*plan, cells, 0.0) > floor)
        held, amounts = plan.used() if term is None else plan
        positions = cells.positions(held.i, held.j)
        if not isinstance(cells, Grid):
            positions, amounts = positions[positions >= 0], amounts[positions >= 0]
        if term is None:
            # Unless exact duals can tell more, a reduced gain that rounds to zero or less counts as zero.
            exact = needs_exact_duals(program, answer)
            positions = union(positions, may_gain(program, answer) if exact else cells.exceeding(gain, lam, mu))
        else:
            positions = _sparse_candidates(program, term, answer, positions, amounts, tolerance)
    return positions if program.complete else positions[program.gain_at(positions) > -np.inf]


def _disagreement(term: Term, lam: Array, mu: Array, trace: float) -> Callable[..., Array]:
    """The test of whether cells (i, j), with their gains and amounts, differ from what the duals imply."""
    if (entropic := term.entropic) is not None:
        lam, mu = lam - entropic.rows, mu - entropic.columns

    def differs(gain: Array, amounts: Array, i: Array, j: Array, floor: Array | None = None) -> Array:
        work = np.subtract(gain, mu[j], out=threads.scratch(gain))
        work -= lam[i]
        if entropic is None:
            work = term.at(i, j).amount(work)
        else:
            work *= 1 / entropic.eta
            # An exponential that underflows is slow.
            np.exp(work if work.min(initial=0.0) > -700 else np.maximum(work, -700.0, out=work), out=work)
        if floor is not None:
            np.maximum(work, floor, out=work)
        np.abs(np.subtract(work, amounts, out=work), out=work)
        work *= 1 / AGREEMENT
        return ~(work <= amounts) & ~(work <= trace / AGREEMENT)

    return differs


def _sparse_candidates(
    program: Program, term: Term, answer: Answer, held: Array, amounts: Array, tolerance: float
) -> Array:
    """The plan's own cells that differ, and the others that would carry more than a trace."""
    lam, mu = answer.row_duals, answer.column_duals
    cells, r, c = program.cells, program.row_sums, program.column_sums
    differs = _disagreement(term, lam, mu, TRACE * program.mass)
    # All the cells of a line that would carry less than this share of their sums do not add up to the tolerance.
    share = 0.1 * min(tolerance, 1e-6) / max(cells.n, cells.m)
    lightest = min(r.min(initial=np.inf, where=r > 0), c.min(initial=np.inf, where=c > 0))
    least = np.array(share * max(lightest, LIGHT * program.mass))

    def scan(block: Block) -> Array:
        gain = program.gain[block.part]
        bar = lam[block.i] + term.at(block.i, block.j).level(least)
        marked = np.subtract(gain, mu[block.j], out=threads.scratch(gain)) > bar
        own = slice(*np.searchsorted(held, [block.start, block.start + gain.size]))
        local, marked = held[own] - block.start, marked.reshape(-1)
        marked[local] = False
        others = np.flatnonzero(marked)
        inside, outside = cells.at(held[own]), cells.at(others + block.start)
        i, j = outside.i, outside.j
        wanted = gain.take(others) - mu[j] - lam[i] > term.at(i, j).level(share * np.minimum(r[i], c[j]))
        return union(local[differs(gain.take(local), amounts[own], inside.i, inside.j)], others[wanted]) + block.start

    return np.concatenate(cells.map(scan))
