"""P_k velocity and P_(k-1) pressure, with the consistent penalty."""

import ngsolve as ng  # type: ignore[import]

from .factor import factorize, symmetric_form
from .flow import Flow
from .problem import Problem
from .shape import Ng
from .surface import Surface


def mixed_form(
    surface: Surface, problem: Problem, viscosity: float, friction: float, order: int
) -> Ng:
    """`order` is that of the quadrature for the terms without viscosity."""
    options, k = surface.options, surface.options.degree
    space = ng.VectorH1(surface.mesh, order=k) * ng.H1(surface.mesh, order=k - 1)
    (u, p), (v, q) = space.TnT()
    n_h, n, weingarten = surface.normal, problem.normal, problem.weingarten
    strain_u, strain_v = ng.Sym(surface.gradient(u)), ng.Sym(surface.gradient(v))
    traction_u, traction_v = strain_u * n_h, strain_v * n_h
    eta = options.penalty / (surface.cell_size * surface.cell_size)

    # (P_h E(u) P_h - u_N H) : (P_h E(v) P_h - v_N H) is multiplied out, since NGSolve evaluates
    # a whole integrand for each pair of components. H is tangential.
    form = symmetric_form(space, options)
    for integrand in (
        ng.InnerProduct(strain_u, strain_v)
        - 2 * traction_u * traction_v
        + (traction_u * n_h) * (traction_v * n_h),
        -(u * n_h) * ng.InnerProduct(weingarten, surface.gradient(v))
        - (v * n_h) * ng.InnerProduct(weingarten, surface.gradient(u)),
    ):
        form += surface.integral(2 * viscosity * integrand, 2 * k)
    form += surface.integral(
        friction * u * v
        + (2 * viscosity * ng.InnerProduct(weingarten, weingarten) - friction)
        * (u * n_h)
        * (v * n_h)
        + eta * (u * n) * (v * n)
        + u * surface.surface_gradient(q)
        + v * surface.surface_gradient(p)
        - 1e-9 / friction * p * q,  # fixes the constant
        order,
    )
    surface.stabilize(form, u, v, k, options.stabilization, -1)
    surface.stabilize(form, p, q, k - 1, -options.stabilization, 1)
    return form


def solve_taylor_hood(surface: Surface, problem: Problem) -> Flow:
    options, k = surface.options, surface.options.degree
    form = mixed_form(surface, problem, viscosity=0.5, friction=1, order=2 * k)
    space = form.space
    solution = ng.GridFunction(space)
    load = surface.load(space, problem.force * space.TestFunction()[0], 2 * k)
    solution.vec.data = factorize(form, options, definite=False)(load)
    velocity, pressure = solution.components
    return Flow(velocity, pressure, space.ndof)
