"""Names for NumPy arrays. Their precision varies, so the element types are left open."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def lengths(vectors: Array) -> Array:
    result: Array = np.sqrt(np.einsum("...i,...i->...", vectors, vectors))
    return result


def normalized(vectors: Array) -> Array:
    """Zero stays zero."""
    result: Array = vectors / np.maximum(lengths(vectors), np.float32(1e-30))[..., None]
    return result
