"""A curvature-adapted triangle mesh of the shape, from rings of vertices around its axis.

It costs next to nothing, which favours the peer: surflow's mesher knows of no axis.
"""

import numpy as np
from netgen import meshing  # type: ignore[import]

from .options import Options
from .shape import Ng, Shape


def meridian(shape: Shape, angle: Ng) -> tuple[Ng, Ng]:
    """x and the radius, from one pole at angle 0 to the other at π."""
    c, d = shape.c, shape.d
    rim = np.sqrt(max(np.roots([1, 3 * d**2, 3 * d**4 - 8 * d**2, d**6 - c**4]).real))
    r = rim * np.sin(angle)
    height = np.sqrt(np.abs(np.cbrt(8 * d**2 * r**2 + c**4) - d**2 - r**2))
    return np.copysign(height, np.cos(angle)), r


def rings(shape: Shape, options: Options) -> tuple[Ng, Ng, Ng]:
    """Their x, radius and number of vertices."""
    angle = (np.arange(600) + 0.5) * np.pi / 600
    x, r = meridian(shape, angle)
    dx, dr = np.gradient(x), np.gradient(r)
    speed = np.hypot(dx, dr)
    along = np.abs(np.gradient(np.unwrap(np.arctan2(dx, dr)))) / speed
    curvature = np.maximum(along, np.abs(dx) / (speed * r))
    size = np.minimum(options.mesh_size, 1 / (options.curvature_safety * curvature))
    size[angle < options.peak_radius] = options.peak_size
    arc = np.cumsum(speed)
    size = np.min(size + options.grading * np.abs(arc - arc[:, None]), axis=1)

    # Rows of equilateral triangles are √3/2 of an edge high.
    rows = np.cumsum([0, *(speed / (size * np.sqrt(3) / 2))])
    places = np.linspace(0, rows[-1], round(rows[-1]) + 1)
    ring_angle = np.interp(places, rows, np.linspace(0, np.pi, len(rows)))
    x, r = meridian(shape, ring_angle)
    counts = np.rint(2 * np.pi * r / np.interp(ring_angle, angle, size)).astype(int)
    return x, r, np.maximum(counts, 1)


def ring_mesh(shape: Shape, options: Options) -> Ng:
    points: list[Ng] = []
    triangles = []
    last, last_turns = np.zeros(0, int), np.zeros(0)
    for index, (x, r, count) in enumerate(zip(*rings(shape, options), strict=True)):
        turns = (np.arange(count + 1) + index % 2 / 2) / count
        ring = len(points) + np.arange(count + 1) % count
        points.extend((x, r * np.cos(2 * np.pi * t), r * np.sin(2 * np.pi * t)) for t in turns[:-1])
        # Going round, each edge of either ring makes a triangle with a vertex of the other.
        edges = [
            ((t[i] + t[i + 1]) / 2, side)
            for side, t in enumerate((last_turns, turns))
            for i in range(len(t) - 1)
            if index > 0 and len(t) > 2
        ]
        i = j = 0
        for _, side in sorted(edges):
            triangles.append((last[i], ring[j], ring[j + 1] if side else last[i + 1]))
            i, j = i + 1 - side, j + side
        last, last_turns = ring, turns

    mesh = meshing.Mesh(dim=3)
    mesh.AddPoints(np.array(points))
    region = mesh.AddRegion("surface", dim=2)
    mesh.AddElements(dim=2, index=region, data=np.array(triangles, dtype=np.int32))
    return mesh
