"""The frames of a time-dependent run, read one at a time onto the same triangles."""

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


class FrameReader:
    """Puts each frame's nodes in the order of the first: a resumed run may have other pieces."""

    def __init__(self, scalars: list[str]) -> None:
        self.scalars = scalars
        self.first: Cells | None = None
        self.last_points = self.order = np.empty(0)

    def read(self, frame: Frame) -> Surface:
        piece = joined(read_cells(frame.path, self.scalars))
        if not all(np.isfinite(each).all() for each in piece.fields.values()):
            raise InputError(f"{frame.path} holds values that are not finite.")
        first = self.first = self.first or piece
        if not np.array_equal(piece.points, first.points):
            if not np.array_equal(piece.points, self.last_points):
                self.last_points = piece.points
                _, nearest = KDTree(node_places(piece.points)).query(node_places(first.points))
                self.order = nearest.reshape(first.points.shape[:2])
            fields = {
                n: each.reshape(-1, each.shape[2])[self.order] for n, each in piece.fields.items()
            }
            piece = replace(first, fields=fields)
        return triangulate([piece], TRIANGLE_BUDGET, self.scalars)
