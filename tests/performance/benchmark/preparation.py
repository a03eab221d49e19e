"""Builds surflow, and installs the peer into a virtual environment under build/."""

import subprocess
import sys
from pathlib import Path

from .process import BenchmarkError
from .settings import PERFORMANCE

ROOT = PERFORMANCE.parents[1]
ENVIRONMENT = ROOT / "build" / "peer-venv"
PEER_PYTHON = ENVIRONMENT / "bin" / "python"


def call(failure: str, *command: str | Path) -> None:
    if subprocess.call(command, stdout=sys.stderr) != 0:
        raise BenchmarkError(failure)


def build_surflow() -> Path:
    call("There is no surflow to measure.", ROOT / "scripts" / "build")
    return ROOT / "build" / "surflow"


def install_peer() -> None:
    wanted, installed = PERFORMANCE / "requirements.txt", ENVIRONMENT / "requirements.txt"
    if installed.exists() and installed.read_text() == wanted.read_text():
        return
    print(f"Installing NGSolve, ngsxfem and MKL into {ENVIRONMENT}", file=sys.stderr)
    failure = "The peer could not be installed. The other parts (--only) run without it."
    call(failure, sys.executable, "-m", "venv", ENVIRONMENT)
    call(failure, PEER_PYTHON, "-m", "pip", "install", "--quiet", "--requirement", wanted)
    installed.write_text(wanted.read_text())
