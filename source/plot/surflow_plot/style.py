"""The look that all pictures share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from .arrays import Array

DPI = 300


def legend_place(figure: Figure, x: float) -> dict[str, Any]:
    """At the figure's lower edge, also when remarks are added below that."""
    return {"loc": "lower center", "bbox_to_anchor": (x, 0), "bbox_transform": figure.transFigure}


def legend_label(text: str) -> str:
    """Matplotlib leaves out a label that starts with an underscore, as a user's name may."""
    return f" {text}" if text.startswith("_") else text


def use_style() -> None:
    """Also sets aside the user's matplotlibrc, which may ask for LaTeX or a display."""
    matplotlib.rcdefaults()
    matplotlib.rcParams.update(
        {
            "font.family": "STIXGeneral",
            "font.size": 10,
            "mathtext.fontset": "stix",
            "axes.formatter.use_mathtext": True,
            "axes.linewidth": 0.6,
            "axes.titlesize": 10,
            "grid.color": "0.9",
            "grid.linewidth": 0.5,
            "legend.fontsize": 9,
            "legend.frameon": False,
            "lines.linewidth": 1.1,
            "lines.markersize": 4,
            "xtick.labelsize": 9,
            "ytick.labelsize": 9,
            "pdf.compression": 3,
            "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
            "savefig.dpi": DPI,
        }
    )


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context():
        use_style()
        yield


class PixelFigure(Figure):  # type: ignore[misc]
    """Laid out in pixels. It brings its style along, since ticks and files are made only later."""

    saved_box: Bbox | None = None

    @staticmethod
    def sized(width: int, height: int, dpi: int = DPI) -> "PixelFigure":
        figure = PixelFigure(figsize=((width + 0.01) / dpi, (height + 0.01) / dpi), dpi=dpi)
        FigureCanvasAgg(figure)
        return figure

    def add_box(self, left: int, bottom: int, width: int, height: int) -> Axes:
        size = np.floor(self.bbox.size)
        return self.add_axes(np.array([left, bottom, width, height]) / np.tile(size, 2))

    def add_image(self, left: int, bottom: int, image: Array) -> Axes:
        axes = self.add_box(left, bottom, image.shape[1], image.shape[0])
        axes.imshow(image, origin="lower", interpolation="none", aspect="auto")
        axes.set_axis_off()
        axes.set_autoscale_on(False)
        return axes

    def draw(self, renderer: Any) -> None:
        with styled():
            super().draw(renderer)

    def get_tightbbox(self, *arguments: Any, **options: Any) -> Bbox:
        with styled():
            return super().get_tightbbox(*arguments, **options)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with styled():
            super().savefig(*arguments, **{"bbox_inches": self.saved_box} | options)
