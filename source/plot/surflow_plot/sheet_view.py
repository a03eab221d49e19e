"""The view of a flat sheet: face on, with its long side across the page."""

import numpy as np
from scipy.spatial import ConvexHull

from .arrays import Array, lengths, normalized
from .surface import Surface

# A turn away from the axes, or from their order, must gain this factor.
GAIN = 1.05


def is_flat(surface: Surface) -> bool:
    normal = surface.normal[0]
    is_level = np.abs(surface.normal @ normal).min() > 0.9999
    return bool(surface.is_open and is_level and np.ptp(surface.points @ normal) < 0.02)


def face_on(surface: Surface) -> Array:
    """From the side of the normal, so that positive vorticity turns anticlockwise."""
    eye = normalized(surface.normal[0].astype(float))
    axis = next(axis for axis in np.eye(3) if abs(axis @ eye) < 0.8)
    right = normalized(axis - (axis @ eye) * eye)
    plane = np.array([right, np.cross(eye, right)])

    # The smallest rectangle around the sheet has a side along its convex hull.
    outline = surface.points[surface.rims.ravel()] @ plane.T
    hull = outline[ConvexHull(outline, qhull_options="QJ").vertices]
    sides = hull - np.roll(hull, 1, axis=0)
    along = np.vstack([[1, 0], normalized(sides[lengths(sides) > 0])])
    across = along[:, ::-1] * [-1, 1]
    widths, heights = np.ptp(hull @ along.T, axis=0), np.ptp(hull @ across.T, axis=0)
    areas = widths * heights
    best = 0 if areas[0] <= GAIN * areas.min() else areas.argmin()
    right = (across if heights[best] > GAIN * widths[best] else along)[best] @ plane
    right *= np.sign(right[np.abs(right).argmax()])
    return np.array([right, np.cross(eye, right), eye])
