"""The Rossby-Haurwitz wave of wave.prm, an exact Navier-Stokes flow on the unit sphere.

With u = n × ∇ψ, ψ = -z + Y and λ = l (l + 1), a spherical harmonic Y of degree l turns about z at
the rate 1 - 2/λ, and decays at the rate ν (λ - 2). The density is 1.
"""

import math

import ngsolve as ng  # type: ignore[import]
from ngsolve import x, y, z

from .problem import Problem, gradient, projector
from .shape import SPHERE, Ng

VISCOSITY = 2e-4


class Wave(Problem):
    def __init__(self, degree: int) -> None:
        self.degree = degree
        self.shape = SPHERE
        self.normal = ng.Normalize(ng.CF((x, y, z)))
        self.weingarten = projector(self.normal)

    def laplacian(self, power: int, time: float) -> Ng:
        """Δ^power ψ"""
        eigenvalue = self.degree * (self.degree + 1)
        angle = (1 - 2 / eigenvalue) * time
        cos, sin = math.cos(angle), math.sin(angle)
        xi, eta = x * cos + y * sin, y * cos - x * sin
        a, b, c = (xi + 2 * eta + 2 * z) / 3, (2 * xi + eta - 2 * z) / 3, (2 * xi - 2 * eta + z) / 3
        harmonic = self._sectoral(a, b) + self._sectoral(b, c) + self._sectoral(c, a)
        amplitude = math.exp(-VISCOSITY * (eigenvalue - 2) * time) / self.degree
        return amplitude * (-eigenvalue) ** power * harmonic - (-2) ** power * z

    def curl(self, scalar: Ng) -> Ng:
        return ng.Cross(self.normal, gradient(scalar))

    def _sectoral(self, p: Ng, q: Ng) -> Ng:
        """Re (p + i q)^l"""
        modulus = ng.exp(self.degree / 2 * ng.log(p * p + q * q))
        return modulus * ng.cos(self.degree * ng.atan2(q, p))
