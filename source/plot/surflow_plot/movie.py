"""A series as a movie, and as a strip of some of its frames."""

import io
import math
from pathlib import Path

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from .arrays import Array
from .encoding import Files, figure_files
from .fields import SPEED
from .gif import encode_gif
from .legends import draw_color_bar, draw_scale_bar, draw_triad
from .options import Options
from .remarks import add_remarks
from .results import InputError
from .scene import WIDTH, Scene
from .series import Frame, FrameReader, read_frames, spread
from .strokes import draw_rims
from .style import DPI, PixelFigure
from .surface import Surface
from .survey import survey

MOVIE_DPI = 150
N_STILLS = 4
RIM_WIDTH = 3  # in pixels


class Sheet:
    """Panels beside a colour bar. The layout is in pixels, so no image is resampled."""

    def __init__(self, scene: Scene, n_panels: int, dpi: int, title: str) -> None:
        self.scene = scene
        width, height = scene.camera.width, scene.camera.height
        em = dpi // 6
        # Long channels stand in a column, since a row of them would fit no page.
        is_column = width > WIDTH and width > 2 * height
        n_rows, n_columns = (n_panels, 1) if is_column else (1, n_panels)
        rise = height + 3 * em // 2
        stack = height + (n_rows - 1) * rise
        body = max(stack, 12 * em)
        pitch = max(width + em // 2, (WIDTH + em) // n_columns)
        foot = 2 * em if scene.length_unit else 0
        size = n_columns * pitch + 7 * em, foot + body + 4 * em
        self.figure = figure = PixelFigure.sized(*size, dpi)

        self.panels = []
        for n in range(n_panels):
            row, column = divmod(n, n_columns)
            left = em // 2 + column * pitch + (pitch - width) // 2
            bottom = foot + 2 * em + (body - stack) // 2 + (n_rows - 1 - row) * rise
            axes = figure.add_image(left, bottom, np.zeros((height, width, 3), np.uint8))
            ink = scene.scale.ink
            axes.add_collection(PolyCollection([], facecolor=ink, linewidth=0, alpha=0.85))
            draw_rims(axes, scene.raster, RIM_WIDTH)
            axes.text(0.5, -0.3 * em / height, "", ha="center", va="top", transform=axes.transAxes)
            self.panels.append(axes)
        figure.text(0.5, 1 - 1.2 * em / size[1], title, ha="center")

        bar_height = min(body - 4 * em, 14 * em)
        bottom = foot + 4 * em + (body - 2 * em - bar_height) // 2
        bar = figure.add_box(size[0] - 11 * em // 2, bottom, 2 * em // 3, bar_height)
        draw_color_bar(bar, scene.scale, scene.label)
        draw_triad(figure.add_box(size[0] - 6 * em, em // 3, 4 * em, 4 * em), scene.camera.rotation)
        if scene.length_unit:
            magnification = scene.camera.scale / scene.radius
            draw_scale_bar(figure, (em, 2 * em // 3), 200, magnification, scene.length_unit)

    def show(self, panel: int, surface: Surface, caption: str) -> None:
        axes = self.panels[panel]
        axes.images[0].set_data(self.scene.image(surface))
        axes.collections[0].set_verts(self.scene.arrows(surface))
        axes.texts[0].set_text(caption)


def captions(frames: list[Frame]) -> dict[Frame, str]:
    """With the same number of decimals: the fewest that tell the frames apart, and are true."""
    times = np.array([frame.time for frame in frames])
    gap = min((gap for gap in np.diff(times) if gap > 0), default=abs(times[0]) or 1)
    if not 1e-5 < gap < 1e5:
        return {frame: f"$t$ = {frame.time:.3e}" for frame in frames}
    decimals = max(math.ceil(-math.log10(gap) - 1e-6), 0)
    decimals += bool(np.abs(times.round(decimals) - times).max() > 0.01 * gap)
    return {frame: f"$t$ = {frame.time:.{decimals}f}" for frame in frames}


def animate(
    scene: Scene, reader: FrameReader, frames: list[Frame], title: str, remarks: list[str]
) -> bytes:
    sheet = Sheet(scene, 1, MOVIE_DPI, title)
    box = add_remarks(sheet.figure, remarks)
    texts = captions(frames)

    def pixels() -> Array:
        file = io.BytesIO()
        sheet.figure.savefig(file, format="rgba", dpi=MOVIE_DPI, bbox_inches=box)
        width = int(sheet.figure.bbox.width)
        return np.frombuffer(file.getvalue(), np.uint8).reshape(-1, width, 4)[..., :3]

    def draw(frame: Frame) -> Array:
        sheet.show(0, reader.read(frame), texts[frame])
        return pixels()

    # Other frames may have colours that these lack, so the palette also gets every level.
    samples = [draw(frame) for frame in spread(frames, N_STILLS)]
    y, x = np.indices(scene.raster.depth.shape)
    samples.append(scene.lighting.paint((x + y) % 61 / 60, scene.colors))
    return encode_gif(map(draw, frames), len(frames), samples)


def strip_figure(scene: Scene, reader: FrameReader, frames: list[Frame], title: str) -> Figure:
    # A fluid that starts from rest would spend a panel on a blank surface.
    first = reader.read(frames[0])
    is_blank = first.top_speed == 0 and np.ptp(scene.levels(first)) < 1e-3
    stills = spread(frames, N_STILLS + bool(is_blank))[-N_STILLS:]
    sheet = Sheet(scene, len(stills), DPI, title)
    texts = captions(frames)
    for n, frame in enumerate(stills):
        sheet.show(n, reader.read(frame), texts[frame])
    return sheet.figure


def movie_files(
    suffix: str,
    series: Path,
    species: list[str],
    shown: str | None,
    title: str,
    remarks: list[str],
    is_finished: bool,
    options: Options,
) -> Files:
    """The view takes all species into account, so that a run's movies share it."""
    try:
        frames = read_frames(series)
    except InputError:
        if is_finished:
            raise
        return {}
    scalars = species or ["vorticity"]
    if shown and shown not in (SPEED, *scalars):
        scalars = [*scalars, shown]
    reader = FrameReader(scalars)
    found = survey(reader, frames, is_finished, options)
    if not found:
        return {}
    scene, frames = Scene(found, shown, options), found.frames
    files = figure_files(
        f"frames{suffix}", lambda: strip_figure(scene, reader, frames, title), remarks
    )
    if len(frames) > 1:
        files[f"movie{suffix}.gif"] = animate(scene, reader, frames, title, remarks)
    return files
