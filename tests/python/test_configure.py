"""A deal.II that lacks a part is refused when the build is configured."""

import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROJECT = f"""
cmake_minimum_required(VERSION 3.22)
project(trial LANGUAGES NONE)
macro(lacks what)
  message("lacks ${{what}}")
endmacro()
include("{ROOT}/cmake/DealII.cmake")
"""


def lacking(version, **features):
    """What is missed in a made-up deal.II, apart from the library that it does not have."""
    settings = dict.fromkeys(["WITH_MPI", "WITH_P4EST", "WITH_TRILINOS", "WITH_ZLIB"], "ON")
    settings |= features | {"VERSION": version}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "CMakeLists.txt").write_text(PROJECT)
        (folder / "deal.IIConfigVersion.cmake").write_text("set(PACKAGE_VERSION_COMPATIBLE TRUE)")
        (folder / "deal.IIConfig.cmake").write_text(
            "".join(f"set(DEAL_II_{key} {value})\n" for key, value in settings.items())
        )
        command = ["cmake", "-S", name, "-B", folder / "build", f"-DDEAL_II_DIR={name}"]
        text = subprocess.run(command, capture_output=True, text=True).stderr
    return [line.split()[1] for line in text.splitlines() if line.startswith("lacks ")][:-1]


class Configure(unittest.TestCase):
    def test_each_missing_part_is_named(self):
        both = {"TRILINOS_WITH_EPETRA": "ON", "TRILINOS_WITH_ML": "ON"}
        self.assertEqual(lacking("9.4.1"), [])
        self.assertEqual(lacking("9.8.0", **both), [])
        self.assertEqual(lacking("9.8.0", TRILINOS_WITH_TPETRA="ON"), ["Epetra", "ML"])
        self.assertEqual(lacking("9.7.1", **both | {"TRILINOS_WITH_ML": "OFF"}), ["ML"])
        self.assertEqual(lacking("9.6.2", WITH_ZLIB="OFF"), ["DEAL_II_WITH_ZLIB=ON"])


if __name__ == "__main__":
    unittest.main()
