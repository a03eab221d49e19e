"""The runs of results.json."""

import json
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

Key = TypeVar("Key", bound=Hashable)


class InputError(Exception):
    """The folder or an option is at fault. The message is for the user."""


@dataclass(frozen=True)
class Run:
    number: int
    method: str
    formulation: str
    degree: int
    refinements: int
    sweep: tuple[tuple[str, float], ...]
    entries: dict[str, Any]

    @staticmethod
    def of(entries: dict[str, Any]) -> "Run":
        return Run(
            number=entries["run"],
            method=entries["method"],
            formulation=entries["formulation"],
            degree=entries["degree"],
            refinements=entries["refinements"],
            sweep=tuple(entries["sweep"].items()),
            entries=entries,
        )

    def get(self, path: str) -> Any:
        """The entry at a path such as "mesh/h", or None."""
        value: Any = self.entries
        for key in path.split("/"):
            value = value.get(key) if isinstance(value, dict) else None
        return value

    @property
    def scheme(self) -> str:
        return f"{self.method}, {self.formulation}"

    def without_swept(self, name: str) -> "Run":
        """With labels that leave this constant out. Its value stays among the entries."""
        return replace(self, sweep=tuple(pair for pair in self.sweep if pair[0] != name))

    @property
    def sweep_label(self) -> str:
        return ", ".join(f"{name} = {value:.6g}" for name, value in self.sweep)

    @property
    def length_unit(self) -> str | None:
        """The unit that the surface's file names, as text that Matplotlib takes for no formula."""
        letters = (c if c.isprintable() else " " for c in self.get("surface/unit") or "")
        return "".join(letters).replace("$", r"\$") or None

    @property
    def title(self) -> str:
        return ", ".join(filter(None, [self.scheme, f"$k$ = {self.degree}", self.sweep_label]))


def read_runs(directory: Path) -> list[Run]:
    path = directory / "results.json"
    try:
        results = json.loads(path.read_bytes())
        if results["format"] != 1:
            raise InputError(f"{path} has format {results['format']}. Use a newer surflow-plot.")
        return [Run.of(run) for run in results["runs"]]
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Give the output directory of a finished run."
        ) from error
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} does not hold surflow's results. Run surflow again.") from error


def read_failures(directory: Path) -> list[str]:
    """A line for each run that has no result, from a file that read_runs has accepted."""
    failures = json.loads((directory / "results.json").read_bytes()).get("failures", [])
    return [f"Run {failure['run']} failed: {failure['description']}" for failure in failures]


def grouped(runs: Iterable[Run], key: Callable[[Run], Key]) -> dict[Key, list[Run]]:
    groups: dict[Key, list[Run]] = {}
    for run in runs:
        groups.setdefault(key(run), []).append(run)
    return groups
