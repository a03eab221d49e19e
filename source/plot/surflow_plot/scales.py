"""Colour scales: which values get which colours."""

from dataclasses import dataclass, replace

import numpy as np
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize, SymLogNorm

from .arrays import Array
from .fields import SPEED, fields_of
from .options import Options
from .results import InputError
from .shading import COLORS, SIGNED_COLORS
from .surface import Surface

# A field is signed if it reaches this share of its size on both sides. Less is an undershoot.
SIGNED_SHARE = 0.05
# The share of an open surface whose values a signed scale spans.
BULK = 0.98
# On a linear scale, a run that is weaker than another by this ratio would have one colour.
LOG_RATIO = 20
# A run that is weaker by this ratio is at rest, but for rounding.
REST_RATIO = 1e10


@dataclass(frozen=True)
class Scale:
    """All values are those on the bar, which are the field's times the factor."""

    lower: float
    upper: float
    least: float  # of the field
    greatest: float
    is_signed: bool = False
    log_above: float | None = None
    factor: float = 1

    @property
    def pointed_ends(self) -> str:
        """In Matplotlib's words."""
        slack = 1e-4 * (self.upper - self.lower)
        below = self.least < self.lower - (0 if self.log_above else slack)
        above = self.greatest > self.upper + slack
        return ("neither", "min", "max", "both")[int(below) + 2 * int(above)]

    @property
    def norm(self) -> Normalize:
        if self.log_above is None:
            return Normalize(self.lower, self.upper)
        if self.lower > 0:
            return LogNorm(self.lower, self.upper)
        return SymLogNorm(self.log_above, vmin=self.lower, vmax=self.upper)

    @property
    def colors(self) -> Colormap:
        if not self.is_signed:
            return COLORS
        # Zero stays grey in a range that is not symmetric.
        first, last = 0.5 + 0.5 * np.array([self.lower, self.upper]) / max(-self.lower, self.upper)
        return ListedColormap(SIGNED_COLORS(np.linspace(first, last, SIGNED_COLORS.N)))

    @property
    def ink(self) -> str:
        """For lines and arrows."""
        return "#20242e" if self.is_signed else "white"

    def levels(self, field: Array) -> Array:
        """From 0 to 1 within the scale, and far beyond it still fit for single precision."""
        values = self.factor * field
        if self.log_above is not None:
            return np.asarray(self.norm(np.clip(values, self.lower, self.upper)))
        result: Array = np.clip((values - self.lower) / (self.upper - self.lower), -1e30, 1e30)
        return result

    def adjusted(self, options: Options) -> "Scale":
        """With the user's factor and range."""
        factor = options.factor
        lower, upper = sorted([factor * self.lower, factor * self.upper])
        least, greatest = sorted([factor * self.least, factor * self.greatest])
        if not 1e-280 < upper - lower < 1e280:
            raise InputError(f"The factor {factor:g} takes the values out of the range of numbers.")
        if options.color_range is not None:
            lower, upper = options.color_range
            return Scale(lower, upper, least, greatest, lower < 0 < upper, factor=factor)
        log_above = self.log_above and abs(factor) * self.log_above
        return Scale(lower, upper, least, greatest, self.is_signed, log_above, factor)


def linear_scale(key: str, least: float, greatest: float) -> Scale:
    size = max(-least, greatest) or 1
    if key == SPEED:
        return Scale(0, size, least, greatest)
    if key == "vorticity" or min(-least, greatest) > SIGNED_SHARE * size:
        return Scale(-size, size, least, greatest, is_signed=True)
    if greatest - least < 1e-5 * size:  # uniform, but for the files' rounding
        return Scale(least - 0.1 * size, greatest + 0.1 * size, least, greatest)
    return Scale(least, greatest, least, greatest)


def bulk_size(surface: Surface, values: Array) -> float:
    return float(np.quantile(np.abs(values[surface.samples(5000)]), BULK))


def without_peaks(scale: Scale, bulk: float) -> Scale:
    """Thin layers on the walls, and corners, would leave no colour for the rest."""
    is_peaked = scale.is_signed and 0 < 2 * bulk < scale.upper
    return replace(scale, lower=-bulk, upper=bulk) if is_peaked else scale


def common_scale(key: str, surfaces: list[Surface]) -> Scale:
    fields = [fields_of(surface)[key] for surface in surfaces]
    least, greatest = min(each.min() for each in fields), max(each.max() for each in fields)
    scale = linear_scale(key, float(least), float(greatest))
    sizes = [float(np.abs(each).max()) for each in fields]
    weakest = min((size for size in sizes if REST_RATIO * size > max(sizes)), default=0)
    if max(sizes) > LOG_RATIO * weakest > 0:
        if scale.is_signed or greatest < -least:
            # A whole decade keeps the bar's ticks clear of zero.
            return replace(scale, log_above=10 ** np.floor(np.log10(weakest / 2)))
        lower = max(weakest / 10, scale.lower)
        return replace(scale, lower=lower, log_above=lower)
    if scale.is_signed and all(surface.is_open for surface in surfaces):
        return without_peaks(scale, max(map(bulk_size, surfaces, fields)))
    return scale
