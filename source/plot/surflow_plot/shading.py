"""Colours and lights the pixels."""

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from scipy import ndimage

from .arrays import Array, lengths, normalized
from .raster import Raster

# The lightness rises steadily, so it survives greyscale print, and ends where white lines show.
COLORS = LinearSegmentedColormap.from_list(
    "speed", ["#27408f", "#1f69ab", "#1591ab", "#35b08f", "#9cbf55", "#f5b92e"], N=1024
)
KEY_LIGHT = normalized(np.array([-0.5, 0.68, 0.54], np.float32))
HALFWAY = normalized(KEY_LIGHT + np.array([0, 0, 1], np.float32))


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


def shade(raster: Raster) -> Array:
    """RGB bytes on white."""
    covered = ndimage.maximum_filter(raster.covered, 3)
    normal = raster.normal[covered]
    table = COLORS(np.arange(COLORS.N))[:, :3].astype(np.float32) ** 2  # nearly linear light
    level = np.minimum(lengths(raster.velocity)[covered], 1) * (COLORS.N - 1)

    diffuse = (0.5 + 0.5 * (normal @ KEY_LIGHT)) ** 2
    facing = np.sqrt(np.clip(normal[:, 2], 0, 1))
    shelter = 0.45 * occlusion(raster)[covered] * facing
    light = (0.06 + 0.92 * diffuse + 0.16 * facing) * (1 - shelter)
    off_highlight = normal @ HALFWAY - 1
    gloss = 0.16 * np.exp(np.maximum(90 * off_highlight, -30)) + 0.07 * np.exp(12 * off_highlight)
    color = np.sqrt(np.minimum(table[level.astype(int)] * light[:, None], 1))
    color += gloss[:, None] * (1.2 - color)

    opacity = ndimage.uniform_filter(raster.covered.astype(np.float32), 3)[covered]
    image = np.full((*covered.shape, 3), 255, np.uint8)
    image[covered] = 255.5 - 255 * np.clip(opacity[:, None] * (1 - color), 0, 1)
    return image
