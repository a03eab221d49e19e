"""Colours and lights the pixels."""

import numpy as np
from matplotlib.colors import Colormap, LinearSegmentedColormap
from scipy import ndimage

from .arrays import Array, normalized
from .raster import Raster

# The lightness rises steadily, so it survives greyscale print, and ends where white lines show.
COLORS = LinearSegmentedColormap.from_list(
    "speed", ["#27408f", "#1f69ab", "#1591ab", "#35b08f", "#9cbf55", "#f5b92e"], N=1024
)
# The middle is grey, since white would show neither shade nor outline.
SIGNED_COLORS = LinearSegmentedColormap.from_list(
    "signed", ["#1f4aa8", "#3f8fd6", "#9ccbe8", "#e9e6e0", "#f7bb84", "#ea6f3e", "#b81f2d"], N=1024
)
KEY_LIGHT = normalized(np.array([-0.5, 0.68, 0.54], np.float32))
HALFWAY = normalized(KEY_LIGHT + np.array([0, 0, 1], np.float32))
INSIDE_LIGHT = 0.68


def occlusion(raster: Raster) -> Array:
    """From 0 to 1: how far a pixel lies behind its surroundings, in hollows and behind edges."""
    step, reach = 8, max(raster.depth.shape) / 18
    weight = raster.covered[::step, ::step].astype(np.float32)
    total, share = (
        ndimage.gaussian_filter(image, reach / step)
        for image in (raster.depth[::step, ::step] * weight, weight)
    )
    around = (total / (share + 1e-9)).repeat(step, 0).repeat(step, 1)
    height, width = raster.depth.shape
    behind = ndimage.uniform_filter(around[:height, :width], step) - raster.depth
    result: Array = np.tanh(np.maximum(behind, 0) / (1.1 * reach))
    return result


class Lighting:
    """What the shape alone decides, so that the frames of a movie can share it."""

    def __init__(self, raster: Raster) -> None:
        self.covered = covered = ndimage.maximum_filter(raster.covered, 3)
        normal = raster.normal[covered]
        diffuse = (0.5 + 0.5 * (normal @ KEY_LIGHT)) ** 2
        facing = np.sqrt(np.clip(normal[:, 2], 0, 1))
        shelter = 0.45 * occlusion(raster)[covered] * facing
        self.light = (0.06 + 0.92 * diffuse + 0.16 * facing) * (1 - shelter)
        off_highlight = normal @ HALFWAY - 1
        self.gloss = 0.16 * np.exp(np.maximum(90 * off_highlight, -30))
        self.gloss += 0.07 * np.exp(12 * off_highlight)
        if raster.rims and normal[:, 2].min() > 0.9999:
            # A flat sheet has no shape to bring out, so it keeps the colours of the bar.
            self.light[:], self.gloss[:] = 1, 0
        elif not raster.is_inside[raster.covered].all():
            # Shade tells the inside from the outside, where both are in sight.
            self.light[raster.is_inside[covered]] *= INSIDE_LIGHT
        self.opacity = ndimage.uniform_filter(raster.covered.astype(np.float32), 3)[covered]

    def paint(self, levels: Array, colors: Colormap) -> Array:
        """RGB bytes on white, from an image of levels between 0 and 1."""
        table = colors(np.arange(colors.N))[:, :3].astype(np.float32) ** 2  # nearly linear light
        level = np.clip(levels[self.covered], 0, 1) * (colors.N - 1)
        color = np.sqrt(np.minimum(table[level.astype(int)] * self.light[:, None], 1))
        color += self.gloss[:, None] * (1.2 - color)
        image = np.full((*self.covered.shape, 3), 255, np.uint8)
        image[self.covered] = 255.5 - 255 * np.clip(self.opacity[:, None] * (1 - color), 0, 1)
        return image
