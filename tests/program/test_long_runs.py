"""Runs in time as a user meets them: their files, signals, checkpoints and memory."""

import contextlib
import csv
import json
import os
import random
import re
import shutil
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

SURFLOW = os.environ["SURFLOW"]
MPIEXEC = os.environ["MPIEXEC"]

# Inertia, a species that acts on the flow, and a start that needs hanging nodes.
CASE = """\
subsection Surface
  set Level set = x^2 + y^2/1.5 + z^2 - 1
end
subsection Problem
  set Density = 1
  set Viscosity = 0.05
  set Friction = 0.1*(1 + c^2)
  set Force = 0; 0; 30*exp(-((x - 1)^2 + y^2 + z^2)/0.005)*cos(3*t)
  set Initial stream function = x*y - z
end
subsection Species c
  set Initial value = 1 + x*z
  set Diffusivity = 0.02
end
subsection Time
  set End = 2
end
subsection Discretization
  set Formulation = stream function
  set Accuracy = 1e-2
end
subsection Output
  set Probes = 0.6; 0; 0.8
  set Integrals = mass = c
end
"""
SMALL = ["Discretization/Accuracy=none", "Problem/Force=0", "Time/End=0.5"]
CUBES = [*SMALL, "Discretization/Method=TraceFEM", "Discretization/Degree=2", "Time/End=0.02"]
CUBES += ["Output/Estimate error=false"]


def children_of(parent):
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            if int(stat.read_text().rpartition(")")[2].split()[1]) == parent:
                found.append(int(stat.parent.name))
    return found


class LongRuns(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.output = self.folder / "output" / "case"
        self.checkpoint = self.output / "checkpoints" / "run-001.checkpoint"
        (self.folder / "case.prm").write_text(CASE)

    def start(self, overrides=(), ranks=1):
        launcher = [MPIEXEC, "-n", str(ranks)] if ranks > 1 else []
        return subprocess.Popen(
            [*launcher, SURFLOW, "case.prm", *(f"--set={entry}" for entry in overrides)],
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def run_to_end(self, overrides=(), ranks=1, status=0):
        process = self.start(overrides, ranks)
        text = process.communicate(timeout=600)[0]
        self.assertEqual(process.returncode, status, text)
        return text

    def result(self):
        return json.loads((self.output / "results.json").read_text())["runs"][0]

    def history(self):
        with open(self.output / "history" / "run-001.csv", newline="") as file:
            return [{key: float(row[key]) for key in row} for row in csv.DictReader(file)]

    def series(self):
        text = (self.output / "solution.pvd").read_text()
        steps = re.findall(r'timestep="([^"]*)".*file="([^"]*)"', text)
        for _, name in steps:
            self.assertTrue((self.output / name).is_file(), name)
        return [float(when) for when, _ in steps]

    def wait_for_rows(self, process, n_rows):
        """Returns once the history has grown to so many lines, or the process has ended."""
        history = self.output / "history" / "run-001.csv"
        while process.poll() is None:
            if history.exists() and history.read_text().count("\n") >= n_rows:
                return
            time.sleep(0.005)

    def assert_whole(self, end):
        rows = self.history()
        times = [row["t"] for row in rows]
        self.assertEqual((times[0], times[-1]), (0, end))
        self.assertEqual(len(rows), self.result()["time"]["steps"] + 1)
        for before, row in zip(rows, rows[1:], strict=False):
            self.assertAlmostEqual(row["t"] - before["t"], row["step_size"], delta=1e-12)
            self.assertAlmostEqual(row["integral_mass"] / rows[0]["integral_mass"], 1, delta=1e-11)
        self.assertEqual(self.series(), sorted(set(self.series())))
        self.assertEqual(self.series()[-1], end)

    def assert_same_end(self, first, second, tolerance=1e-4):
        for name in ("velocity_l2", "c_l2"):
            self.assertAlmostEqual(first["norms"][name] / second["norms"][name], 1, delta=tolerance)
        one, other = first["probes"][0], second["probes"][0]
        for a, b in zip(one["velocity"], other["velocity"], strict=True):
            self.assertAlmostEqual(a, b, delta=tolerance)
        self.assertAlmostEqual(one["species"]["c"], other["species"]["c"], delta=tolerance)

    def test_rims_and_handles_go_on_from_a_checkpoint(self):
        rims = ["Boundary lid/Cut=z - 0.6", "Boundary lid/Velocity=-y*t/1.5; x*t; 0"]
        torus = "Surface/Level set=(sqrt(x^2 + y^2) - 1)^2 + z^2 - 0.25"
        for shape in (
            [*rims, "Discretization/Formulation=Taylor-Hood", "Problem/Initial stream function=z"],
            [torus, "Problem/Initial stream function=x*y + atan2(y, x)"],
        ):
            entries = [*SMALL, *shape, "Discretization/Degree=2", "Time/Step=0.025"]
            self.run_to_end(entries)
            unbroken = self.result()
            shutil.rmtree(self.output)
            self.run_to_end([*entries, "Time/End=0.25"], ranks=2)
            self.assertIn("Resuming", self.run_to_end(entries))
            self.assert_whole(0.5)
            self.assert_same_end(unbroken, self.result())
            shutil.rmtree(self.output)

    def test_a_run_leaves_its_history_and_series(self):
        text = self.run_to_end([*SMALL, "Time/Output interval=0.15"])
        self.assertRegex(text, r"t = .* of 0.5, step .* left")
        self.assert_whole(0.5)
        self.assertEqual(self.series(), [0, 0.15, 0.3, 0.45, 0.5])
        run, last = self.result(), self.history()[-1]
        self.assertEqual(run["time"]["history"], "history/run-001.csv")
        for name, value in run["norms"].items():
            self.assertAlmostEqual(last[f"norm_{name}"], value, delta=1e-10)
        self.assertEqual(last["probe_1_c"], run["probes"][0]["species"]["c"])

    def test_killed_runs_resume_on_other_ranks(self):
        plain = ["Output/Estimate error=false"]
        self.run_to_end(plain)
        unbroken = self.result()
        n_rows = len(self.history())
        moments = random.Random(5)
        n_resumed = 0
        for ranks, share in ((2, 0.3), (1, 0.55), (3, 0.8)):
            if ranks == 2:
                shutil.rmtree(self.output)
            process = self.start(plain, ranks)
            self.wait_for_rows(process, share * n_rows)
            time.sleep(moments.uniform(0, 0.05))
            for pid in children_of(process.pid) if ranks > 1 else [process.pid]:
                os.kill(pid, signal.SIGKILL)
            n_resumed += "Resuming from the checkpoint" in process.communicate()[0]
            self.assertNotEqual(process.returncode, 0)
        self.assertEqual(n_resumed, 2)
        self.assertIn("Resuming from the checkpoint", self.run_to_end(plain, ranks=2))
        self.assert_whole(2)
        self.assertEqual(len(self.series()), 51)
        self.assertEqual(self.result()["mesh"]["cells"], unbroken["mesh"]["cells"])
        self.assert_same_end(self.result(), unbroken)

    def test_a_run_is_killed_across_changes_of_mesh_and_a_repeat(self):
        front = ["Species c/Initial value=x", "Species c/Source=7*c*(1 - c^2)", "Time/End=0.5"]
        front += ["Species c/Diffusivity=0", "Problem/Force=0", "Problem/Density=1e3"]
        front += ["Problem/Initial stream function=0.01*z"]
        # The first attempt's steps are too long for this species.
        front += ["Species d/Initial value=1", "Species d/Source=20*d*cos(20*t)"]
        front += ["Discretization/Accuracy=automatic", "Time/Tolerance=0.1"]
        self.run_to_end(front)
        unbroken, rows = self.result(), self.history()
        self.assertGreater(len({row["cells"] for row in rows}), 1)
        self.assertGreater(unbroken["degree"], 3)
        self.assertGreater(unbroken["accuracy"]["cycles"], 1)
        shutil.rmtree(self.output)
        moments = random.Random(2)
        for ranks in (1, 2, 1):
            process = self.start(front, ranks)
            time.sleep(0.5 + moments.uniform(0.1, 0.3) * unbroken["seconds"]["total"])
            for pid in children_of(process.pid) if ranks > 1 else [process.pid]:
                os.kill(pid, signal.SIGKILL)
            process.communicate()
        self.run_to_end(front)
        self.assertEqual(len(self.series()), 51)
        self.assertEqual(len(self.history()), self.result()["time"]["steps"] + 1)
        self.assertEqual(self.result()["accuracy"], unbroken["accuracy"])
        self.assertTrue(unbroken["accuracy"]["reached"])
        self.assert_same_end(self.result(), unbroken)

    def test_sigterm_loses_no_step(self):
        long = [*SMALL, "Time/End=5"]
        process = self.start(long)
        self.wait_for_rows(process, 30)
        process.send_signal(signal.SIGTERM)
        stopped = re.search(r"Stopped at t = ([\d.e-]+)\.", process.communicate()[0])
        self.assertEqual(process.returncode, 128 + signal.SIGTERM)
        self.assertIn(f"checkpoint at t = {stopped[1]}.", self.run_to_end(long, ranks=2))
        self.assert_whole(5)

    def test_raising_the_end_continues_a_finished_run(self):
        for entries, early, late in ((SMALL, 0.5, 1), (CUBES, 0.02, 0.04)):
            self.run_to_end([*entries, f"Time/End={late}"])
            unbroken = self.result()
            # An earlier end, like the same one, starts afresh.
            self.assertNotIn("Resuming", self.run_to_end(entries))
            text = self.run_to_end([*entries, f"Time/End={late}"], ranks=2)
            self.assertIn(f"checkpoint at t = {early}.", text)
            self.assert_whole(late)
            self.assert_same_end(self.result(), unbroken)

    def test_another_problem_does_not_resume(self):
        self.run_to_end(SMALL)
        text = self.run_to_end([*SMALL, "Time/End=0.6", "Species c/Diffusivity=0.03"])
        self.assertNotIn("Resuming", text)
        self.assert_whole(0.6)

    def test_a_damaged_checkpoint_is_refused_and_nothing_is_lost(self):
        self.run_to_end(SMALL)
        whole, rows = self.checkpoint.read_bytes(), self.history()
        flipped = whole[:-100] + bytes([whole[-100] ^ 1]) + whole[-99:]
        for damaged in (whole[:-100], flipped, whole[:100], b""):
            self.checkpoint.write_bytes(damaged)
            self.assertIn("Delete that file", self.run_to_end([*SMALL, "Time/End=1"], status=2))
            self.assertEqual(self.history(), rows)
        self.checkpoint.write_bytes(whole)
        self.assertIn("checkpoint at t = 0.5", self.run_to_end([*SMALL, "Time/End=1"]))

    def test_a_blow_up_keeps_what_came_before(self):
        entries = [*SMALL, "Time/End=2", "Species c/Initial value=1", "Species c/Source=c^2"]
        entries += ["Discretization/Degree=2", "Discretization/Mesh size=0.5"]
        text = self.run_to_end([*entries, "Problem/Friction=1", "Time/Tolerance=1e-2"], 2, status=1)
        self.assertIn("blows up", text)
        self.assertAlmostEqual(self.history()[-1]["t"], 1, delta=0.01)
        self.assertAlmostEqual(self.series()[-1], self.history()[-1]["t"], delta=1e-9)

    def test_each_species_gets_its_own_warning(self):
        entries = ["Problem/Friction=1", "Time/End=2", "Time/Step=0.25"]
        entries += [f"Species c{n}/Source=5*cos(5*t)" for n in (1, 2)]
        self.run_to_end([*SMALL, *entries])
        codes = self.result()["warning_codes"]
        self.assertEqual(len(codes), len(self.result()["warnings"]))
        for name in ("c1", "c2"):
            self.assertEqual(codes.count({"code": "step-too-long", "subject": name}), 1, codes)

    def test_memory_does_not_grow_with_the_steps(self):
        # Most resident pages are those of libraries, whose number varies with the host's cache.
        coarse = ["Discretization/Degree=2", "Discretization/Mesh size=0.5"]
        process = self.start([*SMALL, "Time/Step=1e-4", *coarse])
        own_kilobytes = []
        for n_rows in (400, 1400):
            self.wait_for_rows(process, n_rows)
            status = Path(f"/proc/{process.pid}/status").read_text()
            own_kilobytes.append(int(re.search(r"RssAnon:\s*(\d+)", status)[1]))
        process.terminate()
        process.communicate()
        self.assertLess(own_kilobytes[1] - own_kilobytes[0], 2000)


if __name__ == "__main__":
    unittest.main()
