"""A first pass over a series, for what all of its frames share: the scales and the view."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from .arrays import Array
from .exposure import Motif
from .fields import SPEED, fields_of
from .options import Options
from .results import InputError
from .scales import Scale, bulk_size, linear_scale, without_peaks
from .series import Frame, FrameReader
from .surface import Surface
from .view import choose_view

# This is the share of the area on which a rough start may overshoot, in either direction.
OVERSHOOT = 5e-4


@dataclass(frozen=True)
class Survey:
    frames: list[Frame]
    surface: Surface
    scales: dict[str, Scale]
    rotation: Array
    has_vortices: bool


def scale_of(name: str, whole: Array, start: tuple[float, float], may_blow_up: bool) -> Scale:
    """From each frame's least and greatest value, without a rough start's or a final blow-up's."""
    ranges = np.array([start, *whole[1:]]) if len(whole) > 1 else whole
    sizes = np.abs(ranges).max(axis=1)
    usual = np.sort(sizes)[int(0.8 * (len(sizes) - 1))]
    is_exceeded = bool(may_blow_up and 0 < 10 * usual < sizes[-1])
    kept = ranges[sizes <= 2 * usual] if is_exceeded else ranges
    scale = linear_scale(name, float(kept.min()), float(kept.max()))
    return replace(scale, least=float(whole.min()), greatest=float(whole.max()))


def smooth_range(surface: Surface, values: Array) -> tuple[float, float]:
    """Returns it without the thin lines along which a jump overshoots."""
    least, greatest = np.quantile(values[surface.samples(20_000)], [OVERSHOOT, 1 - OVERSHOOT])
    return float(least), float(greatest)


def survey(
    reader: FrameReader, frames: list[Frame], is_finished: bool, options: Options
) -> Survey | None:
    """An unfinished run may have frames that cannot be drawn. None if no other is left."""
    usable: list[Frame] = []
    starts: dict[str, tuple[float, float]] = {}
    ranges: dict[str, list[tuple[float, float]]] = {}
    activity: Array = np.zeros(1)
    before: dict[str, Array] = {}
    bulks: dict[str, float] = {}
    for frame in frames:
        try:
            surface = reader.read(frame)
        except InputError:
            if is_finished:
                raise
            continue
        if not usable:
            first = surface
            starts = {name: smooth_range(first, each) for name, each in fields_of(first).items()}
        usable.append(frame)
        fields = fields_of(surface)
        for name, values in fields.items():
            ranges.setdefault(name, []).append((values.min(), values.max()))
        if not np.array_equal(surface.points, first.points):
            nearest = KDTree(surface.points).query(first.points)[1]
            fields = {name: values[nearest] for name, values in fields.items()}
        for name, values in fields.items():
            # Where a field stands out or changes. Each frame counts alike, however faint.
            contrast = np.abs(values - np.median(values))
            for signal in (contrast, np.abs(values - before.get(name, values))):
                activity = activity + signal / max(signal.max(), 0.05 * contrast.max(), 1e-300)
        before = fields
        if surface.is_open:
            for name, values in surface.scalars.items():
                bulks[name] = max(bulks.get(name, 0), bulk_size(surface, values))
    if not usable:
        return None
    scales = {
        name: scale_of(name, np.array(each), starts[name], not is_finished)
        for name, each in ranges.items()
    }
    scales |= {name: without_peaks(scales[name], bulk) for name, bulk in bulks.items()}
    activity = 3 * (activity / (activity.max() or 1)) ** 2
    rotation = choose_view(
        [Motif(first, activity=activity)], options.eye_vector(), options.up_vector()
    )
    # The vorticity of a flow that only spreads and converges is numerical noise.
    spin = np.abs(ranges.get("vorticity", 0)).max() * surface.radius
    return Survey(usable, surface, scales, rotation, bool(spin > 0.1 * np.max(ranges[SPEED])))
