"""Reads surflow's own VTU files, whose nodes are in lattice order, curved cell by curved cell.

The arrays are inline, as deal.II writes them, or raw and appended, as surflow 0.1.0 wrote them.
"""

import base64
import math
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from .arrays import Array
from .results import InputError

APPENDED_START = b'<AppendedData encoding="raw">\n_'
TYPES = {"Float64": "f8", "Float32": "f4", "UInt8": "u1"}
TRIANGLE_TYPES = (5, 69)
LINEAR_QUADRILATERAL = 9
ALWAYS_READ = ("velocity", "normal", "on_rim")

# Gives the bytes that start with the values of a DataArray.
Decoder = Callable[[Element], bytes | memoryview]


@dataclass(frozen=True)
class Cells:
    """Arrays are indexed by curved cell, node and component."""

    is_triangular: bool
    degree: int
    points: Array
    fields: dict[str, Array]  # with velocity and normal, and on_rim if the surface has rims


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Run surflow again.") from error
    except (ElementTree.ParseError, ValueError, LookupError, zlib.error) as error:
        raise InputError(f"{path} is not as surflow wrote it. Run surflow again.") from error


def read_cells(index: Path, names: Sequence[str] | None = None) -> list[Cells]:
    """One entry for each piece of a .pvtu file, with all of its fields.

    If names are given, only those are decoded beside what every picture needs.
    """
    with reading(index):
        sources = [entry.attrib["Source"] for entry in ElementTree.parse(index).iter("Piece")]
        if not sources:
            raise ValueError("no pieces")
    pieces = []
    for path in (index.parent / source for source in sources):
        with reading(path):
            pieces.append(read_piece(path, names))
    return pieces


def field_names(index: Path) -> list[str]:
    """From a .pvtu file alone."""
    with reading(index):
        return [
            array.attrib["Name"] for array in ElementTree.parse(index).findall(".//PPointData/*")
        ]


def decode_inline(array: Element) -> bytes:
    # One block of zlib follows a header of four 32-bit sizes, which is 24 letters in base64.
    return zlib.decompress(base64.b64decode((array.text or "").strip()[24:]))


def open_piece(path: Path) -> tuple[Element, Decoder]:
    data = np.memmap(path, mode="r").data
    header, is_appended, _ = data[:65536].tobytes().partition(APPENDED_START)
    if not is_appended:
        return ElementTree.parse(path).getroot(), decode_inline
    start = len(header) + len(APPENDED_START) + 8  # skips an array's length
    root = ElementTree.fromstring(header + b"</VTKFile>")
    return root, lambda array: data[start + int(array.attrib["offset"]) :]


def read_piece(path: Path, names: Sequence[str] | None) -> Cells:
    root, decode = open_piece(path)
    order = "<" if root.attrib["byte_order"] == "LittleEndian" else ">"
    (piece,) = root.iter("Piece")
    n_cells = int(piece.attrib["NumberOfCells"])
    n_points = int(piece.attrib["NumberOfPoints"])
    if not 0 < n_cells < n_points:
        raise ValueError("no cells")
    arrays = {array.get("Name", "points"): array for array in piece.iter("DataArray")}

    def read(name: str, count: int) -> Array:
        if arrays[name].get("format") == "ascii":
            return np.array((arrays[name].text or "").split(), TYPES[arrays[name].attrib["type"]])
        return np.frombuffer(
            decode(arrays[name]), order + TYPES[arrays[name].attrib["type"]], count
        )

    cell_type = read("types", n_cells)[0]
    is_triangular = cell_type in TRIANGLE_TYPES
    n_nodes = n_points // n_cells
    if is_triangular:
        degree = (math.isqrt(8 * n_nodes + 1) - 3) // 2
    elif cell_type == LINEAR_QUADRILATERAL:  # degree² of them share (degree + 1)² nodes
        degree = round(1 / (math.sqrt(n_points / n_cells) - 1))
        n_nodes = (degree + 1) ** 2
    else:
        degree = math.isqrt(n_nodes) - 1

    def by_node(name: str) -> Array:
        n_components = int(arrays[name].get("NumberOfComponents", 1))
        return read(name, n_components * n_points).reshape(-1, n_nodes, n_components)

    present = [array.attrib["Name"] for array in piece.findall("PointData/DataArray")]
    wanted = [name for name in present if names is None or name in ALWAYS_READ]
    fields = dict.fromkeys([*wanted, "velocity", "normal", *(names or [])])
    return Cells(is_triangular, degree, by_node("points"), {name: by_node(name) for name in fields})
