"""TraceFEM: only the cut tetrahedra of a lattice, with ngsxfem's isoparametric mapping."""

import itertools

import ngsolve as ng  # type: ignore[import]
import numpy as np
import xfem  # type: ignore[import]
from netgen import meshing  # type: ignore[import]
from xfem.lsetcurv import LevelSetMeshAdaptation  # type: ignore[import]

from .options import Options
from .problem import tangential
from .shape import Ng, Shape
from .surface import Surface

# Rows span a cell. Sheared in this way, its six tetrahedra are nearly regular.
LATTICES = {"cubic": np.eye(3), "bcc": 0.5 - np.eye(3)}
HALF_WIDTHS = np.array([0.65, 1.45, 1.45])


def cut_tetrahedra(shape: Shape, basis: Ng) -> Ng:
    reach = np.ceil(HALF_WIDTHS @ np.abs(np.linalg.inv(basis))).astype(int) + 1
    counts = 2 * reach + 1
    # Of the offsets tried, this one resolves the dimples best.
    points = (np.indices(counts).reshape(3, -1).T - reach + [0, 0.5, 0.5]) @ basis
    inside = shape.level_set(*points.T) < 0
    corners = np.arange(len(points)).reshape(counts)[:-1, :-1, :-1].ravel()
    pieces = []
    for steps in itertools.permutations([counts[1] * counts[2], counts[2], 1]):
        tetrahedra = corners[:, None] + np.cumsum([0, *steps])
        pieces.append(tetrahedra[inside[tetrahedra].sum(axis=1) % 4 != 0])
    cut = np.concatenate(pieces)
    cut = cut[np.argsort(cut[:, 0], kind="stable")]
    used, vertices = np.unique(cut, return_inverse=True)

    mesh = meshing.Mesh(dim=3)
    mesh.AddPoints(points[used])
    region = mesh.AddRegion("band", dim=3)
    mesh.AddElements(dim=3, index=region, data=vertices.reshape(-1, 4).astype(np.int32))
    return ng.Mesh(mesh)


class UnfittedSurface(Surface):
    def __init__(self, shape: Shape, options: Options) -> None:
        super().__init__(options)
        self.cell_size = options.mesh_size
        self.mesh = cut_tetrahedra(shape, options.mesh_size * LATTICES[options.lattice])
        mapping = LevelSetMeshAdaptation(self.mesh, order=options.degree, heapsize=10**7)
        self.deformation = mapping.CalcDeformation(shape.level_set(ng.x, ng.y, ng.z).Compile())
        self.mesh.SetDeformation(self.deformation)
        self.level_set = mapping.lset_p1
        self.normal = ng.Normalize(ng.grad(self.level_set))

    def measure(self, order: int) -> Ng:
        return xfem.dCut(self.level_set, xfem.IF, order=order)

    def gradient(self, function: Ng) -> Ng:
        return ng.grad(function)

    def surface_gradient(self, scalar: Ng) -> Ng:
        return tangential(ng.grad(scalar), self.normal)

    def stabilize(self, form: Ng, u: Ng, v: Ng, degree: int, factor: float, power: int) -> None:
        rho = factor * self.cell_size**power
        integrand = rho * (ng.grad(u) * self.normal) * (ng.grad(v) * self.normal)
        rule = ng.IntegrationRule(ng.TET, 2 * degree - 2)
        form += integrand.Compile() * ng.dx(intrules={ng.TET: rule})

    def integrate(self, functions: list[Ng], order: int) -> list[float]:
        # xfem.Integrate takes one function a call, and builds the cut rules anew each time.
        constants = ng.L2(self.mesh, order=0) ** len(functions)
        together = ng.CacheCF(ng.CF(tuple(functions)).Compile())
        form = ng.LinearForm(together * constants.TestFunction() * self.measure(order))
        return list(form.Assemble().vec.FV().NumPy().reshape(len(functions), -1).sum(axis=1))
