"""The frames of a time-dependent run, read one at a time."""

from dataclasses import dataclass, replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from scipy.spatial import KDTree

from .arrays import Array
from .results import InputError
from .surface import Surface, triangulate
from .vtu import Cells, read_cells, reading

MAX_FRAMES = 101
TRIANGLE_BUDGET = 80_000


@dataclass(frozen=True)
class Frame:
    time: float
    path: Path


def spread(frames: list[Frame], limit: int) -> list[Frame]:
    """Evenly, with the first and the last."""
    return [frames[round(n)] for n in np.linspace(0, len(frames) - 1, min(len(frames), limit))]


def all_frames(path: Path) -> list[Frame]:
    with reading(path):
        return [
            Frame(float(entry.attrib["timestep"]), path.parent / entry.attrib["file"])
            for entry in ElementTree.parse(path).iter("DataSet")
        ]


def read_frames(path: Path) -> list[Frame]:
    frames = all_frames(path)
    # A whole stride keeps the movie's pace even.
    stride = max(-(-(len(frames) - 1) // (MAX_FRAMES - 1)), 1)
    return frames[:-1:stride] + frames[-1:]


def joined(pieces: list[Cells]) -> Cells:
    return replace(
        pieces[0],
        points=np.concatenate([piece.points for piece in pieces]),
        fields={n: np.concatenate([piece.fields[n] for piece in pieces]) for n in pieces[0].fields},
    )


def node_places(points: Array) -> Array:
    """Moved into their cells, which tells apart the nodes that neighbours have at one point."""
    return np.reshape(0.9 * points + 0.1 * points.mean(axis=1, keepdims=True), (-1, 3))


def in_order_of(earlier: Cells, piece: Cells) -> Cells:
    """A resumed run may share out the same cells in another way. Another mesh stays as it is."""
    if piece.points.shape != earlier.points.shape or np.array_equal(piece.points, earlier.points):
        return piece
    gaps, nearest = KDTree(node_places(piece.points)).query(node_places(earlier.points))
    if gaps.max() > 1e-5 * np.ptp(earlier.points, axis=(0, 1)).max():
        return piece
    order = nearest.reshape(earlier.points.shape[:2])
    fields = {n: each.reshape(-1, each.shape[2])[order] for n, each in piece.fields.items()}
    return replace(earlier, fields=fields)


class FrameReader:
    """Frames that follow one another on one mesh get the same triangles."""

    def __init__(self, scalars: list[str]) -> None:
        self.scalars = scalars
        self.last: Cells | None = None

    def read(self, frame: Frame) -> Surface:
        piece = joined(read_cells(frame.path, self.scalars))
        if not all(np.isfinite(each).all() for each in piece.fields.values()):
            raise InputError(f"{frame.path} holds values that are not finite.")
        self.last = in_order_of(self.last, piece) if self.last else piece
        return triangulate([self.last], TRIANGLE_BUDGET, self.scalars)
