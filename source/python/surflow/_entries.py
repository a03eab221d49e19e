"""Entries with Python's values, as the text of a parameter file."""

import numbers
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import InputError
from ._functions import Function
from ._solver import core

if TYPE_CHECKING:
    from ._core import Arrays, Input

Entries = Mapping[str, Any]
FilePath = str | os.PathLike[str]

LISTS = ("method", "formulation", "degree", "refinements")
# A bounding box has so many.
MOST_COMPONENTS = 6


def essence(entry: str) -> str:
    """Equal for the spellings of one entry. The user's own names keep their case."""
    section, _, name = entry.rpartition("/")
    kind, _, own = section.strip().partition(" ")
    return f"{kind.lower()} {own.strip()}/{''.join(filter(str.isalnum, name)).lower()}"


def text_of(entry: str, value: Any, separator: str = "; ") -> str:
    name = essence(entry).rpartition("/")[2]
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, str | os.PathLike):
        # It must mean the same file after a change of the working directory.
        is_here = name == "file" and os.path.isfile(value)
        return str(Path(value).absolute() if is_here else value)
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, numbers.Real):
        return repr(float(value)).removesuffix(".0")
    if value is None:
        return "none"
    if isinstance(value, Mapping):
        form = "{}: {}" if name == "sweep" else "{} = {}"
        return "; ".join(form.format(k, text_of(k, v, ", ")) for k, v in value.items())
    if isinstance(value, list | tuple | range):
        is_list = name in LISTS or separator != "; "
        if name == "probes" and all(np.ndim(point) == 1 for point in value):
            return ", ".join(text_of("a probe", point) for point in value)
        if is_list or len(value) <= MOST_COMPONENTS:
            return (", " if is_list else "; ").join(text_of(entry, item) for item in value)
        raise InputError(
            f"{entry}: An entry takes no array of values. Give the Model data={{'name': values}}, "
            "and use that name in a formula."
        )
    raise InputError(f"{entry}: A {type(value).__name__} is no value for an entry.")


class Inputs:
    """All that describes one solve. It keeps the functions alive that the solver may call."""

    def __init__(self, file: FilePath | None) -> None:
        self.file = None if file is None else os.fsencode(Path(file).absolute())
        # By their essence: each entry as it was spelled, with its text or function.
        self.entries: dict[str, tuple[str, str | Function]] = {}
        self.arrays: dict[str, Arrays] = {}
        self.named_functions: list[Function] = []
        self.definitions: dict[str, str] = {}

    def changed(self, entries: Entries | None) -> "Inputs":
        if not isinstance(entries, Mapping | None) or not all(
            isinstance(entry, str) and "=" not in entry for entry in entries or ()
        ):
            raise InputError('Entries must be a dict, as in {"Problem/Friction": 2}.')
        other = Inputs(None)
        vars(other).update(
            vars(self), entries=dict(self.entries), definitions=dict(self.definitions)
        )
        for entry, value in (entries or {}).items():
            key = essence(entry)
            if key == essence("Definitions") and isinstance(value, Mapping):
                other.definitions |= {
                    str(k): text_of(f"{entry}/{k}", v, ", ") for k, v in value.items()
                }
            elif callable(value):
                name = "".join(c if c.isascii() and c.isalnum() else "_" for c in key)
                other.entries[key] = (entry, Function(f"function_for_{name}", entry, value))
            else:
                other.entries[key] = (entry, text_of(entry, value))
                if key == essence("Definitions"):
                    other.definitions = {}
        return other

    def with_new(self, entry: str, text: str, argument: str) -> "Inputs":
        if essence(entry) in self.entries:
            raise InputError(f"{entry} and {argument} both give it. Remove one of the two.")
        return self.changed({entry: text})

    def with_file(self, section: str, name: str, arrays: "Arrays") -> "Inputs":
        self.arrays[name] = arrays
        return self.with_new(f"{section}/File", name, name)

    def all_functions(self) -> list[Function]:
        return [*self.named_functions, *(function for _, function in self.functions())]

    def functions(self) -> list[tuple[str, Function]]:
        return [(entry, f) for entry, f in self.entries.values() if isinstance(f, Function)]

    def for_solver(self) -> "Input":
        texts = [f"{entry}={v}" for entry, v in self.entries.values() if isinstance(v, str)]
        return core.Input(
            self.file,
            [os.fsencode(text) for text in texts],
            self.arrays,
            [f.handle for f in self.all_functions()],
            [(entry, f.name) for entry, f in self.functions()],
            list(self.definitions.items()),
        )
