"""The parts of the benchmark. Each measures one method, and gives a record and lines of a table."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from .process import BenchmarkError, Measurement, alternate, undisturbed
from .programs import VORTEX, Peer, Surflow
from .report import at_least, at_most, describe, record
from .settings import ERROR, PEER, SFEM_SF, SURFLOW, TRACE_SF, Method, Setting

CUBIC = Setting(degree=3, mesh_size=0)  # Surflow.sized finds the mesh size
BYTES_PER_UNKNOWN = {"SFEM": 600, "TraceFEM": 1200}
LARGEST = {SFEM_SF: 8.4e6, TRACE_SF: 11e6}
# From a spectral solution on the meridian, at d = 0.96.
VORTEX_DISTANCE = 0.245285090160

Outcome = tuple[dict[str, Any], list[list[str]]]


@dataclass(frozen=True)
class Bench:
    surflow: Surflow
    peer: Peer
    repeats: int
    scale: float  # of the numbers of unknowns

    def compare(self, method: Method, *settings: Setting) -> list[Measurement]:
        return alternate([partial(self.surflow.run, method, s) for s in settings], self.repeats)


def velocity_error(run: Measurement) -> float:
    return float(run.result["errors"]["velocity_l2"])


def against_peer(bench: Bench, method: Method) -> Outcome:
    def accurate(name: str, program: Surflow | Peer, setting: Setting) -> Measurement:
        run = program.run(method, setting)
        if not velocity_error(run) <= ERROR[method]:
            raise BenchmarkError(
                f"{name} reached a velocity error of {velocity_error(run):.2e}, not "
                f"{ERROR[method]:.0e}. Refine it in tests/performance/benchmark/settings.py."
            )
        return run

    ours, theirs = alternate(
        [
            partial(accurate, "surflow", bench.surflow, SURFLOW[method]),
            partial(accurate, "NGSolve", bench.peer, PEER[method]),
        ],
        bench.repeats,
    )
    time, memory = theirs.seconds / ours.seconds, theirs.memory_bytes / ours.memory_bytes
    return {
        "time_ratio": time,
        "memory_ratio": memory,
        "error_target": ERROR[method],
        "surflow": record(SURFLOW[method], ours),
        "peer": record(PEER[method], theirs),
    }, [
        ["NGSolve", *describe(theirs), f"{velocity_error(theirs):.1e}", "", ""],
        ["surflow", *describe(ours), f"{velocity_error(ours):.1e}"]
        + [at_least(time, 3), at_least(memory, 2)],
    ]


def against_direct(bench: Bench, method: Method) -> Outcome:
    automatic = bench.surflow.sized(method, CUBIC, 5e5 * bench.scale)
    direct = replace(automatic, further={"Solver/Type": "direct"})
    fast, plain = bench.compare(method, automatic, direct)
    errors = velocity_error(fast), velocity_error(plain)
    if not abs(errors[0] - errors[1]) <= 0.05 * errors[1]:
        raise BenchmarkError(f"The two solvers disagree: their velocity errors are {errors}.")
    speedup = plain.seconds / fast.seconds
    return {
        "speedup": speedup,
        "automatic": record(automatic, fast),
        "direct": record(direct, plain),
    }, [["direct", *describe(plain), ""], ["automatic", *describe(fast), at_least(speedup, 4)]]


def scaling(bench: Bench, method: Method) -> Outcome:
    small_setting = bench.surflow.sized(method, CUBIC, 2.5e5 * bench.scale)
    large_setting = replace(small_setting, further={"Discretization/Refinements": 2})
    serial_setting = replace(large_setting, cores=1)
    small, serial, large = bench.compare(method, small_setting, serial_setting, large_setting)
    unknowns = large.result["unknowns"]
    growth = (large.seconds / unknowns) / (small.seconds / small.result["unknowns"])
    memory = large.memory_bytes / unknowns
    speedup = serial.seconds / large.seconds
    return {
        "time_per_unknown_growth": growth,
        "bytes_per_unknown": memory,
        "two_rank_speedup": speedup,
        "small": record(small_setting, small),
        "large": record(large_setting, large),
        "large_one_rank": record(serial_setting, serial),
    }, [
        ["small", *describe(small), "", "", ""],
        ["large, one rank", *describe(serial), "", "", ""],
        ["large", *describe(large), at_most(growth, 1.3)]
        + [at_most(memory, BYTES_PER_UNKNOWN[method.method], digits=0), at_least(speedup, 1.7)],
    ]


def largest(bench: Bench, method: Method) -> Outcome:
    """Runs once: the target is to finish."""
    setting = replace(CUBIC, further={"Sweep": "d: 0.96"})
    setting = bench.surflow.sized(method, setting, LARGEST[method] * bench.scale, VORTEX)
    run = undisturbed(partial(bench.surflow.run, method, setting, VORTEX))
    distance = run.result["reference_point"].get("vortex_distance")
    if distance is None:
        raise BenchmarkError("surflow found no vortex.")
    return {"vortex_distance": distance, "surflow": record(setting, run)}, [
        ["surflow", *describe(run), at_least(run.result["unknowns"] / 1e6, LARGEST[method] / 1e6)]
        + [f"{distance:.10f}", f"{distance - VORTEX_DISTANCE:.1e}"]
    ]


@dataclass(frozen=True)
class Part:
    title: str
    measure: Callable[[Bench, Method], Outcome]
    methods: list[Method]
    columns: list[str]  # after the run's name, unknowns, time and memory


PARTS = {
    "peer": Part(
        "Time and memory to equal error; the ratios are NGSolve / surflow",
        against_peer,
        list(ERROR),
        ["error", "time ratio", "memory ratio"],
    ),
    "direct": Part(
        "The automatic solver against the direct one, k = 3",
        against_direct,
        list(ERROR),
        ["speed-up"],
    ),
    "scaling": Part(
        "At 16 times the size, and two ranks against one, k = 3",
        scaling,
        list(ERROR),
        ["time per unknown", "bytes per unknown", "two ranks"],
    ),
    "largest": Part(
        "The vortex benchmark at the paper's finest size, d = 0.96, k = 3",
        largest,
        list(LARGEST),
        ["millions", "distance", "off by"],
    ),
}
