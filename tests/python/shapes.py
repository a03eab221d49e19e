"""Surfaces and closed forms that the tests share."""

import warnings
from pathlib import Path

import numpy as np
from scipy.spatial import ConvexHull

import surflow

ROOT = Path(__file__).resolve().parents[2]
SPHERE = {"Surface/Level set": "x^2 + y^2 + z^2 - 1"}


def on_sphere(n):
    """Evenly spread."""
    index = np.arange(n) + 0.5
    z, angle = 1 - 2 * index / n, np.pi * (3 - np.sqrt(5)) * index
    return np.column_stack(
        [np.sqrt(1 - z**2) * np.cos(angle), np.sqrt(1 - z**2) * np.sin(angle), z]
    )


def sphere_mesh(n=800):
    vertices = on_sphere(n)
    return vertices, ConvexHull(vertices).simplices


def twist(points, normals=None):
    """A mode of degree 2. On the unit sphere it drives the flow twist / (α + 4μ)."""
    x, y, z = points.T
    return np.column_stack([-y * z, x * z, 0 * z])


def rise(points):
    """The gradient of z. On the unit sphere the tension z drives the flow rise / (α + 2λ)."""
    return [0, 0, 1] - points[:, 2:] * points


def error(values, exact):
    return np.linalg.norm(values - exact) / np.linalg.norm(exact)


def refuse_warnings():
    warnings.simplefilter("error", surflow.SurflowWarning)
