"""Warnings and failures, printed below a picture so that they go wherever it goes."""

import math
import textwrap

from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from .results import Run
from .style import DPI

MAX_REMARKS = 5
MAX_NAMED_RUNS = 6
COLOR = "#b3261e"
FONT_SIZE = 8
# In inches.
MARGIN, LINE_HEIGHT, LETTER_WIDTH = 0.1, 0.14, 0.054


def name_runs(numbers: list[int]) -> str:
    named = ", ".join(map(str, numbers[:MAX_NAMED_RUNS]))
    others = len(numbers) - MAX_NAMED_RUNS
    return f"run{'s' * (len(numbers) > 1)} {named}" + (f" and {others} more" if others > 0 else "")


def warnings_of(runs: list[Run]) -> list[str]:
    """Each text once, with the runs that have it unless all do."""
    numbers: dict[str, list[int]] = {}
    for run in runs:
        for text in dict.fromkeys(run.get("warnings") or []):
            numbers.setdefault(text, []).append(run.number)
    return [
        f"Warning{'' if len(each) == len(runs) else ' in ' + name_runs(each)}: {text}"
        for text, each in numbers.items()
    ]


def add_remarks(figure: Figure, remarks: list[str]) -> Bbox | None:
    """Writes them below the figure's edge, and returns the box to save."""
    if not remarks:
        return None
    if len(remarks) > MAX_REMARKS:
        remarks = [
            *remarks[: MAX_REMARKS - 1],
            f"{len(remarks) - MAX_REMARKS + 1} more: see log.txt.",
        ]
    width, height = figure.get_size_inches()
    n_letters = int((width - 2 * MARGIN) / LETTER_WIDTH)
    lines = [
        line
        for text in remarks
        for line in textwrap.wrap(text, n_letters, subsequent_indent="    ")
    ]
    for n, line in enumerate(lines, 1):
        place = MARGIN / width, -n * LINE_HEIGHT / height
        figure.text(*place, line, color=COLOR, size=FONT_SIZE, parse_math=False)
    # Whole pixels, so that an image needs no resampling, and a trifle so that none is rounded away.
    band = (math.ceil((len(lines) * LINE_HEIGHT + MARGIN) * DPI) + 1e-6) / DPI
    return Bbox([[0, -band], [width, height]])
