"""A first pass over a series, for what all of its frames share: the scales and the view."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array, lengths
from .results import InputError
from .series import Frame, FrameReader
from .surface import Surface
from .view import choose_view, spread_over

# No species can have this name.
SPEED = "|u|"
# The share of an open surface whose vorticity the colour scale spans.
BULK = 0.98


@dataclass(frozen=True)
class Scale:
    lower: float
    upper: float
    is_exceeded: bool

    def levels(self, values: Array) -> Array:
        """From 0 to 1 within the scale, and far beyond it still fit for single precision."""
        result: Array = np.clip((values - self.lower) / (self.upper - self.lower), -1e30, 1e30)
        return result


@dataclass(frozen=True)
class Survey:
    frames: list[Frame]
    surface: Surface
    scales: dict[str, Scale]
    rotation: Array
    has_vortices: bool


def fields_of(surface: Surface) -> dict[str, Array]:
    fields = surface.scalars | {SPEED: lengths(surface.velocity)}
    fields = {name: values.astype(float) for name, values in fields.items()}
    fields[SPEED] *= surface.top_speed
    return fields


def scale_of(name: str, ranges: Array, may_blow_up: bool) -> Scale:
    """From the least and greatest value of each frame, without those of a final blow-up."""
    sizes = np.abs(ranges).max(axis=1)
    usual = np.sort(sizes)[int(0.8 * (len(sizes) - 1))]
    is_exceeded = bool(may_blow_up and 0 < 10 * usual < sizes[-1])
    kept = ranges[sizes <= 2 * usual] if is_exceeded else ranges
    lower, upper = float(kept.min()), float(kept.max())
    size = max(-lower, upper) or 1
    if name in ("vorticity", SPEED):
        lower, upper = 0 if name == SPEED else -size, size
    elif upper - lower < 1e-5 * size:  # uniform, but for the files' rounding
        lower, upper = lower - 0.1 * size, upper + 0.1 * size
    return Scale(lower, upper, is_exceeded)


def bulk_vorticity(surface: Surface) -> float:
    samples = surface.triangles[spread_over(surface.areas(), 5000), 0]
    return float(np.quantile(np.abs(surface.scalars["vorticity"][samples]), BULK))


def survey(reader: FrameReader, frames: list[Frame], is_finished: bool) -> Survey | None:
    """An unfinished run may have frames that cannot be drawn. None if no other is left."""
    usable = []
    ranges: dict[str, list[tuple[float, float]]] = {}
    activity: Array = np.zeros(1)
    before: dict[str, Array] = {}
    bulks = []
    for frame in frames:
        try:
            surface = reader.read(frame)
        except InputError:
            if is_finished:
                raise
            continue
        usable.append(frame)
        fields = fields_of(surface)
        for name, values in fields.items():
            ranges.setdefault(name, []).append((values.min(), values.max()))
            # Where a field stands out or changes. Each frame counts alike, however faint.
            contrast = np.abs(values - np.median(values))
            for signal in (contrast, np.abs(values - before.get(name, values))):
                activity = activity + signal / max(signal.max(), 0.05 * contrast.max(), 1e-300)
        before = fields
        if surface.is_open and "vorticity" in fields:
            bulks.append(bulk_vorticity(surface))
    if not usable:
        return None
    scales = {
        name: scale_of(name, np.array(each), not is_finished) for name, each in ranges.items()
    }
    # Thin layers on the walls, and corners, would leave no colour for the rest.
    if bulks and 0 < 2 * (bulk := max(bulks)) < scales["vorticity"].upper:
        scales["vorticity"] = Scale(-bulk, bulk, is_exceeded=True)
    activity = 3 * (activity / (activity.max() or 1)) ** 2
    rotation = choose_view(surface, np.empty((0, 3)), np.empty(0), activity)
    # The vorticity of a flow that only spreads and converges is numerical noise.
    spin = np.abs(ranges.get("vorticity", 0)).max() * surface.radius
    return Survey(usable, surface, scales, rotation, bool(spin > 0.1 * np.max(ranges[SPEED])))
