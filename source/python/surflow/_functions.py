"""Python functions that stand for formulas."""

import inspect
from collections.abc import Callable
from itertools import takewhile
from typing import Any

import numpy as np

from surflow_plot.arrays import Array

from ._errors import InputError
from ._numbers import real_array, rows_of
from ._solver import core

POINTS, NORMALS, TIME = range(3)
BY_NAME = {"normals": NORMALS, "t": TIME, "time": TIME}
N_CHECKED_CALLS = 2


def arguments_of(function: Callable[..., Any], what: str) -> list[int]:
    """Which of the points, the normals and the time it takes, in its order."""
    if type(function).__module__.startswith("scipy.interpolate"):
        return [POINTS]
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except ValueError:
        return [POINTS, NORMALS]
    positional = [p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    if not positional and any(p.kind == p.VAR_POSITIONAL for p in parameters):
        return [POINTS, NORMALS]
    # Other defaults hold values of the user's, as in lambda points, normals, a=a.
    taken = takewhile(lambda p: p.default is p.empty or p.name in BY_NAME, positional[1:])
    arguments = [POINTS, *(BY_NAME.get(p.name, place) for place, p in enumerate(taken, 1))]
    names = [p.name for p in positional[:3]]
    if not names or names == ["x", "y", "z"] or len({*arguments} & {*range(3)}) < len(arguments):
        raise InputError(
            f"The function for {what} must take (points), (points, normals), (points, t) or "
            "(points, normals, t)."
        )
    return arguments


def agree(first: Array, second: Array, share: float) -> bool:
    size = np.abs(first[np.isfinite(first)]).max(initial=0)
    return bool(np.allclose(first, second, rtol=0, atol=share * size, equal_nan=True))


class Function:
    """The solver refers to it weakly, so whatever may still call it must keep it."""

    def __init__(self, name: str, what: str, function: Callable[..., Any]) -> None:
        self.name, self.what, self.function = name, what, function
        self.arguments = arguments_of(function, what)
        self.handle = core.Function(name, TIME in self.arguments, self)
        # The first calls, to be repeated.
        self.calls: list[tuple[Array, Array, float, int]] = []

    def __call__(self, points: bytearray, normals: bytearray, time: float, width: int) -> Array:
        call = (rows_of(points), rows_of(normals), time, width)
        values = self.values(*call)
        if len(self.calls) < N_CHECKED_CALLS:
            self.calls.append(call)
            half = np.s_[len(values) // 2 :]
            again = self.values(call[0][half], call[1][half], time, width)
            if not agree(values, np.concatenate([values[: half.start], again]), 1e-4):
                raise InputError(
                    f"The function for {self.what} gives one point different values in different "
                    "batches. Each row may depend on its own point only: look for points[0] in "
                    "place of points[:, 0], a missing axis=1, a mean or maximum, or random numbers."
                )
        return values

    def values(self, points: Array, normals: Array, time: float, width: int) -> Array:
        n = len(points)
        given = (points.copy(), normals.copy(), time)
        result = self.function(*(given[argument] for argument in self.arguments))
        values = real_array(result, f"The result for {self.what}")
        allowed = ((n, 3), (3,)) if width == 3 else ((n,), (n, 1), ())
        if values.shape not in allowed:
            raise InputError(
                f"The function for {self.what} returned the shape {values.shape} for {n} points. "
                f"It is used as {'a vector' if width == 3 else 'a scalar'}, which has the shape "
                f"{allowed[0]}."
            )
        # A copy, since a function may fill one array again and again.
        return np.broadcast_to(values.reshape(-1, width), (n, width)).copy()

    def fingerprint(self) -> Array:
        """Values that show whether it has changed, as one does that reads a loop's variable."""
        return np.concatenate([[], *(self.values(*call).ravel() for call in self.calls)])
