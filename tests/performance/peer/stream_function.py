"""Stream function and vorticity in P_(k+1), then velocity and pressure in P_k.

With the stabilised Laplacian L, the mass matrix M and L_K = 2 ∫ (1 - K) ∇·∇,

    M φ + L ψ = 0,    L φ - L_K ψ = g.
"""

import ngsolve as ng  # type: ignore[import]

from .factor import Solve, factorize, symmetric_form
from .flow import Flow
from .problem import Problem
from .shape import Ng
from .surface import Surface


def diffusion(surface: Surface, u: Ng, v: Ng) -> Ng:
    return surface.surface_gradient(u) * surface.gradient(v)


def laplace_inverse(surface: Surface, space: Ng, degree: int, stabilization: float) -> Solve:
    u, v = space.TnT()
    form = symmetric_form(space, surface.options)
    form += surface.integral(diffusion(surface, u, v), 2 * degree - 2)
    surface.stabilize(form, u, v, degree, stabilization, 1)
    return factorize(form, surface.options, definite=True, pinned=0)


def load(surface: Surface, problem: Problem, space: Ng, xi: Ng) -> Ng:
    """g = -2 ∫ f·(n × ∇ξ)"""
    flux = 2 * ng.Cross(problem.normal, problem.force)
    return surface.load(space, flux * surface.surface_gradient(xi), 2 * surface.options.degree + 2)


def iterate(surface: Surface, problem: Problem, space: Ng) -> tuple[Ng, int]:
    """GMRES on (I + L⁻¹ M L⁻¹ L_K) ψ = -L⁻¹ M L⁻¹ g, which takes one scalar factor."""
    options, degree = surface.options, surface.options.degree + 1
    u, v = space.TnT()
    inverse = laplace_inverse(surface, space, degree, options.stabilization)

    def matrix(integrand: Ng, order: int) -> Ng:
        form = ng.BilinearForm(space, symmetric=True, symmetric_storage=True)
        form += surface.integral(integrand, order)
        return form.Assemble().mat

    mass = matrix(u * v, 2 * degree)
    curvature = matrix(2 * (1 - problem.gauss_curvature) * diffusion(surface, u, v), 2 * degree)

    # φ has mean zero. The basis is hierarchical: the functions of the vertices add up to 1.
    one = mass.CreateColVector()
    one[:] = 0
    one[: surface.mesh.nv] = 1
    weights = (mass * one).Evaluate()
    weights /= ng.InnerProduct(weights, one)

    def chain(source: Ng) -> Ng:
        phi = inverse(source)
        phi -= ng.InnerProduct(weights, phi) * one
        return inverse((mass * phi).Evaluate())

    class System(ng.BaseMatrix):  # type: ignore[misc]
        def Shape(self) -> Ng:
            return mass.shape

        def CreateVector(self, _: bool) -> Ng:
            return mass.CreateColVector()

        def Mult(self, psi: Ng, result: Ng) -> None:
            result.data = psi + chain((curvature * psi).Evaluate())

    solver = ng.GMRESSolver(System(), ng.IdentityMatrix(space.ndof), tol=options.tolerance)
    psi = ng.GridFunction(space)
    solver.Solve((-chain(load(surface, problem, space, v))).Evaluate(), psi.vec)
    if solver.iterations >= solver.maxiter:
        raise RuntimeError("GMRES did not converge.")
    return psi, solver.iterations


def solve_coupled(surface: Surface, problem: Problem, scalars: Ng) -> tuple[Ng, int]:
    options, degree = surface.options, surface.options.degree + 1
    space = scalars * scalars
    (psi, phi), (xi, eta) = space.TnT()
    form = symmetric_form(space, options)
    form += surface.integral(
        phi * eta
        + diffusion(surface, psi, eta)
        + diffusion(surface, phi, xi)
        - 2 * (1 - problem.gauss_curvature) * diffusion(surface, psi, xi),
        2 * degree,
    )
    surface.stabilize(form, psi, eta, degree, options.stabilization, 1)
    surface.stabilize(form, phi, xi, degree, options.stabilization, 1)
    solution = ng.GridFunction(space)
    inverse = factorize(form, options, definite=False, pinned=0)
    solution.vec.data = inverse(load(surface, problem, space, xi))
    return solution.components[0], 0


def reconstruct_velocity(surface: Surface, curl: Ng, scalars: Ng) -> Ng:
    options, k = surface.options, surface.options.degree
    u, v = scalars.TnT()
    form = symmetric_form(scalars, options)
    form += surface.integral(u * v, 2 * k)
    surface.stabilize(form, u, v, k, options.reconstruction_stabilization, 1)
    inverse = factorize(form, options, definite=True)

    space = ng.VectorH1(surface.mesh, order=k)
    velocity = ng.GridFunction(space)
    moments = surface.load(space, curl * space.TestFunction(), 2 * k)
    for i, component in enumerate(velocity.components):
        component.vec.data = inverse(moments[i * scalars.ndof : (i + 1) * scalars.ndof])
    return velocity


def reconstruct_pressure(surface: Surface, problem: Problem, curl: Ng, space: Ng) -> Ng:
    k = surface.options.degree
    flux = problem.gauss_curvature * curl + problem.force
    moments = surface.load(space, flux * surface.surface_gradient(space.TestFunction()), 2 * k)
    inverse = laplace_inverse(surface, space, k, surface.options.reconstruction_stabilization)
    pressure = ng.GridFunction(space)
    pressure.vec.data = inverse(moments)
    return pressure


def solve_stream_function(surface: Surface, problem: Problem) -> Flow:
    k = surface.options.degree
    space = ng.H1(surface.mesh, order=k + 1)
    solve = solve_coupled if surface.options.coupled else iterate
    psi, iterations = solve(surface, problem, space)
    curl = ng.Cross(problem.normal, surface.surface_gradient(psi))
    scalars = ng.H1(surface.mesh, order=k)
    return Flow(
        reconstruct_velocity(surface, curl, scalars),
        reconstruct_pressure(surface, problem, curl, scalars),
        2 * space.ndof,
        iterations,
    )
