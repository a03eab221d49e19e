"""Random runs in time on a sphere whose solutions are known, in random units and positions.

Each is written for the unit sphere in the turned coordinates X, Y, Z and the time T. It gives the
square of each part's error at the end as an integral, and so nothing is derived from a solution.
"""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from problems import log_uniform
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.spatial.transform import Rotation

Array = NDArray[np.float64]


@dataclass
class Run:
    """R, S, M and C are the units of length, time, viscosity and the species."""

    kind: str
    end: float
    entries: dict[str, str]
    definitions: list[str] = field(default_factory=list)
    # These are the species' values at the end. That of the velocity is an entry.
    exact: dict[str, str] = field(default_factory=dict)
    may_use_stream_function: bool = False


class Zonal:
    """Functions of Z as Legendre series."""

    def __init__(self, degree: int) -> None:
        self.z, weights = legendre.leggauss(2 * degree)
        degrees = np.arange(degree + 1)
        self.eigenvalues = degrees * (degrees + 1.0)
        self.values = legendre.legvander(self.z, degree)
        self.slopes = legendre.legval(self.z, legendre.legder(np.eye(degree + 1))).T
        self.analyse = (degrees + 0.5)[:, None] * self.values.T * weights
        self.weak_divergence = -(degrees + 0.5)[:, None] * self.slopes.T * weights * (1 - self.z**2)

    def march(self, rate: Callable[[Array], Array], start: Array, end: float) -> Array:
        found = solve_ivp(
            lambda _, c: rate(c), (0, end), self.analyse @ start, "LSODA", rtol=1e-10, atol=1e-13
        )
        series: Array = found.y[:, -1]
        assert np.abs(series[-5:]).max() < 1e-7, "the series has not converged"
        return series


def clenshaw(name: str, series: Array) -> list[str]:
    """Returns definitions that end with the series' value as NAME0."""
    top = len(series) - 1
    lines = [f"{name}{top + 2} = 0", f"{name}{top + 1} = 0"]
    for n in range(top, -1, -1):
        rest = f"{(2 * n + 1) / (n + 1)}*Z*{name}{n + 1} - {(n + 1) / (n + 2)}*{name}{n + 2}"
        lines.append(f"{name}{n} = {series[n]} + {rest}")
    return lines


def front(chance: random.Random) -> Run:
    """A threshold of None makes Fisher's front, which its leading edge pulls."""
    threshold = chance.choice([None, chance.uniform(0.1, 0.4)])
    diffusivity = log_uniform(chance, 1e-3, 5e-3) * (2 if threshold is None else 0.5)
    end = chance.uniform(4, 10) * (1 if threshold is None else 4)
    sharpness = chance.uniform(6, 14)

    def source(c: Array) -> Array:
        return c * (1 - c) * (1 if threshold is None else c - threshold)

    zonal = Zonal(320)
    series = zonal.march(
        lambda c: zonal.analyse @ source(zonal.values @ c) - diffusivity * zonal.eigenvalues * c,
        np.exp(sharpness * (zonal.z - 1)),
        end,
    )
    factor = "1" if threshold is None else f"(c/C - {threshold})"
    entries = {
        "Species c/Initial value": f"C*exp({sharpness}*(Z - 1))",
        "Species c/Diffusivity": f"{diffusivity}*R^2/S",
        "Species c/Source": f"c*(1 - c/C)*{factor}/S",
    }
    return Run("front", end, entries, clenshaw("b", legendre.legtrim(series, 1e-9)), {"c": "C*b0"})


def pattern(chance: random.Random) -> Run:
    """Turing's linear instability, whose fastest modes grow from the errors too."""
    slow = log_uniform(chance, 5e-3, 2e-2)
    diffusivities = np.array([slow, chance.uniform(20, 50) * slow])
    slopes = np.array([[0.8, 1.0], [-1.8, -1.0]])
    end = chance.uniform(4, 12)
    starts, ends = [], [["0"], ["0"]]
    for degree, axis in zip(chance.sample(range(2, 7), 2), ("X, Y", "Y, Z"), strict=True):
        first, second = axis.split(", ")
        # This is the real part of (first + i second)^degree.
        wave = " + ".join(
            f"{(-1) ** (k // 2) * math.comb(degree, k)}*{first}^{degree - k}*{second}^{k}"
            for k in range(0, degree + 1, 2)
        )
        starts.append(f"({wave})")
        growth = expm(end * (slopes - degree * (degree + 1) * np.diag(diffusivities)))[:, 0]
        for terms, amount in zip(ends, growth, strict=True):
            terms.append(f"{amount}*({wave})")
    offset = chance.choice([0, 100])
    entries = {
        "Species a/Initial value": f"C*({offset} + {' + '.join(starts)})",
        "Species a/Source": f"(0.8*(a - {offset}*C) + C*b)/S",
        "Species b/Source": f"(-1.8*(a/C - {offset}) - b)/S",
        "Species a/Diffusivity": f"{diffusivities[0]}*R^2/S",
        "Species b/Diffusivity": f"{diffusivities[1]}*R^2/S",
    }
    exact = {"a": f"C*({offset} + {' + '.join(ends[0])})", "b": " + ".join(ends[1])}
    return Run("pattern", end, entries, [], exact)


def tracer(chance: random.Random) -> Run:
    """The flow turns each circle of latitude at the rate 1 + shear Z."""
    shear, sharpness = chance.uniform(0, 1.5), chance.uniform(3, 10)
    offset, end = chance.choice([0, 300]), chance.uniform(0.5, 2)
    force = f"M/(R*S)*(1 + 5*{shear}*Z)"
    entries = {
        "Problem/Viscosity": "M",
        "Problem/Friction": "M/R^2",
        "Problem/Force": "; ".join(f"{force}*(X*Y{axis} - Y*X{axis})" for axis in "xyz"),
        "Species c/Initial value": f"C*({offset} + exp({sharpness}*(X - 1)))",
    }
    turned = f"X*cos((1 + {shear}*Z)*T) + Y*sin((1 + {shear}*Z)*T)"
    exact = {"c": f"C*({offset} + exp({sharpness}*({turned} - 1)))"}
    return Run("tracer", end, entries, [], exact, may_use_stream_function=True)


def cortex(chance: random.Random) -> Run:
    """Myosin makes a tension, whose flow gathers the myosin."""
    activity, diffusivity = chance.uniform(6, 10), chance.uniform(0.1, 0.3)
    seed, end = log_uniform(chance, 1e-4, 0.2), chance.uniform(2, 6)
    zonal = Zonal(88)
    mobility = np.append(0, 1 / (2 * zonal.eigenvalues[1:] - 2 + 0.5))

    def rate(series: Array) -> Array:
        c = zonal.values @ series
        potential = mobility * (zonal.analyse @ (activity * c**2 / (1 + c**2)))
        outflow = zonal.weak_divergence @ (c * (zonal.slopes @ potential))
        change: Array = zonal.analyse @ (0.4 * (1 - c)) - diffusivity * zonal.eigenvalues * series
        return change - outflow

    series = zonal.march(rate, 1 + seed * (zonal.z + zonal.z**2), end)
    entries = {
        "Problem/Viscosity": "M",
        "Problem/Dilational viscosity": "M",
        "Problem/Friction": "0.5*M/R^2",
        "Problem/Tension": f"M/S*{activity}*c^2/(C^2 + c^2)",
        "Species c/Initial value": f"C*(1 + {seed}*(Z + Z^2))",
        "Species c/Diffusivity": f"{diffusivity}*R^2/S",
        "Species c/Source": "0.4*(C - c)/S",
    }
    return Run(
        "cortex", end, entries, clenshaw("b", legendre.legtrim(series, 1e-12)), {"c": "C*b0"}
    )


def wave(chance: random.Random) -> Run:
    """A Rossby-Haurwitz wave rides on a rotation."""
    order, height = chance.randint(2, 5), chance.uniform(0.2, 1)
    viscosity, end = log_uniform(chance, 2e-3, 5e-2), chance.uniform(0.5, 3)
    eigenvalue = (order + 1) * (order + 2)
    angle = f"{1 - 2 / eigenvalue}*T"
    shape = " + ".join(
        f"{(-1) ** (k // 2) * math.comb(order, k)}*A^{order - k}*B^{k}"
        for k in range(0, order + 1, 2)
    )
    amplitude = f"{height}*exp(-{viscosity * (eigenvalue - 2)}*T)"
    entries = {
        "Problem/Viscosity": "M",
        "Problem/Density": f"M*S/R^2/{viscosity}",
        "Problem/Friction": "0",
        "Problem/Force": "0; 0; 0",
        "Problem/Exact stream function": f"R^2/S*(-Z + {amplitude}*Z*({shape}))",
    }
    turned = [f"A = X*cos({angle}) + Y*sin({angle})", f"B = Y*cos({angle}) - X*sin({angle})"]
    return Run("inertia", end, entries, turned, may_use_stream_function=True)


KINDS = (front, pattern, tracer, cortex, wave)


def make_run(seed: int) -> tuple[str, float, dict[str, str]]:
    """Returns a label, the accuracy and all entries."""
    chance = random.Random(seed)
    run = KINDS[seed % len(KINDS)](chance)
    units = {name: log_uniform(chance, 1e-4, 1e4) for name in "RSMC"}
    center = [chance.uniform(-2, 2) * units["R"] for _ in range(3)]
    turn = Rotation.from_quat([chance.gauss(0, 1) for _ in range(4)]).as_matrix()
    definitions = [f"{name} = {value}" for name, value in units.items()] + ["T = t/S"]
    for name, row in zip("XYZ", turn, strict=True):
        definitions += [f"{name}{axis} = {value}" for axis, value in zip("xyz", row, strict=True)]
        parts = (f"{name}{axis}*({axis} - {at})" for axis, at in zip("xyz", center, strict=True))
        definitions.append(f"{name}_ = ({' + '.join(parts)})/R")
    # Off the sphere these keep their values, so that the discrete surface's error does not count.
    definitions += [f"{name} = {name}_/sqrt(X_^2 + Y_^2 + Z_^2)" for name in "XYZ"]

    method = "TraceFEM" if chance.random() < 0.15 else "SFEM"
    has_stream_function = run.may_use_stream_function and chance.random() < 0.5
    formulation = "stream function" if has_stream_function else "Taylor-Hood"
    accuracy = chance.choice([1e-2, 3e-3] if method == "TraceFEM" else [1e-2, 1e-3, 1e-3, 3e-4])
    integrals = [f"miss_{name} = ({name} - ({value}))^2" for name, value in run.exact.items()]
    for name in run.exact:
        integrals.append(f"spread_{name} = ({name} - integral({name})/integral(1))^2")
    entries = run.entries | {
        "Definitions": "; ".join(definitions + run.definitions),
        "Surface/Level set": "X_^2 + Y_^2 + Z_^2 - 1",
        "Time/End": str(run.end * units["S"]),
        "Discretization/Method": method,
        "Discretization/Formulation": formulation,
        "Output/Integrals": "; ".join(integrals),
    }
    if accuracy != 1e-3:
        entries["Discretization/Accuracy"] = str(accuracy)
    return f"{run.kind}, {method}, {formulation}, accuracy {accuracy}", accuracy, entries
