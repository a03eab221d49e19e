"""Chooses from where to look at a surface."""

from collections.abc import Callable
from dataclasses import dataclass, field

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
Z_AXIS = np.array([0, 0, 1.0])


@dataclass(frozen=True)
class Motif:
    """A surface with what is worth seeing on it."""

    surface: Surface
    landmarks: Array = field(default_factory=lambda: np.empty((0, 3)))
    weights: Array = field(default_factory=lambda: np.empty(0))
    activity: Array | None = None  # of each vertex; by default its speed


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


def samples_of(surface: Surface, count: int) -> Array:
    result: Array = surface.triangles[spread_over(surface.areas(), count), 0]
    return result


def judge(motif: Motif) -> Callable[[Array], float]:
    """Rates a direction by how much it shows, above all of what is active, and the landmarks."""
    surface = motif.surface
    samples = samples_of(surface, N_OPEN_SAMPLES if surface.is_open else N_SAMPLES)
    rims = rim_samples(surface) if surface.is_open else None
    points, normals = surface.points[samples], surface.normal[samples]
    activity = lengths(surface.velocity) if motif.activity is None else motif.activity
    interest = 0.3 + activity[samples]
    offsets = points - motif.landmarks.reshape(-1, 1, 3)
    bearings = normalized(offsets) * (lengths(offsets) > 0.03)[..., None]

    def score(direction: Array) -> float:
        rotation = frame(direction, Z_AXIS)
        if rims is None:
            seen, openings = exposure(points, normals, rotation), 0.0
        else:
            seen, openings = open_exposure(surface, samples, rims, rotation)
        shown = 4 * (seen @ interest) / interest.sum() + 2.5 * openings
        # A landmark is seen well if the line of sight keeps 30 degrees clear of the surface.
        clearance = np.arccos(np.clip((bearings @ direction).max(axis=1), 0, 1))
        return float(shown + np.minimum(clearance / np.radians(30), 1) ** 2 @ motif.weights)

    return score


def choose_view(motifs: list[Motif], eye: Array | None = None, up: Array | None = None) -> Array:
    """One rotation for all. The unit vectors towards the eye and upwards may be given."""
    if eye is not None:
        if up is None:
            up = Z_AXIS if abs(eye[2]) < 0.9999 else np.array([0, 1.0, 0])
        return frame(eye, up)
    surfaces = [motif.surface for motif in motifs]
    normal = surfaces[0].normal[0]
    if all(is_flat(each) and abs(each.normal[0] @ normal) > 0.99 for each in surfaces):
        rotation = face_on(max(surfaces, key=lambda each: each.radius))
        if up is None or abs(up @ rotation[2]) < 0.99:
            return rotation if up is None else frame(rotation[2], up)

    spreads = [np.cov(each.points[samples_of(each, N_SAMPLES)].T) for each in surfaces]
    variances, axes = np.linalg.eigh(np.mean(spreads, axis=0))
    thin_axis, flatness = axes[:, 0], 1 - np.sqrt(max(variances[0], 0) / variances[1])
    judges = [judge(motif) for motif in motifs]

    def score(direction: Array) -> float:
        shown = np.mean([rate(direction) for rate in judges])
        # Seen squarely, a flat shape would lose its relief. Ties go to a view from above.
        squareness = max(0, (abs(direction @ thin_axis) - 0.68) / 0.32)
        return float(shown * (1 - 0.6 * flatness * squareness) + 0.05 * direction @ [0.5, -0.6, 1])

    best = max((each for each in directions() if up is None or abs(each @ up) < 0.9), key=score)
    if up is not None:
        return frame(best, up)
    if flatness > 0.2:  # as if it lay on a table
        return frame(best, thin_axis * np.copysign(1, best @ thin_axis))
    if variances[2] > 1.5 * variances[1]:  # with its length across the page
        across = np.cross(best, axes[:, 2])
        return frame(best, across * np.copysign(1, across[2]))
    return frame(best, Z_AXIS)
