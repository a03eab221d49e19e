"""The problems as formulas, which hold near the surface too. All have μ = 1/2 and α = 1."""

import math

import ngsolve as ng  # type: ignore[import]
from ngsolve import x, y, z

from .shape import BICONCAVE, SPHERE, Ng, Shape


def projector(normal: Ng) -> Ng:
    return ng.Id(3) - ng.OuterProduct(normal, normal)


def tangential(vector: Ng, normal: Ng) -> Ng:
    return vector - (vector * normal) * normal


def gradient(scalar: Ng) -> Ng:
    return ng.CF(tuple(scalar.Diff(axis) for axis in (x, y, z)))


class Problem:
    shape: Shape
    normal: Ng
    weingarten: Ng
    gauss_curvature: Ng
    force: Ng


class PointForce(Problem):
    """prm/point_force.prm, turned so that the force lies on the meshes' axis and points along y."""

    def __init__(self, width: float) -> None:
        self.shape = SPHERE
        self.normal = ng.Normalize(ng.CF((x, y, z)))
        self.weingarten = projector(self.normal)
        self.gauss_curvature = ng.CF(1)
        peak = ng.exp(-((x - 1) * (x - 1) + y * y + z * z) / (2 * width**2))
        self.force = tangential(ng.CF((0, peak / (2 * math.pi * width**2), 0)), self.normal)


class Manufactured(Problem):
    """On the biconcave shape, with u = n × ∇ψ and p known."""

    def __init__(self, ripple: float) -> None:
        self.shape = BICONCAVE
        position = ng.CF((x, y, z))
        slope = self.shape.gradient(x, y, z)
        scale = 1 / ng.sqrt(slope * slope)
        n = self.normal = scale * slope

        # ∇n P = (a P + b t⊗t + c e⊗e) / |∇φ|, where t and e are the tangential parts of the
        # position and of the axis.
        d2 = self.shape.d**2
        w = d2 + position * position
        a, b, c = 6 * w * w - 16 * d2, 24 * w, 16 * d2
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
        laplacian = 2 * y - 30 * z
        if ripple:  # adds (sin ωx + sin ωy + sin ωz) / ω
            psi_gradient += ng.CF(tuple(ng.cos(ripple * axis) for axis in (x, y, z)))
            for i, axis in enumerate((x, y, z)):
                laplacian -= ripple * ng.sin(ripple * axis) * (1 - n[i] * n[i])
        vorticity = laplacian - along_normal - scale * (2 * a + excess) * (n * psi_gradient)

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
