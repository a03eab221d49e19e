"""What a user may choose about a picture."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.mathtext import MathTextParser

from .arrays import Array, lengths, normalized
from .results import InputError

Direction = str | Sequence[float]


@dataclass(frozen=True)
class Options:
    """What is left out is chosen to suit the surface and its flow."""

    view: Direction | None = None  # towards the eye: three numbers, or a name such as "-z"
    up: Direction | None = None
    field: str = "speed"
    color_range: Sequence[float] | None = None  # of the values after the factor
    unit: str | None = None
    factor: float = 1.0
    length_unit: str | None = None

    def __post_init__(self) -> None:
        eye, up = self.eye_vector(), self.up_vector()
        if eye is not None and up is not None and lengths(np.cross(eye, up)) < 1e-6:
            raise InputError("The up direction is parallel to the view. Give one across it.")
        if not isinstance(self.field, str) or not self.field:
            raise InputError(f"The field must be a name such as pressure, not {self.field!r}.")
        if self.color_range is not None:
            ends = finite_numbers(self.color_range)
            if len(ends) != 2 or not 0 < ends[1] - ends[0] < math.inf:
                raise InputError(
                    "The colour range must be two numbers, the lower one first, "
                    f"not {self.color_range!r}."
                )
            object.__setattr__(self, "color_range", ends)
        factor = finite_numbers([self.factor])
        if not any(factor):
            raise InputError(f"The factor must be a number other than 0, not {self.factor!r}.")
        object.__setattr__(self, "factor", factor[0])
        check_text("unit", self.unit)
        check_text("length unit", self.length_unit)

    def eye_vector(self) -> Array | None:
        return None if self.view is None else unit_vector("view", self.view)

    def up_vector(self) -> Array | None:
        return None if self.up is None else unit_vector("up direction", self.up)


def finite_numbers(given: Any) -> tuple[float, ...]:
    """Empty, unless all are. A text holds them with commas or spaces in between."""
    items = given.replace(",", " ").split() if isinstance(given, str) else given
    try:
        numbers = tuple(map(float, items))
    except (TypeError, ValueError, OverflowError):
        return ()
    return numbers if all(map(math.isfinite, numbers)) else ()


def unit_vector(what: str, given: Direction) -> Array:
    for name, axis in zip("xyz", np.eye(3), strict=True):
        if isinstance(given, str) and given.lower() in (name, f"+{name}", f"-{name}"):
            return np.array(-axis if given[0] == "-" else axis)
    numbers = finite_numbers(given)
    if len(numbers) != 3 or not any(numbers):
        raise InputError(
            f"The {what} must be x, y, z, -x, -y, -z or three numbers that are not all 0, "
            f"not {given!r}."
        )
    return normalized(np.array(numbers) / np.abs(numbers).max())


def check_text(what: str, text: str | None) -> None:
    if text is None:
        return
    if not isinstance(text, str) or not text.isprintable():
        raise InputError(f"The {what} must be one line of text, not {text!r}.")
    try:
        if "$" in text:
            MathTextParser("path").parse(text)
    except ValueError as error:
        raise InputError(
            f"The {what} {text!r} has a formula that cannot be set. Write it as in s$^{{-1}}$."
        ) from error
