"""Animated GIFs whose frames share one palette, so that colours do not flicker."""

# Debian 12's Pillow carries no type hints.
# mypy: disable-error-code="import"

import io
from collections.abc import Iterable
from typing import Final

import numpy as np
from PIL import Image

from .arrays import Array

# In milliseconds. The pause marks where the loop ends.
FRAME_TIME, PAUSE = 100, 1000
WHITE = 255  # its place in the palette
MAX_COVERAGE: Final = 1  # Pillow's method that also keeps rare colours
# A fixed pattern hides the palette's steps. Error diffusion would crawl from frame to frame.
DITHER = np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]], np.int16) // 2 - 4


def encode_gif(frames: Iterable[Array], n_frames: int, samples: Iterable[Array]) -> bytes:
    """From RGB bytes, of which one frame is held at a time. The samples set the palette."""
    pixels = np.concatenate([sample[sample.min(axis=2) < 255][::5] for sample in samples])
    palette = Image.fromarray(pixels[None]).quantize(WHITE, MAX_COVERAGE, kmeans=2000)
    colors = bytes(palette.getpalette() or [])[: 3 * WHITE].ljust(3 * 256, b"\xff")
    palette.putpalette(colors)

    def indexed(frame: Array) -> Image.Image:
        y, x = np.ogrid[: frame.shape[0], : frame.shape[1]]
        dithered = np.clip(frame + DITHER[y % 4, x % 4, None], 0, 255).astype(np.uint8)
        nearest = Image.fromarray(dithered).quantize(palette=palette, dither=Image.Dither.NONE)
        # Pillow's search is approximate, and would tint the background.
        indices = np.where(frame.min(axis=2) == 255, np.uint8(WHITE), np.asarray(nearest))
        image = Image.fromarray(indices)
        image.putpalette(colors)
        return image

    images, file = map(indexed, frames), io.BytesIO()
    durations = (n_frames - 1) * [FRAME_TIME] + [PAUSE]
    next(images).save(
        file, "GIF", save_all=True, append_images=images, duration=durations, loop=0, optimize=False
    )
    return file.getvalue()
