"""Python functions that stand for formulas."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from surflow_plot.arrays import Array

from ._errors import InputError
from ._numbers import real_array, rows_of
from ._solver import core

OPTIONAL_NAMES = {1: {"normals"}, 2: {"t", "time"}}


def n_arguments(function: Callable[..., Any], what: str) -> int:
    """How many it takes of the points, the normals and the time."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except ValueError:
        return 2
    positional = [p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    count = sum(p.default is p.empty for p in positional)
    if not positional and any(p.kind == p.VAR_POSITIONAL for p in parameters):
        return 2
    # Other defaults hold values of the user's, as in lambda points, normals, a=a.
    while 0 < count < min(3, len(positional)) and positional[count].name in OPTIONAL_NAMES[count]:
        count += 1
    if not 1 <= count <= 3:
        raise InputError(
            f"The function for {what} must take (points), (points, normals) or "
            "(points, normals, t)."
        )
    return count


class Function:
    """The solver refers to it weakly, so whatever may still call it must keep it."""

    def __init__(self, name: str, what: str, function: Callable[..., Any]) -> None:
        self.name, self.what, self.function = name, what, function
        self.count = n_arguments(function, what)
        self.handle = core.Function(name, self.count == 3, self)

    def __call__(self, points: bytearray, normals: bytearray, time: float, width: int) -> Array:
        arguments = (rows_of(points), rows_of(normals), time)
        n = len(arguments[0])
        values = real_array(self.function(*arguments[: self.count]), f"The result for {self.what}")
        allowed = ((n, 3), (3,)) if width == 3 else ((n,), (n, 1), ())
        if values.shape not in allowed:
            raise InputError(
                f"The function for {self.what} returned the shape {values.shape} for {n} points. "
                f"It is used as {'a vector' if width == 3 else 'a scalar'}, which has the shape "
                f"{allowed[0]}."
            )
        return values if values.size == n * width else np.tile(values, n)
