"""What surflow does to the process that hosts it, also under mpirun."""

import os
import signal
import subprocess
import sys
import tempfile
import textwrap
import time
import unittest
from pathlib import Path

from shapes import ROOT

PRELUDE = """
import os, sys, numpy as np, surflow
from shapes import *
points = on_sphere(100)
"""
# These are the variables that srun sets for a task, if it has no plugin for MPI.
SLURM_STEP = {
    "SLURM_JOBID": "7",
    "SLURM_NODELIST": "localhost",
    "SLURM_STEP_ID": "0",
    "SLURM_PROCID": "0",
}
FOUR_TASKS = SLURM_STEP | {"SLURM_NTASKS": "4", "SLURM_STEP_NUM_TASKS": "4"}


class Host(unittest.TestCase):
    def start(self, script, ranks=1, variables=None):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        launcher = [os.environ["MPIEXEC"], "-n", str(ranks)] if ranks > 1 else []
        paths = [str(Path(__file__).parent), *os.environ.get("PYTHONPATH", "").split(":")]
        environment = {k: v for k, v in os.environ.items() if not k.endswith("_NUM_THREADS")}
        process = subprocess.Popen(
            [*launcher, sys.executable, "-B", "-c", PRELUDE + textwrap.dedent(script)],
            cwd=folder.name,
            env=environment | {"PYTHONPATH": ":".join(paths)} | (variables or {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            # A shell's background jobs ignore it.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        self.addCleanup(process.kill)
        return process

    def output_of(self, script, ranks=1, variables=None):
        process = self.start(script, ranks, variables)
        output, errors = process.communicate(timeout=600)
        self.assertEqual(process.returncode, 0, errors)
        return output + errors

    def test_threads_signals_environment_and_output_stay_as_they_were(self):
        script = f"""
            import ctypes
            blas = ctypes.CDLL("libopenblas.so.0")
            blas.openblas_set_num_threads(2)
            libc = ctypes.CDLL(None)
            # This is tbb::global_control::active_value, whose parameter 0 is the limit on threads.
            tbb = ctypes.CDLL("libtbb.so.12")._ZN3tbb6detail2r127global_control_active_valueEi

            def state():
                handlers = [ctypes.create_string_buffer(256) for _ in range(31)]
                for number, handler in enumerate(handlers, 1):
                    libc.sigaction(number, None, handler)
                variables = os.popen("env").read()
                threads = blas.openblas_get_num_threads(), tbb(0)
                return [h.raw[:8] for h in handlers], variables, threads

            before, during = state(), []
            surflow.Model(mesh=sphere_mesh()).solve(force=twist)
            import logging
            logger = logging.getLogger("surflow")
            logger.setLevel("INFO")
            logger.addFilter(lambda record: during.append(state()[0]))
            short = {{"Time/End": 0.1, "Problem/Density": 1, "Discretization/Accuracy": "none"}}
            surflow.run("{ROOT}/prm/torus.prm", short)
            assert state() == before, (state(), before)
            assert during and all(handlers == before[0] for handlers in during)
        """
        self.assertEqual(self.output_of(script), "")

    def test_ctrl_c_stops_a_solve_and_the_model_goes_on(self):
        for entries in (
            '{"Discretization/Refinements": 4}',
            '{"Time/End": 1e5, "Time/Step": 0.01, "Problem/Density": 1}',
        ):
            process = self.start(f"""
                model = surflow.Model(SPHERE)
                try:
                    print(flush=True)
                    model.solve({entries}, force="-y*z; x*z; 0")
                except KeyboardInterrupt as stop:
                    flow = model.solve(force=twist)
                    print("stopped", error(flow.velocity(points), twist(points) / 3) < 1e-3)
            """)
            process.stdout.readline()
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
            self.assertEqual(process.communicate(timeout=100), ("stopped True\n", ""))

    def test_other_threads_run_meanwhile_and_may_solve_too(self):
        self.output_of("""
            from concurrent.futures import ThreadPoolExecutor
            model = surflow.Model(SPHERE)

            def miss(friction):
                flow = model.solve(force=twist, friction=friction)
                return error(flow.velocity(points), twist(points) / (friction + 2))

            with ThreadPoolExecutor(3) as pool:
                assert max(pool.map(miss, range(1, 7))) < 1e-3
        """)

    def test_a_forked_child_solves_or_raises(self):
        self.output_of("""
            import multiprocessing, threading
            model = surflow.Model(SPHERE)

            def speed():
                return model.solve(force=twist).results["norms"]["velocity_max"]

            def in_child():
                with multiprocessing.get_context("fork").Pool(1) as pool:
                    return pool.apply_async(speed).get(100)

            has_started, may_go_on = threading.Event(), threading.Event()

            def waiting(points):
                has_started.set()
                may_go_on.wait()
                return twist(points)

            thread = threading.Thread(target=model.solve, kwargs={"force": waiting}, daemon=True)
            thread.start()
            has_started.wait()
            try:
                sys.exit(f"The child gave {in_child()}.")
            except surflow.ComputationError as fault:
                assert "forked" in str(fault)
            finally:
                may_go_on.set()
            thread.join()
            assert abs(in_child() - 1 / 6) < 1e-3
        """)

    def run_program(self, variables, *arguments):
        with tempfile.TemporaryDirectory() as folder:
            done = subprocess.run(
                [os.environ["SURFLOW"], *arguments],
                cwd=folder,
                env=os.environ | variables,
                capture_output=True,
                text=True,
                timeout=100,
            )
            return done.returncode, done.stdout + done.stderr, os.listdir(folder)

    def test_a_single_task_of_slurm_runs_whatever_its_temporary_folder(self):
        a_file = __file__
        script = """
            variables = os.popen("env | sort").read()
            flow = surflow.Model(mesh=sphere_mesh()).solve(force=twist)
            assert error(flow.velocity(points), twist(points) / 3) < 0.01
            assert os.popen("env | sort").read() == variables
        """
        self.assertEqual(self.output_of(script, variables=SLURM_STEP | {"TMPDIR": a_file}), "")
        for name, variables in {
            "a batch script": {"SLURM_JOBID": "7", "SLURM_PROCID": "0", "SLURM_NTASKS": "4"},
            "salloc": SLURM_STEP | {"SLURM_STEP_ID": "4294967290", "SLURM_NTASKS": "4"},
            "srun --pty": FOUR_TASKS | {"SLURM_PTY_PORT": "1"},
            "srun --mpi=pmix": SLURM_STEP | {"PMIX_RANK": "0", "PMIX_NAMESPACE": "slurm.pmix.7.0"},
            "srun --mpi=pmi2": SLURM_STEP | {"PMI_RANK": "0", "PMI_SIZE": "1"},
            "one of a farm": FOUR_TASKS | {"SLURM_PROCID": "2", "SLURM_STEP_NUM_TASKS": "1"},
            "another folder": {"TMPDIR": "", "TMP": a_file},
        }.items():
            with self.subTest(name):
                status, text, _ = self.run_program(variables, f"{ROOT}/prm/torus.prm", "--check")
                self.assertEqual(status, 0, text)

    def test_tasks_that_mpi_does_not_connect_are_refused(self):
        status, text, files = self.run_program(FOUR_TASKS, f"{ROOT}/prm/torus.prm")
        self.assertEqual((status, files), (2, []))
        self.assertIn("srun --mpi=pmix", text)
        self.assertEqual(self.run_program(FOUR_TASKS, "--version")[0], 0)
        script = """
            try:
                print(surflow.Model(SPHERE))
            except surflow.InputError as fault:
                print(fault)
        """
        third = SLURM_STEP | {"SLURM_NTASKS": "4", "SLURM_PROCID": "2"}
        self.assertIn("Slurm has started 4 tasks", self.output_of(script, variables=third))

    def test_many_solves_leak_no_memory(self):
        self.output_of("""
            def resident():
                return int(open("/proc/self/statm").read().split()[1]) * os.sysconf("SC_PAGE_SIZE")

            model = surflow.Model(SPHERE | {"Discretization/Mesh size": 0.6})
            for i in range(300):
                if i == 100:
                    before = resident()
                force = (lambda p: (i + 1) * twist(p)) if i % 4 == 0 else f"-y*z; {i}*x*z; 0"
                model.solve(force=force, friction=1 + i // 10).velocity(points)
            assert resident() - before < 2e6, resident() - before
        """)

    def test_all_ranks_get_the_serial_answers(self):
        script = """
            entries = {"Problem/Dilational viscosity": 2, "Problem/Tension": "c"}
            vertices, faces = sphere_mesh()
            model = surflow.Model(entries, mesh=(vertices, faces), data={"c": vertices[:, 2]})
            flow = model.solve(force=twist)
            assert error(flow.velocity(points), twist(points) / 3 + rise(points) / 5) < 0.01
            assert error(flow.field("c", points), points[:, 2]) < 0.01
            misfit = model.misfit(points, rise(points))
            value, gradient = misfit(np.cos(np.arange(len(misfit.start))))
            *_, last = model.steps({"Time/End": 0.1, "Problem/Density": 1}, times=[0.05])
            numbers = [value, *gradient[:3], *last.velocity(points)[0]]
            sys.stdout.write(" ".join(map(str, [surflow.rank(), *numbers])) + "\\n")
        """
        (alone,) = self.output_of(script).splitlines()
        lines = sorted(self.output_of(script, 2).splitlines())
        self.assertEqual([line.split()[0] for line in lines], ["0", "1"])
        for line in lines:
            for ours, theirs in zip(line.split()[1:], alone.split()[1:], strict=True):
                self.assertAlmostEqual(float(ours), float(theirs), delta=1e-6)

    def test_an_error_on_one_rank_ends_all(self):
        script = """
            def force(points):
                return 1 // surflow_rank * twist(points)

            surflow_rank = surflow.rank()
            try:
                surflow.Model(SPHERE).solve(force=force)
            except Exception as fault:
                sys.stdout.write(type(fault).__name__ + "\\n")
        """
        self.assertEqual(
            sorted(self.output_of(script, 2).split()), ["InputError", "ZeroDivisionError"]
        )
        process = self.start("assert surflow.rank() == 0; surflow.Model(SPHERE)", 2)
        self.assertIn("AssertionError", process.communicate(timeout=100)[1])


if __name__ == "__main__":
    unittest.main()
