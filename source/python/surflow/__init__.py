"""Viscous flow on curved surfaces.

`run` does what the program does, `load` opens what it wrote, and a `Model` solves in memory.
Progress goes to the logger "surflow", and warnings to the `warnings` module.
"""

from ._errors import ComputationError, InputError, SurflowWarning
from ._flow import Flow
from ._misfit import Misfit
from ._model import Model
from ._solver import BUILD, rank
from ._studies import load, run

__version__: str = BUILD["version"]
__all__ = [
    "ComputationError",
    "Flow",
    "InputError",
    "Misfit",
    "Model",
    "SurflowWarning",
    "load",
    "rank",
    "run",
]
