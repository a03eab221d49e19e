"""The look that all pictures share."""

from typing import Any

import matplotlib
from matplotlib.figure import Figure

DPI = 300


def legend_place(figure: Figure, x: float) -> dict[str, Any]:
    """At the figure's lower edge, also when remarks are added below that."""
    return {"loc": "lower center", "bbox_to_anchor": (x, 0), "bbox_transform": figure.transFigure}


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
