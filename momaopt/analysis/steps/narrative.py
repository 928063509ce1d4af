"""The steps in words and tables, ready for any medium."""

from collections.abc import Iterator

from momaopt.analysis.steps.markup import Block, Heading, Rows
from momaopt.analysis.steps.modi import Step
from momaopt.analysis.steps.starts import Allocation, Start
from momaopt.analysis.steps.tableau import Cell, Tableau, Value, written


def narrate(tableau: Tableau, start: Start, allocations: list[Allocation], steps: list[Step]) -> Iterator[Block]:
    minimizing = tableau.sign > 0
    worth, improving = ("cost", "negative") if minimizing else ("profit", "positive")
    yield Heading(f"Start: {start.title}")
    if tableau.dummy:
        role = "takes the unused supply" if tableau.dummy == "column" else "supplies the unmet demand"
        yield f"A dummy {tableau.dummy} {role} at a {worth} of 0. Its cells are treated like any others."
    if any(cost.big for line in tableau.costs for cost in line):
        yield f"A forbidden cell has the {worth} {'M' if minimizing else '-M'}, where M is larger than any number."
    yield from start.description
    yield "If a row and a column run out together, only the row is closed (the column, if the row is the last)."
    lines = [["cell", "amount", "why"]]
    lines += [[_name(tableau, cell), written(amount), reason] for cell, amount, reason in allocations]
    yield Rows(lines if allocations[0].reason else [line[:2] for line in lines])

    yield Heading("The u-v method")
    yield f"A basic cell shows its {worth} and [amount]. There u + v equals the {worth}, with u = 0 in the first row."
    yield f"Any other cell shows its {worth} and (reduced {worth}), which is the {worth} less u and v."
    yield f"The most {improving} cell enters. Around its cycle, cells marked + gain and cells marked - lose."
    yield "The losing cell with the least amount leaves. Ties go to the first cell in reading order."
    for number, (step, following) in enumerate(zip(steps, [*steps[1:], None]), 1):
        yield Heading(f"Tableau {number}: {worth} {step.objective}")
        yield _table(tableau, step)
        if following is None:
            yield f"No reduced {worth} is {improving}, so this plan is optimal, at a {worth} of {step.objective}."
            if ties := [cell for cell, cost in step.reduced_costs.items() if cost == Value()]:
                yield f"{_name(tableau, ties[0])} has a reduced {worth} of 0, so another basis is just as good."
            continue
        assert step.amount is not None and step.leaving is not None
        if step.by_bland:
            yield f"The last move was 0, so the first {improving} cell enters (Bland's rule), which rules out cycling."
        yield f"{_name(tableau, step.cycle[0])} enters, with a reduced {worth} of {step.reduced_costs[step.cycle[0]]}."
        yield "Cycle: " + ", ".join(f"{_name(tableau, cell)} {'+-'[k % 2]}" for k, cell in enumerate(step.cycle))
        yield f"Move {written(step.amount)}; {_name(tableau, step.leaving)} leaves."
        yield f"The new {worth} is {following.objective}."


def _name(tableau: Tableau, cell: Cell) -> str:
    return f"({tableau.rows[cell[0]]}, {tableau.columns[cell[1]]})"


def _table(tableau: Tableau, step: Step) -> Rows:
    def entry(cell: Cell) -> str:
        inside = f"[{written(step.basis[cell])}]" if cell in step.basis else f"({step.reduced_costs[cell]})"
        mark = f" {'+-'[step.cycle.index(cell) % 2]}" if cell in step.cycle else ""
        return f"{tableau.cost(cell) * tableau.sign} {inside}{mark}"

    lines = [["", *map(str, tableau.columns), "supply", "u"]]
    for i, row in enumerate(tableau.rows):
        lines.append(
            [str(row), *(entry((i, j)) for j in range(len(step.v))), written(tableau.supply[i]), str(step.u[i])]
        )
    return Rows([*lines, ["demand", *map(written, tableau.demand), "", ""], ["v", *map(str, step.v), "", ""]])
