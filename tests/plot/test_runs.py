"""The files of real runs, with curved and with linear cells."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
from matplotlib.image import imread
from numpy.testing import assert_allclose, assert_array_equal

from surflow_plot.arrays import lengths
from surflow_plot.fields import stored_name
from surflow_plot.results import InputError
from surflow_plot.surface import triangulate
from surflow_plot.vtu import Cells, read_cells

BUILD = Path(os.environ["SURFLOW_BUILD"])
ROTATION = """\
set Surface/Level set = x^2 + y^2 + z^2 - 1
set Problem/Force = -y; x; 0
set Discretization/Method = SFEM, TraceFEM
set Discretization/Mesh size = 0.4
"""


class Runs(unittest.TestCase):
    folder: Path

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        (cls.folder / "case.prm").write_text(ROTATION)
        for name in ("curved", "linear"):
            flags = [f"--set=Output/Directory={name}"]
            flags += [f"--set=Output/Linear cells={name == 'linear'}"]
            command = [BUILD / "surflow", "case.prm", *flags]
            subprocess.run(command, cwd=cls.folder, check=True, stdout=subprocess.DEVNULL)

    def pieces(self, name: str) -> list[Cells]:
        """That of SFEM, and that of TraceFEM."""
        runs = json.loads((self.folder / name / "results.json").read_text())["runs"]
        return [read_cells(self.folder / name / run["solution"]["surface"])[0] for run in runs]

    def test_the_cells_cover_the_sphere_once_and_face_outwards(self) -> None:
        for piece in self.pieces("curved"):
            assert_allclose(lengths(piece.points), 1, atol=2e-3)
            assert_allclose(piece.fields["velocity"], np.cross([0, 0, 1], piece.points), atol=0.02)
            surface = triangulate([piece])
            a, b, c = surface.points[surface.triangles.T]
            outward_areas = np.einsum("ij,ij->i", np.cross(b - a, c - a), a) / 2
            for areas in (outward_areas, surface.areas()):
                assert_allclose(areas.sum() * surface.radius**2, 4 * np.pi, rtol=2e-3)

    def test_the_highest_degree_is_written_as_four_cells_each(self) -> None:
        entries = [
            "Discretization/Method=SFEM",
            "Discretization/Degree=12",
            "Output/Directory=high",
        ]
        command = [BUILD / "surflow", "case.prm", *(f"--set={entry}" for entry in entries)]
        subprocess.run(command, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)
        (run,) = json.loads((self.folder / "high/results.json").read_text())["runs"]
        (piece,) = self.pieces("high")
        self.assertEqual(piece.points.size, 4 * run["mesh"]["cells"] * 9**2 * 3)
        assert_allclose(piece.fields["velocity"], np.cross([0, 0, 1], piece.points), atol=1e-6)
        surface = triangulate([piece])
        assert_allclose(surface.areas().sum() * surface.radius**2, 4 * np.pi, rtol=2e-3)

    def test_linear_cells_have_the_nodes_of_the_curved_ones(self) -> None:
        for curved, linear in zip(self.pieces("curved"), self.pieces("linear"), strict=True):
            self.assertEqual((curved.degree, linear.degree), (3, 3))
            assert_array_equal(linear.points, curved.points)
        sizes = [
            (self.folder / name / "solution/run-001-surface.0.vtu").stat().st_size
            for name in ("curved", "linear")
        ]
        self.assertLess(*sizes)

    def test_both_kinds_are_drawn(self) -> None:
        for name in ("curved", "linear"):
            subprocess.run([BUILD / "surflow-plot", self.folder / name], check=True)
            for number in (1, 2):
                picture = imread(self.folder / name / f"pictures/flow-00{number}.png")
                self.assertGreater((np.ptp(picture[..., :3], axis=-1) > 0.1).mean(), 0.2)

    def test_a_new_study_deletes_only_unedited_pictures(self) -> None:
        flags = ["--set=Output/Directory=again", "--set=Discretization/Method=SFEM"]
        command = [BUILD / "surflow", "case.prm", *flags]
        subprocess.run(command, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)
        subprocess.run([BUILD / "surflow-plot", self.folder / "again"], check=True)
        edited = self.folder / "again/pictures/flow.png"
        edited.write_bytes(edited.read_bytes() + b"an arrow")
        subprocess.run(command, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)
        self.assertEqual(list((self.folder / "again").rglob("flow.*")), [edited])

    def test_names_and_units_stay_what_the_user_wrote(self) -> None:
        entries = ["Discretization/Method=SFEM", "Boundary lid/Cut=z", "Output/Directory=names"]
        entries += ["Time/End=0.1", "Time/Output interval=0.1", "Output/Integrals=_total=on_rim"]
        values = {"on_rim": 7, "data_on_rim": 8, "_c": 9, "speed": 10, "ρ": 11}
        entries += [f"Species {name}/Initial value={value}" for name, value in values.items()]
        command = [BUILD / "surflow", "case.prm", *(f"--set={entry}" for entry in entries)]
        subprocess.run(command, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)
        fields = self.pieces("names")[0].fields
        self.assertEqual(stored_name("on_rim", list(fields)), "data_data_on_rim")
        self.assertEqual(stored_name("speed", list(fields)), "data_speed")
        for name, value in values.items():
            assert_allclose(fields[stored_name(name, list(fields))], value, rtol=1e-3)
        self.assertEqual(set(fields["on_rim"].ravel()), {0, 1})

        path = self.folder / "names/results.json"
        results = json.loads(path.read_text())
        results["runs"][0]["surface"]["unit"] = "$\\micro$m"
        path.write_text(json.dumps(results))
        done = subprocess.run([BUILD / "surflow-plot", path.parent], capture_output=True, text=True)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        for name in values:
            self.assertTrue((path.parent / f"pictures/movie-{name}.gif").exists(), name)

    def test_a_damaged_file_is_named(self) -> None:
        whole = (self.folder / "curved/solution/run-001-surface.0.vtu").read_bytes()
        index = self.folder / "damaged.pvtu"
        index.write_text('<VTKFile><Piece Source="damaged.vtu"/></VTKFile>')
        for damaged in (b"", whole[:5000], whole[:1000] + b"AAAA" + whole[1004:]):
            (self.folder / "damaged.vtu").write_bytes(damaged)
            with self.assertRaisesRegex(InputError, "damaged.vtu is not as surflow wrote it"):
                read_cells(index)
