"""The manufactured problem: the biconcave shape, u = n × ∇ψ and p, with μ = 1/2 and α = 1."""

from typing import Any, TypeAlias

import ngsolve as ng  # type: ignore[import]
from ngsolve import x, y, z

# NGSolve's coefficient functions, forms, spaces and matrices, which the type checker cannot see.
Ng: TypeAlias = Any

C = 0.95
D = 0.96


def level_set(x: Ng, y: Ng, z: Ng) -> Ng:
    """For arrays and coefficient functions alike."""
    r2 = y * y + z * z
    w = D * D + x * x + r2
    return w * w * w - 8 * D * D * r2 - C**4


def level_set_gradient(x: Ng, y: Ng, z: Ng) -> Ng:
    w = D * D + x * x + y * y + z * z
    axial = 6 * w * w
    radial = axial - 16 * D * D
    return ng.CF((axial * x, radial * y, radial * z))


def projector(normal: Ng) -> Ng:
    return ng.Id(3) - ng.OuterProduct(normal, normal)


def tangential(vector: Ng, normal: Ng) -> Ng:
    return vector - (vector * normal) * normal


def gradient(scalar: Ng) -> Ng:
    return ng.CF(tuple(scalar.Diff(axis) for axis in (x, y, z)))


class Exact:
    """Geometry and solution as formulas, which hold near the surface too."""

    def __init__(self) -> None:
        position = ng.CF((x, y, z))
        slope = level_set_gradient(x, y, z)
        scale = 1 / ng.sqrt(slope * slope)
        n = self.normal = scale * slope

        # ∇n P = (a P + b t⊗t + c e⊗e) / |∇φ|, where t and e are the tangential parts of the
        # position and of the axis.
        w = D * D + position * position
        a, b, c = 6 * w * w - 16 * D * D, 24 * w, 16 * D * D
        t, e = tangential(position, n), tangential(ng.CF((1, 0, 0)), n)
        self.weingarten = scale * (
            a * projector(n) + b * ng.OuterProduct(t, t) + c * ng.OuterProduct(e, e)
        )
        tt, ee, te = t * t, e * e, t[0]
        excess = b * tt + c * ee
        self.gauss_curvature = (scale * scale) * (a * (a + excess) + b * c * (tt * ee - te * te))

        # ψ = x²y - 5z³ and Δ_Γ ψ = Δψ - n·∇²ψ n - tr H n·∇ψ
        psi_gradient = ng.CF((2 * x * y, x * x, -15 * z * z))
        along_normal = 2 * y * n[0] * n[0] + 4 * x * n[0] * n[1] - 30 * z * n[2] * n[2]
        vorticity = 2 * y - 30 * z - along_normal - scale * (2 * a + excess) * (n * psi_gradient)

        self.velocity = ng.Cross(n, psi_gradient)
        self.velocity_gradient = ng.CF(
            tuple(self.velocity.Diff(axis) for axis in (x, y, z)), dims=(3, 3)
        ).trans
        self.pressure = x * x * x + x * y * z
        self.pressure_gradient = ng.CF((3 * x * x + y * z, x * z, x * y))
        # 2 P div E(u) = n × ∇Δψ + 2K u
        self.force = (
            (1 - self.gauss_curvature) * self.velocity
            - 0.5 * ng.Cross(n, gradient(vorticity))
            + tangential(self.pressure_gradient, n)
        )
