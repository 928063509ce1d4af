"""The files that a command writes."""

from pathlib import Path
from typing import TYPE_CHECKING

from momaopt import files
from momaopt.cli.console import progress
from momaopt.cli.source import Source
from momaopt.report.sections import Section

if TYPE_CHECKING:
    from momaopt.report.page import Result


def check_destinations(source: Source, out: Path | None, report: Path | None, *inputs: str) -> None:
    """Refuse them before any work is done."""
    for path, suffixes in ((out, files.TABLE_SUFFIXES), (report, (".html", ".htm"))):
        if path is not None:
            files.check_destination(path, [*source.inputs, *inputs], suffixes)


def write_report(source: Source, path: Path | None, result: "Result", shown: list[Section]) -> None:
    if path is not None:
        from momaopt.report.page import page

        with progress("drawing"):
            content = page("Standard input" if source.path == "-" else Path(source.path).name, result, shown)
        files.write_atomically(path, content, inputs=source.inputs)
