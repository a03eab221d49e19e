"""Runs surflow and the peer."""

import json
import math
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from .process import BenchmarkError, Measurement, measure
from .settings import Method, Setting

PERFORMANCE = Path(__file__).resolve().parents[1]
MANUFACTURED = PERFORMANCE / "manufactured.prm"
VORTEX = PERFORMANCE.parents[1] / "prm" / "benchmark.prm"


def announce(name: str, method: Method, run: Measurement) -> Measurement:
    print(
        f"  {name}, {method}: {run.result['unknowns']:,} unknowns, {run.seconds:.2f} s",
        file=sys.stderr,
    )
    return run


@dataclass(frozen=True)
class Surflow:
    program: Path

    def run(self, method: Method, setting: Setting, file: Path = MANUFACTURED) -> Measurement:
        return announce(f"surflow -n {setting.cores}", method, self._run(method, setting, file))

    def _run(self, method: Method, setting: Setting, file: Path) -> Measurement:
        with tempfile.TemporaryDirectory(prefix="surflow-benchmark-") as directory:
            entries = {
                "Discretization/Method": method.method,
                "Discretization/Formulation": method.formulation,
                "Discretization/Degree": setting.degree,
                "Discretization/Mesh size": setting.mesh_size,
                "Output/Directory": directory,
                "Output/Write solution": "false",
                **setting.further,
            }
            launch = ["mpirun", "-n", str(setting.cores)] if setting.cores > 1 else []
            options = [
                word for key, value in entries.items() for word in ("--set", f"{key}={value}")
            ]
            run, _ = measure([*launch, str(self.program), str(file), *options], {})
            (result,) = json.loads(Path(directory, "results.json").read_text())["runs"]
        memory = max(run.memory_bytes, result["peak_memory_bytes"])
        return replace(run, memory_bytes=memory, result=result)

    def sized(
        self, method: Method, setting: Setting, unknowns: float, file: Path = MANUFACTURED
    ) -> Setting:
        """The setting with a mesh size that gives at least that many unknowns, and few more."""
        counts: dict[float, int] = {}
        size = 0.05
        for _ in range(8):
            further = setting.further | {"Solver/Count only": "true"}
            counting = replace(setting, mesh_size=size, further=further)
            count = counts[size] = self._run(method, counting, file).result["unknowns"]
            if unknowns <= count <= 1.05 * unknowns:
                break
            size = float(f"{size * math.sqrt(count / (1.02 * unknowns)):.4g}")
        enough = [size for size, count in counts.items() if count >= unknowns]
        if not enough:
            raise BenchmarkError(f"{method}: no mesh size gave {unknowns:,.0f} unknowns: {counts}")
        return replace(setting, mesh_size=min(enough, key=counts.__getitem__))


@dataclass(frozen=True)
class Peer:
    python: Path

    def run(self, method: Method, setting: Setting) -> Measurement:
        options = {
            "method": method.method,
            "formulation": method.formulation,
            "degree": setting.degree,
            "mesh-size": setting.mesh_size,
            "threads": setting.cores,
            **setting.further,
        }
        command = [str(self.python), "-m", "peer", *(f"--{k}={v}" for k, v in options.items())]
        # scripts/common.sh holds OpenMP to one thread, for the sake of MPI ranks.
        threads = {f"{library}_NUM_THREADS": str(setting.cores) for library in ("OMP", "MKL")}
        run, output = measure(command, {"PYTHONPATH": str(PERFORMANCE), **threads})
        line = next(line for line in reversed(output.splitlines()) if line.startswith("{"))
        return announce("NGSolve", method, replace(run, result=json.loads(line)))
