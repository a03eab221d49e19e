"""The program as a user meets it: exit statuses, messages and files, on one and on two ranks."""

import csv
import itertools
import json
import math
import os
import re
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path

SURFLOW = os.environ["SURFLOW"]
LAUNCHERS = [[], [os.environ["MPIEXEC"], "-n", "2"]]
# Open MPI 5 adds this to the program's own message, and no option turns it off.
LAUNCHER_BANNER = re.compile(r"^-{70,}\n.*exited with non-zero status(?s:.*?)^-{70,}\n", re.M)

SPHERE = """\
subsection Surface
  set Level set = x^2 + y^2 + z^2 - 1
end
subsection Problem
  set Force = -y*z; x*z; 0
end
"""
TORUS = "Surface/Level set=(sqrt(x^2 + y^2) - 1)^2 + z^2 - 0.25"
STREAM = "Discretization/Formulation=stream function"
TRACE = "Discretization/Method=TraceFEM"
TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\n"
DETACHED_HEADER = """\
NDims = 3
DimSize = 24 24 24
ElementSpacing = 0.1 0.1 0.1
ElementType = MET_UCHAR
ElementDataFile = ball.raw
"""

# Overrides of the sphere, and what the message must say.
BAD_OVERRIDES = [
    (["Problem/Viscosity=-1"], "Viscosity"),
    (["Problem/Viscosity=0,5"], "comma"),
    (["Problem/Viscossity=1"], "Viscosity"),
    (["Problem/Force=(x; y; z"], "Force"),
    (["Problem/Force=q; 0; 0"], "q"),
    (["Problem/Force=sqrt(x + 0.9); 0; 0"], "not finite"),
    (["Problem/Force=sqrt(x + 0.9); 0; 0", TRACE, STREAM], "not finite"),
    (["Problem/Exact pressure=log(z + 0.9)"], "not finite"),
    (["Problem/Divergence=1 + x"], "integral"),
    (["Problem/Force=", "Problem/Exact velocity=0; 0; 1", STREAM], "divergence"),
    (["Surface/Level set=x^2 + y^2 + z^2 + 1"], "Level set"),
    (["Surface/Level set=x^2 + y^2 - 1"], "Level set"),
    (["Surface/Level set=max(abs(x), abs(y), abs(z)) - 1"], "Level set"),
    (["Surface/Level set=(x^2 + y^2 + z^2 - 1)^3"], "Level set"),
    (["Surface/Level set=" + "(" * 5000 + "x" + ")" * 5000], "Level set"),
    (["Surface/Level set=", "Surface/File=open.obj", TRACE], "The mesh is open"),
    (["Surface/Level set=", "Surface/File=absent.stl"], "absent.stl"),
    (["Boundary lid/Cut=z", STREAM], "needs Method = SFEM"),
    ([TORUS, TRACE, "Discretization/Mesh size=2"], "works"),
    (["Discretization/Refinements=10"], "GiB"),
    ([TRACE, "Discretization/Mesh size=1e-4"], "GiB"),
    (["Discretization/Degree=6", TRACE], "Degree"),
    (["Output/Reference point=0; 0; 0"], "Reference point"),
    (["Output/Probes=" + "1;0;0," * 10_001], "limit is 10000"),
    (["Output/Integrals=" + ";".join(f"i{n}=x" for n in range(1001))], "limit is 1000"),
    ([f"Species c{n}/Source=1" for n in range(201)], "limit is 200"),
    (["Time/End=1", "Time/Output interval=1e-6"], "limit is 100000"),
    (
        ["Definitions=a=1", "Sweep=a: " + ", ".join(map(str, range(1000)))]
        + ["Discretization/Degree=2, 3, 4", "Discretization/Refinements=0, 1, 2, 3"],
        "12000 runs",
    ),
    (["Output/Directory=case.prm/below"], "case.prm"),
]


class Program(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.output = self.folder / "output" / "case"
        (self.folder / "case.prm").write_text(SPHERE)
        (self.folder / "open.obj").write_text(TRIANGLE)

    def command(self, overrides=(), launcher=(), arguments=("case.prm",)):
        flags = [word for override in overrides for word in ("--set", override)]
        return [*launcher, SURFLOW, *arguments, *flags]

    def surflow(self, *args, **kwargs):
        return subprocess.run(
            self.command(*args, **kwargs),
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=120,
        )

    def results(self):
        return json.loads((self.output / "results.json").read_text())

    def assert_one_error(self, done, status, text):
        self.assertEqual(done.returncode, status, done.stderr)
        self.assertEqual(done.stderr.count("Error:"), 1, done.stderr)
        self.assertIn(text, done.stderr)
        self.assertLess(len(LAUNCHER_BANNER.sub("", done.stderr).splitlines()), 8, done.stderr)

    def test_bad_input_gets_one_message(self):
        for launcher in LAUNCHERS:
            for overrides, text in BAD_OVERRIDES:
                with self.subTest(overrides=str(overrides)[:200], launcher=launcher):
                    self.assert_one_error(self.surflow(overrides, launcher), 2, text)
                    self.assertFalse(self.output.exists())

    def test_bad_files_get_one_message(self):
        (self.folder / "cycle.prm").write_text("include cycle.prm\n")
        (self.folder / "late.prm").write_text(SPHERE.replace("-y*z", "1/(x - x)^0.5 + log(x)"))
        cases = [("cycle.prm", "cycle.prm:1"), ("absent.prm", "absent"), ("late.prm", "late.prm:5")]
        for launcher in LAUNCHERS:
            for file, text in cases:
                with self.subTest(file=file, launcher=launcher):
                    self.assert_one_error(self.surflow([], launcher, [file]), 2, text)

    def test_no_convergence_leaves_no_numbers(self):
        for launcher in LAUNCHERS:
            self.assertEqual(self.surflow([], launcher).returncode, 0)
            done = self.surflow(["Solver/Maximum iterations=2"], launcher)
            self.assert_one_error(done, 1, "did not converge")
            if (self.output / "results.json").exists():
                self.assertEqual(self.results()["runs"], [])

    def test_a_failed_run_does_not_end_a_sweep(self):
        # What fails at a = 2, with the exit status and the cause.
        faults = [
            (["Problem/Force=-y*z*sqrt(x + 2*abs(a - 2)); x*z; 0"], 2, "Problem/Force"),
            (["Surface/Level set=x^2 + y^2 + z^2 + 1 - 2*abs(a - 2)"], 2, "Surface/Level set"),
            (["Solver/Tolerance=a == 2 ? 1e-14 : 0.1", "Solver/Maximum iterations=9"], 1, "conv"),
        ]
        sweep = ["Definitions=a = 1", "Sweep=a: 1, 2, 3", "Discretization/Mesh size=0.5"]
        for launcher, (overrides, status, cause) in itertools.product(LAUNCHERS, faults):
            with self.subTest(cause=cause, launcher=launcher):
                done = self.surflow(sweep + overrides, launcher)
                self.assert_one_error(done, status, "a = 2). 1 of 3 runs failed.")
                self.assertIn(cause, done.stderr)
                results = self.results()
                self.assertEqual([run["sweep"]["a"] for run in results["runs"]], [1, 3])
                self.assertEqual([run["sweep"] for run in results["failures"]], [{"a": 2}])
                self.assertFalse(results["complete"])
        done = self.surflow(sweep + faults[1][0], arguments=["case.prm", "--check"])
        self.assert_one_error(done, 2, "The sweep was at a = 2.")

    def test_a_mesh_that_failed_one_run_fails_the_next(self):
        study = [TORUS, TRACE, "Discretization/Mesh size=2", "Discretization/Degree=2, 3"]
        done = self.surflow(study)
        self.assert_one_error(done, 2, "2 of 2 runs failed")
        self.assertEqual(done.stdout.count("works."), 2)

    def test_a_sweep_runs_every_combination(self):
        study = ["Definitions=a = 1; b = 1", "Sweep=b: 1, 3; a: 2, 1", "Problem/Friction=a"]
        done = self.surflow([*study, "Problem/Force=-b*y; b*x; 0"])
        self.assertEqual(done.returncode, 0, done.stderr)
        with open(self.output / "results.csv", newline="") as file:
            rows = list(csv.DictReader(file))
        swept = [(float(row["sweep_b"]), float(row["sweep_a"])) for row in rows]
        self.assertEqual(swept, [(1, 2), (1, 1), (3, 2), (3, 1)])
        for row, (b, a) in zip(rows, swept, strict=True):
            # Only friction resists a rotation.
            exact = b / a * math.sqrt(8 * math.pi / 3)
            self.assertAlmostEqual(float(row["norm_velocity_l2"]) / exact, 1, delta=1e-3)

    def test_check_solves_and_writes_nothing(self):
        done = self.surflow(arguments=["case.prm", "--check"])
        self.assertEqual(done.returncode, 0)
        self.assertIn("unknowns", done.stdout)
        self.assertFalse(self.output.exists())
        done = self.surflow(["Problem/Force=log(x); 0; 0"], arguments=["case.prm", "--check"])
        self.assert_one_error(done, 2, "not finite")

    def test_the_template_and_the_resolved_parameters_run(self):
        template = self.surflow(arguments=["--print-parameters"]).stdout
        (self.folder / "case.prm").write_text(template + SPHERE)
        self.assertEqual(self.surflow(["Discretization/Degree=2"]).returncode, 0)
        first = self.results()["runs"][0]
        self.assertEqual(self.surflow(arguments=[self.output / "parameters.prm"]).returncode, 0)
        self.assertEqual(self.results()["runs"][0]["norms"], first["norms"])

    def test_files_of_a_parallel_run(self):
        done = self.surflow(
            [TRACE, "Discretization/Degree=2", "Output/Write cut cells=true"], LAUNCHERS[1]
        )
        self.assertEqual(done.returncode, 0, done.stderr)
        for name in ["results.json", "results.csv", "parameters.prm", "log.txt", "solution.pvd"]:
            self.assertTrue((self.output / name).is_file(), name)
        self.assertEqual(len(list(self.output.glob("solution/*.vtu"))), 4)

    def kill_in_the_second_run(self, study):
        with subprocess.Popen(
            self.command(study), cwd=self.folder, stdout=subprocess.PIPE
        ) as process:
            while b"Run 2 of 2" not in process.stdout.readline():
                self.assertIsNone(process.poll())
            process.send_signal(signal.SIGKILL)
        self.assertEqual(len(self.results()["runs"]), 1)

    def test_a_killed_study_resumes(self):
        study = ["Discretization/Refinements=0, 2"]
        self.kill_in_the_second_run(study)
        done = self.surflow(study)
        self.assertNotIn("Run 1 of 2", done.stdout)
        self.assertEqual(len(self.results()["runs"]), 2)
        self.assertIn("Run 1 of 2", self.surflow(study).stdout)

    def test_new_voxels_behind_the_same_header_are_not_resumed(self):
        def write_ball(radius):
            voxels = itertools.product(range(-12, 12), repeat=3)
            mask = bytes(math.hypot(*voxel) < radius for voxel in voxels)
            (self.folder / "ball.raw").write_bytes(mask)

        (self.folder / "ball.mhd").write_text(DETACHED_HEADER)
        study = ["Surface/Level set=", "Surface/File=ball.mhd", "Discretization/Refinements=0, 1"]
        for radius, resumes in [(8, True), (9, False)]:
            write_ball(8)
            self.kill_in_the_second_run(study)
            write_ball(radius)
            done = self.surflow(study, LAUNCHERS[1])
            self.assertEqual(done.returncode, 0, done.stderr)
            self.assertEqual("Resuming" in done.stdout, resumes)


if __name__ == "__main__":
    unittest.main()
