"""Chooses from where to look at a surface."""

import numpy as np

from .arrays import Array, normalized
from .exposure import N_SAMPLES, Motif, judge
from .results import InputError
from .sheet_view import face_on, is_flat

N_DIRECTIONS = 140
Z_AXIS = np.array([0, 0, 1.0])
# A flat shape shows its relief between these cosines with its thin axis.
EDGE_ON, FACE_ON = 0.35, 0.6


def frame(towards_eye: Array, up: Array) -> Array:
    """The rotation whose rows point to the right, upwards and to the eye."""
    right = normalized(np.cross(up, towards_eye))
    return np.array([right, np.cross(towards_eye, right), towards_eye])


def upright(towards_eye: Array) -> Array:
    """z points upwards, or y in a view from near the z axis."""
    return Z_AXIS if abs(towards_eye[2]) < 0.95 else np.array([0, 1.0, 0])


def directions() -> Array:
    """A Fibonacci lattice on the sphere. It misses the poles."""
    n = np.arange(N_DIRECTIONS) + 0.5
    z, angle = 1 - 2 * n / N_DIRECTIONS, np.pi * (3 - np.sqrt(5)) * n
    return np.column_stack(
        [np.sqrt(1 - z**2) * np.cos(angle), np.sqrt(1 - z**2) * np.sin(angle), z]
    )


def choose_view(motifs: list[Motif], eye: Array | None = None, up: Array | None = None) -> Array:
    """One rotation for all. The unit vectors towards the eye and upwards may be given."""
    surfaces = [motif.surface for motif in motifs]
    if eye is not None:
        if any(np.abs(each.normal @ eye).max() < 0.02 for each in surfaces):
            raise InputError("From this direction the surface is seen edge on. Give another view.")
        return frame(eye, upright(eye) if up is None else up)
    normal = surfaces[0].normal[0]
    if all(is_flat(each) and abs(each.normal[0] @ normal) > 0.99 for each in surfaces):
        rotation = face_on(max(surfaces, key=lambda each: each.radius))
        if up is None or abs(up @ rotation[2]) < 0.99:
            return rotation if up is None else frame(rotation[2], up)

    spreads = [np.cov(each.points[each.samples(N_SAMPLES)].T) for each in surfaces]
    variances, axes = np.linalg.eigh(np.mean(spreads, axis=0))
    thin_axis, long_axis = axes[:, 0], axes[:, 2]
    # Of several surfaces, the flattest has most to lose.
    flatness = max(
        1 - np.sqrt(abs(thin_axis @ each @ thin_axis) / (axes[:, 1] @ each @ axes[:, 1] + 1e-30))
        for each in spreads
    )
    elongation = 1 - np.sqrt(variances[1] / variances[2])
    judges = [judge(motif, is_sheet=flatness > 0.3) for motif in motifs]

    def score(direction: Array) -> float:
        areas, landmarks = np.transpose([rate(frame(direction, Z_AXIS)) for rate in judges])
        shown = areas.mean()
        squareness = np.interp(abs(direction @ thin_axis), [0, EDGE_ON, FACE_ON, 1], [1, 0, 0, 1])
        shown *= 1 - 0.8 * flatness * squareness
        shown *= 1 - 0.4 * elongation * (direction @ long_axis) ** 2
        # No run of a sweep should have its landmarks hidden for the sake of the others.
        shown += (landmarks.mean() + landmarks.min()) / 2
        # Ties go to a view from above.
        return float(shown + 0.05 * direction @ [0.5, -0.6, 1])

    best = max((each for each in directions() if up is None or abs(each @ up) < 0.9), key=score)
    if up is not None:
        return frame(best, up)
    if flatness > 0.2:  # as if it lay on a table
        return frame(best, thin_axis * np.copysign(1, best @ thin_axis))
    if variances[2] > 1.5 * variances[1]:  # with its length across the page
        across = np.cross(best, long_axis)
        # z points upwards if it can, and else the nearest axis points to the right.
        sign = across[2] if abs(across[2]) > 0.5 else long_axis[np.abs(long_axis).argmax()]
        return frame(best, across * np.copysign(1, sign))
    return frame(best, upright(best))
