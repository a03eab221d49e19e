"""What further solves of one Model cost in time and memory. It needs the package surflow."""

import os
import statistics
import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import surflow

EXAMPLES = Path(__file__).resolve().parents[2] / "prm"
SPHERE = {"Surface/Level set": "x^2 + y^2 + z^2 - 1"}
CELL = {"Surface/File": EXAMPLES / "data/vesicle.obj"}
CASES: dict[str, dict[str, Any]] = {
    "a cell from a mesh": CELL,
    "a cell from a stack": {
        "Surface/File": EXAMPLES / "data/stained_cell.tif",
        "Surface/Channel": 1,
        "Surface/Walls": "middle",
    },
    "the sphere": SPHERE,
    "the sphere, Refinements = 2": SPHERE | {"Discretization/Refinements": 2},
    "the sphere, TraceFEM": SPHERE | {"Discretization/Method": "TraceFEM"},
}
N_REPEATS, N_SOLVES = 5, 1000


def swirl(seed: int, points: Any, normals: Any) -> Any:
    mixing = np.random.default_rng(seed).normal(size=(3, 3))
    return np.cross(normals, normals @ (mixing + mixing.T))


def seconds_of(entries: dict[str, Any]) -> list[float]:
    """Those of making the model, and of two solves."""
    times = [time.perf_counter()]
    model = surflow.Model(entries)
    times.append(time.perf_counter())
    for seed in (1, 2):
        model.solve(force=partial(swirl, seed))
        times.append(time.perf_counter())
    return list(np.diff(times))


def resident_mebibytes() -> float:
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 2**20


def main() -> None:
    surflow.rank()  # loads the libraries
    print("ms for the model, the first solve and the second; the second over both, over the first")
    for name, entries in CASES.items():
        repeats = [seconds_of(entries) for _ in range(N_REPEATS)]
        model, first, second = (1e3 * statistics.median(s) for s in zip(*repeats, strict=True))
        ratios = f"{second / (model + first):5.2f} {second / first:5.2f}"
        print(f"{name:30} {model:5.0f} {first:5.0f} {second:5.0f} {ratios}")
    cell = surflow.Model(CELL)
    for number in range(1, N_SOLVES + 1):
        cell.solve(force=partial(swirl, number)).velocity([0, 0, 1])
        if number % (N_SOLVES // 5) == 0:
            print(f"{resident_mebibytes():.1f} MiB after {number} solves")


if __name__ == "__main__":
    main()
