"""Turns what users give into plain arrays."""

from typing import Any

import numpy as np

from surflow_plot.arrays import Array

from ._errors import InputError


def real_array(given: Any, what: str, dtype: Any = np.float64) -> Array:
    """Contiguous, in this machine's byte order. Masked values become NaN."""
    try:
        array = np.asanyarray(given)
        if array.dtype.kind not in "biufO" or given is None:
            raise TypeError
        if isinstance(array, np.ma.MaskedArray):
            array = np.where(array.mask, np.nan, array.data)
        return np.asarray(array, dtype, order="C")
    except (TypeError, ValueError):
        kind = getattr(given, "dtype", type(given).__name__)
        raise InputError(f"{what} must be an array of real numbers, not {kind}.") from None


def point_array(given: Any, what: str) -> Array:
    """With any number of axes before that of x, y and z."""
    points = real_array(given, what)
    if points.shape[-1:] != (3,):
        raise InputError(f"{what} must have the shape (n, 3), not {points.shape}.")
    if not (np.abs(points) < 1e60).all():
        raise InputError(f"{what} must be finite.")
    return points


def rows_of(contents: bytearray, width: int = 3) -> Array:
    return np.frombuffer(contents).reshape(-1, width)
