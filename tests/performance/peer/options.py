"""The peer's settings, as its command line takes them."""

import argparse
from dataclasses import dataclass, fields


@dataclass(frozen=True)
class Options:
    method: str = "SFEM"  # or TraceFEM
    formulation: str = "Taylor-Hood"  # or "stream function"
    ripple: float = 0.0  # the wave number of ripples on the exact solution
    point_force: float = 0.0  # SFEM: solve for a point force of this width instead
    samples: str = ""  # a NumPy file for its velocity at the quadrature points
    wave: int = 0  # SFEM: follow a Rossby-Haurwitz wave of this degree in time instead,
    end: float = 1.0  # up to this time,
    steps: int = 1000  # in this many steps
    time_order: int = 4  # of SBDF of this order
    extra_order: int = 4  # of the convection's quadrature, beyond the mass matrix's
    degree: int = 3
    mesh_size: float = 0.2
    geometry_degree: int = 0  # SFEM: if it is not the degree
    curvature_safety: float = 2.0  # SFEM: edges per radius of curvature
    grading: float = 0.3  # SFEM: how fast the edges may grow
    peak_radius: float = 0.0  # SFEM: this near to the point force,
    peak_size: float = 0.01  # edges have this length
    lattice: str = "bcc"  # TraceFEM: or cubic
    penalty: float = 1.0  # η = penalty / h²
    grad_div: float = 0.0  # Taylor-Hood in time: the weight of ∫ div u div v
    stabilization: float = 1.0  # multiplies the paper's ρ of the main system
    reconstruction_stabilization: float = 1.0  # and those of the reconstructions
    inverse: str = "sparsecholesky"  # or pardiso
    coupled: bool = False  # stream function: factorise the whole system instead of iterating
    condense: bool = True
    tolerance: float = 1e-9
    threads: int = 2


def add_options(parser: argparse.ArgumentParser) -> None:
    choices = {
        "method": ["SFEM", "TraceFEM"],
        "formulation": ["Taylor-Hood", "stream function"],
        "lattice": ["bcc", "cubic"],
        "inverse": ["sparsecholesky", "pardiso"],
    }
    for field in fields(Options):
        flag, default = "--" + field.name.replace("_", "-"), getattr(Options, field.name)
        if isinstance(default, bool):
            parser.add_argument(flag, default=default, action=argparse.BooleanOptionalAction)
        else:
            parser.add_argument(
                flag, default=default, type=type(default), choices=choices.get(field.name)
            )
