"""The flags of surflow-plot."""

import argparse
from dataclasses import dataclass
from pathlib import Path

from .options import Options, finite_numbers

# The flags whose values may start with a minus, and how many numbers each takes.
SIGNED_FLAGS = {"--view": 3, "--up": 3, "--range": 2, "--factor": 1}


@dataclass(frozen=True)
class Request:
    directory: Path
    options: Options
    names_field: bool  # without --field, movies choose their own
    is_separate: bool


def attach_values(arguments: list[str]) -> list[str]:
    """Writes --view -1 0 0 as --view=-1,0,0, since argparse would take -z or -1e3 for a flag."""
    joined, rest = [], list(arguments)
    while rest:
        word = rest.pop(0)
        if word in SIGNED_FLAGS and rest and not rest[0].startswith("--"):
            value = rest.pop(0)
            while rest and 0 < len(finite_numbers(value)) < SIGNED_FLAGS[word]:
                if not finite_numbers(rest[0]):
                    break
                value += f",{rest.pop(0)}"
            word += f"={value}"
        joined.append(word)
    return joined


def parse(arguments: list[str]) -> Request:
    parser = argparse.ArgumentParser(
        prog="surflow-plot",
        description="Draws a study's flows, charts and movies into OUTPUT_DIRECTORY/pictures.",
    )
    add = parser.add_argument
    add("directory", type=Path, metavar="OUTPUT_DIRECTORY", help="the folder that surflow wrote")
    add("--view", metavar="DIRECTION", help="towards the eye, such as x, -z or 1,-2,0.5")
    add("--up", metavar="DIRECTION", help="what points upwards on the page")
    add("--field", metavar="NAME", help="what the colours show, such as pressure or a species")
    add("--range", metavar="LOW,HIGH", help="the ends of the colour bar, after the factor")
    add("--unit", metavar="TEXT", help="the unit on the colour bar, such as µm/min")
    add("--factor", metavar="NUMBER", default=1, help="multiplies the values shown")
    add("--length-unit", metavar="TEXT", help="the unit of the coordinates, for a scale bar")
    add("--separate", action="store_true", help="give each run its own camera and colour scale")
    given = parser.parse_args(attach_values(arguments))
    options = Options(
        view=given.view,
        up=given.up,
        field="speed" if given.field is None else given.field,
        color_range=given.range,
        unit=given.unit,
        factor=given.factor,
        length_unit=given.length_unit,
    )
    return Request(given.directory, options, given.field is not None, given.separate)
