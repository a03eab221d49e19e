"""No command loses a run: single cases, and seeded random sequences of commands.

SEEDS=N in the environment tries more sequences.
"""

import json
import os
import random
import re
import signal
import subprocess
import tempfile
import time
import unittest
import zlib
from pathlib import Path

SURFLOW = os.environ["SURFLOW"]
CASE = """\
set Definitions = a = 1
set Surface/Level set = x^2 + y^2 + z^2 - 1
subsection Species c
  set Initial value = 1 + 0.5*z
  set Diffusivity   = 0.05
  set Source        = a*sin(3*t)*x - 0.1*c
end
set Time/End = 1
set Time/Output interval = 0.5
set Discretization/Degree = 2
set Discretization/Mesh size = 1
set Output/Integrals = moment = c*x
"""
COUNT = "Solver/Count only=true"
# The first is refused as it is read, the second only when the run has begun.
REFUSED = ["Problem/Viscossity=1", "Problem/Divergence=1 + x"]


def checkpoint_header(path):
    return json.loads(path.read_bytes().split(b"\n")[1])["numbers"]


class InFolder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.output = self.folder / "output" / "case"
        (self.folder / "case.prm").write_text(CASE)

    def start(self, *entries):
        command = [SURFLOW, "case.prm", *(f"--set={entry}" for entry in entries)]
        return subprocess.Popen(
            command, cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )

    def finish(self, *entries, status=0):
        process = self.start(*entries)
        text = process.communicate(timeout=300)[0]
        self.assertEqual(process.returncode, status, text)
        return text

    def stop(self, entries, after, how):
        """Signals the run once it has got so far."""
        process = self.start(*entries)
        while "Run 1 of" not in (line := process.stdout.readline()):
            self.assertTrue(line)
        while process.poll() is None and self.reach() < after:
            time.sleep(0.002)
        process.send_signal(how)
        return process.communicate()[0], process.returncode

    def reach(self, place=".", run=1):
        history = self.output / place / f"history/run-{run:03}.csv"
        rows = history.read_text().split("\n")[1:-1] if history.exists() else []
        return float(rows[-1].split(",")[0]) if rows else -1

    def contents(self):
        paths = (self.folder / "output").rglob("*")
        return {path: path.is_file() and path.read_bytes() for path in paths}

    def resumed_at(self, text):
        return [float(t) for t in re.findall(r"checkpoint at t = (.*)\.\n", text)]


class Cases(InFolder):
    def test_a_stopped_run_survives_a_shorter_one_and_a_slip(self):
        text, status = self.stop(["Time/End=400"], 3, signal.SIGUSR1)
        self.assertEqual(status, 128 + signal.SIGUSR1, text)
        stopped = self.reach()
        size = sum(path.stat().st_size for path in self.output.rglob("*") if path.is_file())
        said = re.search(r"results, (.*) (k|M)B, are moved to output/case/kept-1", self.finish())
        self.assertAlmostEqual(float(said[1]) * {"k": 1e3, "M": 1e6}[said[2]] / size, 1, delta=0.02)
        self.assertIn("Definitions has changed", self.finish("Definitions=a = 2"))
        text = self.finish(f"Time/End={stopped + 1}")
        self.assertAlmostEqual(self.resumed_at(text)[0], stopped, delta=1e-4)
        self.assertEqual(sorted(self.reach(each) for each in self.output.glob("kept-*")), [1, 1])

    def test_counts_and_refusals_leave_the_folder_as_it_was(self):
        self.finish(REFUSED[1], status=2)
        self.assertFalse((self.folder / "output").exists())
        self.finish("Time/End=2")
        self.finish("Definitions=a = 2")
        before = self.contents()
        self.assertRegex(self.finish(COUNT), "(?s)unknowns.*not written")
        self.assertEqual(self.contents(), before)
        for entry in REFUSED:
            self.finish(entry, status=2)
            self.assertEqual(self.contents(), before)
        # This damage shows only after the run has been moved back.
        checkpoint = self.output / "kept-1/checkpoints/run-001.checkpoint"
        checkpoint.write_bytes(checkpoint.read_bytes()[:-100])
        before = self.contents()
        self.assertIn("cut short", self.finish("Time/End=3", status=2))
        self.assertEqual(self.contents(), before)

    def test_a_history_without_its_checkpoint_is_kept(self):
        self.finish()
        (self.output / "checkpoints/run-001.checkpoint").unlink()
        self.assertEqual(self.resumed_at(self.finish("Time/End=2")), [])
        self.assertEqual(self.reach("kept-1"), 1)

    def test_an_edited_history_is_kept(self):
        edits = [
            lambda rows: rows[:2] + rows[3:],
            lambda rows: [row.replace(b"\n", b"\r\n") for row in rows],
            lambda rows: [row.replace(b"\n", b",1\n") for row in rows],
            lambda rows: rows[:1] + rows[:0:-1],
            lambda rows: [*rows, b"mean,0.5"],
        ]
        self.finish()
        history = self.output / "history/run-001.csv"
        for number, edit in enumerate(edits, 1):
            edited = b"".join(edit(history.read_bytes().splitlines(keepends=True)))
            history.write_bytes(edited)
            text = self.finish(f"Time/End={number + 1}")
            self.assertEqual(self.resumed_at(text), [number])
            self.assertIn(f"run-001.csv.kept-{number}", text)
            self.assertEqual(history.with_suffix(f".csv.kept-{number}").read_bytes(), edited)
            self.assertTrue(history.read_text().startswith("t,"))
            self.assertEqual(self.reach(), number + 1)

    def test_the_spelling_of_a_number_does_not_matter(self):
        self.finish()
        text = self.finish("Time/End=2", "Species c/Diffusivity=5e-2", "Definitions=a=1.0")
        self.assertEqual(self.resumed_at(text), [1])
        text = self.finish("Time/End=3", "Species c/Diffusivity=5e-3", "Definitions=a=1.0")
        self.assertIn("Species c/Diffusivity has changed", text)

    def test_each_run_of_a_sweep_goes_on_if_it_can(self):
        self.finish("Sweep=a: 1, 2", "Time/End=a == 1 ? 2 : 0.5")
        self.assertEqual(self.resumed_at(self.finish("Sweep=a: 1, 2")), [0.5])
        self.assertEqual([self.reach(".", run) for run in (1, 2)], [1, 1])
        self.assertEqual([self.reach("kept-1", run) for run in (1, 2)], [2, 0.5])
        self.assertEqual((self.output / "solution/run-002.pvd").read_text().count(".pvtu"), 3)

    def test_a_move_that_was_cut_short_is_ended(self):
        self.finish()
        (self.output / "kept-1").mkdir()
        (self.output / ".surflow-move").write_text(". kept-1")
        (self.output / "kept-1/.surflow-manifest").write_text("* checkpoints/run-001.checkpoint\n")
        (self.output / "checkpoints").rename(self.output / "kept-1/checkpoints")
        self.assertEqual(self.resumed_at(self.finish("Time/End=2")), [1])
        self.assertEqual(list(self.output.glob("kept-*")), [])

    def test_the_user_may_start_afresh_and_drop_older_runs(self):
        self.finish()
        self.assertEqual(self.resumed_at(self.finish("Time/End=2", "Output/Resume=false")), [])
        self.finish("Definitions=a = 2", "Output/Keep older results=false")
        reaches = [self.reach(each.parent) for each in self.output.glob("*/history")]
        self.assertEqual(reaches, [1])


class RandomCommands(InFolder):
    def stored_runs(self):
        """For each checkpoint in the folder: the source's factor, the time, and what was stored."""
        runs = []
        for checkpoint in self.output.glob("**/checkpoints/run-001.checkpoint"):
            place, header = checkpoint.parents[1], checkpoint_header(checkpoint)
            factor = re.search(r"a = (\d)", (place / "parameters.prm").read_text())[1]
            rows = (place / "history/run-001.csv").read_bytes()[: int(header["history_bytes"][0])]
            solutions = sorted(place.glob("solution/*.vtu"))[: len(header["solution_times"])]
            sums = [zlib.crc32(path.read_bytes()) for path in solutions]
            runs.append((factor, header["times"][0], rows, sums, self.reach(place)))
        return runs

    def try_sequence(self, choices):
        factor, end, stored = "1", 2.0, []
        for _ in range(16):
            action = choices.choice(["entry", "end", "end", "same", "count", "refusal"])
            factor = choices.choice("123") if action == "entry" else factor
            end = choices.choice([0.25, 1.0, 2.0, 3.5, 5.0, 7.0]) if action == "end" else end
            entries = [f"Definitions=a = {factor}", f"Time/End={end}"]
            how = choices.choice([None, None, signal.SIGKILL, signal.SIGTERM])
            if action in ("count", "refusal"):
                before = {k: v for k, v in self.contents().items() if k.name != ".surflow-lock"}
                extra = COUNT if action == "count" else choices.choice(REFUSED)
                self.finish(*entries, extra, status=0 if action == "count" else 2)
                after = {k: v for k, v in self.contents().items() if k.name != ".surflow-lock"}
                self.assertTrue(after == before or not stored)
            elif how:
                self.stop(entries, choices.uniform(-0.2, 1) * end, how)
            else:
                resumed = self.resumed_at(self.finish(*entries))
                earlier = [t for a, t, *_ in stored if a == factor and t < end]
                self.assertGreaterEqual(max([0, *resumed]), max([0, *earlier]) - 1e-4)
                self.assertEqual(self.reach(), end)

            now = self.stored_runs()
            for a, _, rows, sums, reach in stored:
                heirs = [run for run in now if run[0] == a and run[2].startswith(rows)]
                heirs = [run for run in heirs if run[3][: len(sums)] == sums]
                self.assertTrue(heirs, f"A stored step was lost by {action}, {entries}, {how}.")
                # Steps after a checkpoint are taken again, which only a signal can interrupt.
                self.assertTrue(how or max(run[4] for run in heirs) >= reach)
            stored = now

    def test_no_stored_step_is_lost(self):
        for seed in range(int(os.environ.get("SEEDS", 3))):
            with self.subTest(seed=seed):
                self.setUp()
                self.try_sequence(random.Random(seed))


if __name__ == "__main__":
    unittest.main()
