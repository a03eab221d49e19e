"""Images and data as the solver takes them."""

from dataclasses import dataclass
from math import prod
from typing import TYPE_CHECKING, Any

import numpy as np

from surflow_plot.arrays import Array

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


@dataclass
class PyVistaImage(Image):
    """PyVista lists its values in one row, in which x runs fastest."""

    point_arrays: list[Array]

    def with_data(self, given: Any, what: str) -> "Arrays":
        values = real_array(given, what, np.float32)
        cells = tuple(size - 1 for size in self.shape)
        if values.shape in ((prod(cells),), (prod(cells), 1)):
            centre = np.add(self.origin, np.divide(self.spacing, 2)).tolist()
            return Image(cells, self.spacing, centre).with_data(values.reshape(cells[::-1]), what)
        if values.shape == self.shape:
            values = self.in_one_row(values, np.isfortran(np.asanyarray(given)), what)
        if values.shape in ((prod(self.shape),), (prod(self.shape), 1)):
            values = values.reshape(self.shape[::-1])
        return super().with_data(values, what)

    def in_one_row(self, values: Array, is_fortran: bool, what: str) -> Array:
        """Undoes a reshape to the grid's dimensions, which users make in either order."""
        rows = values.ravel(), values.T.ravel()
        for known in self.point_arrays:
            for row in rows:
                if np.array_equal(row, known.astype(np.float32), equal_nan=True):
                    return row
        is_symmetric = np.array_equal(*rows, equal_nan=True)
        if is_symmetric or (is_fortran and self.shape != self.shape[::-1]):
            return rows[1]
        raise InputError(
            f"{what} has the shape {values.shape}, which does not tell the order of its axes. Give "
            'it in one row like grid["name"]: as values.ravel(order="F") if the axes are x, y, z, '
            "or as values.ravel() if they are z, y, x."
        )


def read_image(given: Any, spacing: Any) -> tuple[Image, "Arrays"]:
    if not (is_pyvista(given) and hasattr(given, "spacing")):
        return read_voxels(given, spacing, [0.0] * 3)
    if given.active_scalars is None or given.active_scalars.size != given.n_points:
        raise InputError("An image of PyVista needs active scalars on its points.")
    if not np.array_equal(getattr(given, "direction_matrix", np.eye(3)), np.eye(3)):
        raise InputError("The image's axes must be x, y and z. Reset its direction_matrix.")
    image, arrays = read_voxels(
        np.reshape(given.active_scalars, given.dimensions[::-1]),
        given.spacing[::-1] if spacing is None else spacing,
        list(given.bounds[::2]),
    )
    known = [array for array in given.point_data.values() if array.dtype.kind in "biuf"]
    return PyVistaImage(image.shape, image.spacing, image.origin, known), arrays


def read_voxels(given: Any, spacing: Any, origin: list[float]) -> tuple[Image, "Arrays"]:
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
