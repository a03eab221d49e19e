"""The history's pressure and forces where the velocity of a rim has a kink or a jump."""

import csv
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

# A plug flow of speed U. Its mass is 3, so the inlet feels the force -3 dU/dt.
CHANNEL = """\
set Definitions = U = min(1, 2*t)
subsection Surface
  set Level set = z
end
subsection Boundary inlet
  set Cut = -x
  set Velocity = U; 0; 0
end
subsection Boundary outlet
  set Cut = x - 3
  set Type = traction
end
subsection Boundary walls
  set Cut = abs(y) - 0.5
  set Type = slip
end
subsection Problem
  set Density = 1
  set Viscosity = 0.01
  set Friction = 0
end
subsection Time
  set End = 0.6
end
subsection Discretization
  set Mesh size = 0.5
end
"""
STREET = (Path(__file__).parents[2] / "prm/vortex_street.prm").read_text()


def run(case, *entries):
    """Returns what the program printed, and the history."""
    with tempfile.TemporaryDirectory() as scratch:
        (Path(scratch) / "case.prm").write_text(case)
        command = [os.environ["SURFLOW"], "case.prm", *(f"--set={entry}" for entry in entries)]
        text = subprocess.check_output(command, cwd=scratch, stderr=subprocess.STDOUT, text=True)
        with open(Path(scratch) / "output/case/history/run-001.csv", newline="") as file:
            return text, [{key: float(row[key]) for key in row} for row in csv.DictReader(file)]


class Jumps(unittest.TestCase):
    def test_every_row_has_the_force_of_its_side_of_a_kink(self):
        text, rows = run(CHANNEL)
        self.assertNotIn("Warning", text)
        for row in rows:
            exact = -6 if row["t"] < 0.5 + 1e-9 else 0
            self.assertAlmostEqual(row["boundary_inlet_force_x"], exact, delta=1e-3)

    def test_the_pressure_does_not_ring_after_a_kink(self):
        # It falls to an eighth when the inflow stops growing, and then changes slowly.
        text, rows = run(
            STREET,
            "Time/End=0.6",
            "Discretization/Mesh size=0.07",
            "Discretization/Accuracy=none",
            "Discretization/Degree=3",
            "Output/Estimate error=false",
        )
        self.assertNotIn("infinite force", text)
        pressures = [row["norm_pressure_l2"] for row in rows if 0.5 + 1e-13 < row["t"] < 0.5002]
        self.assertGreater(len(pressures), 2)
        self.assertLess(max(pressures), 1.03 * min(pressures))

    def test_only_the_row_of_a_jump_is_wrong_and_a_warning_names_it(self):
        text, rows = run(CHANNEL, "Definitions=U = 1 + (t > 0.3)")
        self.assertIn("At t = 0.3 the flow jumps", text)
        wrong = [row["t"] for row in rows if abs(row["boundary_inlet_force_x"]) > 1e-2]
        self.assertEqual([round(when, 9) for when in wrong], [0.3])

    def test_fixed_steps_warn_of_the_rows_after_a_kink(self):
        for step, first in ((0.03, 0.51), (0.05, 0.55)):
            text, _ = run(CHANNEL, f"Time/Step={step}")
            self.assertIn(f"a jump or a kink just before t = {first}.", text)
        self.assertNotIn("kink", run(CHANNEL, "Time/Step=0.05", "Definitions=U = t")[0])


if __name__ == "__main__":
    unittest.main()
