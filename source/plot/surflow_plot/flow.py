"""The picture of a flow: speed as colour, streamlines and vortex centres on the shaded surface."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from .arrays import Array, lengths, normalized
from .raster import Camera, Raster, rasterize
from .results import Run, grouped
from .shading import COLORS, shade
from .streamlines import Streamline, arrowheads, streamlines
from .style import DPI, legend_place
from .surface import triangulate
from .view import choose_view
from .vtu import read_pieces

MAX_PICTURES = 6
MAX_LANDMARKS = 12
SPEED_LABEL = r"speed $|\mathbf{u}|$"
# In pixels.
WIDTH, HEIGHT = 1300, 1050
SPACING = 25
LINE_WIDTH = 2.5
RIM_WIDTH = 5
RIM_COLOR = "#15151f"


def runs_to_draw(runs: list[Run]) -> list[Run]:
    """The finest run of each scheme and sweep value. If those are too many, one scheme's go."""
    solved = [run for run in runs if run.get("solution/surface")]
    groups = grouped(solved, lambda run: (run.scheme, run.sweep)).values()
    finest = [max(group, key=lambda run: (run.refinements, run.degree)) for group in groups]
    if len(finest) > MAX_PICTURES:
        finest = max(grouped(finest, lambda run: run.scheme).values(), key=len)
    spread = np.linspace(0, len(finest) - 1, min(len(finest), MAX_PICTURES))
    return [finest[round(index)] for index in spread]


def landmarks(vortices: Array, strengths: Array, reference: Array) -> tuple[Array, Array]:
    """The points to keep in sight with their weights: above all, what the run measured."""
    strongest = np.argsort(-strengths)[:MAX_LANDMARKS]
    points = list(vortices[strongest])
    weights = list(0.8 * strengths[strongest] / (strengths[strongest].sum() or 1))
    for point in reference:
        points += [point, *vortices[np.argsort(lengths(vortices - point))[:1]]]
    return np.array(points), np.array(weights + [1.0] * (len(points) - len(weights)))


def ribbon(line: Streamline, raster: Raster) -> Array:
    """The outline of a stroke that tapers at free ends and thins where the surface turns away."""
    points = line.points[:, :2]
    x, y = np.rint(points).astype(int).T
    width = LINE_WIDTH * np.clip(1.5 * raster.normal[y, x, 2], 0.2, 1)
    if not line.is_closed:
        index = np.arange(len(points))
        width *= np.minimum((np.minimum(index, index[::-1]) + 1) / 9, 1)
    across = normalized(np.gradient(points, axis=0))[:, ::-1] * [1, -1] * width[:, None] / 2
    return np.concatenate([points + across, (points - across)[::-1]])


def draw_streamlines(axes: Axes, raster: Raster, vortices: Array) -> None:
    lines = streamlines(raster, SPACING, vortices)
    darts = arrowheads(lines, SPACING)
    ribbons = [ribbon(line, raster) for line in lines]
    for shapes, alpha in ((ribbons, 0.8), (darts, 1)):
        axes.add_collection(PolyCollection(shapes, facecolor="white", linewidth=0, alpha=alpha))


def draw_rims(axes: Axes, raster: Raster, width: float) -> None:
    """The width is in pixels."""
    if raster.rims:
        style = {"color": RIM_COLOR, "linewidth": 72 * width / axes.figure.dpi, "capstyle": "round"}
        ends = [line[[0, -1]] for line in raster.rims]
        axes.add_collection(LineCollection(ends, snap=False, zorder=1.5, **style))


def draw_triad(axes: Axes, rotation: Array) -> None:
    axes.set(xlim=(-1.4, 1.4), ylim=(-1.4, 1.4))
    for name, (x, y, depth) in zip("xyz", rotation.T, strict=True):
        if np.hypot(x, y) < 1e-3:  # seen end on
            continue
        color = "0.15" if depth >= 0 else "0.55"
        axes.plot([0, x], [0, y], color=color, linewidth=0.7)
        label = np.array([x, y]) + 0.35 * normalized(np.array([x, y]))
        axes.text(*label, f"${name}$", color=color, ha="center", va="center", size=8)


def draw_color_bar(axes: Axes, colors: ScalarMappable, label: str, **options: Any) -> None:
    bar = Colorbar(axes, colors, label=label, **options)
    bar.outline.set_linewidth(0.4)
    bar.formatter.set_powerlimits((-2, 3))
    bar.ax.yaxis.set_offset_position("left")


def flow_figure(directory: Path, run: Run) -> Figure:
    surface = triangulate(read_pieces(directory / run.get("solution/surface")))
    vortices = surface.scaled([vortex["position"] for vortex in run.get("vortices")])
    strengths = np.abs([vortex["vorticity"] for vortex in run.get("vortices")])
    reference = surface.scaled(run.get("reference_point/position") or [])
    rotation = choose_view(surface, *landmarks(vortices, strengths, reference))
    camera = Camera.framing(surface, rotation, WIDTH, HEIGHT)
    raster = rasterize(surface, camera)

    # The layout is in pixels, so that the image needs no resampling.
    body = max(camera.height, 560 if surface.is_open else 720)
    size = np.array([max(camera.width, 1100) + 400, body + 270])
    figure = Figure(figsize=(size + 0.01) / DPI, dpi=DPI)

    def add_axes(left: int, bottom: int, width: int, height: int) -> Axes:
        return figure.add_axes(np.array([left, bottom, width, height]) / np.tile(size, 2))

    left, bottom = (size[0] - 320 - camera.width) // 2, 140 + (body - camera.height) // 2
    axes = add_axes(left, bottom, camera.width, camera.height)
    axes.imshow(shade(raster), origin="lower", interpolation="none", aspect="auto")
    axes.set_axis_off()
    axes.set_autoscale_on(False)

    def in_sight(points: Array) -> Array:
        return np.reshape([p for p in camera.project(points) if raster.sees(p)], (-1, 3))

    draw_streamlines(axes, raster, in_sight(vortices))
    draw_rims(axes, raster, RIM_WIDTH)
    for points, label, marker, color in (
        (in_sight(vortices), "vortex centre", "o", "#e0263c"),
        (in_sight(reference), "reference point", "D", "#15151f"),
    ):
        if len(points):
            style = {"mfc": color, "mec": "white", "mew": 0.7, "ms": 5 if marker == "o" else 4}
            axes.plot(points[:, 0], points[:, 1], marker, label=label, **style)
    middle = (size[0] - 320) / 2 / size[0]
    if axes.lines:
        figure.legend(ncol=2, handletextpad=0, **legend_place(figure, middle))
    figure.text(middle, 1 - 75 / size[1], run.title, ha="center")

    colors = ScalarMappable(Normalize(0, surface.top_speed or 1), COLORS)
    bar_height = min(body - 260, 700)
    bar_axes = add_axes(size[0] - 290, 170 + (body - bar_height) // 2, 36, bar_height)
    draw_color_bar(bar_axes, colors, SPEED_LABEL)
    triad = add_axes(size[0] - 340, 20, 220, 220)
    triad.set_axis_off()
    draw_triad(triad, rotation)
    return figure
