"""Values and derivatives at the quadrature points, in the coordinates of the reference triangle.

Triangles whose vertices are ordered alike share their shape functions, so each operator is a few
products of dense matrices. That is several times faster than applying a form without assembly.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import reduce
from operator import add

import ngsolve as ng  # type: ignore[import]
import numpy as np

from .shape import Ng


class Points:
    def __init__(self, space: Ng, order: int) -> None:
        self._space = space
        self._rule = ng.IntegrationRule(ng.TRIG, order)
        self._classes: dict[tuple[int, ...], list[tuple[int, list[int]]]] = defaultdict(list)
        for cell in space.Elements(ng.BND):
            ordering = tuple(np.argsort([vertex.nr for vertex in cell.vertices]))
            self._classes[ordering].append((cell.nr, list(cell.dofs)))

        jacobian = ng.specialcf.JacobianMatrix(3, 2)
        self.reference_weights = np.tile(self._rule.weights, space.mesh.GetNE(ng.BND))
        area = ng.Norm(ng.Cross(jacobian[:, 0], jacobian[:, 1]))
        self.weights = self.reference_weights * self.sample(area)[0]

        self.value = self._operator(lambda element, point: element.CalcShape(*point))
        self.first = self._operator(lambda element, point: element.CalcDShape(*point)[:, 0])
        self.second = self._operator(lambda element, point: element.CalcDShape(*point)[:, 1])
        self._products = self.value.CreateColVector()

    def sample(self, function: Ng) -> Ng:
        """A row for each component."""
        mapped = self._space.mesh.MapToAllElements(self._rule, ng.BND)
        return np.ascontiguousarray(function.Compile()(mapped).T)

    def evaluate(self, operator: Ng, coefficients: Ng) -> Ng:
        return (operator * coefficients).Evaluate().FV().NumPy()

    def test(self, operator: Ng, weights: Ng, values: Ng) -> Ng:
        """The sum over the points of weights, values and each shape function."""
        np.multiply(weights, values, out=self._products.FV().NumPy())
        return (operator.T * self._products).Evaluate()

    def _operator(self, shapes: Callable[[Ng, Ng], Ng]) -> Ng:
        n, blocks = len(self._rule), []
        for cells in self._classes.values():
            element = self._space.GetFE(ng.ElementId(ng.BND, cells[0][0]))
            table = np.array([list(shapes(element, point)) for point in self._rule.points])
            rows = [list(range(n * cell, n * (cell + 1))) for cell, _ in cells]
            columns = [dofs for _, dofs in cells]
            size = len(self.weights), self._space.ndof
            blocks.append(ng.la.ConstEBEMatrix(*size, ng.Matrix(table), rows, columns))
        return reduce(add, blocks)
