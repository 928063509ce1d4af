"""``momaopt solve`` and ``momaopt compare``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias, cast

import typer

import momaopt as mo
from momaopt import files
from momaopt.cli.console import EXIT_CODES, progress
from momaopt.cli.source import Source
from momaopt.errors import listing
from momaopt.methods import METHODS
from momaopt.problems.inputs import Method
from momaopt.problems.regularizers import Regularizer
from momaopt.report import records, sections, terminal

# To typer these are plain text, so that a wrong name gets the package's own message.
if TYPE_CHECKING:
    Named: TypeAlias = Regularizer
    MethodName: TypeAlias = Method
else:
    Named = MethodName = str
RegularizerName = Annotated[Named, typer.Option(metavar="NAME", help="entropy or quadratic.")]
Tolerance = Annotated[float, typer.Option(metavar="X", help="The Hilbert distance allowed in the sums.")]
MaxIterations = Annotated[int | None, typer.Option(metavar="N", help="Give up after so many iterations.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="Give up after so long.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
Report = Annotated[Path | None, typer.Option(metavar="FILE", help="Write a page with pictures: .html.")]
METHOD_NAMES = listing(["auto", *METHODS], most=len(METHODS), last="or")


def solve(
    source: Source,
    eta: Annotated[
        list[str] | None, typer.Option(metavar="X", help="Regularize. Several are stages, for paper.")
    ] = None,
    regularizer: RegularizerName = "entropy",
    method: Annotated[MethodName, typer.Option(metavar="NAME", help=f"{METHOD_NAMES}.")] = "auto",
    tolerance: Tolerance = 1e-9,
    max_iterations: MaxIterations = None,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the plan: .csv, .tsv or .xlsx.")] = None,
    report: Report = None,
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", help="Add ranges, shadow prices and uniqueness.")
    ] = False,
) -> None:
    """Solve a problem, and certify the answer."""
    _check_destinations(source, out, report)
    problem = source.read()
    limits: dict[str, Any] = {"tolerance": tolerance, "max_iterations": max_iterations, "time_limit": time_limit}
    with progress("solving") as tell:
        solution = mo.solve(problem, eta=numbers(eta), regularizer=regularizer, method=method, progress=tell, **limits)
        ranges = mo.sensitivity(solution) if sensitivity else None
    shown = [*sections.solution_sections(solution), *(sections.sensitivity_sections(ranges) if ranges else ())]
    _write_report(source, report, solution, shown)
    if out is not None:
        long_form = source.row_sums is not None
        files.write_table(
            solution.flows if long_form else solution.plan, out, index=not long_form, inputs=source.inputs
        )
    if as_json:
        print(
            records.to_json(records.solution_record(solution) | (records.sensitivity_record(ranges) if ranges else {}))
        )
    else:
        terminal.show(shown)


def compare(
    source: Source,
    eta: Annotated[
        list[str] | None, typer.Option("--eta", "--etas", metavar="X,Y,...", help="The ladder of eta.")
    ] = None,
    regularizer: RegularizerName = "entropy",
    method: Annotated[
        list[str] | None, typer.Option("--method", "--methods", metavar="A,B,...", help=f"Any of {METHOD_NAMES}.")
    ] = None,
    tolerance: Tolerance = 1e-9,
    max_iterations: MaxIterations = None,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the table: .csv, .tsv or .xlsx.")] = None,
    report: Report = None,
) -> None:
    """Solve exactly and along a ladder of eta, and compare the answers."""
    _check_destinations(source, out, report)
    problem = source.read()
    limits: dict[str, Any] = {"tolerance": tolerance, "max_iterations": max_iterations, "time_limit": time_limit}
    with progress("comparing") as tell:
        comparison = mo.compare(
            problem,
            numbers(eta),
            methods=cast(list[Method], _split(method)),
            regularizer=regularizer,
            progress=tell,
            **limits,
        )
    shown = list(sections.comparison_sections(comparison))
    _write_report(source, report, comparison, shown)
    if out is not None:
        files.write_table(comparison.table, out, index=False, inputs=source.inputs)
    if as_json:
        print(records.to_json(records.comparison_record(comparison)))
    else:
        terminal.show(shown)
    if not comparison.table["certified"].all():
        raise typer.Exit(EXIT_CODES[mo.ConvergenceError])


def _check_destinations(source: Source, out: Path | None, report: Path | None) -> None:
    for path, suffixes in ((out, files.TABLE_SUFFIXES), (report, (".html", ".htm"))):
        if path is not None:
            files.check_destination(path, source.inputs, suffixes)


def _write_report(
    source: Source, path: Path | None, result: mo.Solution | mo.Comparison, shown: list[sections.Section]
) -> None:
    if path is not None:
        from momaopt.report.page import page

        with progress("drawing"):
            content = page("Standard input" if source.path == "-" else Path(source.path).name, result, shown)
        files.write_atomically(path, content, inputs=source.inputs)


def _split(values: list[str] | None) -> list[str]:
    """A flag may be repeated, or hold a list with commas."""
    return [word.strip() for value in values or () for word in value.split(",")]


def numbers(values: list[str] | None) -> list[float] | None:
    try:
        return [float(word) for word in _split(values)] or None
    except ValueError:
        raise mo.InputError(f"Cannot read {' '.join(values or ())!r} as eta. Give numbers such as 0.1,0.01.") from None
