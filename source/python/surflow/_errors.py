"""What surflow raises, and how it warns."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from surflow_plot import results


class InputError(ValueError):
    """The input is at fault. The message names the entry, the cause and the remedy."""

    __module__ = "surflow"


class ComputationError(RuntimeError):
    """The computation failed on valid input.

    If a Model only missed the accuracy that was asked for, `flow` is the best Flow that it found.
    """

    __module__ = "surflow"
    flow: Any = None


class SurflowWarning(UserWarning):
    """A result may not be what was meant. `results["warnings"]` has the text too.

    Its `code` names the kind, and its `subject` the species, data, rim or entry in question.
    """

    __module__ = "surflow"

    def __init__(self, text: str, code: str = "", subject: str = "") -> None:
        super().__init__(text)
        self.code, self.subject = code, subject


def warnings_of(results: dict[str, Any]) -> list[SurflowWarning]:
    pairs = zip(results["warnings"], results["warning_codes"], strict=True)
    return [SurflowWarning(text, **code) for text, code in pairs]


def warn(found: Iterable[SurflowWarning]) -> None:
    """Blames the nearest line outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for warning in found:
        warnings.warn(warning, stacklevel=level)


@contextmanager
def own_errors() -> Iterator[None]:
    """Around calls of the package that reads and draws, which has an error of its own."""
    try:
        yield
    except results.InputError as error:
        raise InputError(str(error)) from None
