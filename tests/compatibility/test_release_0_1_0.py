"""What was written for surflow 0.1.0, or by it, still works. See README.md."""

import csv
import json
import math
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.image import imread

from surflow_plot.surface import triangulate
from surflow_plot.vtu import read_cells

BUILD = Path(os.environ["SURFLOW_BUILD"])
RELEASE = Path(__file__).parent / "0.1.0"
# Keys and columns that must be there, but whose values belong to the machine or the solver.
COSTS = re.compile("seconds|peak_memory_bytes|iterations|residual")
# The release's defaults where they have since become more accurate.
OLD_PENALTY = ["--set=Discretization/Penalty factor=1", "--set=Discretization/Weak form=paper"]


def flattened(value: Any, path: str = "") -> dict[str, Any]:
    """The leaves by their paths, such as "mesh/h". An empty list or group is a leaf."""
    if not isinstance(value, dict | list) or not value:
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    leaves: dict[str, Any] = {}
    for key, item in items:
        leaves |= flattened(item, f"{path}/{key}".lstrip("/"))
    return leaves


def number_or_text(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def read_json(folder: Path) -> Any:
    results = json.loads((folder / "results.json").read_text())
    for run in results["runs"]:  # vortices have no promised order
        run["vortices"].sort(key=lambda vortex: round(np.dot(vortex["position"], [1, 3, 9]), 2))
    return results


def read_csv(folder: Path) -> list[dict[str, float | str]]:
    with open(folder / "results.csv", newline="") as file:
        return [{key: number_or_text(row[key]) for key in row} for row in csv.DictReader(file)]


def contents(folder: Path) -> dict[Path, bytes]:
    """Of the files that are not hidden."""
    paths = (path for path in folder.rglob("[!.]*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in paths}


class WithTheRelease(unittest.TestCase):
    """Works in a copy of the release's files."""

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory())) / "copy"
        shutil.copytree(RELEASE, self.folder)

    def call(self, program: str, *arguments: str, status: int = 0) -> str:
        done = subprocess.run(
            [BUILD / program, *arguments], cwd=self.folder, capture_output=True, text=True
        )
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stdout

    def assert_holds(self, new: Any, old: Any) -> None:
        """Each old key is there, with its value. New keys may have come."""
        leaves = flattened(new)
        for key, expected in flattened(old).items():
            self.assertIn(key, leaves)
            if isinstance(expected, float) and math.isnan(expected):
                self.assertTrue(math.isnan(leaves[key]), key)
            elif COSTS.search(key):
                self.assertGreaterEqual(leaves[key], 0, key)
            elif isinstance(expected, float):
                # The solver leaves up to 1e-7 in errors of 1e-3, and an order compares two of them.
                delta = 3e-4 if "order" in key else 1e-7 + 1e-5 * abs(expected)
                self.assertAlmostEqual(leaves[key], expected, delta=delta, msg=key)
            else:
                self.assertEqual(leaves[key], expected, key)

    def assert_same_results(self, directory: str, study: str) -> None:
        for read in (read_json, read_csv):
            self.assert_holds(read(self.folder / directory), read(RELEASE / "output" / study))


class Input(WithTheRelease):
    def test_typed_and_resolved_parameters_give_every_key_and_column(self) -> None:
        for file in ("numbers.prm", "output/numbers/parameters.prm"):
            with self.subTest(file=file):
                self.call("surflow", file, *OLD_PENALTY, "--set", "Output/Directory=new")
                self.assert_same_results("new", "numbers")

    def test_every_entry_keeps_its_default(self) -> None:
        def entries(template: str) -> set[tuple[str, str]]:
            return set(re.findall(r"^ *set (.*?) *= *(.*)$", template, re.MULTILINE))

        old = entries((RELEASE / "template.prm").read_text())
        self.assertEqual(len(old), 37)
        changed = old - entries(self.call("surflow", "--print-parameters"))
        # The automatic degree is 3 without an Accuracy, which the release did not have.
        self.assertEqual(changed, {("Penalty factor", "1"), ("Degree", "3")})

    def test_flags_and_exit_statuses(self) -> None:
        sphere = "--set=Surface/Level set=x^2 + y^2 + z^2 - 1"
        force = "--set=Problem/Force=-y; x; 0"
        self.assertIn("unknowns", self.call("surflow", sphere, force, "--check", "template.prm"))
        self.assertIn("surflow", self.call("surflow", "--version"))
        self.assertIn("Level set", self.call("surflow", "--print-reference"))
        for flag in ("-h", "--help"):
            self.assertIn("--set", self.call("surflow", flag))
        self.call("surflow", "template.prm", status=2)
        self.call("surflow", "numbers.prm", "--set", "Solver/Maximum iterations=1", status=1)
        for name in ("new.msh", "new.vtu"):
            report = self.call("surflow-mesh", "pictures.prm", name, "--set", "Sweep=a: 3")
            self.assertIn("96 quads", report)
            self.assertTrue((self.folder / name).is_file())

    def test_a_program_gets_every_member_of_a_result(self) -> None:
        printed = self.call("tests/program_of_0_1_0", "numbers.prm")
        members = {key: number_or_text(v) for key, v in re.findall("@(.*?)=(.*)", printed)}
        written = json.loads((self.folder / "output/numbers/results.json").read_text())["runs"][-1]
        released = flattened(read_json(RELEASE / "output/numbers")["runs"][-1])
        self.assertEqual(released.keys() - members.keys(), {"run", "warnings"})
        self.assert_holds(flattened(written), members)
        self.call("tests/program_of_0_1_0", "numbers.prm", "Problem/Friction=-1", status=2)
        self.call("tests/program_of_0_1_0", "numbers.prm", "Solver/Maximum iterations=1", status=1)


class Output(WithTheRelease):
    def test_its_meshes_are_surfaces(self) -> None:
        for mesh in ("mesh.msh", "mesh.vtu"):
            with self.subTest(mesh=mesh):
                entries = ["--set=Discretization/Accuracy=none", f"--set=Surface/File={mesh}"]
                self.call("surflow", "from_mesh.prm", *OLD_PENALTY, *entries)
                self.assert_same_results("output/from_mesh", "from_mesh")

    def test_its_solutions_are_read_whole(self) -> None:
        folder = RELEASE / "output/pictures"
        sfem, trace = read_json(folder)["runs"]
        for run in (sfem, trace):
            pieces = read_cells(folder / run["solution"]["surface"])
            self.assertEqual([piece.is_triangular for piece in pieces], 2 * [run is trace])
            surface = triangulate(pieces)
            area = surface.areas().sum() * surface.radius**2
            self.assertAlmostEqual(area / run["surface"]["area"], 1, delta=0.01)

    def test_its_folders_are_drawn(self) -> None:
        expected = {
            "pictures": ["efficiency", "flow-001", "flow-002"],
            "numbers": ["convergence-SFEM", "convergence-TraceFEM", "efficiency"],
        }
        for study, names in expected.items():
            self.call("surflow-plot", f"output/{study}")
            pictures = sorted((self.folder / "output" / study / "pictures").glob("*.png"))
            self.assertEqual([picture.stem for picture in pictures], names)
            for picture in pictures:
                is_coloured = np.ptp(imread(picture)[..., :3], axis=-1) > 0.1
                self.assertGreater(is_coloured.mean(), 0.2 if "flow" in picture.stem else 0.001)

    def test_a_new_study_keeps_the_folder_for_good(self) -> None:
        folder = self.folder / "output/pictures"
        (folder / "solution/notes.txt").write_text("mine")
        self.call("surflow", "pictures.prm", "--set", "Solver/Maximum iterations=1", status=1)
        self.assertEqual(contents(folder / "kept-1"), contents(RELEASE / "output/pictures"))
        self.assertFalse((folder / "results.json").exists())

        self.call("surflow", "pictures.prm", "--set", "Discretization/Method=SFEM")
        self.assertEqual(
            sorted(name for name in map(str, contents(folder)) if not name.startswith("kept-1/")),
            ["log.txt", "parameters.prm", "results.csv", "results.json", "solution.pvd"]
            + ["solution/notes.txt", "solution/run-001-surface.0.vtu"]
            + ["solution/run-001-surface.pvtu"],
        )

    def test_its_parameters_repeat_the_study_in_place(self) -> None:
        self.call("surflow", "output/pictures/parameters.prm")
        self.assert_same_results("output/pictures", "pictures")
        kept = self.folder / "output/pictures/kept-1"
        self.assertEqual(contents(kept), contents(RELEASE / "output/pictures"))


if __name__ == "__main__":
    unittest.main()
