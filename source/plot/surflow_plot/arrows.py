"""Short arrows that bend with the flow. They keep their places, where streamlines would flicker."""

import numpy as np
from scipy import ndimage

from .arrays import Array, lengths, normalized
from .raster import Raster
from .rims import near_rims

# In pixels.
SPACING = 24
LENGTH = 27
# From tail to tip: the share of the length, and the half width in pixels.
PROFILE = np.array([(0, 0.25), (0.25, 0.5), (0.5, 0.7), (0.72, 0.8), (0.7, 2.7), (1, 0)])
N_STEPS = 4


def arrow_places(raster: Raster) -> Array:
    """Pixels (x, y) that are evenly spaced on the surface, so that they crowd where it turns."""
    y, x = np.nonzero((raster.covered & (raster.normal[..., 2] > 0.3))[::3, ::3])
    free = np.column_stack([3 * x, 3 * y, raster.depth[3 * y, 3 * x]]).astype(np.float32)
    distance = np.full(len(free), np.inf)
    places = []
    while len(free):
        place = free[distance.argmin()]
        places.append(place[:2].copy())
        distance = np.minimum(distance, lengths(free - place))
        free, distance = free[distance >= SPACING], distance[distance >= SPACING]
    return np.reshape(places, (-1, 2))


def arrows(places: Array, velocity: Array, raster: Raster) -> Array:
    """Outlines, from an image of the velocity in the camera's frame. Speed 1 is the longest."""

    def sample(image: Array, points: Array) -> Array:
        result: Array = ndimage.map_coordinates(image, points.T[::-1], order=1)
        return result

    def flow(points: Array) -> Array:
        return np.column_stack([sample(velocity[..., n], points) for n in range(3)])

    # The root keeps slow flow in sight.
    size = np.sqrt(np.minimum(lengths(flow(places)), 1))
    places, size = places[size > 0.1], size[size > 0.1]
    step = (LENGTH / N_STEPS * size)[:, None]
    path = [places]
    for _ in range(N_STEPS // 2):
        for end, sign in ((-1, 1), (0, -1)):
            halfway = path[end] + sign * step / 2 * normalized(flow(path[end]))[:, :2]
            point = path[end] + sign * step * normalized(flow(halfway))[:, :2]
            path = [*path, point] if end else [point, *path]

    # An arrow that passes over an edge would take up the flow of what lies behind.
    barrier = near_rims(raster.rims, raster.depth.shape, LENGTH // N_STEPS // 2)
    depth = np.where(raster.covered & ~barrier, raster.depth, np.nan)
    depths = np.array([sample(depth, points) for points in path])
    stays = (np.abs(np.diff(depths, axis=0)) < 2 * LENGTH / N_STEPS).all(axis=0)

    blend = np.maximum(1 - np.abs(N_STEPS * PROFILE[:, :1] - np.arange(N_STEPS + 1)), 0)
    line = np.stack(path, axis=1)
    across = normalized(blend @ np.gradient(line, axis=1))[..., ::-1] * [1, -1]
    across *= PROFILE[:, 1:] * np.minimum(1.4 * size, 1)[:, None, None]
    outlines = np.concatenate([blend @ line + across, (blend @ line - across)[:, ::-1]], axis=1)
    result: Array = outlines[stays]
    return result
