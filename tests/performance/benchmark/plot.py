"""Draws error against time."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure


def draw_curves(records: list[dict[str, Any]], path: Path) -> None:
    figure = Figure(figsize=(2.8 * len(records), 3.8), layout="constrained")
    panels = figure.subplots(1, len(records), sharex=True, squeeze=False)[0]
    for axes, curves in zip(panels, records, strict=True):
        for key, name, style in (("surflow", "surflow", "o-"), ("peer", "NGSolve", "s--")):
            runs = curves[key]
            errors = [run["errors"]["velocity_l2"] for run in runs]
            label = f"{name}, k = {runs[0]['degree']}"
            axes.loglog([run["seconds"] for run in runs], errors, style, markersize=4, label=label)
        axes.set(title=curves["case"], xlabel="seconds")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.grid(color="0.9")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.25), frameon=False)
    panels[0].set_ylabel("velocity error in L²")
    figure.savefig(path, dpi=110)
