"""Chooses from where to look at a surface."""

import numpy as np

from .arrays import Array, lengths, normalized
from .sheet_view import face_on, is_flat
from .surface import Surface

N_DIRECTIONS = 140
N_SAMPLES = 5000
GRID = 32
N_RIM_SAMPLES = 200
# With fewer, the far side would show through the gaps and pass for an opening.
N_OPEN_SAMPLES = 25_000


def frame(towards_eye: Array, up: Array) -> Array:
    """The rotation whose rows point to the right, upwards and to the eye."""
    right = normalized(np.cross(up, towards_eye))
    return np.array([right, np.cross(towards_eye, right), towards_eye])


def directions() -> Array:
    """A Fibonacci lattice on the sphere. It misses the poles."""
    n = np.arange(N_DIRECTIONS) + 0.5
    z, angle = 1 - 2 * n / N_DIRECTIONS, np.pi * (3 - np.sqrt(5)) * n
    return np.column_stack(
        [np.sqrt(1 - z**2) * np.cos(angle), np.sqrt(1 - z**2) * np.sin(angle), z]
    )


def exposure(points: Array, normals: Array, rotation: Array) -> Array:
    """The cosine at which each point is seen, or 0 where a coarse depth buffer hides it."""
    x, y, depth = rotation @ points.T
    column, row = np.clip((np.array([x, y]) + 1) * GRID / 2, 0, GRID - 1).astype(int)
    pixel = row * GRID + column
    nearest = np.empty(GRID**2)
    from_afar = np.argsort(depth)
    nearest[pixel[from_afar]] = depth[from_afar]
    result: Array = np.maximum(normals @ rotation[2], 0) * (depth > nearest[pixel] - 6 / GRID)
    return result


def spread_over(sizes: Array, count: int) -> Array:
    """Indices, each as often as its share of the sizes."""
    below = np.cumsum(sizes, dtype=float)
    result: Array = np.searchsorted(below, np.linspace(0, below[-1], count, endpoint=False))
    return result


def rim_samples(surface: Surface) -> Array:
    start, end = surface.points[surface.rims.T]
    result: Array = surface.rims[spread_over(lengths(end - start), N_RIM_SAMPLES), 0]
    return result


def open_exposure(
    surface: Surface, samples: Array, rims: Array, rotation: Array
) -> tuple[Array, float]:
    """The exposure of the samples from either side, and from 0 to 1 how well the openings show."""
    vertices = np.concatenate([samples, rims])
    normals = surface.normal[vertices]
    sides = np.sign(normals @ rotation[2])
    seen = exposure(surface.points[vertices], sides[:, None] * normals, rotation)
    seen, rims_seen = seen[: len(samples)], seen[len(samples) :]
    # An opening looks like one if some of the other side shows through it.
    lesser_side = (1 - abs(seen @ sides[: len(samples)]) / (seen.sum() or 1)) / 2
    return seen, float(np.minimum(rims_seen / 0.3, 1).mean() + min(lesser_side / 0.25, 1)) / 2


def choose_view(
    surface: Surface, landmarks: Array, weights: Array, activity: Array | None = None
) -> Array:
    """Shows much of the surface, above all where it is active, and the weighted landmarks.

    The activity of a vertex is its speed, unless given.
    """
    if is_flat(surface):
        return face_on(surface)
    n_samples = N_OPEN_SAMPLES if surface.is_open else N_SAMPLES
    samples = surface.triangles[spread_over(surface.areas(), n_samples), 0]
    rims = rim_samples(surface) if surface.is_open else None
    points, normals = surface.points[samples], surface.normal[samples]
    interest = 0.3 + (lengths(surface.velocity) if activity is None else activity)[samples]
    offsets = points - landmarks.reshape(-1, 1, 3)
    bearings = normalized(offsets) * (lengths(offsets) > 0.03)[..., None]

    variances, axes = np.linalg.eigh(np.cov(points.T))
    thin_axis, flatness = axes[:, 0], 1 - np.sqrt(max(variances[0], 0) / variances[1])
    z_axis = np.array([0, 0, 1.0])

    def score(direction: Array) -> float:
        rotation = frame(direction, z_axis)
        if rims is None:
            seen, openings = exposure(points, normals, rotation), 0.0
        else:
            seen, openings = open_exposure(surface, samples, rims, rotation)
        shown = 4 * (seen @ interest) / interest.sum() + 2.5 * openings
        # A landmark is seen well if the line of sight keeps 30 degrees clear of the surface.
        clearance = np.arccos(np.clip((bearings @ direction).max(axis=1), 0, 1))
        shown += np.minimum(clearance / np.radians(30), 1) ** 2 @ weights
        # Seen squarely, a flat shape would lose its relief. Ties go to a view from above.
        squareness = max(0, (abs(direction @ thin_axis) - 0.68) / 0.32)
        return float(shown * (1 - 0.6 * flatness * squareness) + 0.05 * direction @ [0.5, -0.6, 1])

    eye = max(directions(), key=score)
    if flatness > 0.2:  # as if it lay on a table
        return frame(eye, thin_axis * np.copysign(1, eye @ thin_axis))
    if variances[2] > 1.5 * variances[1]:  # with its length across the page
        up = np.cross(eye, axes[:, 2])
        return frame(eye, up * np.copysign(1, up[2]))
    return frame(eye, z_axis)
