"""Navier-Stokes flow with P_k velocity and P_(k-1) pressure. One factor serves all steps."""

import ngsolve as ng  # type: ignore[import]
import numpy as np

from .factor import factorize
from .multistep import Multistep
from .points import Points
from .shape import Ng
from .surface import Surface
from .taylor_hood import mixed_form
from .wave import VISCOSITY, Wave


def follow_taylor_hood(surface: Surface, wave: Wave) -> tuple[Ng, int]:
    """The velocity at the end, and the number of unknowns."""
    options, k = surface.options, surface.options.degree
    order = 2 * k + options.extra_order
    scheme = Multistep(options)
    form = mixed_form(surface, wave, VISCOSITY, scheme.shift, order)
    # The pressure has waves of twice the degree. This keeps its error out of the velocity.
    (trial, _), (test, _) = form.space.TnT()
    div_u, div_v = (ng.Trace(surface.gradient(w)) for w in (trial, test))
    form += surface.integral(options.grad_div * div_u * div_v, 2 * k)
    inverse = factorize(form, options, definite=False, refine=False)
    solution = ng.GridFunction(form.space)
    scalars = ng.H1(surface.mesh, order=k)
    points = Points(scalars, order)
    parts = [slice(i * scalars.ndof, (i + 1) * scalars.ndof) for i in range(3)]

    # The rows of (JᵀJ)⁻¹ Jᵀ give a vector's components in the reference triangle.
    jacobian = ng.specialcf.JacobianMatrix(3, 2)
    dual = points.sample(ng.Inv(jacobian.trans * jacobian) * jacobian.trans).reshape(2, 3, -1)
    normal = points.sample(surface.normal)

    def tangential_moments(vector: Ng, weights: Ng) -> Ng:
        moments = solution.vec.CreateVector()
        moments[:] = 0
        along = np.einsum("iq,iq->q", normal, vector)
        for part, component, n in zip(parts, vector, normal, strict=True):
            moments[part] = points.test(points.value, weights, component - along * n)
        return moments

    def exact_load(time: float) -> Ng:
        """Gives the projection of the exact u, as P div 2E(n × ∇ψ) = n × ∇(Δψ + 2ψ)."""
        psi, phi = wave.laplacian(0, time), wave.laplacian(1, time)
        source = wave.curl(scheme.shift * psi - VISCOSITY * (phi + 2 * psi))
        return surface.load(form.space, source * test, order)

    def solve(load: Ng) -> tuple[Ng, Ng]:
        solution.vec.data = inverse(load)
        components = [solution.vec[part] for part in parts]
        u = np.array([points.evaluate(points.value, c) for c in components])
        u_1, u_2 = np.einsum("jiq,iq->jq", dual, u)
        acceleration = np.empty_like(u)
        for row, c in zip(acceleration, components, strict=True):
            np.multiply(u_1, points.evaluate(points.first, c), out=row)
            row += u_2 * points.evaluate(points.second, c)
        convection = tangential_moments(acceleration, points.weights)
        convection *= -1
        return tangential_moments(u, points.weights), convection

    scheme.march(exact_load, solve)
    return solution.components[0], form.space.ndof
