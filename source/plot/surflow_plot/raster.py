"""A depth buffer: what each pixel of a parallel projection sees."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from .arrays import Array, normalized
from .rims import visible_rims
from .surface import Surface

MARGIN = 6
MAX_STRETCH = 1.8
MIN_FILL = 0.5


@dataclass(frozen=True)
class Camera:
    """Maps points to (x, y, depth) in pixels. y runs upwards, and depth towards the eye."""

    rotation: Array
    scale: float
    shift: Array
    width: int
    height: int

    @staticmethod
    def scaled(points: Array, rotation: Array, scale: float) -> "Camera":
        turned = rotation @ points.T
        lower, extent = turned.min(axis=1), np.ptp(turned, axis=1)
        width, height = (np.ceil(scale * extent[:2] - 1e-3).astype(int) + 2 * MARGIN).tolist()
        return Camera(rotation, scale, MARGIN - scale * lower, width, height)

    @staticmethod
    def fitted(points: Array, rotation: Array, width: int, height: int) -> "Camera":
        extent = np.ptp(points @ rotation[:2].T, axis=0)
        scale = 1 / (extent / (np.array([width, height]) - 2 * MARGIN)).max()
        return Camera.scaled(points, rotation, float(scale))

    @staticmethod
    def framing(surface: Surface, rotation: Array, width: int, height: int) -> "Camera":
        """A slender surface, such as a channel or a tube, fills little and gets a larger frame."""
        scale = Camera.fitted(surface.points, rotation, width, height).scale
        # A closed surface shows about a third of its area.
        filled = surface.areas().sum() * scale**2 / (1 if surface.is_open else 3) / (width * height)
        stretch = float(np.clip(np.sqrt(MIN_FILL / filled), 1, MAX_STRETCH))
        return Camera.scaled(surface.points, rotation, stretch * scale)

    def project(self, points: Array) -> Array:
        result: Array = self.scale * points @ self.rotation.T + self.shift
        return result


@dataclass(frozen=True)
class Raster:
    """Images indexed by y and x. Vectors are in the camera's frame, and normals face the eye."""

    covered: Array
    depth: Array
    normal: Array
    velocity: Array
    is_inside: Array  # where the hollow side of an open surface is in sight
    rims: list[Array]  # the lines in sight

    def sees(self, point: Array) -> bool:
        """Whether a projected point of the surface is in sight."""
        x, y = round(point[0]), round(point[1])
        inside = 0 <= y < self.depth.shape[0] and 0 <= x < self.depth.shape[1]
        return bool(inside and self.covered[y, x] and abs(self.depth[y, x] - point[2]) < 12)


@dataclass(frozen=True)
class Sight:
    """For each pixel, the vertices of the triangle in sight, and two barycentric coordinates."""

    covered: Array
    vertices: Array
    s: Array
    t: Array

    def image(self, values: Array) -> Array:
        """From a row of values for each vertex."""
        a, b, c = values.astype(np.float32).take(self.vertices, 0)
        result: Array = a + self.s * (b - a) + self.t * (c - a)
        return result


def expand(first: Array, end: Array) -> tuple[Array, Array]:
    """Each integer of the ranges [first, end), after the index of its range."""
    first = np.ceil(first).astype(np.int32)
    counts = np.maximum(np.ceil(end).astype(np.int32) - first, 0)
    owner = np.repeat(np.arange(len(first), dtype=np.int32), counts)
    return owner, np.arange(len(owner)) + (first + counts - np.cumsum(counts))[owner]


def fragments(corners: Array) -> tuple[Array, Array, Array]:
    """Scan conversion: the triangle, x and y of every pixel within a triangle."""
    by_height = np.take_along_axis(corners, np.argsort(corners[:, :, 1])[:, :, None], axis=1)
    triangle, y = expand(by_height[:, 0, 1], by_height[:, 2, 1])
    low, middle, high = by_height[triangle].transpose(1, 2, 0)

    def crossing(start: Array, end: Array) -> Array:
        x: Array = start[0] + (y - start[1]) * (end[0] - start[0]) / (end[1] - start[1])
        return x

    below = y < middle[1]
    sides = (
        crossing(low, high),
        crossing(np.where(below, low, middle), np.where(below, middle, high)),
    )
    row, x = expand(np.minimum(*sides), np.maximum(*sides))
    return triangle[row], x, y[row]


def sight_of(surface: Surface, camera: Camera) -> Sight:
    points, normal = camera.project(surface.points), surface.normal @ camera.rotation.T
    triangles = surface.triangles
    if not surface.is_open:  # only an opening shows the back
        triangles = triangles[normal[:, 2][triangles].max(axis=1) > -0.1]
    corners = points[triangles]
    # Cells share no nodes, so rounding would open cracks between them without a slight overlap.
    triangle, x, y = fragments(corners + 0.01 * (corners - corners.mean(axis=1, keepdims=True)))

    # The barycentric coordinates of the second and third corner.
    first, second = (corners[:, n, :2] - corners[:, 0, :2] for n in (1, 2))
    determinant = first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
    determinant[np.abs(determinant) < 1e-9] = np.inf
    dx, dy = x - corners[:, 0, 0][triangle], y - corners[:, 0, 1][triangle]
    s, t = (
        np.clip(sign * (dx * ey[triangle] - dy * ex[triangle]), 0, 1).astype(np.float32)
        for sign, (ex, ey) in ((1, second.T / determinant), (-1, first.T / determinant))
    )
    a, b, c = corners[:, :, 2].T.astype(np.float32)
    depth = a[triangle] + s * (b - a)[triangle] + t * (c - a)[triangle]

    # Fragments that are nearer than the one which a pixel took try again.
    pixel = y * camera.width + x
    winner = np.full(camera.height * camera.width, -1, np.int32)
    contenders = np.arange(len(pixel))
    while len(contenders):
        winner[pixel[contenders]] = contenders
        contenders = contenders[depth[contenders] > depth[winner[pixel[contenders]]]]
    winner = winner.reshape(camera.height, camera.width)

    # Neighbours lend their values to the pixels just outside, on which a smooth outline draws.
    winner = np.where(winner < 0, ndimage.maximum_filter(winner, 3), winner)
    covered = ndimage.minimum_filter(winner >= 0, 3)
    return Sight(covered, triangles.T[:, triangle[winner]], s[winner, None], t[winner, None])


def sees_back(points: Array, normal: Array, sight: Sight) -> Array:
    """By the flat triangles, since the smooth normal turns away just before an outline."""
    a, b, c = points.astype(np.float32).take(sight.vertices, 0)
    flat = np.cross(b - a, c - a)
    result: Array = flat[..., 2] * np.einsum("...i,...i->...", flat, normal) < 0
    return result


def faces_outwards(surface: Surface) -> bool:
    """Whether the normals mostly point away from the surface's middle."""
    areas, vertices = surface.areas(), surface.triangles[:, 0]
    offsets = surface.points[vertices] - areas @ surface.points[vertices] / areas.sum()
    return bool(areas @ (offsets * surface.normal[vertices]).sum(axis=1) >= 0)


def rasterize(surface: Surface, camera: Camera, sight: Sight | None = None) -> Raster:
    sight = sight or sight_of(surface, camera)
    normal, velocity = surface.normal @ camera.rotation.T, surface.velocity @ camera.rotation.T
    points = camera.project(surface.points)
    image = sight.image(np.column_stack([points[:, 2], normal, velocity]))
    depth, normal = image[..., 0].copy(), normalized(image[..., 1:4])
    is_inside = np.zeros_like(sight.covered)
    if surface.is_open:
        is_back = sees_back(points, normal, sight)
        normal = np.where(is_back[..., None], -normal, normal)
        is_inside = is_back == faces_outwards(surface)
    rims = visible_rims(points[surface.rims], sight.covered, depth)
    return Raster(sight.covered, depth, normal, image[..., 4:], is_inside, rims)
