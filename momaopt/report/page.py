"""One self-contained HTML page for a result."""

import base64
import io
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib.resources import files
from typing import NamedTuple

import jinja2
from matplotlib.figure import Figure

from momaopt import plot
from momaopt.analysis.comparison import Comparison
from momaopt.applications.transshipment import Transshipment
from momaopt.plot.tables import MOST_FLOW_LINES
from momaopt.problems.base import statement_of
from momaopt.problems.display import printable
from momaopt.problems.kinds import MomaProblem
from momaopt.report.sections import NamedTradeoff, Section, certificate_section, table_section
from momaopt.solution import Solution, tableau_of

Result = Solution | Comparison | Transshipment | NamedTradeoff


class Picture(NamedTuple):
    data: str
    caption: str
    wide: bool


def png(figure: Figure) -> bytes:
    stream = io.BytesIO()
    with warnings.catch_warnings():
        # A label in a script that the font lacks is drawn as boxes; the tables still show it.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(stream, format="png", dpi=130)
    return stream.getvalue()


def page(title: str, result: Result, sections: Iterable[Section]) -> bytes:
    """The sections about a result, then its certificate, its problem and its pictures."""
    shown, pictures = list(sections), []
    if isinstance(result, NamedTradeoff):
        draw = partial(plot.tradeoff, names=result.names)
        pictures = [_picture(draw, result.frontier, "The efficient frontier, with its corners.")]
    elif isinstance(result, Transshipment):
        shown.append(certificate_section(result.solution.certificate))
    else:
        solution, pictures = result.exact if isinstance(result, Comparison) else result, list(_pictures(result))
        if isinstance(result, Comparison):
            shown.append(table_section("Exact plan", tableau_of(solution)))
        shown += [
            certificate_section(solution.certificate),
            table_section("Problem", statement_of(solution.problem).tableau()),
        ]
    template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    text = environment.from_string(template).render(title=printable(title), sections=shown, pictures=pictures)
    return text.encode(errors="replace")


def _pictures(result: Solution | Comparison) -> Iterator[Picture]:
    solution = result.exact if isinstance(result, Comparison) else result
    problem, iterated = solution.problem, solution
    if isinstance(result, Comparison) and (ladder := [x for x in result.solutions if x.eta]):
        count, iterated = min(4, len({x.eta for x in ladder}) + 1), max(ladder, key=lambda x: x.iterations)
        yield _picture(plot.plans, result, "The plan sharpens as eta falls.", count)
        yield _picture(plot.gap, result, "What regularization costs. A triangle marks a gap of zero.")
    yield _picture(plot.plan, solution, "The plan, with its row and column sums.")
    if max(problem.shape) <= MOST_FLOW_LINES // 2:
        yield _picture(plot.flows, solution, "The flows from rows to columns.")
    if isinstance(problem, MomaProblem) and len(problem.rows) == 2:
        yield _picture(plot.frontier, solution, "The Pareto frontier, and the point on it that has the given shares.")
    if iterated.method != "shortlist" and len(iterated.history.dropna()) > 1:
        yield _picture(plot.convergence, iterated, f"Convergence{f' at eta {iterated.eta:g}' if iterated.eta else ''}.")


def _picture(draw: Callable[..., object], subject: object, caption: str, count: int = 1) -> Picture:
    figure = Figure(figsize=(5.2, 3.8) if count == 1 else (10.5, 3.0), layout="constrained")
    draw(subject, figure.subplots(1, count))
    return Picture(base64.b64encode(png(figure)).decode(), caption, count > 1)
