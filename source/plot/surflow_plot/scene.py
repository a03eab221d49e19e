"""One camera, one light and one colour scale, under which any frame of a series is drawn."""

import numpy as np

from .arrays import Array
from .arrows import arrow_places, arrows
from .fields import SPEED, fields_of, key_of, label_of
from .options import Options
from .raster import Camera, rasterize, sight_of
from .shading import Lighting
from .surface import Surface
from .survey import Survey

# In pixels.
WIDTH, HEIGHT = 600, 540


class Scene:
    def __init__(self, survey: Survey, shown: str | None, options: Options) -> None:
        self.field = shown or ("vorticity" if survey.has_vortices else SPEED)
        # The range, the unit and the factor are meant for one field.
        coloring = options if self.field == key_of(options.field) else Options()
        self.label = label_of(self.field, coloring)
        self.scale = survey.scales[self.field].adjusted(coloring)
        self.colors, self.top_speed = self.scale.colors, survey.scales[SPEED].upper
        self.length_unit, self.radius = options.length_unit, survey.surface.radius

        self.camera = Camera.framing(survey.surface, survey.rotation, WIDTH, HEIGHT)
        self.points = np.empty(0)
        self.look_at(survey.surface)
        self.places = arrow_places(self.raster)

    def look_at(self, surface: Surface) -> None:
        """The mesh may change from frame to frame."""
        if not np.array_equal(surface.points, self.points):
            self.points = surface.points
            self.sight = sight_of(surface, self.camera)
            self.raster = rasterize(surface, self.camera, self.sight)
            self.lighting = Lighting(self.raster)

    def levels(self, surface: Surface) -> Array:
        return self.scale.levels(fields_of(surface)[self.field])

    def image(self, surface: Surface) -> Array:
        self.look_at(surface)
        levels = self.levels(surface)
        return self.lighting.paint(self.sight.image(levels[:, None])[..., 0], self.colors)

    def arrows(self, surface: Surface) -> Array:
        self.look_at(surface)
        # Capped, since the squares of a blow-up's speeds overflow.
        factor = min(surface.top_speed / self.top_speed, 1e9)
        velocity = self.sight.image(factor * surface.velocity @ self.camera.rotation.T)
        return arrows(self.places, velocity, self.raster)
