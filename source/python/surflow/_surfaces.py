"""Meshes, images and data as the solver takes them."""

import inspect
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from surflow_plot.arrays import Array

from ._errors import InputError
from ._numbers import point_array, real_array
from ._solver import core

if TYPE_CHECKING:
    from ._core import Arrays

NO_FACES = np.empty(0, np.uint32)
# Single precision tells whole numbers apart up to here.
LARGEST_LABEL = 2**24


def face_list(given: Any, n_vertices: int) -> tuple[Array, int]:
    """The number of corners of each face followed by these, and the number of faces."""
    if isinstance(given, list | tuple) and len({np.size(face) for face in given}) > 1:
        given = [number for face in given for number in (len(face), *face)]
    faces = real_array(given, "The faces")
    if faces.ndim == 2:
        # PyVista's rows start with their number of corners.
        is_counted = min(faces.shape) > 3 and (faces[:, 0] == faces.shape[1] - 1).all()
        faces = (faces if is_counted else np.insert(faces, 0, faces.shape[1], axis=1)).ravel()
    if faces.ndim != 1 or len(faces) == 0 or (faces != np.rint(faces)).any():
        raise InputError("The faces must be whole numbers, in the shape (m, 3) or (m, 4).")
    is_corner = np.ones(len(faces), bool)
    start, numbers = 0, faces.tolist()
    while start < len(numbers) and 3 <= numbers[start] < len(numbers) - start:
        is_corner[start] = False
        start += 1 + int(numbers[start])
    if start != len(numbers):
        raise InputError("Each face needs at least three corners, as in the shape (m, 3).")
    corners = faces[is_corner]
    if corners.min() < 0 or corners.max() >= n_vertices:
        raise InputError(
            f"The faces name the vertices {corners.min():.0f} to {corners.max():.0f}, but these "
            f"are numbered from 0 to {n_vertices - 1}."
        )
    return faces.astype(np.uint32), len(faces) - len(corners)


def point_values(given: Any, what: str) -> Array:
    values = real_array(given, what)
    if values.ndim == 0 or values.shape[1:] not in ((), (1,), (3,)):
        raise InputError(f"{what} must have the shape (n,) or (n, 3), not {values.shape}.")
    return values.reshape(len(values), 1) if values.ndim == 1 else values


def is_pyvista(given: Any) -> bool:
    return hasattr(given, "extract_surface") and hasattr(given, "point_data")


class Mesh:
    def __init__(self, given: Any) -> None:
        # Which of a volume's points and cells lie on its surface.
        self.subsets: dict[int, Array] = {}
        if is_pyvista(given):
            vertices, faces = self.polygons_of(given)
        elif hasattr(given, "vertices") and hasattr(given, "faces"):
            vertices, faces = given.vertices, given.faces
        elif isinstance(given, tuple | list) and len(given) == 2:
            vertices, faces = given
        else:
            raise InputError(
                "mesh= takes the pair (vertices, faces), or one mesh of PyVista or trimesh. For a "
                "file, set the entry Surface/File."
            )
        self.vertices = point_array(vertices, "The vertices")
        if self.vertices.ndim != 2:
            raise InputError(f"The vertices must have the shape (n, 3), not {self.vertices.shape}.")
        self.faces, self.n_faces = face_list(faces, len(self.vertices))

    def polygons_of(self, given: Any) -> tuple[Array, Array]:
        if hasattr(given, "strips") and len(given.strips) == 0:
            return given.points, given.faces
        # Newer versions ask for a choice that older ones do not know.
        is_new = "algorithm" in inspect.signature(given.extract_surface).parameters
        surface = given.extract_surface(**({"algorithm": "dataset_surface"} if is_new else {}))
        if len(surface.strips):
            surface = surface.triangulate()
        self.subsets = {
            given.n_cells: surface.cell_data.get("vtkOriginalCellIds"),
            given.n_points: surface.point_data.get("vtkOriginalPointIds"),
        }
        return surface.points, surface.faces

    def arrays(self) -> "Arrays":
        return core.Arrays.mesh(self.vertices, self.faces, np.empty(0), 1, False)

    def with_data(self, given: Any, what: str) -> "Arrays":
        values = point_values(given, what)
        if self.subsets.get(len(values)) is not None:
            values = np.ascontiguousarray(values[self.subsets[len(values)]])
        if len(values) not in (len(self.vertices), self.n_faces):
            raise InputError(
                f"{what} has {len(values)} values, but the mesh has {len(self.vertices)} vertices "
                f"and {self.n_faces} faces."
            )
        on_faces = len(values) != len(self.vertices)
        return core.Arrays.mesh(self.vertices, self.faces, values, values.shape[1], on_faces)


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
        return core.Arrays.mesh(points, NO_FACES, values, values.shape[1], False)
    if surface is None:
        raise InputError(f"Without mesh= or image=, {what} must be the pair (points, values).")
    return surface.with_data(given, what)
