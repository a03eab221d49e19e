"""Reads surflow's own VTU files: raw appended arrays, and nodes in lattice order, cell by cell."""

import math
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from .arrays import Array
from .results import InputError

DATA_START = b'<AppendedData encoding="raw">\n_'
TYPES = {"Float64": "f8", "Float32": "f4", "UInt8": "u1"}
TRIANGLE_TYPES = (5, 69)


@dataclass(frozen=True)
class Piece:
    """Arrays are indexed by cell, node and component, and are read from the disk on demand."""

    is_triangular: bool
    degree: int
    points: Array
    velocity: Array
    normal: Array


def read_pieces(index: Path) -> list[Piece]:
    """The pieces that a .pvtu file names."""
    path = index
    try:
        pieces = []
        for entry in ElementTree.parse(index).iter("Piece"):
            path = index.parent / entry.attrib["Source"]
            pieces.append(read_piece(path))
        return pieces
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Run surflow again.") from error
    except (ElementTree.ParseError, ValueError, KeyError) as error:
        raise InputError(f"{path} is not as surflow wrote it. Run surflow again.") from error


def read_piece(path: Path) -> Piece:
    data = np.asarray(np.memmap(path, mode="r"))
    header, _ = data[:65536].tobytes().split(DATA_START, 1)
    root = ElementTree.fromstring(header + b"</VTKFile>")
    order = "<" if root.attrib["byte_order"] == "LittleEndian" else ">"
    (piece,) = root.iter("Piece")
    n_cells = int(piece.attrib["NumberOfCells"])
    n_nodes = int(piece.attrib["NumberOfPoints"]) // max(n_cells, 1)
    arrays = {array.attrib["Name"]: array.attrib for array in piece.iter("DataArray")}

    def read(name: str, *shape: int) -> Array:
        start = len(header) + len(DATA_START) + int(arrays[name]["offset"]) + 8  # skips the length
        kind = order + TYPES[arrays[name]["type"]]
        return np.frombuffer(data, kind, math.prod(shape), start).reshape(shape)

    is_triangular = read("types", n_cells)[0] in TRIANGLE_TYPES
    degree = (math.isqrt(8 * n_nodes + 1) - 3) // 2 if is_triangular else math.isqrt(n_nodes) - 1
    points, velocity, normal = (
        read(name, n_cells, n_nodes, 3) for name in ("points", "velocity", "normal")
    )
    return Piece(is_triangular, degree, points, velocity, normal)
