"""Nonlinear runs in time, at default settings, beside the spectral solutions of sphere.py."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
import sphere

BOUNDS = {"SFEM": 1e-4, "TraceFEM": 1e-3}
COMMON = {
    "Surface/Level set": "x^2 + y^2 + z^2 - 1",
    "Discretization/Method": "SFEM, TraceFEM",
    "Output/Probes": ", ".join("; ".join(map(str, point)) for point in sphere.PROBES),
    "Output/Write solution": "false",
    "Output/Estimate error": "false",
}


def runs_of(entries):
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "case.prm").write_text("# All entries are overrides.\n")
        flags = [f"--set={name}={value}" for name, value in (COMMON | entries).items()]
        command = [os.environ["SURFLOW"], "case.prm", *flags]
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        return json.loads((Path(folder) / "output/case/results.json").read_text())["runs"]


class Sphere(unittest.TestCase):
    def assert_agree(self, run, values, expected):
        error = np.max(np.abs(np.subtract(values, expected))) / np.max(np.abs(expected))
        print(f"{self.id()}, {run['method']}, {run['formulation']}: {error:.1e}")
        self.assertLess(error, BOUNDS[run["method"]])
        self.assertEqual(run["warnings"], [])

    def test_navier_stokes(self):
        def start(x, y, z):
            return x * y + x * z**3 + y * z**2 / 2 - 0.3 * z

        expected = sphere.navier_stokes(32, 200, start, rho=1, mu=0.02, alpha=0.1, end=2)
        entries = {
            "Problem/Initial stream function": "x*y + x*z^3 + y*z^2/2 - 0.3*z",
            "Problem/Density": 1,
            "Problem/Viscosity": 0.02,
            "Problem/Friction": 0.1,
            "Time/End": 2,
            "Discretization/Formulation": "Taylor-Hood, stream function",
        }
        runs = runs_of(entries)
        self.assertEqual(len(runs), 4)
        for run in runs:
            self.assert_agree(run, run["norms"]["velocity_l2"], expected["velocity_l2"])
            velocities = [probe["velocity"] for probe in run["probes"]]
            self.assert_agree(run, velocities, expected["velocities"])

    def test_a_cortex_that_polarises(self):
        expected = sphere.active_gel(
            32,
            400,
            lambda x, y, z: 1 + 0.1 * z + 0.05 * x * y,
            lambda c: 8 * c**2 / (1 + c**2),
            mu=1,
            eta=1,
            alpha=0.5,
            diffusivity=0.2,
            turnover=0.4,
            end=4,
        )
        entries = {
            "Species c/Initial value": "1 + 0.1*z + 0.05*x*y",
            "Species c/Diffusivity": 0.2,
            "Species c/Source": "0.4*(1 - c)",
            "Problem/Tension": "8*c^2/(1 + c^2)",
            "Problem/Viscosity": 1,
            "Problem/Dilational viscosity": 1,
            "Problem/Friction": 0.5,
            "Time/End": 4,
        }
        runs = runs_of(entries)
        self.assertEqual(len(runs), 2)
        for run in runs:
            self.assert_agree(run, run["norms"]["velocity_l2"], expected["velocity_l2"])
            self.assert_agree(run, run["norms"]["c_l2"] ** 2, expected["c_squared"])
            self.assert_agree(
                run, [probe["species"]["c"] for probe in run["probes"]], expected["c"]
            )


if __name__ == "__main__":
    unittest.main()
