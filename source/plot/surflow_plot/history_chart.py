"""Small panels of a run's numbers over time."""

import math
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .arrays import Array
from .boundary_columns import after_start, boundary_columns
from .chart import COLORS, DASHES, label_short_log_axis
from .history import History, named, species_of
from .style import legend_label

# Beyond this, Matplotlib's ticks overflow.
LARGEST = 1e100
# With more boundaries than this, the forces get a panel for each component instead.
MAX_FORCE_PANELS = 4


@dataclass(frozen=True)
class Panel:
    label: str
    columns: dict[str, str]  # by their labels in the legend
    is_log: bool = False
    order: tuple[str, ...] = ()  # also of the labels left out, so that a probe keeps its colour
    is_boundary: bool = False


def probe_panels(columns: list[str]) -> list[Panel]:
    def probes(quantity: str) -> dict[str, str]:
        found = list(named(rf"probe_(\d+)_{quantity}", columns).items())[: len(COLORS)]
        return {f"probe {number}": column for number, column in found}

    components = {f"$u_{axis}$": f"u{axis}" for axis in "xyz"}
    scalars = ["pressure", "vorticity", *species_of(columns)]
    if len(probes("ux")) == 1:
        velocity = {label: f"probe_1_{name}" for label, name in components.items()}
        others = [Panel(f"{name} at the probe", {"": f"probe_1_{name}"}) for name in scalars]
        return [Panel("velocity at the probe", velocity), *others]
    quantities = components | {name: name for name in scalars}
    return [Panel(label, probes(name)) for label, name in quantities.items()]


def boundary_panels(history: History) -> list[Panel]:
    columns = boundary_columns(history, len(COLORS))
    names = tuple(dict.fromkeys(name for name, _ in columns))
    components = {f"$F_{axis}$": f"force_{axis}" for axis in "xyz"}

    def of_all(label: str, quantity: str) -> Panel:
        found = {name: columns[name, quantity] for name in names if (name, quantity) in columns}
        return Panel(label, found, order=names, is_boundary=True)

    def force_on(name: str) -> Panel:
        found = {label: columns[name, q] for label, q in components.items() if (name, q) in columns}
        return Panel(f"force on {name}", found, is_boundary=True, order=tuple(components))

    # On its own axis, the drag of a small obstacle is not lost beside that of the walls.
    forces = [panel for panel in map(force_on, names) if panel.columns]
    if len(forces) > MAX_FORCE_PANELS:
        forces = [of_all(f"force {label}", quantity) for label, quantity in components.items()]
    torques = [of_all(f"torque about ${axis}$", f"torque_{axis}") for axis in "xyz"]
    return [panel for panel in (*forces, *torques, of_all("outward flux", "flux")) if panel.columns]


def panels_of(history: History) -> list[Panel]:
    """Without the columns that are absent or zero throughout."""
    columns = list(history)
    speeds = {"$L^2$ norm": "norm_velocity_l2", "largest": "norm_velocity_max"}
    constraints = {
        r"$\mathrm{div}_\Gamma\, \mathbf{u}_h$": "norm_divergence_l2",
        r"$\mathbf{u}_h \cdot \mathbf{n}$": "norm_normal_velocity_l2",
    }
    integrals = named("integral_(.+)", columns)
    panels = [
        Panel("speed", speeds),
        Panel("power", named("power_(.+)", columns)),
        Panel("$L^2$ norm of pressure", {"": "norm_pressure_l2"}),
        *(Panel(f"$L^2$ norm of {name}", {"": f"norm_{name}_l2"}) for name in species_of(columns)),
        *(Panel(f"integral {name}", {"": column}) for name, column in integrals.items()),
        *boundary_panels(history),
        *probe_panels(columns),
        Panel("$L^2$ norm", constraints, is_log=True),
        Panel("step size", {"": "step_size"}, is_log=True),
        Panel("estimated error", named("estimate_(.+)_l2", columns), is_log=True),
        Panel("cells", {"": "cells"} if np.ptp(history.get("cells", 0)) > 0 else {}),
        Panel("unresolved part", named("unresolved_(.+)", columns), is_log=True),
    ]
    alive = {name for name, values in history.items() if np.nan_to_num(drawable(values)).any()}
    panels = [
        replace(
            panel,
            columns={label: c for label, c in panel.columns.items() if c in alive},
            order=panel.order or tuple(panel.columns),
        )
        for panel in panels
    ]
    return [panel for panel in panels if panel.columns]


def drawable(values: Array) -> Array:
    return np.where(np.abs(values) < LARGEST, values, np.nan)


def feels_start(panel: Panel, history: History) -> bool:
    """Whether a boundary that starts to move at once gives these curves a spike."""
    is_load = any("power" in column or "pressure" in column for column in panel.columns.values())
    return panel.is_boundary or (is_load and "power_boundaries" in history)


def draw_panel(axes: Axes, panel: Panel, history: History, may_blow_up: bool) -> None:
    t = history["t"]
    curves = drawable(np.array([history[column] for column in panel.columns.values()]))
    sizes = np.abs(np.nan_to_num(curves))
    early = sizes[:, t <= (t[0] + t[-1]) / 2].max(initial=0)
    if panel.is_log:
        axes.set_yscale("log")
        curves[curves <= 0] = np.nan
    elif may_blow_up and 0 < 100 * early < sizes.max():
        # A linear axis would flatten all that led to the blow-up.
        threshold = 10 ** math.ceil(math.log10(early))
        decades = math.log10(sizes.max() / threshold)
        axes.set_yscale("symlog", linthresh=threshold, linscale=max(decades / 2, 1))
        axes.yaxis.get_major_locator().set_params(numticks=5)
    elif np.nanmax(curves) - np.nanmin(curves) < 1e-8 * sizes.max():
        # What is conserved should look so, rather than show its rounding errors.
        axes.set_ylim(np.nanmin(curves) + sizes.max() * np.array([-0.05, 0.05]))
    elif feels_start(panel, history):
        # The spike of a sudden start would flatten all that follows.
        later = np.nan_to_num(curves[:, after_start(t)])
        if 0 < 5 * np.abs(later).max() < sizes.max():
            margin = 0.1 * (np.ptp(later) or np.abs(later).max())
            axes.set_ylim(later.min() - margin, later.max() + margin)
    # Dashes keep a curve in sight under an equal one, as when viscosity takes all the power.
    for label, values in zip(panel.columns, curves, strict=True):
        n = panel.order.index(label)
        style = {"color": COLORS[n % len(COLORS)], "linestyle": DASHES[n % len(DASHES)]}
        axes.plot(t, values, marker="o" if len(t) < 3 else None, **style)
    if any(panel.columns):
        # Above the panel, where it hides no curve.
        place = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
        spacing = {"handlelength": 1.4, "handletextpad": 0.4, "columnspacing": 0.9}
        longest = max(map(len, panel.columns)) if panel.is_boundary else 0
        ncol = 3 if longest < 9 else 2 if longest < 17 else 1
        labels = list(map(legend_label, panel.columns))
        axes.legend(axes.lines, labels, ncol=ncol, fontsize=8, **place, **spacing)
    if axes.get_yscale() == "linear":
        axes.ticklabel_format(axis="y", scilimits=(-3, 4))
    axes.set(xlabel="$t$", ylabel=panel.label)
    axes.margins(x=0)
    axes.grid(True)
    label_short_log_axis(axes.yaxis)


def history_figure(history: History, title: str, is_finished: bool) -> Figure:
    panels = panels_of(history)
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    height = 2.1 * rows + 0.3
    figure = Figure(figsize=(max(3.1 * columns, 4.6), height))
    for n, panel in enumerate(panels):
        axes = figure.add_subplot(rows, columns, n + 1, sharex=figure.axes[0] if n else None)
        draw_panel(axes, panel, history, may_blow_up=not is_finished)
    figure.tight_layout(rect=(0, 0, 1, 1 - 0.25 / height))
    figure.set_layout_engine(None)
    figure.text(0.5, 1 - 0.1 / height, title, ha="center", va="top")
    return figure
