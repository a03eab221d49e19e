"""Turns figures into the contents of files. The same results give the same bytes."""

import io
from collections.abc import Callable

from matplotlib.figure import Figure

from .remarks import add_remarks
from .style import DPI

# Contents by file name, and what a process does to make them.
Files = dict[str, bytes]
Job = Callable[[], Files]


def png_bytes(figure: Figure, dpi: float = DPI) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=dpi, pil_kwargs={"compress_level": 3})
    return file.getvalue()


def figure_files(name: str, make_figure: Callable[[], Figure], remarks: list[str]) -> Files:
    figure = make_figure()
    box = add_remarks(figure, remarks)
    png, pdf = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", bbox_inches=box, pil_kwargs={"compress_level": 3})
    figure.savefig(pdf, format="pdf", bbox_inches=box, metadata={"CreationDate": None})
    return {f"{name}.png": png.getvalue(), f"{name}.pdf": pdf.getvalue()}
