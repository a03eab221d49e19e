"""A surface with its physics, which solves in memory."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from threading import local
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._entries import Entries, FilePath, Inputs
from ._errors import ComputationError, InputError, SurflowWarning, warn, warnings_of
from ._flow import Flow
from ._functions import Function
from ._live_flow import LiveFlow
from ._meshes import Mesh
from ._misfit import Measurements, Misfit, checked_spacing
from ._numbers import real_array
from ._solver import core
from ._surfaces import Image, data_arrays, read_image

if TYPE_CHECKING:
    from . import _core

# A number, a formula, or a function of the points, the normals and the time.
Scalar = float | str | Callable[..., ArrayLike]
# One text with three formulas, three numbers or formulas, or such a function.
Vector = str | Iterable[float | str] | Callable[..., ArrayLike]


class Model:
    """A surface with its physics. It writes no files, and keeps its mesh from solve to solve.

    `entries` are those of a parameter file, as in {"Problem/Friction": 2}, and override those of
    `file`. The surface is one of:

    - `mesh`: (vertices, faces), or a mesh of PyVista or trimesh;
    - `image`: an array with the axes z, y, x, whose voxels have the `spacing` (dz, dy, dx);
    - the entry "Surface/Level set" or "Surface/File".

    `data` gives formulas new names. Each is an array on the vertices, faces or voxels, a pair
    (points, values), or a function. {"vertices": values} and {"faces": values} say where an array
    lies. The entry "Data NAME/Array" chooses one of the mesh's own arrays.

    A function takes the points, and then the normals or t or both. It gets arrays of the shape
    (n, 3), and returns the shape (n,) or (n, 3). It may stand for any force or coefficient.
    """

    __module__ = "surflow"

    def __init__(
        self,
        entries: Entries | None = None,
        *,
        file: FilePath | None = None,
        mesh: Any = None,
        image: Any = None,
        spacing: ArrayLike | None = None,
        data: Mapping[str, Any] | None = None,
    ) -> None:
        if isinstance(entries, str | os.PathLike):
            raise InputError(f"Give a parameter file as Model(file={os.fspath(entries)!r}).")
        if mesh is not None and image is not None:
            raise InputError("mesh= and image= both give the surface. Remove one of the two.")
        if spacing is not None and image is None:
            raise InputError("spacing= is the size of the voxels of image=, which is not given.")
        if not isinstance(data, Mapping | None):
            raise InputError('data= takes a dict, as in {"myosin": values}.')
        inputs = Inputs(file).changed(entries)
        surface: Mesh | Image | None = None
        if mesh is not None:
            surface = Mesh(mesh)
            inputs = inputs.with_file("Surface", "mesh=", surface.arrays())
        if image is not None:
            surface, arrays = read_image(image, spacing)
            inputs = inputs.with_file("Surface", "image=", arrays)
        if spacing is not None:
            inputs = inputs.with_new("Surface/Voxel spacing", "automatic", "spacing=")
        for name, values in (data or {}).items():
            if not isinstance(name, str) or not (name.isidentifier() and name.isascii()):
                raise InputError(f"Formulas cannot use the name {name!r}. Take letters and digits.")
            what = f"data[{name!r}]"
            if callable(values):
                inputs.named_functions.append(Function(name, what, values))
            else:
                inputs = inputs.with_file(f"Data {name}", what, data_arrays(name, values, surface))
        self._inputs = inputs
        self._thread = local()
        self._model = core.Model(inputs.for_solver())
        self._size = self._model.size()

    def solve(
        self,
        entries: Entries | None = None,
        *,
        force: Vector | None = None,
        tension: Scalar | None = None,
        viscosity: Scalar | None = None,
        friction: Scalar | None = None,
        dilational_viscosity: Scalar | None = None,
    ) -> Flow:
        """The steady flow, or with Time/End the flow at that time.

        The arguments replace the model's entries for this solve only. A new force or tension
        reuses the mesh and the preconditioner, and a new material the mesh. The mesh is refined
        further if the accuracy needs that.
        """
        named = {
            "Force": force,
            "Tension": tension,
            "Viscosity": viscosity,
            "Friction": friction,
            "Dilational viscosity": dilational_viscosity,
        }
        inputs = self._inputs.changed(entries).changed(
            {f"Problem/{name}": value for name, value in named.items() if value is not None}
        )
        with self._in_use():
            solved = self._model.solve(inputs.for_solver())
        flow = LiveFlow(solved, inputs.all_functions())
        if solved.misses_accuracy():
            raise missed_accuracy(flow)
        warn(warnings_of(flow.results))
        return flow

    def steps(
        self, entries: Entries | None = None, *, times: ArrayLike | None = None
    ) -> Iterator[Flow]:
        """Runs in time from t = 0, and yields the flow at the start and after each step.

        With rising `times`, it yields the flows at these instead. The run goes only as far as the
        loop does. The entries replace the model's for this run only.
        """
        wanted = None if times is None else real_array(times, "The times")
        if wanted is not None and not (
            wanted.ndim == 1 and (np.diff(wanted, prepend=0) >= 0).all()
        ):
            raise InputError("The times must be a list that rises from 0 or later.")
        inputs = self._inputs.changed(entries)
        with self._in_use():
            run = self._model.start(inputs.for_solver())
        if wanted is not None and (wanted > run.end() * (1 + 1e-12)).any():
            raise InputError(f"The times go beyond Time/End, which is {run.end():g}.")
        solved = each_step(run) if wanted is None else (run.at(min(t, run.end())) for t in wanted)
        return with_new_warnings(LiveFlow(each, inputs.all_functions()) for each in solved)

    def misfit(
        self,
        points: ArrayLike,
        velocities: ArrayLike,
        unknown: str = "tension",
        *,
        noise: float = 0.05,
        spacing: float | None = None,
        weights: ArrayLike | None = None,
    ) -> Misfit:
        """The misfit to measured velocities, as a function of an unknown "tension" or "force".

        The unknown takes the place of the model's entry. It has no details finer than `spacing`,
        and is the smoother the larger the `noise` is, which is a share of the typical velocity. The
        `weights` of the squared differences have the shape (n,) or (n, 3).
        Velocities that are NaN do not count. The flow must be steady and without inertia.
        """
        if unknown not in ("tension", "force"):
            raise InputError(f'The unknown must be "tension" or "force", not {unknown!r}.')
        measured = Measurements(points, velocities, weights, noise)
        spacing = checked_spacing(spacing, self._size)
        width = 3 if unknown == "force" else 1
        inputs = self._inputs.changed({f"Problem/{unknown}": [0] * width})
        with self._in_use():
            response = self._model.response(
                inputs.for_solver(), width == 1, measured.points, 2 * spacing
            )
        warn(SurflowWarning(*each) for each in response.warnings())
        return Misfit(response, inputs, measured, width, spacing, self._size)

    @contextmanager
    def _in_use(self) -> Iterator[None]:
        """Other threads wait in the solver. A lock here would stay locked in a forked child."""
        if getattr(self._thread, "is_busy", False):
            raise InputError("A function cannot solve the Model that is calling it.")
        self._thread.is_busy = True
        try:
            yield
        finally:
            self._thread.is_busy = False


def missed_accuracy(flow: Flow) -> ComputationError:
    error = ComputationError(
        "\n".join([*flow.results["warnings"], "The error's attribute flow has the best result."])
    )
    error.flow = flow
    return error


def each_step(run: "_core.Run") -> Iterator["_core.Flow"]:
    yield run.at(0)
    while not run.has_ended():
        yield run.next_step()


def with_new_warnings(flows: Iterable[Flow]) -> Iterator[Flow]:
    """Each code comes once for each subject, whatever its numbers."""
    seen: set[tuple[str, str]] = set()
    for flow in flows:
        kinds = {(each.code, each.subject): each for each in warnings_of(flow.results)}
        warn(each for kind, each in kinds.items() if kind not in seen)
        seen.update(kinds)
        yield flow
