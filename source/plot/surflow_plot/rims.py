"""The parts of the rims that are in sight, as lines and as pixels. Positions are in pixels."""

import numpy as np
from scipy import ndimage

from .arrays import Array, lengths

# How far behind the depth buffer a rim may lie, which samples the surface only at whole pixels.
TOLERANCE = 1.5


def pixels_of(points: Array) -> tuple[Array, Array]:
    x, y = np.rint(points[:, :2]).astype(int).T
    return y, x


def visible_rims(segments: Array, covered: Array, depth: Array) -> list[Array]:
    """Lines with a point (x, y) in each pixel, from the ends (x, y, depth) of straight segments."""
    if not len(segments):
        return []
    # A rim lies at the edge of its own pixels, so the farthest of its neighbours decides.
    farthest = ndimage.minimum_filter(np.where(covered, depth, -np.inf), 3)
    lines = []
    for start, end in segments:
        points = np.linspace(start, end, int(lengths(end - start)) + 2)
        is_seen = points[:, 2] > farthest[pixels_of(points)] - TOLERANCE
        bounds = np.flatnonzero(np.diff(is_seen, prepend=False, append=False)).reshape(-1, 2)
        lines += [points[first:last, :2] for first, last in bounds if last - first > 1]
    return lines


def near_rims(lines: list[Array], shape: tuple[int, ...], reach: int) -> Array:
    """The pixels within reach of the lines. They also mark a slit too narrow to show as a gap."""
    image = np.zeros(shape, bool)
    for line in lines:
        image[pixels_of(line)] = True
    result: Array = ndimage.maximum_filter(image, 2 * reach + 1)
    return result
