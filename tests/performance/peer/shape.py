"""The surface: (d² + x² + y² + z²)³ - 8 d² (y² + z²) = c⁴."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import ngsolve as ng  # type: ignore[import]

# NGSolve's coefficient functions, forms, spaces and matrices, which the type checker cannot see.
Ng: TypeAlias = Any


@dataclass(frozen=True)
class Shape:
    c: float
    d: float

    def level_set(self, x: Ng, y: Ng, z: Ng) -> Ng:
        """For arrays and coefficient functions alike."""
        r2 = y * y + z * z
        w = self.d**2 + x * x + r2
        return w * w * w - 8 * self.d**2 * r2 - self.c**4

    def gradient(self, x: Ng, y: Ng, z: Ng) -> Ng:
        w = self.d**2 + x * x + y * y + z * z
        axial = 6 * w * w
        radial = axial - 16 * self.d**2
        return ng.CF((axial * x, radial * y, radial * z))


BICONCAVE = Shape(c=0.95, d=0.96)
SPHERE = Shape(c=1, d=0)
