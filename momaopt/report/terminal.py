"""Sections in a terminal. Labels are never taken for markup, and no number is cut short to fit."""

from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from momaopt.problems.display import printable
from momaopt.report.sections import Section


def show(sections: Iterable[Section]) -> None:
    console = Console(width=100_000, highlight=False, emoji=False, markup=False)
    for k, section in enumerate(sections):
        console.print(Text("\n" * (k > 0) + printable(section.title), style="bold"))
        if (frame := section.table) is not None:
            table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
            for position, name in enumerate([""] * section.labelled + list(frame.columns)):
                table.add_column(Text(name), justify="right" if position else "left", no_wrap=True)
            for entries in frame.itertuples(index=section.labelled, name=None):
                table.add_row(*(Text(entry, style="dim" if entry in ("0", "-") else "") for entry in entries))
            console.print(table)
        for note in section.notes:
            console.print(Text(printable(note)))
