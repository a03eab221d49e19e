"""The exact flow of prm/point_force.prm, as a series of spherical harmonics.

The force is g(z) P e_x with g = Σ g_l P_l(z). Its curl is g' y, and each P_l'(z) y is a harmonic
of degree l. So u = n × ∇(y F), with F = -Σ g_l P_l' / (λ (μ (λ - 2) + α)) and λ = l (l + 1).
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.polynomial import Legendre
from scipy.special import ive

Array: TypeAlias = Any

WIDTH = 0.01


def exact_velocity(points: Array) -> Array:
    degree = np.arange(1, round(8 / WIDTH))
    eigenvalue = degree * (degree + 1)
    sharpness = WIDTH**-2
    force = (2 * degree + 1) * np.sqrt(sharpness / (8 * np.pi)) * ive(degree + 0.5, sharpness)
    series: Array = Legendre([0, *(-force / (eigenvalue * ((eigenvalue - 2) / 2 + 1)))])
    n = points / np.linalg.norm(points, axis=1, keepdims=True)
    gradient = np.zeros_like(n)
    gradient[:, 1] = series.deriv(1)(n[:, 2])
    gradient[:, 2] = n[:, 1] * series.deriv(2)(n[:, 2])
    return np.cross(n, gradient)


def relative_error(points: Array, weights: Array, velocity: Array) -> float:
    """In L², by a quadrature rule on the sphere."""
    exact = exact_velocity(points)
    error, size = (weights @ np.sum(u**2, axis=1) for u in (velocity - exact, exact))
    return float(np.sqrt(error / size))


def spiral(n_points: int) -> tuple[Array, Array]:
    """Points and weights that follow no mesh, and crowd around the force: θ = π t³."""
    t = (np.arange(n_points) + 0.5) / n_points
    polar, azimuth = np.pi * t**3, np.pi * (3 - np.sqrt(5)) * np.arange(n_points)
    radius = np.sin(polar)
    points = np.stack([radius * np.cos(azimuth), radius * np.sin(azimuth), np.cos(polar)], axis=1)
    return points, 6 * np.pi**2 * t**2 * radius / n_points
