"""Random problems whose solutions are known."""

import math
import random
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from scipy.special import ive

Vector = tuple[float, float, float]


@dataclass
class Problem:
    label: str
    accuracy: float
    entries: dict[str, str]
    # Where no formula gives the flow, a series gives its norm.
    velocity_norm: float | None = None


def log_uniform(chance: random.Random, lowest: float, highest: float) -> float:
    return float(f"{math.exp(chance.uniform(math.log(lowest), math.log(highest))):.3g}")


def direction(chance: random.Random) -> Vector:
    x, y, z = (chance.gauss(0, 1) for _ in range(3))
    length = math.hypot(x, y, z)
    return x / length, y / length, z / length


def shape(chance: random.Random, has_handle: bool) -> tuple[str, str, Vector]:
    """A name, a level set in X, Y, Z of about unit size, and a point on its surface."""
    x, y, z = direction(chance)
    name = chance.choice(["sphere", "ellipsoid", "bent", "peanut"] + ["torus"] * has_handle)
    if name == "ellipsoid":
        a, b = chance.uniform(0.5, 1), chance.uniform(1, 2)
        return name, f"(X/{a})^2 + (Y/{b})^2 + Z^2 - 1", (a * x, b * y, z)
    if name == "bent":
        c = chance.uniform(0.3, 1)
        return name, f"(X - {c}*Z^2)^2 + Y^2 + Z^2 - 1", (x + c * z * z, y, z)
    if name == "peanut":
        c = chance.uniform(0.3, 0.6)
        waist = c + x * x
        return name, f"X^2 + (Y^2 + Z^2)/({c} + X^2)^2 - 1", (x, waist * y, waist * z)
    if name == "torus":
        r, angle = chance.uniform(0.3, 0.6), chance.uniform(0, 2 * math.pi)
        radius = (1 + r * math.cos(angle)) / math.hypot(x, y)
        level_set = f"(sqrt(X^2 + Y^2) - 1)^2 + Z^2 - {r}^2"
        return name, level_set, (radius * x, radius * y, r * math.sin(angle))
    return name, "X^2 + Y^2 + Z^2 - 1", (x, y, z)


def patch_flow_norm(is_disc: bool, width: float, friction: float) -> float:
    """Of the flow on the unit sphere, for μ = 1 and the force g(z) e_x.

    With g = Σ g_l P_l and a_l = g_l / (l(l + 1) - 2 + α), ‖u‖² is the sum of 2π a_l² / (2l + 1).
    """
    n_modes = 40_000
    if is_disc:
        p = legendre.legvander(math.cos(width), n_modes + 1)[0]
        g = (p[:-2] - p[2:]) / 2
    else:
        half = np.arange(1, n_modes + 1) + 0.5
        g = 2 * half * math.sqrt(math.pi / 2) * width * np.nan_to_num(ive(half, width**-2))
    modes = np.arange(1, n_modes + 1, dtype=float)
    a = g / (modes * (modes + 1) - 2 + friction)
    return math.sqrt(np.sum(2 * math.pi * a**2 / (2 * modes + 1)))


def make_problem(seed: int) -> Problem:
    chance = random.Random(seed)
    method = chance.choice(["SFEM", "SFEM", "TraceFEM"])
    formulation = chance.choice(["Taylor-Hood", "stream function"])
    kind = chance.choice(["bump", "bump", "point", "point", "gaussian", "disc"])
    tightest = 1e-4 if kind == "disc" else 1e-8 if method == "SFEM" else 1e-5
    accuracy = log_uniform(chance, tightest, 1e-2)
    width = log_uniform(chance, 0.002, 0.5)
    size = chance.choice([1, 1e-5, 300])
    viscosity = chance.choice([1, 1e-9, 40])
    friction = log_uniform(chance, 1e-3, 1e4)

    has_series = kind in ("gaussian", "disc")
    name, level_set, center = shape(chance, formulation == "Taylor-Hood")
    if has_series:
        name, level_set, center = "sphere", "X^2 + Y^2 + Z^2 - 1", direction(chance)
    elif chance.random() < 0.15:
        friction = 0
    offsets = [f"({axis} - ({c!r}))" for axis, c in zip("XYZ", center, strict=True)]
    squared_distance = " + ".join(f"{offset}^2" for offset in offsets)
    entries = {
        "Definitions": f"R = {size}; X = x/R; Y = y/R; Z = z/R; w = {width}; "
        f"r2 = {squared_distance}",
        "Surface/Level set": level_set,
        "Problem/Viscosity": f"{viscosity}",
        "Problem/Friction": f"{friction}*{viscosity}/R^2",
        "Discretization/Method": method,
        "Discretization/Formulation": formulation,
        "Discretization/Accuracy": f"{accuracy}",
        "Discretization/Degree": "3" if accuracy > 1e-6 else chance.choice("456"),
    }

    norm = None
    if has_series:
        across = np.cross(center, direction(chance))
        profile = "(r2 < 2 - 2*cos(w))" if kind == "disc" else "exp(-r2/(2*w^2))"
        entries["Problem/Force"] = "; ".join(
            f"{float(c)!r}*{viscosity}/R^2*{profile}" for c in across / np.linalg.norm(across)
        )
        norm = size * patch_flow_norm(kind == "disc", width, friction)
    else:
        # The second is the flow around a force of this width.
        along = " + ".join(f"({c})*{o}" for c, o in zip(direction(chance), offsets, strict=True))
        narrow = "exp(-r2/(2*w^2))" if kind == "bump" else f"({along})*log(r2 + w^2)"
        background = chance.choice([0, 0.1, 1])
        entries["Problem/Exact stream function"] = f"R*({narrow} + {background}*(X*Y + Z^3))"
        pressure = chance.choice([0, 1, 30])
        entries["Problem/Exact pressure"] = f"{pressure}*{viscosity}/R*(X*Z + sin(2*Y))"
    label = (
        f"{method}, {formulation}, k = {entries['Discretization/Degree']}, {name}, {kind} of width "
        f"{width}, friction {friction}, accuracy {accuracy}"
    )
    return Problem(label, accuracy, entries, norm)
