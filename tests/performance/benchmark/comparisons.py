"""The parts that set surflow beside NGSolve, or beside another build of itself."""

import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from . import point_force
from .bench import Bench, Outcome, Part, velocity_error
from .process import BenchmarkError, Measurement, alternate, undisturbed
from .report import describe, record
from .settings import (
    CUBIC,
    FEWEST_STEPS,
    POINT_FORCE,
    RIPPLED,
    SFEM_SF,
    SFEM_TH,
    SMOOTH,
    WAVE,
    Contest,
    Method,
    Setting,
)


def ratios(contest: Contest, runs: list[Measurement], errors: list[float]) -> Outcome:
    """Of surflow's run and NGSolve's, in that order."""
    for name, error in zip(("surflow", "NGSolve"), errors, strict=True):
        if not error <= contest.error:
            raise BenchmarkError(
                f"{name} reached a velocity error of {error:.2e}, not {contest.error:.1e}. "
                "Refine it in tests/performance/benchmark/settings.py."
            )
    ours, theirs = runs
    time, memory = theirs.seconds / ours.seconds, theirs.memory_bytes / ours.memory_bytes
    return {
        "time_ratio": time,
        "memory_ratio": memory,
        "error_target": contest.error,
        "surflow": record(contest.surflow, ours) | {"error": errors[0]},
        "peer": record(contest.peer, theirs) | {"error": errors[1]},
    }, [
        ["NGSolve", *describe(theirs), f"{errors[1]:.1e}", "", ""],
        ["surflow", *describe(ours), f"{errors[0]:.1e}", f"{time:.2f}", f"{memory:.2f}"],
    ]


def run_both(contest: Contest, bench: Bench, method: Method) -> list[Measurement]:
    return alternate(
        [
            partial(bench.surflow.run, method, contest.surflow),
            partial(bench.peer.run, method, contest.peer),
        ],
        bench.repeats,
    )


def to_equal_error(contests: dict[Method, Contest], bench: Bench, method: Method) -> Outcome:
    runs = run_both(contests[method], bench, method)
    return ratios(contests[method], runs, [velocity_error(run) for run in runs])


def over_many_steps(bench: Bench, method: Method) -> Outcome:
    """The errors are relative, and those at the end."""
    runs = run_both(WAVE[method], bench, method)
    errors = [velocity_error(run) / run.result["norms"]["velocity_l2"] for run in runs]
    figures, lines = ratios(WAVE[method], runs, errors)
    for key, line, run in zip(("peer", "surflow"), lines, reversed(runs), strict=True):
        steps = figures[key]["steps"] = run.result["time"]["steps"]
        if steps < FEWEST_STEPS:
            raise BenchmarkError(
                f"{line[0]} took {steps} steps, not at least {FEWEST_STEPS}. "
                "Raise the end time in tests/performance/benchmark/settings.py."
            )
        line.append(f"{steps:,}")
    return figures, lines


def to_an_accuracy(bench: Bench, method: Method) -> Outcome:
    """The errors come from two more runs, so that sampling the velocity is not timed."""
    ours, theirs = POINT_FORCE.surflow, POINT_FORCE.peer
    runs = alternate(
        [partial(bench.surflow.run, method, ours), partial(bench.peer.run, SFEM_SF, theirs)],
        bench.repeats,
    )

    points, weights = point_force.spiral(1500)
    probes = ", ".join(";".join(map(repr, point)) for point in points.tolist())
    probed = bench.surflow.run(method, ours.adding({"Output/Probes": probes})).result["probes"]
    our_error = point_force.relative_error(points, weights, [p["velocity"] for p in probed])
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "samples.npy")
        bench.peer.run(SFEM_SF, theirs.adding({"samples": str(file)}))
        rows = np.load(file)
    # The peer's y, z and x are our x, y and z.
    their_error = point_force.relative_error(rows[:, [1, 2, 0]], rows[:, 3], rows[:, [5, 6, 4]])
    return ratios(POINT_FORCE, runs, [our_error, their_error])


def error_against_time(bench: Bench, method: Method) -> Outcome:
    """One run on each of several meshes, at the degrees of the rippled cases."""

    def resized(setting: Setting, factor: float) -> Setting:
        # The solver's tolerance follows the error.
        tolerances = {
            key: float(value) * factor ** (setting.degree + 1)
            for key, value in setting.further.items()
            if key.lower().endswith("tolerance")
        }
        return replace(setting, mesh_size=factor * setting.mesh_size).adding(tolerances)

    contest = RIPPLED[method]
    curves: dict[str, Any] = {"peer": [], "surflow": []}
    lines = []
    # NGSolve's TraceFEM has no memory for finer meshes.
    for key, name, solve, tuned, factors in (
        ("peer", "NGSolve", bench.peer.run, contest.peer, (2, 1.41, 1)),
        ("surflow", "surflow", bench.surflow.run, contest.surflow, (2, 1.41, 1, 0.71)),
    ):
        for setting in (resized(tuned, factor) for factor in factors):
            run = undisturbed(partial(solve, method, setting))
            curves[key].append(record(setting, run))
            lines.append([name, *describe(run), f"{velocity_error(run):.1e}"])
    return curves, lines


def against_other_build(bench: Bench, method: Method) -> Outcome:
    assert bench.other_build is not None
    records, lines = {}, []
    cubic = bench.surflow.sized(method, CUBIC, 1e6 * bench.scale)
    for name, setting in (("smooth", SMOOTH[method].surflow), ("k = 3", cubic)):
        this, other = alternate(
            [partial(build.run, method, setting) for build in (bench.surflow, bench.other_build)],
            bench.repeats,
        )
        ratio = other.seconds / this.seconds
        records[name] = {
            "time_ratio": ratio,
            "surflow": record(setting, this),
            "other": record(setting, other),
        }
        lines += [
            [f"{name}, other", *describe(other), f"{velocity_error(other):.1e}", ""],
            [name, *describe(this), f"{velocity_error(this):.1e}", f"{ratio:.2f}"],
        ]
    return records, lines


RATIOS = ["error", "time ratio", "memory ratio"]
COMPARISONS = {
    "peer": Part(
        "A smooth solution to equal error; the ratios are NGSolve / surflow",
        partial(to_equal_error, SMOOTH),
        SMOOTH,
        RATIOS,
        needs_peer=True,
    ),
    "rippled": Part(
        "A rippled solution to equal error; the ratios are NGSolve / surflow",
        partial(to_equal_error, RIPPLED),
        RIPPLED,
        RATIOS,
        needs_peer=True,
    ),
    "point-force": Part(
        "A narrow force: surflow with only Accuracy, NGSolve on a mesh made for it",
        to_an_accuracy,
        [SFEM_TH],
        RATIOS,
        needs_peer=True,
    ),
    "navier-stokes": Part(
        "A Rossby-Haurwitz wave to equal relative error; the ratios are NGSolve / surflow",
        over_many_steps,
        WAVE,
        [*RATIOS, "steps"],
        needs_peer=True,
    ),
    "curves": Part(
        "Error against time, on the rippled solution",
        error_against_time,
        RIPPLED,
        ["error"],
        needs_peer=True,
    ),
    "builds": Part(
        "Beside another build; the ratios are other / this",
        against_other_build,
        SMOOTH,
        ["error", "time ratio"],
    ),
}
