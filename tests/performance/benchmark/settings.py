"""The four methods, and each side's fastest known way to the wanted error."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Method:
    method: str
    formulation: str

    def __str__(self) -> str:
        return f"{self.method} {self.formulation}"


@dataclass(frozen=True)
class Setting:
    degree: int
    mesh_size: float
    # surflow: entries of the parameter file. The peer: options, see peer/options.py.
    further: dict[str, str | float] = field(default_factory=dict)
    cores: int = 2  # ranks or threads


SFEM_TH = Method("SFEM", "Taylor-Hood")
SFEM_SF = Method("SFEM", "stream function")
TRACE_TH = Method("TraceFEM", "Taylor-Hood")
TRACE_SF = Method("TraceFEM", "stream function")

# The velocity error in L² that both sides must reach.
ERROR = {SFEM_TH: 1e-6, SFEM_SF: 1e-6, TRACE_TH: 1e-4, TRACE_SF: 1e-4}

# TraceFEM's error jumps with the grid's position, so both sides' mesh sizes come from a scan.
# SFEM's runs are too short for a second rank to pay for its start.
SURFLOW = {
    SFEM_TH: Setting(
        7, 0.25, {"Discretization/Penalty factor": 300, "Solver/Tolerance": 3e-7}, cores=1
    ),
    SFEM_SF: Setting(6, 0.2, {"Solver/Tolerance": 1e-8}, cores=1),
    TRACE_TH: Setting(3, 0.055, {"Discretization/Penalty factor": 100, "Solver/Tolerance": 1e-7}),
    TRACE_SF: Setting(
        4, 0.088, {"Discretization/Velocity stabilization factor": 0.02, "Solver/Tolerance": 1e-6}
    ),
}

# Slower for the peer: other degrees, the cubic lattice, a factor of the coupled stream function
# system, and the other of sparsecholesky (the default) and PARDISO.
PEER = {
    SFEM_TH: Setting(7, 0.22, {"curvature-safety": 2.2, "grading": 0.5, "penalty": 1000}),
    SFEM_SF: Setting(8, 0.27, {"curvature-safety": 1.8, "grading": 0.6, "tolerance": 1e-8}),
    TRACE_TH: Setting(4, 0.104, {"penalty": 300, "stabilization": 0.1, "inverse": "pardiso"}),
    TRACE_SF: Setting(4, 0.106, {"reconstruction-stabilization": 0.003, "tolerance": 1e-7}),
}
