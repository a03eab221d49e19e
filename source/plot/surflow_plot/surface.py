"""Turns curved cells, however few or many, into about as many flat triangles as a picture needs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .arrays import Array, lengths
from .vtu import Cells

TRIANGLE_BUDGET = 100_000


@dataclass(frozen=True)
class Surface:
    """Scaled into the unit ball, with speeds up to 1, so that units and position do not matter."""

    points: Array
    normal: Array
    velocity: Array
    triangles: Array
    center: Array
    radius: float
    top_speed: float
    scalars: dict[str, Array]  # not scaled
    rims: Array  # the two vertices of each segment

    @property
    def is_open(self) -> bool:
        return len(self.rims) > 0

    def scaled(self, positions: list[list[float]]) -> Array:
        result: Array = (np.reshape(positions, (-1, 3)) - self.center) / self.radius
        return result

    def areas(self) -> Array:
        a, b, c = self.points.take(self.triangles.T, axis=0)
        return lengths(np.cross(b - a, c - a)) / 2

    def samples(self, count: int) -> Array:
        """Vertices, spread evenly by area."""
        result: Array = self.triangles[spread_over(self.areas(), count), 0]
        return result


def spread_over(sizes: Array, count: int) -> Array:
    """Indices, each as often as its share of the sizes."""
    below = np.cumsum(sizes, dtype=float)
    result: Array = np.searchsorted(below, np.linspace(0, below[-1], count, endpoint=False))
    return result


def lattice(degree: int, is_triangular: bool) -> Array:
    """The nodes (i, j) of a cell, with i running fastest."""
    j, i = np.divmod(np.arange((degree + 1) ** 2), degree + 1)
    nodes = np.column_stack([i, j])
    result: Array = nodes[i + j <= degree] if is_triangular else nodes
    return result


def lattice_triangles(degree: int, is_triangular: bool) -> Array:
    index = {(i, j): n for n, (i, j) in enumerate(lattice(degree, is_triangular).tolist())}
    halves = [((i, j), (i + 1, j), (i, j + 1)) for i, j in index]
    halves += [((i + 1, j), (i + 1, j + 1), (i, j + 1)) for i, j in index]
    return np.array([[index[node] for node in half] for half in halves if index.keys() >= {*half}])


def lattice_sides(degree: int, is_triangular: bool) -> list[Array]:
    """The nodes along each side of a cell."""
    i, j = lattice(degree, is_triangular).T
    far_sides = [i + j == degree] if is_triangular else [i == degree, j == degree]
    return [np.flatnonzero(side) for side in (i == 0, j == 0, *far_sides)]


def rim_segments(piece: Cells, starts: Array, divisions: int) -> Array:
    """Pairs of resampled nodes, where each cell's are numbered from its start."""
    segments = [np.empty((0, 2), int)]
    if "on_rim" in piece.fields:
        on_rim = piece.fields["on_rim"][..., 0] > 0.5
        sides = (lattice_sides(degree, piece.is_triangular) for degree in (piece.degree, divisions))
        for old, new in zip(*sides, strict=True):
            # A side that only joins two rims has marks at its ends, but not between them.
            cells = starts[on_rim[:, old].all(axis=1), None, None]
            segments.append(np.reshape(cells + np.column_stack([new[:-1], new[1:]]), (-1, 2)))
    return np.concatenate(segments)


def resample(piece: Cells, values: Array, divisions: int) -> Array:
    """The polynomial of each cell at the nodes of another lattice."""
    old, new = (lattice(degree, piece.is_triangular) for degree in (piece.degree, divisions))

    def basis(unit_points: Array) -> Array:
        x, y = (np.vander(2 * t - 1, piece.degree + 1, increasing=True) for t in unit_points.T)
        result: Array = x[:, old[:, 0]] * y[:, old[:, 1]]
        return result

    matrix = np.linalg.solve(basis(old / piece.degree).T, basis(new / divisions).T).T
    if piece.degree % divisions == 0:  # the new nodes are among the old, as in every large file
        return np.reshape(values.take(matrix.argmax(axis=1), axis=1), (-1, values.shape[2]))
    return np.reshape(matrix @ values, (-1, values.shape[2]))


def simplified(surface: Surface, spacing: float) -> Surface:
    """Merges the vertices within each cube of a grid, and drops the triangles that collapse."""
    cubes = ((surface.points + 1.0137) / spacing).astype(np.int64)  # off any plane of symmetry
    keys = (cubes[:, 0] << 40) + (cubes[:, 1] << 20) + cubes[:, 2]
    a, b, c = keys[surface.triangles.T]
    corners = surface.triangles[(a != b) & (b != c) & (c != a)].ravel()
    # The first vertex stands for its cube, so the rims go first to stay in place.
    corners = np.concatenate([surface.rims.ravel(), corners])
    _, first, merged = np.unique(keys[corners], return_index=True, return_inverse=True)
    kept = corners[first]
    rims = merged[: surface.rims.size].reshape(-1, 2)
    return replace(
        surface,
        points=surface.points[kept],
        normal=surface.normal[kept],
        velocity=surface.velocity[kept],
        scalars={name: values[kept] for name, values in surface.scalars.items()},
        triangles=merged[surface.rims.size :].reshape(-1, 3),
        rims=rims[rims[:, 0] != rims[:, 1]],
    )


def triangulate(
    pieces: list[Cells], budget: int = TRIANGLE_BUDGET, scalars: Sequence[str] = ()
) -> Surface:
    """A vector field among the scalars gives its magnitude."""
    n_halves = sum(len(piece.points) * (1 if piece.is_triangular else 2) for piece in pieces)
    divisions = min(max(math.isqrt(budget // n_halves), 1), 32)

    triangles, rims = [], []
    n_points = 0
    for piece in pieces:
        per_cell = len(lattice(divisions, piece.is_triangular))
        starts = n_points + per_cell * np.arange(len(piece.points))
        triangles.append(starts[:, None, None] + lattice_triangles(divisions, piece.is_triangular))
        rims.append(rim_segments(piece, starts, divisions))
        n_points += per_cell * len(piece.points)

    def joined(name: str) -> Array:
        return np.concatenate([resample(each, each.fields[name], divisions) for each in pieces])

    def scalar(name: str) -> Array:
        values = joined(name).astype(float)
        return values[:, 0] if values.shape[1] == 1 else lengths(values)

    points = np.concatenate([resample(each, each.points, divisions) for each in pieces])
    velocity = joined("velocity").astype(float)  # squares may be tiny
    center = np.array([(axis.min() + axis.max()) / 2 for axis in points.T])
    points -= center
    radius, top_speed = float(lengths(points).max()), float(lengths(velocity).max())
    surface = Surface(
        points=(points / radius).astype(np.float32),
        normal=joined("normal").astype(np.float32),
        velocity=(velocity / (top_speed or 1)).astype(np.float32),
        triangles=np.concatenate([block.reshape(-1, 3) for block in triangles]),
        center=center,
        radius=radius,
        top_speed=top_speed,
        scalars={name: scalar(name) for name in scalars},
        rims=np.concatenate(rims),
    )
    if n_halves <= 3 * budget:
        return surface
    return simplified(surface, math.sqrt(2 * surface.areas().sum() / budget))
