"""Images and data as the solver takes them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import InputError
from ._meshes import Mesh, is_pyvista, point_values
from ._numbers import point_array, real_array
from ._solver import core

if TYPE_CHECKING:
    from ._core import Arrays

NO_FACES = np.empty(0, np.uint32)
# Single precision tells whole numbers apart up to here.
LARGEST_LABEL = 2**24


@dataclass
class Image:
    """Along x, y and z. A spacing of zeros is unknown."""

    shape: tuple[int, ...]
    spacing: list[float]
    origin: list[float]

    def with_data(self, given: Any, what: str) -> "Arrays":
        voxels = real_array(given, what, np.float32)
        if voxels.shape[::-1] != self.shape:
            raise InputError(
                f"{what} has the shape {voxels.shape}, and the image {self.shape[::-1]}."
            )
        return core.Arrays.image(voxels, self.shape, self.origin, self.spacing)


def read_image(given: Any, spacing: Any) -> tuple[Image, "Arrays"]:
    origin = [0.0] * 3
    if is_pyvista(given) and hasattr(given, "spacing"):
        if given.active_scalars is None or len(given.active_scalars) != given.n_points:
            raise InputError("An image of PyVista needs active scalars on its points.")
        if not np.array_equal(getattr(given, "direction_matrix", np.eye(3)), np.eye(3)):
            raise InputError("The image's axes must be x, y and z. Reset its direction_matrix.")
        origin = list(given.bounds[::2])
        spacing = given.spacing[::-1] if spacing is None else spacing
        given = np.reshape(given.active_scalars, given.dimensions[::-1])
    voxels = np.asanyarray(given)
    if voxels.ndim != 3 or voxels.size == 0:
        raise InputError(
            f"The image must have the three axes z, y and x, not the shape {voxels.shape}. Choose "
            "one frame and one channel."
        )
    if voxels.dtype.kind in "iu" and voxels.max() > LARGEST_LABEL:
        raise InputError(f"Labels end at {LARGEST_LABEL}. Give the mask, as in image == label.")
    steps = real_array(0 if spacing is None else spacing, "The spacing")
    if spacing is not None and (
        steps.shape not in ((), (3,)) or not ((steps > 0) & (steps < np.inf)).all()
    ):
        raise InputError("The spacing must be one number above 0, or three for z, y and x.")
    image = Image(voxels.shape[::-1], (steps * np.ones(3))[::-1].tolist(), origin)
    return image, image.with_data(voxels, "The image")


def data_arrays(name: str, given: Any, surface: Mesh | Image | None) -> "Arrays":
    what = f"data[{name!r}]"
    if isinstance(given, tuple) and len(given) == 2 and np.ndim(given[0]) == 2:
        points = point_array(given[0], f"The points of {what}")
        values = point_values(given[1], f"The values of {what}")
        if not 0 < len(values) == len(points):
            raise InputError(f"{what} has {len(points)} points and {len(values)} values.")
        array = core.MeshArray("values", False, values.shape[1], values)
        return core.Arrays.mesh(points, NO_FACES, [array])
    if surface is None:
        raise InputError(f"Without mesh= or image=, {what} must be the pair (points, values).")
    return surface.with_data(given, what)
