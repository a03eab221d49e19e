"""Panels of curves under one legend, in which a series looks the same throughout."""

import math
from collections.abc import Callable
from typing import Any

from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .results import Run, grouped
from .style import legend_label, legend_place

# Told apart also with the common kinds of colour blindness.
COLORS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#888888"]
MARKERS = "os^Dv<>p"
DASHES = ["-", "--", "-.", (0, (1, 1))]

# What may differ between runs, and how a legend says it.
TRAITS: dict[str, Callable[[Run], str]] = {
    "scheme": lambda run: run.scheme,
    "degree": lambda run: f"$k$ = {run.degree}",
    "sweep": lambda run: run.sweep_label,
    "refinements": lambda run: f"refinement {run.refinements}",
}


class Chart:
    """A series is the runs that differ in nothing but the traits named by `along`."""

    def __init__(self, runs: list[Run], along: set[str], n_panels: int) -> None:
        traits = [trait for name, trait in TRAITS.items() if name not in along]
        self.varying = [trait for trait in traits if len(grouped(runs, trait)) > 1]
        self.runs = runs
        self.series = grouped(runs, lambda run: ", ".join(trait(run) for trait in self.varying))
        shared = [t(runs[0]) for t in traits if t not in (*self.varying, TRAITS["refinements"])]
        self.title = ", ".join(filter(None, shared))

        columns = 2 if n_panels == 4 else min(n_panels, 3)
        rows = math.ceil(n_panels / columns)
        self.figure = Figure(figsize=(max(3.1 * columns, 4.6), 2.8 * rows))
        self.panels = [self.figure.add_subplot(rows, columns, n + 1) for n in range(n_panels)]
        for panel in self.panels:
            panel.grid(True)

    def style(self, run: Run) -> dict[str, Any]:
        """The first varying trait sets the colour, the second the marker, the third the dashes."""
        ranks = [list(grouped(self.runs, trait)).index(trait(run)) for trait in self.varying] or [0]
        marker = ranks[1] if len(ranks) > 1 else ranks[0]
        dashes = ranks[2] if len(ranks) > 2 else ranks[0] // len(COLORS)
        return {
            "color": COLORS[ranks[0] % len(COLORS)],
            "marker": MARKERS[marker % len(MARKERS)],
            "linestyle": DASHES[dashes % len(DASHES)],
            "markerfacecolor": "white" if marker % 2 else None,
        }

    def plot(self, panel: Axes, x: str, y: str, **changes: Any) -> None:
        """Draws each series from the entries at two paths, on the scales that the panel has."""
        for label, runs in self.series.items():
            if points := curve(runs, x, y, positive=panel.get_yscale() == "log"):
                style = self.style(runs[0]) | changes
                panel.plot(*zip(*points, strict=True), label=legend_label(label), **style)

    def finish(self) -> Figure:
        entries: dict[str, Any] = {}
        for panel in self.panels:
            handles, labels = panel.get_legend_handles_labels()
            entries.update(zip(labels, handles, strict=True))
            for axis in (panel.xaxis, panel.yaxis):
                label_short_log_axis(axis)

        width, height = self.figure.get_size_inches()
        widest = 0.6 + 0.06 * max([0, *map(len, entries)])
        rows = math.ceil(len(entries) / max(int(width / widest), 1))
        below, above = 0.2 * rows + 0.05, 0.25 * bool(self.title)
        height += below + above
        self.figure.set_size_inches(width, height)
        self.figure.tight_layout(rect=(0, below / height, 1, 1 - above / height))
        self.figure.set_layout_engine(None)
        self.figure.text(0.5, 1 - 0.1 / height, self.title, ha="center", va="top")
        if entries:
            columns = math.ceil(len(entries) / rows)
            place = legend_place(self.figure, 0.5)
            self.figure.legend(entries.values(), entries.keys(), ncol=columns, **place)
        return self.figure


def curve(runs: list[Run], x: str, y: str, positive: bool) -> list[tuple[float, float]]:
    points = [(run.get(x), run.get(y)) for run in runs]
    return sorted(p for p in points if None not in p and (p[1] > 0 or not positive))


def label_short_log_axis(axis: Any) -> None:
    """Labels 1, 2 and 5 where powers of ten would be too few, and every step too many."""
    lower, upper = axis.get_view_interval()
    if axis.get_scale() != "log":
        return
    if upper < 60 * lower:
        steps = (1, 2, 5) if upper > 4 * lower else (1, 1.5, 2, 3, 5, 7)
        axis.set_major_locator(ticker.LogLocator(subs=steps))
        is_plain = lower > 1e-3 and upper < 1e4
        axis.set_major_formatter(lambda value, _: f"{value:g}" if is_plain else scientific(value))
        axis.set_minor_formatter(ticker.NullFormatter())
    else:
        axis.set_minor_locator(ticker.NullLocator())


def scientific(value: float) -> str:
    mantissa, exponent = f"{value:.5e}".split("e")
    factor = "" if float(mantissa) == 1 else rf"{float(mantissa):g}{{\cdot}}"
    return f"${factor}10^{{{int(exponent)}}}$"
