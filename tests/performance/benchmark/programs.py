"""Runs surflow and the peer."""

import json
import math
import re
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from .cubed_sphere import write_cubed_sphere
from .process import BenchmarkError, Measurement, measure
from .settings import PERFORMANCE, Method, Setting


def announce(name: str, method: Method, run: Measurement) -> Measurement:
    print(
        f"  {name}, {method}: {run.result['unknowns']:,} unknowns, {run.seconds:.2f} s",
        file=sys.stderr,
    )
    return run


@dataclass(frozen=True)
class Traffic:
    """The most that any rank has sent."""

    messages: int
    bytes: int
    reductions: int


def read_traffic(folder: Path) -> Traffic:
    """Open MPI's monitor writes a line E for each receiver, and A2A for each communicator."""
    by_rank = [(0, 0, 0)]
    for file in folder.iterdir():
        lines = re.findall(r"^(E|A2A)\t.*?(\d+) bytes\t(\d+) msgs", file.read_text(), re.MULTILINE)
        sent = [(int(count), int(size)) for kind, size, count in lines if kind == "E"]
        reductions = sum(int(count) for kind, _, count in lines if kind == "A2A")
        by_rank.append((sum(n for n, _ in sent), sum(size for _, size in sent), reductions))
    return Traffic(*(max(counts[i] for counts in by_rank) for i in range(3)))


@dataclass(frozen=True)
class Surflow:
    program: Path

    def run(self, method: Method, setting: Setting) -> Measurement:
        return announce(f"surflow -n {setting.cores}", method, self._run(method, setting, {}))

    def run_counting_messages(
        self, method: Method, setting: Setting
    ) -> tuple[Measurement, Traffic]:
        with tempfile.TemporaryDirectory() as folder:
            monitor = {
                "OMPI_MCA_pml": "ob1,monitoring",
                "OMPI_MCA_pml_monitoring_enable": "2",
                "OMPI_MCA_pml_monitoring_enable_output": "3",
                "OMPI_MCA_pml_monitoring_filename": f"{folder}/rank",
            }
            run = self._run(method, setting, monitor if setting.cores > 1 else {})
            traffic = read_traffic(Path(folder))
        if setting.cores > 1 and traffic.messages == 0:
            raise BenchmarkError("This MPI counts no messages. Open MPI's monitor does.")
        return announce(f"surflow -n {setting.cores}", method, run), traffic

    def _run(self, method: Method, setting: Setting, environment: dict[str, str]) -> Measurement:
        with tempfile.TemporaryDirectory(prefix="surflow-benchmark-") as directory:
            entries = {
                "Discretization/Method": method.method,
                "Discretization/Formulation": method.formulation,
                "Discretization/Degree": setting.degree or "automatic",
                "Discretization/Mesh size": setting.mesh_size or "automatic",
                "Output/Directory": directory,
                "Output/Write solution": "false",
                **setting.further,
            }
            if setting.cubed_sphere:
                entries["Surface/File"] = mesh = f"{directory}/sphere.obj"
                write_cubed_sphere(setting.cubed_sphere, Path(mesh))
            launch = ["mpirun", "-n", str(setting.cores)] if setting.cores > 1 else []
            options = [
                word for key, value in entries.items() for word in ("--set", f"{key}={value}")
            ]
            run, _ = measure([*launch, str(self.program), str(setting.file), *options], environment)
            (result,) = json.loads(Path(directory, "results.json").read_text())["runs"]
        memory = max(run.memory_bytes, result["peak_memory_bytes"])
        return replace(run, memory_bytes=memory, result=result)

    def sized(self, method: Method, setting: Setting, unknowns: float) -> Setting:
        """The setting with a mesh size that gives at least that many unknowns, and few more."""
        counts: dict[float, int] = {}
        size = 0.05
        for _ in range(8):
            counting = replace(setting, mesh_size=size).adding({"Solver/Count only": "true"})
            count = counts[size] = self._run(method, counting, {}).result["unknowns"]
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
