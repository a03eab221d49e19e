"""Studies with an output folder: running them, and opening them again."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from surflow_plot.arrays import Array
from surflow_plot.history import read_history
from surflow_plot.results import read_failures, read_runs

from ._entries import Entries, FilePath, Inputs
from ._errors import InputError, SurflowWarning, own_errors, warn, warnings_of
from ._flow import Flow
from ._solver import core

if TYPE_CHECKING:
    from surflow_plot.vtu import Cells

# What a frame shares with the end of its run.
LASTING_KEYS = (
    *("run", "method", "formulation", "degree", "refinements", "sweep"),
    *("mesh", "unknowns", "surface", "warnings", "warning_codes"),
)


def run(file: FilePath, entries: Entries | None = None) -> list[dict[str, Any]]:
    """Runs a parameter file as the program does, and returns the runs of its results.json.

    The entries override those of the file, as in {"Discretization/Degree": 4}.
    """
    if not isinstance(file, str | os.PathLike):
        raise InputError("run takes a parameter file. For entries alone, use surflow.Model.")
    inputs = Inputs(file).changed(entries)
    for entry, _ in inputs.functions():
        raise InputError(f"{entry}: An output folder cannot record a function. Use surflow.Model.")
    runs: list[dict[str, Any]] = json.loads(core.run(inputs.for_solver()))["runs"]
    warn({str(warning): warning for each in runs for warning in warnings_of(each)}.values())
    return runs


def load(directory: FilePath) -> list[Flow]:
    """Opens an output folder of this or any earlier release, and returns a Flow for each run."""
    folder = Path(directory).absolute()
    if folder.name == "results.json":
        folder = folder.parent
    with own_errors():
        flows: list[Flow] = [StoredFlow(folder, each.entries) for each in read_runs(folder)]
        warn(SurflowWarning(text, "failed-run") for text in read_failures(folder))
    return flows


class StoredFlow(Flow):
    """Its files are read when a field is first needed, and hold seven digits."""

    def __init__(self, folder: Path, results: dict[str, Any]) -> None:
        name = results.get("solution", {}).get("surface")
        stamp = stamp_of(folder / name) if name else None
        super().__init__(results, lambda: stored_cells(folder, name, stamp))
        self._folder = folder

    def history(self) -> dict[str, Array]:
        if "history" not in self.results.get("time", {}):
            return super().history()
        with own_errors():
            return read_history(self._folder / self.results["time"]["history"])

    def frames(self) -> Iterator[Flow]:
        from surflow_plot.series import all_frames

        if "series" not in self.results.get("solution", {}):
            return super().frames()
        lasting = {key: self.results[key] for key in LASTING_KEYS if key in self.results}
        with own_errors():
            frames = all_frames(self._folder / self.results["solution"]["series"])
        return (
            StoredFlow(
                self._folder,
                lasting | {"time": {"end": frame.time}, "solution": {"surface": str(frame.path)}},
            )
            for frame in frames
        )

    def _repr_png_(self) -> bytes | None:
        return super()._repr_png_() if "solution" in self.results else None


def stamp_of(path: Path) -> int | None:
    return path.stat().st_mtime_ns if path.exists() else None


def stored_cells(folder: Path, name: str | None, stamp: int | None) -> "Cells":
    from surflow_plot.series import joined
    from surflow_plot.vtu import read_cells

    if name is None:
        raise InputError("This run has no solution files. Run it with Output/Write solution on.")
    if stamp_of(folder / name) != stamp:
        raise InputError(f"{folder} has changed since it was loaded. Load it again.")
    return joined(read_cells(folder / name))
