"""Write a model as an LP, MPS or NL file, with names that people can read and solvers accept."""

from __future__ import annotations

import io
import re
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path

import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.core.base.component import ComponentData
from pyomo.repn.plugins.nl_writer import NLWriter

from momaopt.errors import InfeasibleError, InputError, require_type
from momaopt.files import check_destination, write_atomically
from momaopt.formulations.parts import degrees

SUFFIXES = (".lp", ".mps", ".nl")
# The LP format allows names of 255 characters, and Pyomo adds a few.
LONGEST_LABEL = 100


def export(model: pyo.ConcreteModel, path: str | Path, *, inputs: Iterable[object] = ()) -> None:
    """Write a model in the format that the suffix names.

    LP and MPS hold linear constraints with a linear or quadratic objective. NL holds any model, with its names as
    comments.

    Args:
        model: any Pyomo model.
        path: the file to write, ending in ``.lp``, ``.mps`` or ``.nl``.
        inputs: files that must not be overwritten.

    >>> import momaopt as mo
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     export(mo.formulations.primal(mo.examples.three_by_three()), Path(folder) / "model.lp")
    ...     "amount(0,1)" in (Path(folder) / "model.lp").read_text()
    True
    """
    require_type(model, pyo.ConcreteModel, "a Pyomo model, such as primal(problem)")
    check_destination(path, inputs, SUFFIXES)
    suffix, (constraints, objective) = Path(path).suffix.lower(), degrees(model)
    if suffix == ".nl":
        stream = io.StringIO()
        options = {"linear_presolve": False, "scale_model": False, "symbolic_solver_labels": True}
        try:
            NLWriter().write(model, stream, io.StringIO(), io.StringIO(), **options)
        except InfeasibleConstraintException as error:
            raise InfeasibleError(f"An NL file cannot hold a constraint that nothing can meet: {error}") from None
        data = stream.getvalue().encode()
    elif constraints > 1 or objective > 2:
        raise InputError(f"A {suffix} file cannot hold this nonlinear model. End the name in .nl instead.")
    else:
        with tempfile.TemporaryDirectory() as folder:
            draft = Path(folder) / f"model{suffix}"
            model.write(str(draft), io_options={"labeler": _labeler()})
            data = draft.read_bytes()
    write_atomically(path, data, inputs=inputs)


def _labeler() -> Callable[[ComponentData], str]:
    """Names such as ``amount(San_Diego,Topeka)``. Labels that differ only in what the formats forbid get a number."""
    taken: Counter[str] = Counter()

    def word(label: object) -> str:
        plain = "".join(c for c in unicodedata.normalize("NFKD", str(label)) if not unicodedata.combining(c))
        return re.sub(r"[^A-Za-z0-9.]+", "_", plain)[:LONGEST_LABEL]

    def name(part: ComponentData) -> str:
        index = part.index()
        text = word(part.parent_component().local_name)
        if index is not None:
            text += f"({','.join(map(word, index if isinstance(index, tuple) else (index,)))})"
        taken[text] += 1
        return text if taken[text] == 1 else f"{text}#{taken[text]}"

    return name
