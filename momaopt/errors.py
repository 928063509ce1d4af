"""What momaopt raises and warns, and the wording that its messages share.

Messages name options as Python does (``imbalance="slack"``); the command line rewrites them as flags.
"""

from collections.abc import Hashable, Iterable
from typing import Any


class MomaoptError(Exception):
    """The base of every error that momaopt raises on purpose."""


class InputError(MomaoptError, ValueError):
    """The input or an option is wrong. The message gives the place and the remedy."""


class InfeasibleError(MomaoptError):
    """No plan meets the sums. ``rows`` and ``columns`` hold the labels in conflict."""

    def __init__(self, message: str, rows: Iterable[Hashable] = (), columns: Iterable[Hashable] = ()) -> None:
        super().__init__(message)
        self.rows = list(rows)
        self.columns = list(columns)


class ConvergenceError(MomaoptError):
    """A method stopped short of a certified answer. ``solution`` is its last iterate, if it had one."""

    def __init__(self, message: str, solution: Any = None) -> None:
        super().__init__(message)
        self.solution = solution


class MomaoptWarning(UserWarning):
    """The answer is right, but something deserves a look: a big-M value in use, or a slow method."""


def number(value: float) -> str:
    """A number as a message shows it.

    >>> number(950.0), number(0.1 + 0.2)
    ('950', '0.3')
    """
    return f"{value + 0.0:.15g}" if float(value).is_integer() else f"{value:.12g}"


def listing(labels: Iterable[Any], most: int = 6, last: str = "and") -> str:
    """Labels as a phrase.

    >>> listing(["Lyon", "Nice", "Paris"]), listing(range(9), most=2)
    ('Lyon, Nice and Paris', '0, 1 and 7 more')
    """
    words = [str(label) for label in labels]
    if len(words) > most + 1:
        words = [*words[:most], f"{len(words) - most} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def require_type(value: Any, kind: Any, wanted: str) -> None:
    """Refuse an argument of the wrong type. ``wanted`` says what to pass."""
    if not isinstance(value, kind):
        raise InputError(f"Expected {wanted}, not {type(value).__name__}.")


def require_choice(name: str, value: Any, choices: Iterable[str]) -> None:
    """Refuse an option that is not one of its choices."""
    known = list(choices)
    if not (isinstance(value, str) and value in known):
        offered = listing((f'{name}="{choice}"' for choice in known), most=len(known), last="or")
        raise InputError(f"Unknown {name} {value!r}. Pass {offered}.")
