"""Wall time, CPU time and peak memory of a command, with all that it starts."""

import os
import re
import shlex
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

# Of a run's time, the share that the host of a virtual machine may give to other guests.
TOLERATED_STEAL = 0.05
MAX_ATTEMPTS = 3


class BenchmarkError(Exception):
    """A run failed, or its result cannot be compared."""


@dataclass(frozen=True)
class Measurement:
    seconds: float
    cpu_seconds: float
    stolen_seconds: float
    memory_bytes: int
    largest_process_bytes: int
    result: dict[str, Any]

    @property
    def is_disturbed(self) -> bool:
        return self.stolen_seconds > TOLERATED_STEAL * (self.cpu_seconds + self.stolen_seconds)


def stolen_seconds() -> float:
    """The "steal" time of all cores since the machine started."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def resident_peaks(pid: int) -> int:
    """The sum of the highest resident sizes so far of a process and its descendants."""
    folder = Path(f"/proc/{pid}")
    try:
        peak = re.search(r"VmHWM:\s*(\d+)", (folder / "status").read_text())
        children = [c for file in folder.glob("task/*/children") for c in file.read_text().split()]
    except OSError:  # it has just ended
        return 0
    return (1024 * int(peak[1]) if peak else 0) + sum(resident_peaks(int(c)) for c in children)


def watch_memory(pid: int, ended: threading.Event) -> int:
    peak = 0
    while not ended.wait(0.05):
        peak = max(peak, resident_peaks(pid))
    return peak


def measure(command: Sequence[str], environment: dict[str, str]) -> tuple[Measurement, str]:
    """Also returns the output."""
    ended = threading.Event()
    with tempfile.TemporaryFile("w+") as transcript, ThreadPoolExecutor(1) as watcher:
        start, stolen_before = time.perf_counter(), stolen_seconds()
        with subprocess.Popen(
            command,
            env=os.environ | environment,
            stdin=subprocess.DEVNULL,
            stdout=transcript,
            stderr=subprocess.STDOUT,
        ) as process:
            sampled_peak = watcher.submit(watch_memory, process.pid, ended)
            try:
                _, status, usage = os.wait4(process.pid, 0)
            finally:
                ended.set()
            process.returncode = os.waitstatus_to_exitcode(status)
        seconds, stolen = time.perf_counter() - start, stolen_seconds() - stolen_before
        transcript.seek(0)
        output = transcript.read()
    if process.returncode != 0:
        raise BenchmarkError(
            f"{output}\nThis ended with status {process.returncode}:\n  {shlex.join(command)}"
        )
    # The kernel's own figure misses nothing between samples, but is that of one process.
    largest = 1024 * usage.ru_maxrss
    memory, cpu_seconds = max(sampled_peak.result(), largest), usage.ru_utime + usage.ru_stime
    return Measurement(seconds, cpu_seconds, stolen, memory, largest, {}), output


def undisturbed(run: Callable[[], Measurement]) -> Measurement:
    for _ in range(MAX_ATTEMPTS):
        measurement = run()
        if not measurement.is_disturbed:
            return measurement
        print(f"  discarded: the host withheld {measurement.stolen_seconds:.1f} s", file=sys.stderr)
    raise BenchmarkError("The host of this virtual machine is too busy. Try again later.")


def alternate(runs: Sequence[Callable[[], Measurement]], repeats: int) -> list[Measurement]:
    """The medians of each run. Taking turns spreads the machine's drift over all of them."""
    rounds = [[undisturbed(run) for run in runs] for _ in range(repeats)]
    return [
        replace(
            samples[-1],
            seconds=statistics.median(s.seconds for s in samples),
            cpu_seconds=statistics.median(s.cpu_seconds for s in samples),
            memory_bytes=round(statistics.median(s.memory_bytes for s in samples)),
        )
        for samples in zip(*rounds, strict=True)
    ]
