"""What explains a surface's picture: the colour bar, the axes and the scale bar."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .arrays import Array, normalized
from .fields import typeset
from .scales import Scale


def round_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return power * max(step for step in (1, 2, 5) if step == 1 or step * power <= value)


def draw_triad(axes: Axes, rotation: Array) -> None:
    axes.set(xlim=(-1.4, 1.4), ylim=(-1.4, 1.4))
    axes.set_axis_off()
    for name, (x, y, depth) in zip("xyz", rotation.T, strict=True):
        if np.hypot(x, y) < 0.1:  # seen end on
            continue
        color = "0.15" if depth >= -1e-6 else "0.55"
        axes.plot([0, x], [0, y], color=color, linewidth=0.7)
        label = np.array([x, y]) + 0.35 * normalized(np.array([x, y]))
        axes.text(*label, f"${name}$", color=color, ha="center", va="center", size=8)


def draw_color_bar(axes: Axes, scale: Scale, label: str, orientation: str = "vertical") -> None:
    colors = ScalarMappable(scale.norm, scale.colors)
    bar = Colorbar(axes, colors, label=label, extend=scale.pointed_ends, orientation=orientation)
    bar.outline.set_linewidth(0.4)
    if scale.log_above is None:
        bar.formatter.set_powerlimits((-2, 3))
    bar.ax.yaxis.set_offset_position("left")


def draw_scale_bar(
    figure: Figure, corner: tuple[int, int], room: int, magnification: float, unit: str
) -> None:
    """The lower left corner and the room are in pixels, the magnification in pixels per unit."""
    length = round_down(room / magnification)
    width, height = figure.bbox.size
    left, right = np.array([corner[0], corner[0] + length * magnification]) / width
    y = corner[1] / height
    style = {"color": "0.1", "linewidth": 2, "solid_capstyle": "butt"}
    figure.add_artist(Line2D([left, right], [y, y], **style))
    above = y + figure.dpi / 25 / height
    figure.text(
        (left + right) / 2, above, f"{length:g} {typeset(unit)}", ha="center", va="bottom", size=9
    )
