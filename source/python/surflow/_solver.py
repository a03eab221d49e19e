"""Loads the compiled solver, on first use."""

import atexit
import ctypes
import functools
import importlib
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

BUILD: dict[str, str] = json.loads((Path(__file__).parent / "build.json").read_text())
# More than a struct sigaction takes on any system.
SIGACTION_BYTES = 512


def check_processor() -> None:
    """An instruction that it lacks would end the process without a word."""
    try:
        present = set(Path("/proc/cpuinfo").read_text().split())
    except OSError:
        return
    if lacking := [flag for flag in BUILD["processor_flags"].split() if flag not in present]:
        raise ImportError(
            f"This surflow was built for a processor with {', '.join(lacking)}. Build it on this "
            "machine, or with pip's option -C cmake.define.SURFLOW_NATIVE=OFF."
        )


@contextmanager
def signal_handlers_kept() -> Iterator[None]:
    """UCX, which some builds of MPI link, takes over several signals as it is loaded."""
    sigaction = ctypes.CDLL(None).sigaction
    saved = {number: ctypes.create_string_buffer(SIGACTION_BYTES) for number in range(1, 32)}
    for number, action in saved.items():
        sigaction(number, None, action)
    try:
        yield
    finally:
        for number, action in saved.items():
            sigaction(number, action, None)


def import_solver() -> object:
    check_processor()
    flags = sys.getdlopenflags()
    # deal.II brings 200 libraries, and binding all their symbols at once takes seconds.
    sys.setdlopenflags(os.RTLD_LAZY)
    try:
        with signal_handlers_kept():
            return importlib.import_module("surflow._core")
    except ImportError as error:
        raise ImportError(
            f"surflow's solver cannot be loaded: {error}\nIt was built on {BUILD['system']}, "
            f"where this installs its libraries:\n  {BUILD['install_command']}"
        ) from None
    finally:
        sys.setdlopenflags(flags)


if TYPE_CHECKING:
    from . import _core as core
else:

    class LazySolver:
        def __getattr__(self, name: str) -> object:
            return getattr(loaded_solver(), name)

    core = LazySolver()

__all__ = ["BUILD", "core", "rank"]


@functools.cache
def loaded_solver() -> object:
    solver = import_solver()
    atexit.register(leave_after_error)
    return solver


def leave_after_error() -> None:
    """Ending MPI waits for all ranks, and the others may be waiting for this one."""
    if hasattr(sys, "last_value") and not hasattr(sys, "ps1") and core.is_parallel():
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(1)


def rank() -> int:
    """The number of this process under mpirun, from 0. Without mpirun it is 0."""
    return core.rank()
