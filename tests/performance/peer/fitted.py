"""SFEM: curvature-adapted triangles, curved onto the level set."""

import ngsolve as ng  # type: ignore[import]

from .options import Options
from .rings import ring_mesh
from .shape import Ng, Shape
from .surface import Surface


def displacement_to_surface(shape: Shape) -> Ng:
    """Newton steps along the level set's gradient."""
    start = point = ng.CF((ng.x, ng.y, ng.z))
    for _ in range(5):
        coordinates = point[0], point[1], point[2]
        slope = shape.gradient(*coordinates)
        point = point - (shape.level_set(*coordinates) / (slope * slope)) * slope
    return point - start


class FittedSurface(Surface):
    def __init__(self, shape: Shape, options: Options) -> None:
        super().__init__(options)
        self.mesh = ng.Mesh(ring_mesh(shape, options))
        order = options.geometry_degree or options.degree
        self.deformation = ng.GridFunction(ng.VectorH1(self.mesh, order=order))
        self.deformation.Set(
            displacement_to_surface(shape).Compile(), definedon=self.mesh.Boundaries(".*")
        )
        self.mesh.SetDeformation(self.deformation)
        self.normal = ng.specialcf.normal(3)
        self.cell_size = ng.specialcf.mesh_size

    def measure(self, order: int) -> Ng:
        return ng.ds(intrules={ng.TRIG: ng.IntegrationRule(ng.TRIG, order)})

    def gradient(self, function: Ng) -> Ng:
        return ng.grad(function).Trace()

    def surface_gradient(self, scalar: Ng) -> Ng:
        return self.gradient(scalar)

    def stabilize(self, form: Ng, u: Ng, v: Ng, degree: int, factor: float, power: int) -> None:
        pass

    def samples(self, function: Ng) -> Ng:
        """A row for each quadrature point: position, weight and the function's components."""
        rule = ng.IntegrationRule(ng.TRIG, 2 * self.options.degree + 2)
        jacobian = ng.specialcf.JacobianMatrix(3, 2)
        area = ng.Norm(ng.Cross(jacobian[:, 0], jacobian[:, 1]))
        rows = ng.CF((ng.x, ng.y, ng.z, area, function))(self.mesh.MapToAllElements(rule, ng.BND))
        rows[:, 3] *= list(rule.weights) * self.mesh.GetNE(ng.BND)
        return rows

    def integrate(self, functions: list[Ng], order: int) -> list[float]:
        together = ng.CF(tuple(functions)).Compile()
        return list(ng.Integrate(together, self.mesh, ng.BND, order=order))
