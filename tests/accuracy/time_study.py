"""Holds the error estimate and Accuracy in time to random runs whose solutions are known.

Exits with 1 if a run fails, if one that reports success is off by over twice the request, if over
a tenth miss their accuracy, or if an estimate leaves its band.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure
from study import BAND, draw_band
from time_problems import make_run

MOST_MISSED = 0.1


@dataclass
class Outcome:
    label: str
    accuracy: float
    reached: bool
    # Each part has its error and its estimate at the end, relative to its variation.
    parts: list[tuple[float, float]]

    def is_wrong(self) -> bool:
        return self.reached and max(error for error, _ in self.parts) > 2 * self.accuracy


def solve(seed: int, program: Path, folder: Path) -> Outcome | str:
    """Reuses a result that is in the folder. Returns the message of a run without a result."""
    label, accuracy, entries = make_run(seed)
    results = folder / "output/empty/results.json"
    if not results.exists():
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "empty.prm").write_text("# All entries are overrides.\n")
        entries["Output/Write solution"] = "false"
        command = [
            program,
            "empty.prm",
            *(f"--set={name}={text}" for name, text in entries.items()),
        ]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if done.returncode != 0:
            return f"{label}: {done.stderr}"
    run = json.loads(results.read_text())["runs"][0]
    errors = {}
    if "velocity_l2" in run.get("errors", {}):
        errors["velocity"] = run["errors"]["velocity_l2"], run["norms"]["velocity_l2"]
    for name, square in run.get("integrals", {}).items():
        if name.startswith("miss_"):
            part = name.removeprefix("miss_")
            errors[part] = math.sqrt(square), math.sqrt(run["integrals"][f"spread_{part}"])
    parts = [(e / size, run["estimate"][f"{part}_l2"] / size) for part, (e, size) in errors.items()]
    return Outcome(label, accuracy, run["accuracy"]["reached"], parts)


def draw(outcomes: list[Outcome], path: Path) -> None:
    figure = Figure(figsize=(5, 4.5), layout="constrained")
    axes = figure.subplots()
    for kind in sorted({outcome.label.split(",")[0] for outcome in outcomes}):
        parts = [part for o in outcomes if o.label.startswith(kind) for part in o.parts]
        axes.loglog(*zip(*parts, strict=True), "o", markersize=4, alpha=0.7, label=kind)
    errors = [error for outcome in outcomes for error, _ in outcome.parts]
    draw_band(axes, errors, "true relative error at the end")
    figure.savefig(path, dpi=130)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("surflow", type=Path, help="the program")
    parser.add_argument("--seeds", type=int, nargs="+", default=range(100))
    parser.add_argument("--picture", type=Path, help="plots estimates against true errors")
    parser.add_argument("--keep", type=Path, help="a folder for the runs, to go on from later")
    arguments = parser.parse_args()

    outcomes = []
    n_failed = 0
    for seed in arguments.seeds:
        with tempfile.TemporaryDirectory() as scratch:
            folder = (arguments.keep or Path(scratch)) / str(seed)
            outcome = solve(seed, arguments.surflow.resolve(), folder)
        if isinstance(outcome, str):
            n_failed += 1
            print(f"{seed}: FAILED: {outcome}", flush=True)
            continue
        outcomes.append(outcome)
        verdict = "WRONG" if outcome.is_wrong() else "reached" if outcome.reached else "not reached"
        parts = "; ".join(
            f"error {error:.2g}, estimate {guess:.2g}" for error, guess in outcome.parts
        )
        print(f"{seed}: {outcome.label}: {verdict}: {parts}", flush=True)

    n_wrong = sum(outcome.is_wrong() for outcome in outcomes)
    n_missed = sum(not outcome.reached for outcome in outcomes)
    print(f"Of {len(arguments.seeds)}, {n_missed} missed, {n_wrong} are wrong, {n_failed} failed.")
    ratios = [estimate / error for outcome in outcomes for error, estimate in outcome.parts]
    if ratios:
        print(f"Estimates are {min(ratios):.2f} to {max(ratios):.2f} times the true error.")
    if arguments.picture:
        draw(outcomes, arguments.picture)
    is_outside = any(not BAND[0] <= ratio <= BAND[1] for ratio in ratios)
    return 1 if n_wrong or n_failed or is_outside or n_missed > MOST_MISSED * len(outcomes) else 0


if __name__ == "__main__":
    sys.exit(main())
