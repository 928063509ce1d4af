"""help() is enough: every public docstring explains each argument, and has an example."""

import inspect
import re

import pytest

import momaopt as mo

MODULES = (mo, mo.formulations, mo.examples, mo.plot, mo.perron, mo.ipfp)
NAMED = [getattr(module, name) for module in MODULES for name in module.__all__]
METHODS = [
    member
    for item in filter(inspect.isclass, NAMED)
    for name, member in inspect.getmembers(item, inspect.isroutine)
    if not name.startswith("_") and getattr(member, "__module__", None) and member.__module__.startswith("momaopt")
]


@pytest.mark.parametrize("item", dict.fromkeys(filter(callable, NAMED + METHODS)), ids=lambda item: item.__qualname__)
def test_a_public_docstring_has_every_argument_and_an_example(item):
    text, _, example = inspect.getdoc(getattr(mo.Utility, item.__name__, item) if item in METHODS else item).partition(
        ">>>"
    )
    own = inspect.isroutine(item) or inspect.isfunction(item.__init__) or issubclass(item, tuple)
    names = [name for name in inspect.signature(item).parameters if name != "self"] if own else []
    explained = re.findall(r"\w+", " ".join(re.findall(r"^ {4}([\w, ]+):", text, re.M) + re.findall("``(.*?)``", text)))
    assert [name for name in names if name not in explained and not name.startswith("_")] == []
    assert example
