"""Streamlines of the visible surface, evenly spaced by distances in space, not on the page.

Each line starts one spacing away from the earlier ones, and ends when it comes within half of
that, closes, meets a rim or passes out of sight. Positions are (x, y, depth) in pixels.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from .arrays import Array, lengths, normalized
from .raster import Raster
from .rims import near_rims

# In pixels.
SPACING, MIN_SPACING = 25, 9
LINES_ACROSS = 7
MAX_SEEDS = 4000
# Below this cosine the surface is seen too obliquely to follow a line.
GRAZING = 0.12

Point = tuple[float, float, float]


@dataclass(frozen=True)
class Streamline:
    points: Array
    is_closed: bool


class Tracer:
    def __init__(self, raster: Raster, spacing: float) -> None:
        self.spacing = spacing
        self.step = spacing / 6
        # The grid of distances to the nearest line takes every so many pixels.
        self.stride = max(round(self.step), 1)
        speed = lengths(raster.velocity)
        usable = raster.covered & (raster.normal[..., 2] > GRAZING) & (speed > 1e-6)
        usable &= ~near_rims(raster.rims, usable.shape, 1)
        self.field = np.dstack([raster.velocity, np.where(usable, raster.depth, np.nan)])

        y, x = np.mgrid[: speed.shape[0] : self.stride, : speed.shape[1] : self.stride]
        self.grid = np.dstack([x, y, raster.depth[y, x]]).astype(np.float32)
        self.distance = np.full(x.shape, 2 * spacing, np.float32)
        self.is_untried = usable[y, x] & (raster.normal[y, x, 2] > 2.5 * GRAZING)
        # A line that hugs a wall would only blur the rim.
        self.is_untried &= ~near_rims(raster.rims, usable.shape, int(0.4 * spacing))[y, x]
        # Among equally good seeds, fast and squarely seen ones come first.
        self.handicap = 0.1 * spacing * (1 - speed[y, x] * raster.normal[y, x, 2])

    def sample(self, x: float, y: float) -> tuple[Point, float] | None:
        """The direction of flow and the depth, by bilinear interpolation."""
        column, row = int(x), int(y)
        if not (0 <= row < self.field.shape[0] - 1 and 0 <= column < self.field.shape[1] - 1):
            return None
        s, t = x - column, y - row
        (a, b), (c, d) = self.field[row : row + 2, column : column + 2].tolist()
        u, v, w, depth = [
            (1 - t) * (p + s * (q - p)) + t * (m + s * (n - m))
            for p, q, m, n in zip(a, b, c, d, strict=True)
        ]
        speed = math.hypot(u, v, w)
        return (
            None if math.isnan(depth) or speed == 0 else ((u / speed, v / speed, w / speed), depth)
        )

    def follow(
        self, seed: Point, step: float, visited: dict[Point, int]
    ) -> tuple[list[Point], bool]:
        """The points after the seed by the midpoint rule, and whether they lead back to it."""
        points: list[Point] = []
        x, y, z = seed
        here = self.sample(x, y)
        while here:
            start = here[0]
            halfway = self.sample(x + step / 2 * start[0], y + step / 2 * start[1])
            if not halfway or math.dist(start, halfway[0]) > 0.7:  # turning on the spot
                break
            x, y, z = x + step * halfway[0][0], y + step * halfway[0][1], z + step * halfway[0][2]
            here = self.sample(x, y)
            if not here or abs(here[1] - z) > self.step:  # over an edge
                break
            z = here[1]
            if len(points) > 6 and math.dist((x, y, z), seed) < self.step:
                return [*points, seed], True
            if (
                self.distance[int(y / self.stride + 0.5), int(x / self.stride + 0.5)]
                < 0.5 * self.spacing
            ):
                break
            # A spiral ends some steps after it has come back beside itself.
            index = int(math.copysign(len(points) + 1, step))
            cube = (x // (2 * self.step), y // (2 * self.step), z // (2 * self.step))
            if abs(index - visited.setdefault(cube, index)) > 12 and (
                math.dist((x, y, z), seed) > 4 * self.step or len(points) > 5000
            ):
                break
            points.append((x, y, z))
        return points, False

    def occupy(self, points: Array) -> None:
        reach = int(1.25 * self.spacing / self.stride) + 1
        for point in points.astype(np.float32):
            column, row = int(point[0] / self.stride), int(point[1] / self.stride)
            near = np.s_[max(row - reach, 0) : row + reach, max(column - reach, 0) : column + reach]
            self.distance[near] = np.minimum(self.distance[near], lengths(self.grid[near] - point))

    def next_seed(self) -> Point | None:
        self.is_untried &= self.distance >= 0.98 * self.spacing
        if not self.is_untried.any():
            return None
        cost = np.where(self.is_untried, self.distance + self.handicap, np.inf)
        row, column = divmod(int(cost.argmin()), cost.shape[1])
        self.is_untried[max(row - 2, 0) : row + 3, max(column - 2, 0) : column + 3] = False
        x, y, z = self.grid[row, column].tolist()
        return x, y, z

    def trace(self, seed: Point) -> Streamline:
        visited: dict[Point, int] = {}
        ahead, is_closed = self.follow(seed, self.step, visited)
        behind = [] if is_closed else self.follow(seed, -self.step, visited)[0]
        return Streamline(np.array([*reversed(behind), seed, *ahead]), is_closed)


def spacing_for(raster: Raster) -> float:
    """Closer on a slender surface, so that several lines fit across it."""
    # Across a strip, the mean distance from the outline is a quarter of the width.
    inside = ndimage.distance_transform_edt(raster.covered[::2, ::2])
    width = 8 * inside.sum() / max(np.count_nonzero(inside), 1)
    return float(np.clip(width / LINES_ACROSS, MIN_SPACING, SPACING))


def streamlines(raster: Raster, spacing: float, vortices: Array) -> list[Streamline]:
    """The lines run with the flow. The first ones circle the given vortex centres."""
    tracer = Tracer(raster, spacing)
    tracer.occupy(vortices)
    lines = []
    for _ in range(MAX_SEEDS):
        seed = tracer.next_seed()
        if seed is None:
            break
        line = tracer.trace(seed)
        if line.is_closed or len(line.points) * tracer.step > 3 * spacing:
            tracer.occupy(line.points[::3])
            lines.append(line)
    return lines


def arrowheads(lines: list[Streamline], spacing: float) -> list[Array]:
    """Outlines of darts, clear of each other, where the lines run straight and are seen well."""
    outline = spacing * np.array([[0.4, 0], [-0.34, 0.24], [-0.17, 0], [-0.34, -0.24]])
    places = np.empty((0, 2))
    darts = []
    for line in lines:
        points, steps = line.points[1:-1, :2], normalized(np.diff(line.points, axis=0))
        suits = (lengths(steps[1:, :2]) > 0.6) & (lengths(np.diff(steps, axis=0)) < 0.25)
        for stretch in np.array_split(np.flatnonzero(suits), max(round(len(points) / 75), 1)):
            inner = stretch[len(stretch) // 4 : len(stretch) - len(stretch) // 4]
            room = lengths(points[inner, None] - places).min(axis=1, initial=3 * spacing)
            if len(inner) and room.max() > 1.5 * spacing:
                at = inner[room.argmax()]
                u, v = normalized(steps[at, :2] + steps[at + 1, :2])
                darts.append(points[at] + outline @ [[u, v], [-v, u]])
                places = np.vstack([places, points[at]])
    return darts
