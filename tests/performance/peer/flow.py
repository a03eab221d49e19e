"""A computed flow and its errors, as surflow defines them."""

import math
from dataclasses import dataclass

import ngsolve as ng  # type: ignore[import]

from .problem import Manufactured, projector, tangential
from .shape import Ng
from .surface import Surface


@dataclass
class Flow:
    velocity: Ng
    pressure: Ng
    unknowns: int
    iterations: int = 0


def measure_errors(surface: Surface, exact: Manufactured, flow: Flow) -> dict[str, float]:
    p_h = projector(surface.normal)
    velocity_gradient = surface.gradient(flow.velocity)
    pressure_error = flow.pressure - exact.pressure
    errors = {
        "velocity_l2": flow.velocity - exact.velocity,
        "velocity_h1": p_h * (velocity_gradient - exact.velocity_gradient) * p_h,
        "pressure_l2": pressure_error,
        "pressure_h1": tangential(
            surface.gradient(flow.pressure) - exact.pressure_gradient, surface.normal
        ),
        "divergence_l2": ng.InnerProduct(p_h, velocity_gradient),
        "normal_velocity_l2": flow.velocity * exact.normal,
    }
    order = 2 * surface.options.degree + 2
    # The constant in the pressure may be far larger than the error, so it goes first.
    area, offset = surface.integrate([ng.CF(1), pressure_error], 2)
    errors["pressure_l2"] = deviation = pressure_error - offset / area
    integrands = [deviation, *(ng.InnerProduct(e, e) for e in errors.values())]
    offset, *integrals = surface.integrate(integrands, order)
    squares = dict(zip(errors, integrals, strict=True))
    squares["pressure_l2"] -= offset**2 / area
    return {name: math.sqrt(square) for name, square in squares.items()}
