"""One camera, one light and one colour scale, under which any frame of a series is drawn."""

from .arrays import Array
from .arrows import arrow_places, arrows
from .flow import SPEED_LABEL
from .raster import Camera, rasterize, sight_of
from .shading import COLORS, SIGNED_COLORS, Lighting
from .surface import Surface
from .survey import SPEED, Survey, fields_of

# In pixels.
WIDTH, HEIGHT = 600, 540


class Scene:
    def __init__(self, survey: Survey, species: str | None) -> None:
        self.field = species or ("vorticity" if survey.has_vortices else SPEED)
        self.label = SPEED_LABEL if self.field == SPEED else self.field
        is_signed = self.field == "vorticity"
        self.colors, self.ink = (SIGNED_COLORS, "#20242e") if is_signed else (COLORS, "white")
        self.scale, self.top_speed = survey.scales[self.field], survey.scales[SPEED].upper

        self.camera = Camera.framing(survey.surface, survey.rotation, WIDTH, HEIGHT)
        self.sight = sight_of(survey.surface, self.camera)
        self.raster = rasterize(survey.surface, self.camera, self.sight)
        self.lighting = Lighting(self.raster)
        self.places = arrow_places(self.raster)

    def levels(self, surface: Surface) -> Array:
        return self.scale.levels(fields_of(surface)[self.field])

    def image(self, surface: Surface) -> Array:
        levels = self.levels(surface)
        return self.lighting.paint(self.sight.image(levels[:, None])[..., 0], self.colors)

    def arrows(self, surface: Surface) -> Array:
        # Capped, since the squares of a blow-up's speeds overflow.
        factor = min(surface.top_speed / self.top_speed, 1e9)
        velocity = self.sight.image(factor * surface.velocity @ self.camera.rotation.T)
        return arrows(self.places, velocity, self.raster)
