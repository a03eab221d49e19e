"""The picture of a flow: a field as colour, streamlines and vortices on the shaded surface."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .arrays import Array
from .fields import check_field, key_of, label_of, scalars_for
from .legends import draw_color_bar, draw_scale_bar, draw_triad
from .options import Options
from .raster import Camera, Raster, rasterize, sight_of
from .remarks import add_remarks, warnings_of
from .results import InputError, Run
from .shading import Lighting
from .stage import Flow, Stage, stage_for
from .strokes import draw_rims, draw_streamlines
from .style import PixelFigure, legend_place, styled
from .vtu import Cells

RIM_WIDTH = 5  # in pixels
# A surface that is this much wider than high has its colour bar below it.
STRIP_ASPECT = 3.5

Box = tuple[int, int, int, int]


@dataclass(frozen=True)
class Layout:
    """In pixels, so that the image needs no resampling. A box is left, bottom, width and height."""

    size: tuple[int, int]
    middle: tuple[int, int]  # of the surface
    bar: Box
    orientation: str
    triad: Box
    scale_bar: tuple[int, int]

    @staticmethod
    def around(width: int, height: int) -> "Layout":
        if width > STRIP_ASPECT * height:
            right, top = max(width, 1500) + 100, height + 460
            middle, bar = (right // 2, 320 + height // 2), (right // 2 - 400, 230, 800, 36)
            triad = (right - 270, 60, 220, 220)
            return Layout((right, top), middle, bar, "horizontal", triad, (60, 190))
        right, body = max(width, 1100) + 400, max(height, 560)
        bar_height = min(body - 160, 700)
        bar = (right - 290, 200 + (body - bar_height) // 2, 36, bar_height)
        middle, triad = ((right - 320) // 2, 140 + body // 2), (right - 340, 20, 220, 220)
        return Layout((right, body + 270), middle, bar, "vertical", triad, (40, 45))


def draw_flow(axes: Axes, flow: Flow, camera: Camera, raster: Raster, ink: str) -> None:
    def in_sight(points: Array) -> Array:
        return np.reshape([p for p in camera.project(points) if raster.sees(p)], (-1, 3))

    shrink = draw_streamlines(axes, raster, in_sight(flow.vortices), ink)
    draw_rims(axes, raster, RIM_WIDTH)
    for points, label, marker, color in (
        (in_sight(flow.vortices), "vortex centre", "o", "#e0263c"),
        (in_sight(flow.reference), "reference point", "D", "#15151f"),
    ):
        if len(points):
            style = {"mfc": color, "mec": "white", "mew": 0.7 * shrink}
            style["ms"] = shrink * (5 if marker == "o" else 4)
            axes.plot(points[:, 0], points[:, 1], marker, label=label, clip_on=False, **style)


def title_of(run: Run, zoom: float) -> str:
    title = run.title
    if (time := run.get("time/end")) is not None:
        title += f", $t$ = {time:.6g}"
    return title if zoom == 1 else f"{title}, magnified {zoom:g}×"


def flow_figure(flow: Flow, stage: Stage, options: Options) -> PixelFigure:
    surface, scale = flow.surface, stage.scale
    camera = stage.camera(surface)
    sight = sight_of(surface, camera)
    raster = rasterize(surface, camera, sight)
    # Values are interpolated before they become levels, which on a logarithmic scale may jump.
    values = flow.values(options.field)
    size = np.abs(values).max() or 1
    levels = scale.levels(size * sight.image(values[:, None] / size)[..., 0].astype(float))

    layout = Layout.around(stage.width, stage.height)
    figure = PixelFigure.sized(*layout.size)
    x, y = layout.middle
    image = Lighting(raster).paint(levels, scale.colors)
    axes = figure.add_image(x - camera.width // 2, y - camera.height // 2, image)
    draw_flow(axes, flow, camera, raster, scale.ink)

    width, height = layout.size
    if axes.lines:
        spacing = {"handletextpad": 0, "columnspacing": 0.5}
        figure.legend(ncol=2, **spacing, **legend_place(figure, x / width))
    figure.text(x / width, 1 - 75 / height, title_of(flow.run, stage.zoom(surface)), ha="center")
    label = label_of(key_of(options.field), options)
    draw_color_bar(figure.add_box(*layout.bar), scale, label, layout.orientation)
    draw_triad(figure.add_box(*layout.triad), stage.rotation)
    if unit := options.length_unit or flow.run.length_unit:
        room = 180 if width < 1700 else 260
        draw_scale_bar(figure, layout.scale_bar, room, camera.scale / surface.radius, unit)
    return figure


def picture(cells: list[Cells], results: dict[str, Any], options: Options) -> Figure:
    """From the cells of a run and its entry in results.json. Matplotlib's settings are kept."""
    cells = [each for each in cells if len(each.points)]
    if not cells:
        raise InputError("There are no cells to draw.")
    check_field(options.field, cells[0].fields)
    for name in ("velocity", "normal", *scalars_for(options.field)):
        if not all(name in each.fields and np.isfinite(each.fields[name]).all() for each in cells):
            raise InputError(f"The {name} is missing or not finite on some cells.")
    try:
        run = Run.of({"run": 1, "sweep": {}, "refinements": 0} | results)
    except KeyError as error:
        raise InputError(f"The results lack {error}. Give one run of results.json.") from error
    flow = Flow.of(run, cells, options.field)
    with styled():
        figure = flow_figure(flow, stage_for([flow], options), options)
        figure.saved_box = add_remarks(figure, warnings_of([run]))
    return figure
