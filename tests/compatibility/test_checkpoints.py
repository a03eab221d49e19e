"""A run whose checkpoint has format 1 can be continued. See README.md."""

import json
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

SURFLOW = Path(os.environ["SURFLOW_BUILD"]) / "surflow"
STORED = Path(__file__).parent / "checkpoint-1"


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


if __name__ == "__main__":
    unittest.main()
