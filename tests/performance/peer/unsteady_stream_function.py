"""Navier-Stokes flow on the unit sphere, with stream function and vorticity φ = Δψ in P_(k+1).

    M φ' + ν (L - 2 M) φ = c,    L ψ = -M φ,    c = ∫ φ (n × ∇ψ)·∇ξ

K = 1 separates the two equations, which favours the peer: two scalar factors serve all steps.
"""

import ngsolve as ng  # type: ignore[import]

from .factor import factorize, symmetric_form
from .multistep import Multistep
from .points import Points
from .shape import Ng
from .stream_function import diffusion, laplace_inverse
from .surface import Surface
from .wave import VISCOSITY, Wave


def convection(points: Points, phi: Ng, psi: Ng) -> Ng:
    """In the reference triangle, (n × ∇ψ)·∇ξ ds = ψ_1 ξ_2 - ψ_2 ξ_1 on any surface."""
    weighted = phi * points.reference_weights
    result = points.test(points.second, weighted, points.evaluate(points.first, psi))
    result -= points.test(points.first, weighted, points.evaluate(points.second, psi))
    return result


def follow_stream_function(surface: Surface, wave: Wave) -> tuple[Ng, int]:
    """The velocity at the end, and the number of unknowns."""
    options, degree = surface.options, surface.options.degree + 1
    order = 2 * degree + options.extra_order
    scheme = Multistep(options)
    space = ng.H1(surface.mesh, order=degree)
    u, v = space.TnT()
    shift = scheme.shift - 2 * VISCOSITY
    form = symmetric_form(space, options)
    form += surface.integral(shift * u * v, order)
    form += surface.integral(VISCOSITY * diffusion(surface, u, v), 2 * degree - 2)
    helmholtz = factorize(form, options, definite=True)
    laplace = laplace_inverse(surface, space, degree, 0)
    points = Points(space, order)

    # The basis is hierarchical: the functions of the vertices add up to 1.
    psi = ng.GridFunction(space)
    one = psi.vec.CreateVector()
    one[:] = 0
    one[: surface.mesh.nv] = 1
    weights = points.test(points.value, points.weights, 1)

    def exact_load(time: float) -> Ng:
        """Gives the projection of the exact φ, with mean zero."""
        source = shift * wave.laplacian(1, time) - VISCOSITY * wave.laplacian(2, time)
        load = surface.load(space, source * v, order)
        load -= ng.InnerProduct(load, one) / ng.InnerProduct(weights, one) * weights
        return load

    def solve(load: Ng) -> tuple[Ng, Ng]:
        phi = points.evaluate(points.value, helmholtz(load))
        moments = points.test(points.value, points.weights, phi)
        psi.vec.data = -laplace(moments)
        return moments, convection(points, phi, psi.vec)

    scheme.march(exact_load, solve)
    return ng.Cross(wave.normal, surface.surface_gradient(psi)), 2 * space.ndof
