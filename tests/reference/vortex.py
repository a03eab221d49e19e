#!/usr/bin/python3
"""The vortex benchmark on the biconcave shape, by a method that shares nothing with surflow.

The shape is a surface of revolution about the x axis, and the force has the azimuthal modes 0 and 1
only. So the stream function's problem splits into two of fourth order on the meridian, which a
Galerkin method with Jacobi polynomials solves. The meridian's parameter is the polar angle t.
"""

import argparse
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve
from scipy.optimize import brentq
from scipy.special import eval_jacobi, roots_legendre

# The constants of prm/benchmark.prm: the shape's c, and the radius and width of the force's ring.
C = 0.95
RING_RADIUS = 1.1
RING_WIDTH = 0.2
SHAPES = (0.0, np.sqrt(3 / 8 * C ** (8 / 3)), 0.8, 0.96)
MODES = 300


class Result(NamedTuple):
    distance: float
    velocity_l2: float
    area: float


def meridian(d, t):
    """The axial and the radial coordinate, each with its first two derivatives in t."""

    def level_set(rho, angle):
        return (d**2 + rho**2) ** 3 - 8 * (d * rho * np.sin(angle)) ** 2 - C**4

    # The shape is star-shaped, so each ray meets it once.
    rho = np.array([brentq(level_set, 1e-9, 3, args=(a,), xtol=1e-16, rtol=1e-15) for a in t])
    sin, cos, q = np.sin(t), np.cos(t), d**2 + rho**2
    f_rho = 6 * rho * q**2 - 16 * d**2 * rho * sin**2
    f_rho_rho = 6 * q**2 + 24 * rho**2 * q - 16 * d**2 * sin**2
    f_t = -8 * (d * rho) ** 2 * np.sin(2 * t)
    f_t_t = -16 * (d * rho) ** 2 * np.cos(2 * t)
    f_rho_t = 2 * f_t / rho
    rho1 = -f_t / f_rho
    rho2 = -(f_t_t + 2 * f_rho_t * rho1 + f_rho_rho * rho1**2) / f_rho
    return (
        (rho * cos, rho1 * cos - rho * sin, rho2 * cos - 2 * rho1 * sin - rho * cos),
        (rho * sin, rho1 * sin + rho * cos, rho2 * sin + 2 * rho1 * cos - rho * sin),
    )


def basis(m, modes, t):
    """sin(t)^m P_j^(m,m)(cos t) with two derivatives, for m = 0 or 1, without the constant."""
    j = np.arange(1 - m, modes)[:, None]
    sin, cos = np.sin(t), np.cos(t)

    def jacobi(order):
        scale = np.prod([(j + 2 * m + i) / 2 for i in range(1, order + 1)], axis=0)
        value = eval_jacobi(np.maximum(j - order, 0), m + order, m + order, cos)
        return np.where(j >= order, scale * value, 0)

    slope = jacobi(1)
    p, p1, p2 = jacobi(0), -sin * slope, sin**2 * jacobi(2) - cos * slope
    if m == 0:
        return p, p1, p2
    return sin * p, cos * p + sin * p1, -sin * p + 2 * cos * p1 + sin * p2


def bump(s):
    step = (1 - np.tanh(3 * s / RING_WIDTH)) / 2
    return 36 * step**2 * (1 - step) ** 2


def vortex_distance(d, modes, coefficients):
    """From the shape's centre to the stream function's maximum on the half plane z = 0, y > 0."""

    def psi(t, order):
        return sum(a @ basis(m, modes, np.atleast_1d(t))[order] for m, a in enumerate(coefficients))

    grid = np.linspace(1e-3, np.pi / 2, 200)
    top = np.argmax(psi(grid, 0))
    angle = brentq(lambda t: psi(t, 1)[0], grid[top - 1], grid[top + 1], xtol=1e-15)
    (x, _, _), (r, _, _) = meridian(d, np.array([angle]))
    return np.hypot(x[0] - np.sqrt(C ** (4 / 3) - d**2), r[0])


def solve_benchmark(d, modes=MODES):
    t, weights = roots_legendre(3 * modes)
    t, weights = np.pi / 2 * (t + 1), np.pi / 2 * weights
    (x, x1, x2), (r, r1, r2) = meridian(d, t)
    speed = np.hypot(x1, r1)
    speed1 = (x1 * x2 + r1 * r2) / speed
    gaussian = -(r2 / speed**2 - r1 * speed1 / speed**3) / r
    area = weights * r * speed
    # f = χ (1 + y/r)/2 curl x, so f·curl ξ = χ (1 + y/r)/2 ∇x·∇ξ, which loads both modes alike.
    load = bump(x) * bump(r - RING_RADIUS) / 2 * x1 / speed**2

    coefficients, energy = [], 0.0
    for m in (0, 1):
        b, b1, b2 = basis(m, modes, t)
        laplacian = b2 / speed**2 + b1 * (r1 / (r * speed**2) - speed1 / speed**3) - m * b / r**2
        gradient = (b1 / speed, m * b / r)
        # The weak form is ½ Δψ Δξ + (1 − K) ∇ψ·∇ξ.
        matrix = (laplacian * area) @ laplacian.T / 2
        matrix += sum((part * (1 - gaussian) * area) @ part.T for part in gradient)
        scale = 1 / np.sqrt(np.diag(matrix))
        scaled = scale[:, None] * matrix * scale
        a = scale * solve(scaled, scale * (b1 @ (load * area)), assume_a="pos")
        coefficients.append(a)
        energy += (2 - m) * np.pi * sum((a @ part) ** 2 @ area for part in gradient)
    return Result(vortex_distance(d, modes, coefficients), np.sqrt(energy), 2 * np.pi * area.sum())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--d", type=float, nargs="+", default=SHAPES, help="the shapes")
    parser.add_argument("--modes", type=int, nargs="+", default=[MODES], help="polynomials to use")
    arguments = parser.parse_args()
    if not all(0 <= d < C ** (2 / 3) for d in arguments.d):
        parser.error(f"d must be at least 0, and below {C ** (2 / 3):.4f}, where a hole opens")
    if min(arguments.modes) < 20:
        parser.error("fewer than 20 modes cannot resolve the force")

    print(f"{'d':>8}{'modes':>7}", *(f"{name:>17}" for name in Result._fields))
    for d in arguments.d:
        for modes in arguments.modes:
            print(f"{d:8.4f}{modes:7}", *(f"{v:#17.12g}" for v in solve_benchmark(d, modes)))


if __name__ == "__main__":
    main()
