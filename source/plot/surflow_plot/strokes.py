"""Draws streamlines and rims over the image of a surface. Sizes are in pixels."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from .arrays import Array, normalized
from .raster import Raster
from .streamlines import SPACING, Streamline, arrowheads, spacing_for, streamlines

LINE_WIDTH = 2.5
RIM_COLOR = "#15151f"


def ribbon(line: Streamline, raster: Raster, size: float) -> Array:
    """The outline of a stroke that tapers at free ends and thins where the surface turns away."""
    points = line.points[:, :2]
    x, y = np.rint(points).astype(int).T
    width = size * np.clip(1.5 * raster.normal[y, x, 2], 0.2, 1)
    if not line.is_closed:
        index = np.arange(len(points))
        width *= np.minimum((np.minimum(index, index[::-1]) + 1) / 9, 1)
    across = normalized(np.gradient(points, axis=0))[:, ::-1] * [1, -1] * width[:, None] / 2
    return np.concatenate([points + across, (points - across)[::-1]])


def draw_streamlines(axes: Axes, raster: Raster, vortices: Array, ink: str) -> float:
    """Returns the factor by which marks shrink on this surface."""
    spacing = spacing_for(raster)
    lines = streamlines(raster, spacing, vortices)
    # Strokes shrink less than the spacing, so that they stay legible.
    shrink = float(np.sqrt(spacing / SPACING))
    darts = arrowheads(lines, shrink * SPACING)
    ribbons = [ribbon(line, raster, shrink * LINE_WIDTH) for line in lines]
    for shapes, alpha in ((ribbons, 0.8 if ink == "white" else 0.55), (darts, 1)):
        axes.add_collection(PolyCollection(shapes, facecolor=ink, linewidth=0, alpha=alpha))
    return shrink


def draw_rims(axes: Axes, raster: Raster, width: float) -> None:
    if raster.rims:
        style = {"color": RIM_COLOR, "linewidth": 72 * width / axes.figure.dpi, "capstyle": "round"}
        ends = [line[[0, -1]] for line in raster.rims]
        axes.add_collection(LineCollection(ends, snap=False, zorder=1.5, **style))
