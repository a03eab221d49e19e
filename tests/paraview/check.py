"""pvpython tests/paraview/check.py BUILD_FOLDER

Runs a study of both methods on one and two ranks, with curved and linear cells, and checks every
time step as ParaView reads it. It is outside CI, as ParaView is large.
"""

import json
import math
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy

# The flow is the force itself: a rotation of the unit sphere.
STUDY = """\
set Surface/Level set = x^2 + y^2 + z^2 - 1
set Problem/Force = -y; x; 0
set Discretization/Method = SFEM, TraceFEM
set Discretization/Formulation = Taylor-Hood, stream function
set Discretization/Mesh size = 0.3
set Output/Write cut cells = true
"""
DEGREE = 3
QUADRILATERAL, HEXAHEDRON, LAGRANGE_QUADRILATERAL, LAGRANGE_HEXAHEDRON = 9, 12, 70, 72


def require(condition: bool, fault: str) -> None:
    if not condition:
        raise SystemExit(f"Failed: {fault}")


def fetch(source: Any, time: float) -> Any:
    source.UpdatePipeline(time)
    return servermanager.Fetch(source)


def steps(file: Path, runs: list[Any]) -> Iterator[tuple[Any, Any, Any]]:
    """Each run, with its grid and ParaView's integrals over that."""
    reader = simple.OpenDataFile(str(file))
    times = list(reader.TimestepValues)
    require(times == [run["run"] for run in runs], f"{file.name} has the steps {times}")
    integrals = simple.IntegrateVariables(Input=reader)
    for run in runs:
        grid = fetch(reader, run["run"])
        require(grid.GetNumberOfCells() > 0, f"step {run['run']} of {file.name} has no cells")
        yield run, grid, fetch(integrals, run["run"]).GetCellData()


def cell_types(grid: Any) -> set[int]:
    return set(vtk_to_numpy(grid.GetCellTypesArray()).tolist())


def check_surfaces(folder: Path, runs: list[Any], is_linear: bool) -> None:
    for run, grid, integrals in steps(folder / "solution.pvd", runs):
        kind = QUADRILATERAL if is_linear else LAGRANGE_QUADRILATERAL
        require(cell_types(grid) == {kind}, f"the cells have the types {cell_types(grid)}")
        n_cells = grid.GetNumberOfCells()
        per_cell = n_cells / run["mesh"]["cells"] / (DEGREE**2 if is_linear else 1)
        require(per_cell == 1 if run["method"] == "SFEM" else 1 < per_cell < 2, f"{n_cells} cells")
        # ParaView integrates over the flat pieces between the nodes.
        area = integrals.GetArray("Area").GetValue(0)
        require(math.isclose(area, 4 * math.pi, rel_tol=3e-3), f"the area is {area}")

        fields, points = grid.GetPointData(), vtk_to_numpy(grid.GetPoints().GetData())
        rotation = np.cross([0, 0, 1], points)
        exact = {"velocity": rotation, "force": rotation, "normal": points}
        exact |= {"pressure": 0 * points[:, 0], "vorticity": 2 * points[:, 2]}
        for name, expected in exact.items():
            error = np.abs(vtk_to_numpy(fields.GetArray(name)) - expected).max()
            require(error < 0.05, f"{name} is off by {error}")
        require(fields.GetVectors().GetName() == "velocity", "velocity is not the default vector")
        has_stream_function = bool(fields.HasArray("stream_function"))
        require(has_stream_function == (run["formulation"] != "Taylor-Hood"), "stream_function")
        print(f"  step {run['run']}, {run['method']}: {n_cells} cells, area {area:.4f}")


def check_cut_cells(folder: Path, runs: list[Any], is_linear: bool, n_ranks: int) -> None:
    for run, grid, integrals in steps(folder / "cut_cells.pvd", runs):
        kind = HEXAHEDRON if is_linear else LAGRANGE_HEXAHEDRON
        require(cell_types(grid) == {kind}, f"the cubes have the types {cell_types(grid)}")
        n_cells, mesh = grid.GetNumberOfCells(), run["mesh"]
        require(n_cells == mesh["cells"] * (DEGREE**3 if is_linear else 1), f"{n_cells} cubes")
        volume = integrals.GetArray("Volume").GetValue(0) / (mesh["cells"] * mesh["h"] ** 3)
        require(math.isclose(volume, 1, rel_tol=0.05), f"the cubes have {volume} of their volume")
        ranks = grid.GetPointData().GetArray("rank").GetRange()
        require(ranks == (0, n_ranks - 1), f"the ranks are {ranks}")
        print(f"  step {run['run']}: {n_cells} cubes, with {volume:.4f} of the undeformed volume")


def check_mesh(build: Path, folder: Path) -> None:
    command = [str(build / "surflow-mesh"), "study.prm", "mesh.vtu"]
    report = subprocess.check_output(command, cwd=folder, text=True)
    n_cells = fetch(simple.OpenDataFile(str(folder / "mesh.vtu")), 0).GetNumberOfCells()
    require(re.findall(r"(\d+) quads", report) == [str(n_cells)], f"the mesh has {n_cells} cells")
    print(f"surflow-mesh: {n_cells} cells")


def main(build: Path, folder: Path) -> None:
    (folder / "study.prm").write_text(STUDY)
    for n_ranks in (1, 2):
        for is_linear in (False, True):
            print(f"{n_ranks} rank(s), {'linear' if is_linear else 'curved'} cells")
            output = folder / f"{n_ranks}-{is_linear}"
            command = ["mpirun", "-n", str(n_ranks), str(build / "surflow"), "study.prm"]
            command += [f"--set=Output/Directory={output}"]
            command += ["--set=Output/Linear cells=true"] if is_linear else []
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
            runs = json.loads((output / "results.json").read_text())["runs"]
            check_surfaces(output, runs, is_linear)
            cut_runs = [run for run in runs if run["method"] == "TraceFEM"]
            check_cut_cells(output, cut_runs, is_linear, n_ranks)
    check_mesh(build, folder)
    print("Passed.")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]).resolve(), Path(scratch))
