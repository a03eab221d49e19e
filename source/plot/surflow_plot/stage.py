"""What the flow pictures of a study share: the view, the magnification and the colour scale."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array, lengths
from .exposure import Motif
from .fields import fields_of, key_of, scalars_for
from .legends import round_down
from .options import Options
from .raster import Camera
from .results import Run
from .scales import Scale, common_scale
from .surface import Surface, triangulate
from .view import choose_view
from .vtu import Cells

MAX_LANDMARKS = 12
# In pixels.
WIDTH, HEIGHT = 1300, 1050
# Beside a surface that is larger by this ratio, one would be too small to show its flow.
MAX_SIZE_RATIO = 6


def landmarks(vortices: Array, strengths: Array, reference: Array) -> tuple[Array, Array]:
    """The points to keep in sight with their weights: above all, what the run measured."""
    strongest = np.argsort(-strengths)[:MAX_LANDMARKS]
    points = list(vortices[strongest])
    weights = list(0.8 * strengths[strongest] / (strengths[strongest].sum() or 1))
    for point in reference:
        points += [point, *vortices[np.argsort(lengths(vortices - point))[:1]]]
    return np.array(points), np.array(weights + [1.0] * (len(points) - len(weights)))


@dataclass(frozen=True)
class Flow:
    """A run with its surface. Positions are scaled like the surface."""

    run: Run
    surface: Surface

    @staticmethod
    def of(run: Run, cells: list[Cells], field: str) -> "Flow":
        return Flow(run, triangulate(cells, scalars=scalars_for(field)))

    @property
    def vortices(self) -> Array:
        return self.surface.scaled([each["position"] for each in self.run.get("vortices") or []])

    @property
    def reference(self) -> Array:
        position = self.run.get("reference_point/position")
        return self.surface.scaled([] if position is None else [position])

    def values(self, field: str) -> Array:
        return fields_of(self.surface)[key_of(field)]

    def motif(self) -> Motif:
        """It leaves out the field shown, so that pictures of several fields can be compared."""
        strengths = np.abs([each["vorticity"] for each in self.run.get("vortices") or []])
        return Motif(self.surface, *landmarks(self.vortices, strengths, self.reference))


@dataclass(frozen=True)
class Stage:
    rotation: Array
    magnification: float  # in pixels per unit of length
    largest_radius: float
    width: int  # in pixels, of the panel in whose middle each surface stands
    height: int
    scale: Scale

    def zoom(self, surface: Surface) -> float:
        return zoom(self.largest_radius / surface.radius)

    def camera(self, surface: Surface) -> Camera:
        scale = self.magnification * self.zoom(surface) * surface.radius
        return Camera.scaled(surface.points, self.rotation, scale)


def zoom(size_ratio: float) -> float:
    return round_down(size_ratio / 1.2) if size_ratio > MAX_SIZE_RATIO else 1


def stage_for(flows: list[Flow], options: Options) -> Stage:
    surfaces = [flow.surface for flow in flows]
    scale = common_scale(key_of(options.field), surfaces).adjusted(options)
    motifs = [flow.motif() for flow in flows]
    rotation = choose_view(motifs, options.eye_vector(), options.up_vector())

    largest = max(surface.radius for surface in surfaces)
    radii = [surface.radius * zoom(largest / surface.radius) for surface in surfaces]
    magnification = min(
        Camera.framing(surface, rotation, WIDTH, HEIGHT).scale / radius
        for surface, radius in zip(surfaces, radii, strict=True)
    )
    cameras = [
        Camera.scaled(surface.points, rotation, magnification * radius)
        for surface, radius in zip(surfaces, radii, strict=True)
    ]
    width, height = max(each.width for each in cameras), max(each.height for each in cameras)
    return Stage(rotation, magnification, largest, width, height, scale)
