"""Chooses which fluxes, forces and torques of a history are worth a curve."""

import re

import numpy as np

from .arrays import Array
from .history import History

# What symmetry makes zero comes out as an error of the mesh, far above round-off.
NEGLIGIBLE = 1e-4
# A sudden start has forces that dwarf all later ones, within this share of the time.
START = 0.05

# Columns by boundary and by quantity, such as "force_x".
Columns = dict[tuple[str, str], str]


def after_start(t: Array) -> Array:
    result: Array = t >= t[0] + START * (t[-1] - t[0])
    return result


def boundary_columns(history: History, max_boundaries: int) -> Columns:
    """Those that are not negligible, of the boundaries that have the largest."""
    pattern = re.compile(r"boundary_(.+)_(flux|force_[xyz]|torque_[xyz])")
    columns = {(m[1], m[2]): name for name in history if (m := pattern.fullmatch(name))}
    if not columns:
        return {}
    later = after_start(history["t"])

    def size(column: str) -> float:
        """Nine rows in ten stay below it, so that the last rows of a blow-up do not count."""
        values = np.abs(history.get(column, np.zeros(len(later)))[later])
        values = values[np.isfinite(values)]
        return float(np.quantile(values, 0.9) or values.max()) if len(values) else 0

    # The L² norm of the velocity is a speed times a length, as a flux is.
    flux, speed = size("norm_velocity_l2"), size("norm_velocity_max")
    lever = flux / speed if flux and speed else 1
    sizes = {key: size(c) / (lever if "torque" in key[1] else 1) for key, c in columns.items()}
    force = max((value for key, value in sizes.items() if key[1] != "flux"), default=0)
    force = max(force, size("norm_pressure_l2"))
    flux = max([flux, *(value for key, value in sizes.items() if key[1] == "flux")])
    shares = {key: s / ((flux if key[1] == "flux" else force) or 1) for key, s in sizes.items()}

    kept = [key for key in columns if shares[key] > NEGLIGIBLE]
    by_share = sorted(kept, key=lambda key: -shares[key])
    names = list(dict.fromkeys(name for name, _ in by_share))[:max_boundaries]
    return {key: columns[key] for key in kept if key[0] in names}
