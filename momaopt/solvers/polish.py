"""Turn a nearly optimal answer to a linear form into an optimal vertex, by successive shortest paths.

An LP solver works to absolute tolerances: it overlooks a row with a tiny sum, and small costs beside a huge one. Here
each line is held to its own sum, and the duals carry twice the usual digits. A sound answer costs one pass of pricing;
any other start, however poor, costs more time but ends just as right.
"""

import numpy as np

from momaopt.arrays import graphs
from momaopt.arrays.cells import Array, Listed, Plan, gather, union
from momaopt.arrays.rounding import EPSILON, less_both, two_sum
from momaopt.problems.program import Answer
from momaopt.problems.spread import spread_under
from momaopt.solvers.run import Run
from momaopt.standard.flow import LOOSEST, NoPlanError, rounding_share, surplus
from momaopt.standard.form import Form

# Up to this many cells, all are kept at hand; beyond it, those that matter are fetched by pricing.
FEW_CELLS = 20_000
# A reduced gain below this share of the typical gain counts as zero.
TIE = 1e-12


def polish(form: Form, answer: Answer, run: Run) -> Answer:
    """The optimal vertex nearest to an answer. Raises `NoPlanError` if the form is infeasible."""
    return answer if run.exhausted else Polisher(form, answer).finish(run)


class Polisher:
    """A plan on a working set of cells, and a potential ``high + low`` for each node (lambda, then mu)."""

    x: Array
    capacity: Array

    def __init__(self, form: Form, answer: Answer, rise: Array | None = None) -> None:
        """Start from an answer, whose duals are to be raised by ``rise`` without rounding."""
        self.form, self.n = form, form.cells.n
        self.mass = np.concatenate([form.row_sums, form.column_sums])
        if form.dummy:
            self.mass[-1] = form.row_sums.sum()
        self.share = 0.0 if form.grain else rounding_share(len(self.mass))
        self.high = np.nan_to_num(np.concatenate([answer.row_duals, answer.column_duals]), posinf=0.0, neginf=0.0)
        self.high, self.low = two_sum(self.high, np.zeros(len(self.high)) if rise is None else rise)
        held = answer.plan.cells if isinstance(answer.plan.cells, Listed) else answer.plan.used()[0]
        positions = np.arange(form.cells.size) if form.cells.size <= FEW_CELLS else form.cells.positions(held.i, held.j)
        self._hold(positions[form.gain_at(positions) > -np.inf], answer.plan)
        self.x = np.clip(np.nan_to_num(self.x), 0.0, self.capacity)
        self.spread = spread_under(self.cells, self.gain, self.high[: self.n], self.high[self.n :], form.profile.spread)
        if form.grain:
            self.x = np.rint(self.x / form.grain) * form.grain

    def _hold(self, positions: Array, plan: Plan) -> None:
        self.positions, self.cells = positions, self.form.cells.at(positions)
        self.gain, self.x = self.form.gain_at(positions), gather(*plan, self.cells, 0.0)
        self.smaller_sum = np.minimum(self.form.row_sums[self.cells.i], self.form.column_sums[self.cells.j])
        capacity = self.form.capacity_at(positions)
        self.capacity = np.where(capacity <= self.smaller_sum, capacity, np.inf)

    def finish(self, run: Run) -> Answer:
        repaired, sweeps = False, 0
        while not run.exhausted:
            if sweeps < 4:
                self._sweep_dust()
            sweeps += 1
            while not run.exhausted and self._repair():
                repaired = True
                run.record("shortest paths")
            if not self._fetch(self._priced_in()):
                break
        if repaired:
            self._sweep_dust()
            self._cancel_cycles()
        anchors = self._anchors()
        sign = np.where(anchors < self.n, -1.0, 1.0)
        for part in (self.high[anchors], self.low[anchors]):
            self._shift(sign * part)
        duals = self.high + self.low
        return Answer(Plan(*Plan(self.cells, self.x).used()), duals[: self.n], duals[self.n :])

    def _anchors(self) -> Array:
        """For each node, the heaviest row of its block, or the slack. With that dual at zero, few others are huge."""
        form, block = self.form, np.zeros(len(self.mass), int)
        if not form.complete and np.abs(self.high).max() > 1e6 * form.resolution:
            block = graphs.components(form.cells.at(np.flatnonzero(form.gain > -np.inf)))
        weight = np.concatenate([form.row_sums, np.zeros(form.cells.m - 1), [np.inf if form.dummy else 0.0]])
        order = np.argsort(-weight, kind="stable")
        return order[np.unique(block[order], return_index=True)[1]][block]

    def reduced(self, gain: Array, i: Array, j: Array) -> Array:
        j = self.n + j
        return less_both(gain, self.high[i], self.high[j]) - (self.low[i] + self.low[j])

    def _tie(self) -> float:
        """The reduced gain that counts as zero: small beside the gains in use, yet above an LP solver's rounding."""
        duals = np.abs(self.high)
        rounding = EPSILON * np.sqrt(len(duals)) * min(self.form.profile.spread / 4, np.median(duals))
        typical = min(self.spread / 4, float(np.abs(self.gain) @ self.x))
        # Duals that degeneracy has blown up are no reason to overlook the gains in use.
        rounding = min(rounding, 1e-9 * typical or np.inf)
        return max(TIE * typical, rounding, 1e-28 * max(self.spread, duals.max()))

    def _shift(self, step: Array) -> None:
        """Raise lambda and lower mu, node by node."""
        self.high, error = two_sum(self.high, np.concatenate([step[: self.n], -step[self.n :]]))
        self.high, self.low = two_sum(self.high, self.low + error)

    def _sweep_dust(self) -> None:
        """Remove what rounding left in, or short of filling, a cell: on a stand-in cost it would show."""
        dust = self.share / 8 * np.minimum(self.smaller_sum, self.capacity)
        self.x = np.where(self.x <= dust, 0.0, np.where(self.capacity - self.x <= dust, self.capacity, self.x))

    def _repair(self) -> bool:
        """Make the working set complementary, then serve the lines that are short. False if none is."""
        cells, tie = self.cells, self._tie()
        reduced = self.reduced(self.gain, cells.i, cells.j)
        while (tempting := (reduced > tie) & (self.capacity == np.inf)).any():
            rise = np.maximum(cells.row_max(np.where(tempting, reduced, 0.0)), 0.0)
            self._shift(np.append(rise, np.zeros(cells.m)))
            reduced, tie = self.reduced(self.gain, cells.i, cells.j), self._tie()
        self.x = np.where(reduced > tie, self.capacity, np.where(reduced < -tie, 0.0, self.x))

        excess = surplus(cells, self.x, self.form.row_sums, self.form.column_sums)
        unmet = np.where(np.abs(excess) > self.share * self.mass, excess, 0.0)
        if not unmet.any():
            return False
        worst = unmet[np.argmax(np.abs(unmet))]
        sign = np.sign(worst)
        sources = np.flatnonzero(sign * unmet > 1e-3 * abs(worst))
        # A line takes what it lacks, unless that is rounding; a far larger line can absorb the whole amount unnoticed.
        absorbs = self.share * self.mass - np.abs(excess) > abs(worst)
        lacks = -sign * excess > np.minimum(self.share * self.mass, 1e-6 * abs(worst))
        room = np.where(absorbs, self.share * self.mass - np.abs(excess), np.where(lacks, -sign * excess, 0.0))
        self._augment(reduced, sign, sources, np.abs(excess), room)
        return True

    def _augment(self, reduced: Array, sign: float, sources: Array, due: Array, room: Array) -> None:
        """Send what the sources have (``sign`` 1) or lack (-1) along shortest paths to the nodes with room."""
        from scipy.sparse.csgraph import dijkstra

        cells, rise, fall = self.cells, self.x < self.capacity, self.x > 0
        tails, heads = graphs.residual_arcs(cells, rise, fall)
        lengths = np.maximum(np.concatenate([-reduced[rise], reduced[fall]]), 0.0)
        graph = graphs.digraph(len(due), *((heads, tails) if sign > 0 else (tails, heads)), lengths)
        distance = np.full(len(due), np.inf)
        if room.any():
            distance, onward, _ = dijkstra(graph, indices=np.flatnonzero(room), min_only=True, return_predecessors=True)
        if np.isinf(distance[sources]).all():
            self._get_unstuck(np.isinf(distance), sign)
            return
        # The nearest go first: a far source may yet be served more cheaply by a cell outside the working set.
        reach = distance[sources].min() * 2 + 100 * self.form.profile.spread
        sources = sources[distance[sources] <= reach]
        self._shift(-sign * np.minimum(distance, distance[sources].max()))
        tight = np.abs(self.reduced(self.gain, cells.i, cells.j)) <= self._tie()

        following = onward.tolist()
        for source in sources[np.argsort(distance[sources], kind="stable")].tolist():
            path = [source]
            while following[path[-1]] >= 0:
                path.append(following[path[-1]])
            nodes = np.array(path)
            along = graphs.path_cells(cells, nodes)
            # Beside a huge length the small ones are lost to rounding; the next round sees them again.
            if room[path[-1]] > 0 and tight[along].all():
                room[path[-1]] -= self._push(
                    along, (nodes[:-1] < self.n) == (sign > 0), min(due[source], room[path[-1]])
                )

    def _push(self, along: Array, rising: Array, most: float) -> float:
        x, capacity = self.x[along], self.capacity[along]
        spare = np.where(rising, capacity - x, x)
        amount = min(most, spare.min())
        self.x[along] = np.where(rising, np.where(spare == amount, capacity, x + amount), x - amount)
        return amount

    def _get_unstuck(self, cut_off: Array, sign: float) -> None:
        """Fetch the best cells that leave the cut-off nodes. If there are none, allow for more rounding."""
        form, n = self.form, self.n
        rows, columns = cut_off[:n] == (sign > 0), cut_off[n:] != (sign > 0)
        positions = form.cells.select(lambda b: rows[b.i] & columns[b.j] & (form.gain[b.part] > -np.inf))
        positions = positions[gather(self.cells, self.gain, form.cells.at(positions), -np.inf) == -np.inf]
        if len(positions):
            cells = form.cells.at(positions)
            reduced = self.reduced(form.gain_at(positions), cells.i, cells.j)
            best = (reduced == cells.row_max(reduced)[cells.i]) | (reduced == cells.column_max(reduced)[cells.j])
            self._fetch(positions[best & (reduced >= reduced.max() - 100 * form.profile.spread)])
        elif 0 < self.share < 2 * LOOSEST:
            self.share = min(8 * self.share, 2 * LOOSEST)
        else:
            raise NoPlanError

    def _priced_in(self) -> Array:
        """The cells outside the working set that the duals fail to rule out."""
        form, tie = self.form, self._tie()
        if form.cells.size <= FEW_CELLS:
            return np.zeros(0, int)
        lowered = self.high - 4 * EPSILON * np.abs(self.high)
        positions = form.cells.exceeding(form.gain, lowered[: self.n] + tie / 2, lowered[self.n :])
        cells = form.cells.at(positions)
        return positions[self.reduced(form.gain_at(positions), cells.i, cells.j) > tie]

    def _fetch(self, positions: Array) -> bool:
        merged = union(self.positions, positions)
        if grew := len(merged) > len(self.positions):
            self._hold(merged, Plan(self.cells, self.x))
        return grew

    def _cancel_cycles(self) -> None:
        """Shift amounts around the cycles of partly filled cells, at no cost, until the plan is a vertex."""
        while True:
            free = np.flatnonzero((self.x > 0) & (self.x < self.capacity))
            inner = self.cells.at(free)
            forest = graphs.heaviest_forest(inner, self.x[free])
            if len(forest) == len(free):
                return
            tree = graphs.digraph(len(self.mass), inner.i[forest], self.n + inner.j[forest])
            for extra in np.setdiff1d(np.arange(len(free)), forest):
                path = graphs.shortest_path(tree, self.n + inner.j[extra], inner.i[extra], directed=False)
                assert path is not None
                along = free[np.append(extra, graphs.path_cells(inner, path))]
                # A cycle through a cell that an earlier one emptied or filled waits for the next forest.
                if ((self.x[along] > 0) & (self.x[along] < self.capacity[along])).all():
                    self._push(along, np.arange(len(along)) % 2 == 1, np.inf)
