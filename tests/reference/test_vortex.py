"""The spectral values that the manual and the tests cite are those that vortex.py computes."""

import re
import unittest
from pathlib import Path

import numpy as np
from vortex import SHAPES, solve_benchmark

ROOT = Path(__file__).resolve().parents[2]


def cited(file, pattern):
    """The numbers in the pattern's group, at its one place in the file."""
    (text,) = re.findall(pattern, (ROOT / file).read_text(encoding="utf-8"))
    return [float(number) for number in re.findall(r"[0-9.]+", text)]


class Vortex(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.results = [solve_benchmark(d) for d in SHAPES]

    def assert_reproduced(self, field, values):
        # Twelve digits are cited, and rounding may move the last.
        computed = [getattr(result, field) for result in self.results]
        np.testing.assert_allclose(computed, values, rtol=1e-11)

    def test_the_manual(self):
        self.assert_reproduced("distance", cited("doc/verification.md", r"\| spectral \|(.*)"))

    def test_the_tests_of_the_examples(self):
        arrays = {"distance": "distances", "velocity_l2": "velocity_norms", "area": "areas"}
        for field, name in arrays.items():
            with self.subTest(name):
                values = cited("tests/runs/examples.cc", rf"\b{name} = \{{([^}}]*)\}}")
                self.assert_reproduced(field, values)


if __name__ == "__main__":
    unittest.main()
