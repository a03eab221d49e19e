"""The four methods, and each side's fastest known way to the wanted error."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

PERFORMANCE = Path(__file__).resolve().parents[1]
EXAMPLES = PERFORMANCE.parents[1] / "prm"
VORTEX = EXAMPLES / "benchmark.prm"


@dataclass(frozen=True)
class Method:
    method: str
    formulation: str

    def __str__(self) -> str:
        return f"{self.method} {self.formulation}"


@dataclass(frozen=True)
class Setting:
    degree: int  # 0 leaves this or the mesh size to surflow
    mesh_size: float
    # surflow: entries of the parameter file. The peer: options, see peer/options.py.
    further: Mapping[str, str | float] = field(default_factory=dict)
    cores: int = 2  # ranks or threads
    file: Path = PERFORMANCE / "manufactured.prm"  # surflow's
    cubed_sphere: int = 0  # surflow's cells along an edge of the cube; 0 leaves the mesh to surflow

    def adding(self, entries: Mapping[str, str | float]) -> "Setting":
        return replace(self, further={**self.further, **entries})


@dataclass(frozen=True)
class Contest:
    error: float  # of the velocity in L², which both sides must reach
    surflow: Setting
    peer: Setting


SFEM_TH = Method("SFEM", "Taylor-Hood")
SFEM_SF = Method("SFEM", "stream function")
TRACE_TH = Method("TraceFEM", "Taylor-Hood")
TRACE_SF = Method("TraceFEM", "stream function")
METHODS = [SFEM_TH, SFEM_SF, TRACE_TH, TRACE_SF]

CUBIC = Setting(degree=3, mesh_size=0)  # Surflow.sized finds the mesh size

PAPER = {"Discretization/Weak form": "paper"}
PENALTY = "Discretization/Penalty factor"
STABILIZATION = "Discretization/Velocity stabilization factor"
STREAM_STABILIZATION = "Discretization/Stream function stabilization factor"
TOLERANCE = "Solver/Tolerance"

# TraceFEM's error jumps with the grid's position, so both sides' mesh sizes come from a scan.
# SFEM's runs are too short for a second rank to pay for its start. Slower for the peer are other
# degrees, the cubic lattice, a factor of the coupled stream function system, and the other of
# sparsecholesky (the default) and PARDISO.
SMOOTH = {
    SFEM_TH: Contest(
        1e-6,
        Setting(7, 0.25, {**PAPER, PENALTY: 300, TOLERANCE: 3e-7}, cores=1),
        Setting(7, 0.22, {"curvature-safety": 2.2, "grading": 0.5, "penalty": 1000}),
    ),
    SFEM_SF: Contest(
        1e-6,
        Setting(6, 0.2, {TOLERANCE: 1e-8}, cores=1),
        Setting(8, 0.27, {"curvature-safety": 1.8, "grading": 0.6, "tolerance": 1e-8}),
    ),
    TRACE_TH: Contest(
        1e-4,
        Setting(3, 0.055, {**PAPER, PENALTY: 100, TOLERANCE: 1e-7}),
        Setting(4, 0.104, {"penalty": 300, "stabilization": 0.1, "inverse": "pardiso"}),
    ),
    TRACE_SF: Contest(
        1e-4,
        Setting(4, 0.088, {STABILIZATION: 0.02, TOLERANCE: 1e-6}),
        Setting(4, 0.106, {"reconstruction-stabilization": 0.003, "tolerance": 1e-7}),
    ),
}


def rippled(wave_number: float, error: float, surflow: Setting, peer: Setting) -> Contest:
    ours = surflow.adding({"Definitions": f"c = 0.95; d = 0.96; w = {wave_number}"})
    theirs = peer.adding({"ripple": wave_number})
    return Contest(error, replace(ours, file=PERFORMANCE / "rippled.prm"), theirs)


# Each error is just above one that NGSolve reaches on a lucky mesh, so it wastes nothing. Its SFEM
# is slower with degrees of 8 to 16 other than these, and its TraceFEM with 5 or 6.
RIPPLED = {
    SFEM_TH: rippled(
        60,
        1.4e-6,
        Setting(12, 0.145, {TOLERANCE: 1e-8}),
        Setting(11, 0.1, {"curvature-safety": 2.2, "grading": 0.5, "penalty": 1000}),
    ),
    SFEM_SF: rippled(
        140,
        1.4e-6,
        Setting(12, 0.067, {TOLERANCE: 1e-11}),
        Setting(13, 0.06, {"curvature-safety": 1.2, "grading": 0.6, "tolerance": 1e-8}),
    ),
    TRACE_TH: rippled(
        20,
        6.1e-4,
        Setting(4, 0.07, {**PAPER, PENALTY: 20, STABILIZATION: 0.6, TOLERANCE: 1e-5}),
        Setting(4, 0.102, {"penalty": 300, "stabilization": 0.1, "inverse": "pardiso"}),
    ),
    TRACE_SF: rippled(
        20,
        7.7e-4,
        Setting(4, 0.07, {STABILIZATION: 0.02, STREAM_STABILIZATION: 0.2, TOLERANCE: 3e-7}),
        Setting(4, 0.075, {"reconstruction-stabilization": 0.003, "tolerance": 1e-7}),
    ),
}

# Here the error is relative. The peer has the stream function, which is its faster formulation.
POINT_FORCE = Contest(
    1e-6,
    Setting(0, 0, {"Discretization/Accuracy": 1e-6}, cores=1, file=EXAMPLES / "point_force.prm"),
    Setting(7, 0.6, {"point-force": 0.01, "curvature-safety": 0.5}).adding(
        {"peak-radius": 0.02, "peak-size": 0.015, "grading": 0.6}
    ),
)


def wave(degree: int, end: float, error: float, surflow: Setting, peer: Setting) -> Contest:
    file = PERFORMANCE / "wave.prm"
    # The peer measures its error only at the end, so surflow needs no history in between.
    ours = surflow.adding({"Sweep": f"l: {degree}", "Time/End": end, "Time/Output interval": end})
    return Contest(error, replace(ours, file=file), peer.adding({"wave": degree, "end": end}))


FEWEST_STEPS = 200
TIME_TOLERANCE = "Time/Tolerance"

# The wave moves by degree · end / 2π of its lengths. The errors are relative, and just above those
# that NGSolve reaches. Its step is near the limit of stability of SBDF4; SBDF3 is less accurate
# there, and SBDF5 unstable. PARDISO gains no clear time, and takes more memory.
WAVE = {
    SFEM_TH: wave(
        45,
        0.4,
        6.5e-6,
        Setting(12, 0, {TIME_TOLERANCE: 8e-5, "Discretization/Accuracy": "none"}, cubed_sphere=11),
        Setting(11, 0.14, {"steps": 540, "extra-order": 2, "geometry-degree": 6}).adding(
            {"penalty": 100, "grad-div": 5}
        ),
    ),
    SFEM_SF: wave(
        45,
        0.4,
        1.6e-5,
        Setting(12, 0.175, {TIME_TOLERANCE: 1e-5}),
        Setting(13, 0.238, {"steps": 600, "extra-order": 6, "geometry-degree": 6}),
    ),
}
