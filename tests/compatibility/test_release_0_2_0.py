"""What was written for surflow 0.2.0, or by it, still works. See README.md."""

import json
import math
import os
import pickle
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose

import surflow

SURFLOW = Path(os.environ["SURFLOW_BUILD"]) / "surflow"
STORED = Path(__file__).parent / "checkpoint-1"
RELEASE = Path(__file__).parent / "0.2.0"
POINT = [0.6, 0, 0.8]


def output_of(command, folder):
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout


class Checkpoints(unittest.TestCase):
    def test_a_stored_run_goes_on(self):
        with tempfile.TemporaryDirectory() as scratch:
            folder = shutil.copytree(STORED, Path(scratch) / "copy")
            history = folder / "output/wave/history/run-001.csv"
            before = history.read_text()
            command = [SURFLOW, "wave.prm", "--set=Time/End=0.5"]
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
            self.assertIn("checkpoint at t = 0.02.", done.stdout)
            self.assertTrue(history.read_text().startswith(before))
            run = json.loads((folder / "output/wave/results.json").read_text())["runs"][0]
        self.assertEqual(run["time"]["steps"], 25)
        for name in ("velocity_l2", "c_l2"):
            self.assertLess(run["errors"][name], 2e-3 * run["norms"][name])


class Release(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory())) / "copy"
        shutil.copytree(RELEASE, self.folder)

    def assert_is_the_cap(self, flow, times):
        assert_allclose([frame.time for frame in flow.frames()], times)
        history = flow.history()
        assert_allclose(history["probe_1_c"], 1 - np.exp(-history["t"]), atol=0.03)
        for frame in flow.frames():
            assert_allclose(frame.velocity(POINT), [0, 0.6, 0], atol=1e-3)
            assert_allclose(frame.field("c", POINT), 1 - math.exp(-frame.time), atol=0.03)

    def test_its_history_and_frames_open(self):
        self.assert_is_the_cap(*surflow.load(RELEASE / "output/cap"), [0, 0.6])

    def test_its_run_goes_on_with_its_warning_after_it_was_moved_aside(self):
        (stored,) = surflow.load(RELEASE / "output/cap")
        output_of([SURFLOW, "cap.prm", "--set=Species c/Source=2"], self.folder)
        self.assert_is_the_cap(*surflow.load(self.folder / "output/cap/kept-1"), [0, 0.6])
        text = output_of([SURFLOW, "cap.prm", "--set=Time/End=1.2"], self.folder)
        self.assertIn("checkpoint at t = 0.6.", text)
        (flow,) = surflow.load(self.folder / "output/cap")
        self.assert_is_the_cap(flow, [0, 0.6, 1.2])
        self.assertEqual(flow.results["warnings"][:1], stored.results["warnings"])

    def test_its_resolved_parameters_give_every_key(self):
        output_of([SURFLOW, "output/cap/parameters.prm", "--set=Output/Directory=new"], self.folder)
        (old,), (new,) = surflow.load(RELEASE / "output/cap"), surflow.load(self.folder / "new")
        self.assertLessEqual(old.results.keys(), new.results.keys())
        self.assertEqual(list(old.history()), list(new.history())[: len(old.history())])
        self.assert_is_the_cap(new, [0, 0.6])

    def test_its_template_runs(self):
        template = (RELEASE / "template.prm").read_text()
        # The template shows the subsections that take a name only as comments.
        self.assertGreater(len(re.findall(r"^ *set ", template, re.MULTILINE)), 50)
        (self.folder / "both.prm").write_text(template + (RELEASE / "cap.prm").read_text())
        self.assertIn("valid", output_of([SURFLOW, "both.prm", "--check"], self.folder))

    def test_its_script_runs_and_its_pickle_opens(self):
        printed = output_of([sys.executable, "script.py", "new.pickle"], self.folder)
        assert_allclose([float(word) for word in printed.split()], 0.5, atol=1e-3)
        flow = pickle.loads((RELEASE / "flow.pickle").read_bytes())
        assert_allclose(flow.velocity(POINT), [0, 0.3, 0], atol=2e-3)
        assert_allclose(flow.field("force", POINT), [0, 0.6, 0], atol=2e-3)
        self.assertEqual(flow._repr_png_()[:4], b"\x89PNG")


if __name__ == "__main__":
    unittest.main()
