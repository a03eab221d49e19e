"""Holds the error estimate and Accuracy to random problems whose solutions are known.

Exits with 1 if a run fails, if one that reports success is off by over twice the request, if too
many miss their accuracy, or if too many estimates leave their band.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from problems import Problem, make_problem

# An estimate lies between these multiples of the true error.
BAND = (0.5, 5)
# The hardest problems do not fit in the study's memory. Of ten or eleven, these shares allow none.
MOST_MISSED = 0.09
MOST_OUTSIDE_BAND = 0.02


@dataclass
class Outcome:
    """Errors are relative to the velocity."""

    problem: Problem
    reached: bool
    estimate: float
    error: float
    unknowns: int

    def is_wrong(self) -> bool:
        return self.reached and self.error > 2 * self.problem.accuracy


def solve(problem: Problem, command: list[str], folder: Path) -> Outcome | str:
    """Reuses a result that is in the folder. Returns the message of a run without a result."""
    results = folder / "output/empty/results.json"
    if not results.exists():
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "empty.prm").write_text("# All entries are overrides.\n")
        entries = problem.entries | {"Output/Write solution": "false"}
        overrides = [f"--set={name}={value}" for name, value in entries.items()]
        done = subprocess.run(
            [*command, "empty.prm", *overrides], cwd=folder, capture_output=True, text=True
        )
        if not results.exists():
            return done.stderr
    run = json.loads(results.read_text())["runs"][0]
    norm = run["norms"]["velocity_l2"]
    exact = problem.velocity_norm
    error = run["errors"]["velocity_l2"] / norm if exact is None else abs(norm / exact - 1)
    estimate = run["estimate"]["velocity_l2"] / norm
    return Outcome(problem, run["accuracy"]["reached"], estimate, error, run["unknowns"])


def draw_band(axes: Axes, errors: list[float], name_of_error: str) -> None:
    """Shades where the estimates of these errors should lie, and labels the plot."""
    ends = [min(errors), max(errors)]
    band = [[factor * end for end in ends] for factor in BAND]
    axes.fill_between(
        ends, *band, color="0.9", zorder=0, label="{} to {} times the error".format(*BAND)
    )
    axes.set(xlabel=name_of_error, ylabel="its estimate")
    axes.legend()


def draw(outcomes: list[Outcome], path: Path) -> None:
    figure = Figure(figsize=(5, 4.5), layout="constrained")
    axes = figure.subplots()
    for method, marker in (("SFEM", "o"), ("TraceFEM", "s")):
        for formulation in ("Taylor-Hood", "stream function"):
            name = f"{method}, {formulation}"
            chosen = [o for o in outcomes if o.problem.label.startswith(name)]
            errors, estimates = [o.error for o in chosen], [o.estimate for o in chosen]
            axes.loglog(errors, estimates, marker, markersize=4, alpha=0.7, label=name)
    errors = [outcome.error for outcome in outcomes]
    draw_band(axes, errors, "true relative error of the velocity")
    figure.savefig(path, dpi=130)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("surflow", type=Path, help="the program")
    parser.add_argument("--seeds", type=int, nargs="+", default=range(200))
    parser.add_argument("--launcher", default="", help='such as "mpirun -n 2"')
    parser.add_argument("--picture", type=Path, help="plots estimates against true errors")
    parser.add_argument("--keep", type=Path, help="a folder for the runs, to go on from later")
    parser.add_argument("--memory", type=float, help="GiB; else 2.5 for SFEM, 1.2 for TraceFEM")
    arguments = parser.parse_args()
    command = [*arguments.launcher.split(), str(arguments.surflow.resolve())]

    outcomes = []
    n_failed = 0
    for seed in arguments.seeds:
        problem = make_problem(seed)
        # The limit bounds the time too, and TraceFEM takes far longer to fill it.
        memory = arguments.memory or (2.5 if problem.label.startswith("SFEM") else 1.2)
        problem.entries["Solver/Memory limit"] = str(memory)
        with tempfile.TemporaryDirectory() as scratch:
            outcome = solve(problem, command, (arguments.keep or Path(scratch)) / str(seed))
        print(f"{seed}: {problem.label}")
        if isinstance(outcome, str):
            n_failed += 1
            print(f"    FAILED: {outcome}", flush=True)
            continue
        outcomes.append(outcome)
        verdict = "WRONG" if outcome.is_wrong() else "reached" if outcome.reached else "not reached"
        print(
            f"    {verdict}: error {outcome.error:.2g}, estimate {outcome.estimate:.2g}, "
            f"{outcome.unknowns} unknowns",
            flush=True,
        )

    # The error of a norm is only a lower bound on that of the flow.
    known = [o for o in outcomes if o.problem.velocity_norm is None]
    n_wrong = sum(o.is_wrong() for o in outcomes)
    n_missed = sum(not o.reached for o in outcomes)
    print(f"Of {len(arguments.seeds)}, {n_missed} missed, {n_wrong} are wrong, {n_failed} failed.")
    ratios = [o.estimate / o.error for o in known]
    n_outside = sum(not BAND[0] <= ratio <= BAND[1] for ratio in ratios)
    if known:
        print(f"Estimates are {min(ratios):.2f} to {max(ratios):.2f} times the true error.")
        print(f"{n_outside} of {len(known)} lie outside their band.")
    if arguments.picture:
        draw(known, arguments.picture)
    too_many = n_missed > MOST_MISSED * len(outcomes) or n_outside > MOST_OUTSIDE_BAND * len(known)
    return 1 if n_wrong or n_failed or too_many else 0


if __name__ == "__main__":
    sys.exit(main())
