"""The charts of a study: convergence, efficiency, sweeps and counts."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .arrays import Array
from .chart import Chart, curve
from .results import Run, grouped

MAX_CURVES = 16


@dataclass(frozen=True)
class Measure:
    path: str
    label: str
    # The optimal order, less the degree k.
    taylor_hood_order: int
    stream_function_order: int

    def order(self, run: Run) -> int:
        is_mixed = run.formulation == "Taylor-Hood"
        return run.degree + (self.taylor_hood_order if is_mixed else self.stream_function_order)


MEASURES = [
    Measure("errors/velocity_l2", r"$\Vert \mathbf{u}_h - \mathbf{u}\Vert _{L^2}$", 1, 1),
    Measure("errors/pressure_l2", r"$\Vert p_h - p\Vert _{L^2}$", 0, 1),
    Measure("norms/normal_velocity_l2", r"$\Vert \mathbf{u}_h \cdot \mathbf{n}\Vert _{L^2}$", 1, 1),
    Measure("errors/velocity_h1", r"$|\mathbf{u}_h - \mathbf{u}|_{H^1}$", 0, 0),
    Measure("errors/pressure_h1", r"$|p_h - p|_{H^1}$", -1, 0),
    Measure("norms/divergence_l2", r"$\Vert \mathrm{div}_\Gamma\, \mathbf{u}_h\Vert _{L^2}$", 0, 0),
]


def measures_of(runs: list[Run]) -> list[Measure]:
    return [measure for measure in MEASURES if any(run.get(measure.path) for run in runs)]


def draw_slopes(chart: Chart, panel: Axes, measure: Measure) -> None:
    """One line for each optimal order, just below the lowest series that should have it."""
    curves: dict[int, list[Array]] = {}
    for runs in chart.series.values():
        points = curve(runs, "mesh/h", measure.path, positive=True)
        if len(points) > 1:
            curves.setdefault(measure.order(runs[0]), []).append(np.array(points[:2]).T)
    for order, ends in curves.items():
        h, errors = min(ends, key=lambda end: float(np.log(end[1, 0]) - order * np.log(end[0, 0])))
        line = (h / h[0]) ** order
        line *= 0.4 * min(errors / line)
        panel.plot(h, line, ":", color="0.3", linewidth=0.9)
        middle = np.sqrt(h.prod()), np.sqrt(line.prod())
        panel.annotate(f"$h^{{{order}}}$", middle, (2, -1), textcoords="offset points", va="top")


def convergence_figure(runs: list[Run]) -> Figure:
    measures = measures_of(runs)
    chart = Chart(runs, {"refinements"}, len(measures))
    for panel, measure in zip(chart.panels, measures, strict=True):
        panel.set(xscale="log", yscale="log", xlabel="mesh size $h$", title=measure.label)
        chart.plot(panel, "mesh/h", measure.path)
        draw_slopes(chart, panel, measure)
    return chart.finish()


def efficiency_figure(runs: list[Run]) -> Figure:
    measure = measures_of(runs)[0]
    is_refined = len(grouped(runs, lambda run: run.refinements)) > 1
    chart = Chart(runs, {"refinements"} if is_refined else {"refinements", "degree"}, 2)
    costs = {"unknowns": "unknowns", "seconds/total": "time in seconds"}
    for panel, (path, label) in zip(chart.panels, costs.items(), strict=True):
        panel.set(xscale="log", yscale="log", xlabel=label, ylabel=measure.label)
        chart.plot(panel, path, measure.path)
    return chart.finish()


def swept_quantities(runs: list[Run]) -> dict[str, str]:
    """Paths and labels of what the runs have, and of side issues only if the sweep changes them."""

    def changes(path: str) -> bool:
        series = grouped(runs, lambda run: (run.scheme, run.degree, run.refinements)).values()
        return any(len({f"{run.get(path) or 0:.5g}" for run in each}) > 1 for each in series)

    quantities = {"reference_point/vortex_distance": "vortex distance"}
    if any(run.get("errors") for run in runs):
        quantities |= {measure.path: measure.label for measure in MEASURES[:3]}
    else:
        quantities["norms/velocity_l2"] = r"$\Vert \mathbf{u}_h\Vert _{L^2}$"
        quantities["norms/pressure_l2"] = r"$\Vert p_h\Vert _{L^2}$"
    side_issues = {"reference_point/gaussian_curvature": "Gaussian curvature"}
    if any(run.get("solver") for run in runs):
        side_issues["solver/iterations"] = "iterations"
    else:
        side_issues |= {"reference_point/weingarten_trace": "Weingarten trace"}
        quantities |= {"unknowns": "unknowns"}
    quantities |= {path: label for path, label in side_issues.items() if changes(path)}
    return {
        path: label
        for path, label in quantities.items()
        if any(run.get(path) is not None for run in runs)
    }


def spans_decades(values: list[float]) -> bool:
    return bool(values) and min(values) > 0 and max(values) >= 100 * min(values)


def sweep_figure(runs: list[Run], name: str) -> Figure:
    """Along one constant, with a curve for each combination of the others."""
    quantities = swept_quantities(runs)
    swept = [run.get(f"sweep/{name}") for run in runs]
    chart = Chart([run.without_swept(name) for run in runs], set(), len(quantities))
    for panel, (path, label) in zip(chart.panels, quantities.items(), strict=True):
        panel.set(xlabel=name, ylabel=label)
        nonzero = [value for value in swept if value != 0]
        if spans_decades(swept):
            panel.set_xscale("log")
        elif spans_decades(nonzero):
            panel.set_xscale("symlog", linthresh=min(nonzero))
        if spans_decades([run.get(path) for run in runs if run.get(path) is not None]):
            panel.set_yscale("log")
        chart.plot(panel, f"sweep/{name}", path)
    return chart.finish()


def sweep_figures(runs: list[Run]) -> dict[str, Callable[[], Figure]]:
    """`sweep` runs along the constant with the most values, and `sweep-NAME` along another."""
    combinations = {run.sweep for run in runs}
    n_values = Counter(name for name, _ in sorted({pair for c in combinations for pair in c}))
    figures: dict[str, Callable[[], Figure]] = {}
    for name, n in n_values.most_common():
        if n > 1 and (not figures or len(combinations) <= MAX_CURVES * n):
            figures[f"sweep-{name}" if figures else "sweep"] = partial(sweep_figure, runs, name)
    return figures


def predicted_unknowns(run: Run, total: bool) -> int:
    """The count for a flat periodic mesh with as many quads, or cut cubes, as the run has."""
    k = run.degree

    def scalar(degree: int) -> int:
        layers = degree + 1 if run.method == "TraceFEM" else 1
        return int(run.get("mesh/cells")) * degree**2 * layers

    if run.formulation == "Taylor-Hood":
        return 3 * scalar(k) + scalar(k - 1)
    return 2 * scalar(k + 1) + (4 if total else 0) * scalar(k)


def unknowns_figure(runs: list[Run]) -> Figure:
    chart = Chart(runs, {"degree"}, 2)
    titles = {"unknowns": "main system", "unknowns_total": "with the reconstructions"}
    for panel, (path, title) in zip(chart.panels, titles.items(), strict=True):
        panel.set(yscale="log", xlabel="degree $k$", ylabel="unknowns", title=title)
        panel.set_xticks(sorted({run.degree for run in runs}))
        chart.plot(panel, "degree", path, linestyle="none")
        for series in chart.series.values():
            points = sorted((r.degree, predicted_unknowns(r, path != "unknowns")) for r in series)
            color = chart.style(series[0])["color"]
            panel.plot(*zip(*points, strict=True), color=color, lw=0.8, zorder=1.9)
        panel.plot([], [], color="0.4", lw=0.8, label="formula for a flat mesh")
    return chart.finish()


def study_figures(runs: list[Run]) -> dict[str, Callable[[], Figure]]:
    """By name, the charts for which the study has data."""
    figures: dict[str, Callable[[], Figure]] = {}
    measured = [run for run in runs if any((run.get("errors") or {}).values())]
    counted = [run for run in runs if not run.get("solver")]

    methods = grouped(measured, lambda run: run.method)
    for method, group in methods.items():
        if len(grouped(group, lambda run: run.refinements)) > 1:
            name = f"convergence-{method}" if len(methods) > 1 else "convergence"
            figures[name] = partial(convergence_figure, group)
    if len(grouped(measured, lambda run: (run.scheme, run.degree, run.refinements))) > 1:
        figures["efficiency"] = partial(efficiency_figure, measured)
    figures |= sweep_figures(runs)
    if len(grouped(counted, lambda run: run.degree)) > 1:
        figures["unknowns"] = partial(unknowns_figure, counted)
    return figures
