"""What the formulations need of a discrete surface."""

from abc import ABC, abstractmethod

import ngsolve as ng  # type: ignore[import]

from .options import Options
from .shape import Ng


class Surface(ABC):
    mesh: Ng
    normal: Ng  # n_h, up to its sign
    cell_size: Ng

    def __init__(self, options: Options) -> None:
        self.options = options

    @abstractmethod
    def measure(self, order: int) -> Ng:
        """ds on Γ_h, exact for polynomials of that order."""

    @abstractmethod
    def gradient(self, function: Ng) -> Ng:
        """The gradient on Γ_h of a trial, test or grid function; it may have a normal part."""

    @abstractmethod
    def surface_gradient(self, scalar: Ng) -> Ng:
        """P_h ∇"""

    @abstractmethod
    def stabilize(self, form: Ng, u: Ng, v: Ng, degree: int, factor: float, power: int) -> None:
        """Adds factor h^power ∫ (n_h·∇u)(n_h·∇v) dx to the form, if the method needs it."""

    @abstractmethod
    def integrate(self, functions: list[Ng], order: int) -> list[float]:
        """∫ over Γ_h of each."""

    def integral(self, integrand: Ng, order: int) -> Ng:
        # Going on to machine code (realcompile) costs more than it saves.
        return integrand.Compile() * self.measure(order)

    def load(self, space: Ng, integrand: Ng, order: int) -> Ng:
        form = ng.LinearForm(space)
        form += self.integral(integrand, order)
        return form.Assemble().vec
