"""The look that all pictures share."""

import matplotlib

DPI = 300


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
