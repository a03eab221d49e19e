"""A first pass over a series, for what all of its frames share: the scales and the view."""

from dataclasses import dataclass, replace

import numpy as np

from .arrays import Array
from .exposure import Motif
from .fields import SPEED, fields_of
from .options import Options
from .results import InputError
from .scales import Scale, bulk_size, linear_scale, without_peaks
from .series import Frame, FrameReader
from .surface import Surface
from .view import choose_view


@dataclass(frozen=True)
class Survey:
    frames: list[Frame]
    surface: Surface
    scales: dict[str, Scale]
    rotation: Array
    has_vortices: bool


def scale_of(name: str, ranges: Array, may_blow_up: bool) -> Scale:
    """From the least and greatest value of each frame, without those of a final blow-up."""
    sizes = np.abs(ranges).max(axis=1)
    usual = np.sort(sizes)[int(0.8 * (len(sizes) - 1))]
    is_exceeded = bool(may_blow_up and 0 < 10 * usual < sizes[-1])
    kept = ranges[sizes <= 2 * usual] if is_exceeded else ranges
    scale = linear_scale(name, float(kept.min()), float(kept.max()))
    return replace(scale, least=float(ranges.min()), greatest=float(ranges.max()))


def survey(
    reader: FrameReader, frames: list[Frame], is_finished: bool, options: Options
) -> Survey | None:
    """An unfinished run may have frames that cannot be drawn. None if no other is left."""
    usable = []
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
        usable.append(frame)
        fields = fields_of(surface)
        for name, values in fields.items():
            ranges.setdefault(name, []).append((values.min(), values.max()))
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
        name: scale_of(name, np.array(each), not is_finished) for name, each in ranges.items()
    }
    scales |= {name: without_peaks(scales[name], bulk) for name, bulk in bulks.items()}
    activity = 3 * (activity / (activity.max() or 1)) ** 2
    rotation = choose_view(
        [Motif(surface, activity=activity)], options.eye_vector(), options.up_vector()
    )
    # The vorticity of a flow that only spreads and converges is numerical noise.
    spin = np.abs(ranges.get("vorticity", 0)).max() * surface.radius
    return Survey(usable, surface, scales, rotation, bool(spin > 0.1 * np.max(ranges[SPEED])))
