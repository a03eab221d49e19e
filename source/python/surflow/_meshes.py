"""Meshes and their arrays as the solver takes them."""

import inspect
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from surflow_plot.arrays import Array

from ._errors import InputError
from ._numbers import point_array, real_array
from ._solver import core

if TYPE_CHECKING:
    from ._core import Arrays

# VTK halves the edges of a curved cell one time less than this.
CURVED_CELL_LEVEL = 3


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


def polygons_of(given: Any) -> Any:
    """The surface of a mesh of PyVista, with its arrays. Its cells are flat polygons."""
    if hasattr(given, "strips") and len(given.strips) + given.n_lines + given.n_verts == 0:
        return given
    # Newer versions ask for a choice that older ones do not know.
    is_new = "algorithm" in inspect.signature(given.extract_surface).parameters
    surface = given.extract_surface(
        pass_pointid=False,
        pass_cellid=False,
        nonlinear_subdivision=CURVED_CELL_LEVEL,
        **({"algorithm": "dataset_surface"} if is_new else {}),
    )
    if len(surface.strips) + surface.n_lines + surface.n_verts > 0:
        return surface.triangulate(pass_verts=False, pass_lines=False)
    return surface


def own_arrays(given: Any) -> Iterator[tuple[str, bool, Any]]:
    """Each array of a mesh of PyVista or trimesh: its name, whether it is on faces, its values."""
    homes = (
        ("point_data", "cell_data")
        if is_pyvista(given)
        else ("vertex_attributes", "face_attributes")
    )
    for on_faces, home in zip((False, True), homes, strict=True):
        for name, values in getattr(given, home, {}).items():
            yield str(name), on_faces, values
    kind = getattr(getattr(given, "visual", None), "kind", None)
    if kind in ("vertex", "face"):
        colours = getattr(given.visual, f"{kind}_colors")
        for column, name in enumerate(("red", "green", "blue")):
            yield name, kind == "face", colours[:, column]


class Mesh:
    def __init__(self, given: Any) -> None:
        self.given = given
        self.surface = polygons_of(given) if is_pyvista(given) else given
        if is_pyvista(given):
            vertices, faces = self.surface.points, self.surface.faces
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
        self.faces, n_faces = face_list(faces, len(self.vertices))
        # The user's arrays belong to the given mesh, which may be a volume.
        self.counts = {
            "vertices": given.n_points if is_pyvista(given) else len(self.vertices),
            "faces": given.n_cells if is_pyvista(given) else n_faces,
        }

    def arrays(self) -> "Arrays":
        arrays = []
        for name, on_faces, given in own_arrays(self.surface):
            if np.asarray(given).dtype.kind in "biuf" and np.ndim(given) > 0:
                values = real_array(given, name)
                arrays.append(core.MeshArray(name, on_faces, values[:1].size, values))
        return core.Arrays.mesh(self.vertices, self.faces, arrays)

    def with_data(self, given: Any, what: str) -> "Arrays":
        places = list(self.counts)
        if isinstance(given, Mapping):
            if list(given) not in (["vertices"], ["faces"]):
                raise InputError(f'{what} must have just one key, "vertices" or "faces".')
            places, given = list(given), next(iter(given.values()))
        values = point_values(given, what)
        places = [place for place in places if self.counts[place] == len(values)]
        if not places:
            raise InputError(
                f"{what} has {len(values)} values, but the mesh has {self.counts['vertices']} "
                f"vertices and {self.counts['faces']} faces."
            )
        if len(places) > 1:
            raise InputError(
                f"The mesh has as many faces as vertices, so {what} could lie on either. Give it "
                'as {"vertices": values} or as {"faces": values}.'
            )
        on_faces = places == ["faces"]
        width = values.shape[1]
        if self.surface is not self.given:
            values = self.on_surface(values, "cell_data" if on_faces else "point_data")
        array = core.MeshArray("values", on_faces, width, values)
        return core.Arrays.mesh(self.vertices, self.faces, [array])

    def on_surface(self, values: Array, home: str) -> Array:
        copy = self.given.copy(deep=False)
        copy.clear_data()
        getattr(copy, home)["values"] = values
        return real_array(getattr(polygons_of(copy), home)["values"], "The values")
