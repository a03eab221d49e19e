"""A flow that the solver holds, and evaluates in double precision."""

import json
import re
from typing import TYPE_CHECKING

import numpy as np

from surflow_plot.arrays import Array

from ._errors import SurflowWarning, warn
from ._flow import Flow
from ._functions import Function, agree
from ._numbers import rows_of
from ._solver import core

if TYPE_CHECKING:
    from surflow_plot.vtu import Cells

    from . import _core


class LiveFlow(Flow):
    def __init__(self, solved: "_core.Flow", functions: list[Function]) -> None:
        results = json.loads(solved.results())["runs"][0]
        results.get("time", {}).pop("history", None)
        fingerprints = {function: function.fingerprint() for function in functions}
        super().__init__(results, lambda: cells_of(solved, fingerprints))
        self._solved = solved

    def _values(self, name: str, points: Array) -> Array:
        names = [*3 * ["velocity"], "pressure", "vorticity", *self._solved.species()]
        if name not in names:
            return super()._values(name, points)
        first = names.index(name)
        values = rows_of(self._solved.values_at(points), len(names))
        return values[:, first : first + (3 if first == 0 else 1)].copy()


def cells_of(solved: "_core.Flow", fingerprints: dict[Function, Array]) -> "Cells":
    from surflow_plot.vtu import Cells

    degree, nodes, fields = solved.patches()
    for function, before in fingerprints.items():
        if not agree(before, function.fingerprint()[: len(before)], 1e-6):
            given = re.compile(f"({'|'.join(core.coefficient_names())})(_[xyz]{{2}})?")
            fields = {name: values for name, values in fields.items() if not given.fullmatch(name)}
            text = (
                f"The function for {function.what} has changed since this flow was solved, so "
                "the flow lacks the fields of the force and the materials. In a loop, bind "
                "its variable, as in lambda points, a=a."
            )
            warn([SurflowWarning(text, "function-changed", function.what)])
    points = rows_of(nodes).reshape(-1, (degree + 1) ** 2, 3)
    arrays = {
        name: np.frombuffer(values, np.float32).reshape(*points.shape[:2], -1)
        for name, values in fields.items()
    }
    return Cells(False, degree, points, arrays)
