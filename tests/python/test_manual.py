"""Runs the commands and the code of the manual, page by page, and follows its links."""

import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from shapes import ROOT

BUILD = Path(os.environ["SURFLOW"]).parent
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "doc").rglob("*.md"))]
# This test is one of those that scripts/test runs, so there that only lists them.
WITHOUT_RECURSION = "function scripts/test { command scripts/test --show-only; }\n"


def blocks_of(page):
    return re.findall(r"^```(\w*)\n(.*?)^```$", (ROOT / page).read_text(), re.M | re.S)


def reaches_packages():
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        asking = [f"{folder}/bin/pip", "index", "versions", "--retries", "0", "pybind11"]
        return subprocess.run(asking, capture_output=True).returncode == 0


class Manual(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.checkout = Path(folder.name)
        for entry in ROOT.iterdir():
            if not re.match(r"build-|output$|\.venv$", entry.name):
                (self.checkout / entry.name).symlink_to(entry)

    def execute(self, *command, **changes):
        environment = {k: v for k, v in (os.environ | changes).items() if v is not None}
        done = subprocess.run(
            command, cwd=self.checkout, env=environment, capture_output=True, text=True
        )
        self.assertEqual(done.returncode, 0, f"{command[-1]}\n{done.stdout}\n{done.stderr}")
        self.assertNotIn("Warning", done.stdout + done.stderr if command[0] != "bash" else "")
        return done.stdout

    def follow(self, page):
        """Returns what its Python prints."""
        python, changes, code = sys.executable, {}, ""
        for language, text in blocks_of(page):
            self.assertIn(language, ("sh", "prm", "python"))
            if language == "python":
                code += text
            elif language == "prm":
                (self.checkout / "block.prm").write_text(text)
                self.execute(os.environ["SURFLOW"], "block.prm")
            elif not (ROOT / "build").exists() or not BUILD.samefile(ROOT / "build"):
                self.skipTest("The scripts use the folder build.")
            elif "pip install" not in text:
                self.execute("bash", "-ec", WITHOUT_RECURSION + text, SURFLOW_RANKS="1")
            elif reaches_packages():
                # With the same flags, ccache has all of the solver already.
                strict = re.search(
                    "SURFLOW_WERROR:BOOL=(.*)", (BUILD / "CMakeCache.txt").read_text()
                )
                python, changes = ".venv/bin/python", {"PYTHONPATH": None}
                self.execute(
                    "bash", "-ec", text, CMAKE_ARGS=f"-DSURFLOW_WERROR={strict[1]}", **changes
                )
            else:
                print("pip reaches no packages, so it installs nothing.")
        return self.execute(python, "-c", code, **changes)

    def test_readme(self):
        self.assertIn("velocity_l2", self.follow("README.md"))
        for result in (
            "output/benchmark/pictures/sweep.png",
            "output/block/results.json",
            "flow.png",
        ):
            self.assertTrue((self.checkout / result).exists(), result)

    def test_tutorial(self):
        *sweep, once, twice = self.follow("doc/tutorial.md").splitlines()
        self.assertEqual(len(sweep), 3)
        self.assertAlmostEqual(float(twice) / float(once), 2, delta=2e-3)

    def test_python(self):
        times = [line.split()[0] for line in self.follow("doc/python.md").splitlines()[-3:]]
        self.assertEqual(times, ["0.5", "1.0", "2.0"])

    def test_the_cookbook_recovers_its_tension(self):
        text = self.follow("doc/cookbooks/tension_from_flow.md")
        misfit, error = map(float, re.findall(r"([\d.]+)%", text))
        self.assertAlmostEqual(misfit, 5, delta=0.5)
        self.assertLess(error, 10)

    def test_cookbooks_quote_their_files(self):
        for page in (ROOT / "doc/cookbooks").glob("*.md"):
            for language, text in blocks_of(page):
                if language == "prm":
                    lines = (ROOT / "prm" / f"{page.stem}.prm").read_text().splitlines()
                    self.assertLessEqual(set(text.splitlines()), set(lines), page)

    def test_it_lists_each_warning_code(self):
        given = r'(?:warn\(|push_back\(\s*\{|SurflowWarning\(text,|size\(\), \{)\s*"([a-z-]+)"'
        paths = [*(ROOT / "source").rglob("*.[cp][cy]"), *(ROOT / "mesh_generation").rglob("*.cc")]
        codes = {code for path in paths for code in re.findall(given, path.read_text())}
        cells = re.findall(r"^\| (`.*?) \|", (ROOT / "doc/warnings.md").read_text(), re.M)
        self.assertEqual(codes, set(re.findall("`(.*?)`", "".join(cells))))

    def test_links_lead_somewhere(self):
        for page in PAGES:
            text = re.sub(r"```.*?```|`.*?`", "", page.read_text(), flags=re.S)
            for name, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^)"#]*)#?([^)"]*)', text):
                target = page.parent / name if name else page
                self.assertTrue(target.exists(), f"{page}: {name}")
                if anchor:
                    headings = re.findall("^#+ (.*)", target.read_text(), re.M)
                    anchors = [
                        re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings
                    ]
                    self.assertIn(anchor, anchors, f"{page}: {name}")


if __name__ == "__main__":
    unittest.main()
