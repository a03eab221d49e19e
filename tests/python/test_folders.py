"""surflow.run and surflow.load."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
from shapes import ROOT, error, on_sphere, refuse_warnings, twist

import surflow

POINTS = on_sphere(200)
CASE = """\
set Surface/Level set = x^2 + y^2 + z^2 - 1
set Problem/Force = -y*z; x*z; 0
"""


class Folders(unittest.TestCase):
    def setUp(self):
        refuse_warnings()
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)
        Path("case.prm").write_text(CASE)

    def test_run_gives_what_the_program_writes(self):
        runs = surflow.run("case.prm", {"Discretization/Degree": [2, 4]})
        self.assertEqual(runs, json.loads(Path("output/case/results.json").read_text())["runs"])
        command = [os.environ["SURFLOW"], "case.prm", "--set", "Discretization/Degree=2, 4"]
        subprocess.run(command, check=True, capture_output=True)
        for ours, flow in zip(runs, surflow.load("output/case"), strict=True):
            self.assertEqual(ours["unknowns"], flow.results["unknowns"])
            self.assertAlmostEqual(
                ours["norms"]["velocity_l2"], flow.results["norms"]["velocity_l2"], 10
            )

    def test_a_count_is_returned_and_spares_the_folder(self):
        (solved,) = surflow.run("case.prm")
        (counted,) = surflow.run("case.prm", {"Solver/Count only": True})
        self.assertEqual(("norms" in counted, "unknowns" in counted), (False, True))
        self.assertEqual(surflow.load("output/case")[0].results, solved)

    def test_a_warning_has_its_code_and_subject(self):
        with self.assertWarns(surflow.SurflowWarning) as caught:
            surflow.run("case.prm", {"Output/Integrals": "share = ux*1000 - floor(ux*1000) > 0.99"})
        self.assertEqual(caught.warning.code, "integral-unresolved")
        self.assertEqual(caught.warning.subject, "share")

    def test_stored_fields_can_be_evaluated(self):
        for linear in (False, True):
            surflow.run(
                "case.prm",
                {"Discretization/Method": ["SFEM", "TraceFEM"], "Output/Linear cells": linear},
            )
            for flow in surflow.load("output/case"):
                for scale in (1, 0.9):
                    self.assertLess(error(flow.velocity(scale * POINTS), twist(POINTS) / 3), 1e-3)

    def test_a_run_in_time_has_its_history_and_frames(self):
        surflow.run(
            "case.prm", {"Problem/Density": 1, "Time/End": 0.3, "Time/Output interval": 0.1}
        )
        (flow,) = surflow.load("output/case")
        self.assertEqual(flow.history()["t"][-1], 0.3)
        frames = list(flow.frames())
        np.testing.assert_allclose([frame.time for frame in frames], [0, 0.1, 0.2, 0.3])
        for frame in frames[1:]:
            exact = (1 - np.exp(-3 * frame.time)) * twist(POINTS) / 3
            self.assertLess(error(frame.velocity(POINTS), exact), 1e-3)

    def test_a_stored_species_is_as_good_as_its_estimate(self):
        for offset in (0, 1e5):
            entries = {"Problem/Force": "0; 0; 0", "Time/End": 1, "Time/Output interval": 1}
            entries |= {"Species c/Initial value": f"{offset} + sin(5*x)", "Species c/Source": 1}
            entries |= {"Discretization/Mesh size": 0.3, "Output/Directory": f"at{offset}"}
            surflow.run("case.prm", entries)
            (flow,) = surflow.load(f"at{offset}")
            miss = flow.field("c", POINTS) - (offset + 1 + np.sin(5 * POINTS[:, 0]))
            self.assertLess(
                np.sqrt(4 * np.pi * np.mean(miss**2)), 2 * flow.results["estimate"]["c_l2"]
            )

    def test_a_folder_of_release_0_1_0_opens_whole(self):
        folder = ROOT / "tests/compatibility/0.1.0/output/pictures"
        flows = surflow.load(folder)
        stored = json.loads((folder / "results.json").read_text())["runs"]
        self.assertEqual([flow.results for flow in flows], stored)
        for flow in flows:
            speeds = np.linalg.norm(flow.velocity(flow.points), axis=1)
            at_vortex = flow.velocity(flow.results["vortices"][0]["position"])
            self.assertLess(np.linalg.norm(at_vortex), 0.05 * speeds.max())
            self.assertEqual(flow._repr_png_()[:4], b"\x89PNG")

    def test_fields_of_a_later_run_do_not_pass_for_those_that_were_loaded(self):
        surflow.run("case.prm")
        (flow,) = surflow.load("output/case")
        surflow.run("case.prm", {"Problem/Friction": 5})
        with self.assertRaisesRegex(surflow.InputError, "Load it again"):
            flow.velocity(POINTS)

    def test_each_fault_gets_an_input_error_that_names_it(self):
        surflow.run("case.prm", {"Output/Write solution": False})
        faults = {
            "no solution files": lambda: surflow.load("output/case")[0].velocity(POINTS),
            "in time": lambda: surflow.load("output/case")[0].history(),
            "results.json": lambda: surflow.load("nowhere"),
            "missing.prm": lambda: surflow.run("missing.prm"),
            "surflow.Model": lambda: surflow.run("case.prm", {"Problem/Force": twist}),
        }
        for text, action in faults.items():
            with self.subTest(text), self.assertRaisesRegex(surflow.InputError, text):
                action()


if __name__ == "__main__":
    unittest.main()
