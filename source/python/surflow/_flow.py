"""A flow, whether it was just computed or comes from an output folder."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from surflow_plot.arrays import Array, lengths

from ._errors import InputError, own_errors
from ._numbers import point_array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from surflow_plot.vtu import Cells

    from ._cells import CellFields

NOTEBOOK_DPI = 120


class Flow:
    """The fields of one run, and its numbers. `Model` and `load` make these.

    `results` is a dict, like one run of results.json. Fields take points in the shape (..., 3), and
    give their values at the nearest point of the surface to each.
    """

    __module__ = "surflow"

    def __init__(self, results: dict[str, Any], read_cells: Callable[[], "Cells"]) -> None:
        self.results = results
        self._read_cells = read_cells

    @property
    def time(self) -> float | None:
        """The time of this flow, or None if it is steady."""
        return float(self.results["time"]["end"]) if "time" in self.results else None

    @property
    def points(self) -> Array:
        """Points all over the surface, in the shape (n, 3): the nodes of its curved cells."""
        from ._cells import triangles_of

        return self._cells.points.reshape(-1, 3)[triangles_of(self._cells)[0]].astype(float)

    def velocity(self, points: ArrayLike) -> Array:
        """The velocity, in the shape of the points."""
        return self.field("velocity", points)

    def pressure(self, points: ArrayLike) -> Array:
        """The pressure, as one number for each point."""
        return self.field("pressure", points)

    def vorticity(self, points: ArrayLike) -> Array:
        """The vorticity, as one number for each point."""
        return self.field("vorticity", points)

    def field(self, name: str, points: ArrayLike) -> Array:
        """Any field of a solution file, such as a species, data, "tension" or "normal"."""
        places = point_array(points, "The points")
        if name == "speed":
            return lengths(self.velocity(places))
        values = self._values(name, places.reshape(-1, 3))
        return values.reshape(places.shape if values.shape[1] == 3 else places.shape[:-1])

    def to_pyvista(self) -> Any:
        """The surface as a pyvista.PolyData of small triangles, with the fields as point data."""
        try:
            import pyvista
        except ImportError:
            raise ImportError("This needs PyVista: pip install pyvista") from None
        from ._cells import triangles_of

        nodes, triangles = triangles_of(self._cells)
        faces = np.column_stack([np.full(len(triangles), 3), triangles]).ravel()
        surface = pyvista.PolyData(self._cells.points.reshape(-1, 3)[nodes], faces)
        for name, values in self._cells.fields.items():
            rows = values.reshape(-1, values.shape[2])[nodes]
            surface.point_data[name] = rows[:, 0] if rows.shape[1] == 1 else rows
        return surface

    def picture(
        self,
        field: str = "speed",
        *,
        view: str | Sequence[float] | None = None,
        up: str | Sequence[float] | None = None,
        color_range: Sequence[float] | None = None,
        unit: str | None = None,
        factor: float = 1.0,
        length_unit: str | None = None,
    ) -> "Figure":
        """A Matplotlib figure of the surface, coloured by a field, with streamlines.

        `view` points towards the eye, as in (1, 0, 1) or "-z". The colours show `factor` times the
        field, with `unit` beside their bar. A `length_unit` adds a scale bar.
        """
        from surflow_plot.flow import picture
        from surflow_plot.options import Options

        with own_errors():
            options = Options(view, up, field, color_range, unit, factor, length_unit)
            figure = picture([self._cells], self.results, options)
        # A notebook shows a figure by itself only after pyplot has been imported.
        figure._repr_png_ = lambda: png_of(figure)
        return figure

    def history(self) -> dict[str, Array]:
        """The columns of the history, of a run in time that `load` has opened."""
        raise InputError("Only a run in time that was written to a folder has a history.")

    def frames(self) -> Iterator["Flow"]:
        """The stored solutions of a run in time that `load` has opened, from first to last."""
        raise InputError("Only a run in time that was written to a folder has frames.")

    def __repr__(self) -> str:
        run = self.results
        parts = [run["method"], run["formulation"], f"{run['unknowns']:,} unknowns"]
        parts += [f"{name} = {value:g}" for name, value in run["sweep"].items()]
        parts += [] if self.time is None else [f"t = {self.time:g}"]
        return f"<surflow.Flow: {', '.join(parts)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy has the fields of a solution file, so that another process can take it."""
        return restored, (self.results, self._cells)

    def _repr_png_(self) -> bytes | None:
        return png_of(self.picture())

    def _values(self, name: str, points: Array) -> Array:
        if name not in self._cells.fields:
            raise InputError(f"There is no field {name!r}, only {', '.join(self._cells.fields)}.")
        return self._cell_fields.values_at(name, points)

    @cached_property
    def _cells(self) -> "Cells":
        with own_errors():
            return self._read_cells()

    @cached_property
    def _cell_fields(self) -> "CellFields":
        from ._cells import CellFields

        return CellFields(self._cells)


def restored(results: dict[str, Any], cells: "Cells") -> Flow:
    return Flow(results, lambda: cells)


def png_of(figure: "Figure") -> bytes:
    from surflow_plot.encoding import png_bytes

    return png_bytes(figure, NOTEBOOK_DPI)
