"""SFEM: curvature-adapted triangles, curved onto the level set."""

import ngsolve as ng  # type: ignore[import]

from .options import Options
from .problem import Ng, level_set, level_set_gradient
from .rings import ring_mesh
from .surface import Surface


def displacement_to_surface() -> Ng:
    """Newton steps along the level set's gradient."""
    start = point = ng.CF((ng.x, ng.y, ng.z))
    for _ in range(5):
        coordinates = point[0], point[1], point[2]
        slope = level_set_gradient(*coordinates)
        point = point - (level_set(*coordinates) / (slope * slope)) * slope
    return point - start


class FittedSurface(Surface):
    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.mesh = ng.Mesh(ring_mesh(options))
        self.deformation = ng.GridFunction(ng.VectorH1(self.mesh, order=options.degree))
        self.deformation.Set(
            displacement_to_surface().Compile(), definedon=self.mesh.Boundaries(".*")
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

    def integrate(self, functions: list[Ng], order: int) -> list[float]:
        together = ng.CF(tuple(functions)).Compile()
        return list(ng.Integrate(together, self.mesh, ng.BND, order=order))
