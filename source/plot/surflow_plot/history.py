"""The table of a time-dependent run, with a row for each step."""

import re
from pathlib import Path

import numpy as np

from .arrays import Array
from .results import InputError

# Columns by name.
History = dict[str, Array]


def whole_lines(path: Path, limit: int = -1) -> list[str]:
    """Without a last line that was cut short, perhaps within a number."""
    try:
        with path.open(encoding="utf-8", errors="replace") as file:
            return [line for line in file.readlines(limit) if line.endswith("\n")]
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Run surflow again.") from error


def read_history(path: Path) -> History:
    """Empty if there is no row yet."""
    lines = whole_lines(path)
    if len(lines) < 2:
        return {}
    try:
        columns = np.loadtxt(lines[1:], delimiter=",", ndmin=2).T
        history = dict(zip(lines[0].strip().split(","), columns, strict=True))
        if "t" not in history:
            raise ValueError("no time")
    except ValueError as error:
        raise InputError(f"{path} is not as surflow wrote it. Run surflow again.") from error
    return history


def named(pattern: str, columns: list[str]) -> dict[str, str]:
    """The columns that match, each under what the pattern's group took."""
    return {match[1]: column for column in columns if (match := re.fullmatch(pattern, column))}


def species_of(columns: list[str]) -> list[str]:
    return [name for name in named("unresolved_(.+)", columns) if name != "velocity"]


def read_species(path: Path) -> list[str]:
    return species_of("".join(whole_lines(path, 1)[:1]).strip().split(","))
