"""Rates how well a direction shows a surface, with a coarse depth buffer of samples."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from .arrays import Array, lengths, normalized
from .raster import faces_outwards
from .surface import Surface, spread_over

N_SAMPLES = 5000
GRID = 32
N_RIM_SAMPLES = 200
# With fewer, the far side would show through the gaps and pass for an opening.
N_OPEN_SAMPLES = 25_000
# What a piece of an open surface's inside is worth beside one of its outside.
INSIDE_WORTH = 0.25
# A landmark is in sight, and seen well, if the line of sight keeps this far clear of the surface.
IN_SIGHT, SEEN_WELL = np.radians([10, 40])


@dataclass(frozen=True)
class Motif:
    """A surface with what is worth seeing on it."""

    surface: Surface
    landmarks: Array = field(default_factory=lambda: np.empty((0, 3)))
    weights: Array = field(default_factory=lambda: np.empty(0))
    activity: Array | None = None  # of each vertex; by default its speed


def is_in_front(points: Array, rotation: Array) -> Array:
    x, y, depth = rotation @ points.T
    column, row = np.clip((np.array([x, y]) + 1) * GRID / 2, 0, GRID - 1).astype(int)
    pixel = row * GRID + column
    nearest = np.empty(GRID**2)
    from_afar = np.argsort(depth)
    nearest[pixel[from_afar]] = depth[from_afar]
    result: Array = depth > nearest[pixel] - 6 / GRID
    return result


def rim_samples(surface: Surface, activity: Array) -> Array:
    """A rim that drives the flow counts for more than a long one at rest."""
    start, end = surface.points[surface.rims.T]
    worth = lengths(end - start) * (0.02 + activity[surface.rims[:, 0]] ** 2)
    result: Array = surface.rims[spread_over(worth, N_RIM_SAMPLES), 0]
    return result


def judge(motif: Motif, is_sheet: bool) -> Callable[[Array], tuple[float, float]]:
    """Rates a rotation by how much it shows of the active surface, and of the landmarks."""
    surface = motif.surface
    activity = lengths(surface.velocity) if motif.activity is None else motif.activity
    vertices = surface.samples(N_OPEN_SAMPLES if surface.is_open else N_SAMPLES)
    interest, n_samples = 0.3 + activity[vertices], len(vertices)
    # A small patch of fast flow is what the eye looks for, however little area it has.
    peak = (activity[vertices] / (activity[vertices].max() or 1)) ** 6
    offsets = surface.points[vertices] - motif.landmarks.reshape(-1, 1, 3)
    bearings = normalized(offsets) * (lengths(offsets) > 0.03)[..., None]
    outwards = 1
    if surface.is_open:
        vertices = np.concatenate([vertices, rim_samples(surface, activity)])
        outwards = 1 if faces_outwards(surface) else -1
    points, normals = surface.points[vertices], outwards * surface.normal[vertices]

    def score(rotation: Array) -> tuple[float, float]:
        cosines = (normals @ rotation[2]) * is_in_front(points, rotation)
        outside, inside = np.maximum(cosines, 0), np.maximum(-cosines, 0)
        seen = outside + surface.is_open * INSIDE_WORTH * inside
        shown = 4 * (seen[:n_samples] @ interest) / interest.sum()
        shown += (outside[:n_samples] @ peak) / (peak.sum() or 1)
        if surface.is_open:
            shown += 1.5 * np.minimum(outside[n_samples:] / 0.8, 1).mean()
        if surface.is_open and not is_sheet:
            # The end of a tube looks open only if some of the inside shows through it.
            shown += 0.4 * min(inside.sum() / (0.1 * outside.sum() or 1), 1)
        clearance = np.arccos(np.clip((bearings @ rotation[2]).max(axis=1), 0, 1))
        sighted = 0.7 * np.minimum(clearance / IN_SIGHT, 1) ** 2
        sighted += 0.3 * np.minimum(clearance / SEEN_WELL, 1)
        return float(shown), float(sighted @ motif.weights)

    return score
