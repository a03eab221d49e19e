"""Records and tables of measurements."""

from collections.abc import Sequence
from typing import Any

from .process import Measurement
from .settings import Setting


def describe(run: Measurement) -> list[str]:
    return [f"{run.result['unknowns']:,}", f"{run.seconds:.2f}", f"{run.memory_bytes / 2**20:,.0f}"]


def record(setting: Setting, run: Measurement) -> dict[str, Any]:
    return {
        **vars(setting),
        "file": setting.file.name,
        **{key: run.result[key] for key in ("unknowns", "errors", "solver") if key in run.result},
        "seconds": run.seconds,
        "cpu_seconds": run.cpu_seconds,
        "memory_bytes": run.memory_bytes,
    }


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    print(f"\n{title}")
    for first, *rest in (header, *rows):
        print(first.ljust(widths[0]), *map(str.rjust, rest, widths[1:]), sep="  ")
    print(flush=True)
