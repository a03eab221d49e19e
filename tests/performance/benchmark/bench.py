"""What the parts of the benchmark work with, and what they give."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from .process import Measurement, alternate
from .programs import Peer, Surflow
from .settings import Method, Setting

# A record, and lines of a table.
Outcome = tuple[dict[str, Any], list[list[str]]]


@dataclass(frozen=True)
class Bench:
    surflow: Surflow
    other_build: Surflow | None
    peer: Peer
    repeats: int
    scale: float  # of the numbers of unknowns

    def compare(self, method: Method, *settings: Setting) -> list[Measurement]:
        return alternate([partial(self.surflow.run, method, s) for s in settings], self.repeats)


@dataclass(frozen=True)
class Part:
    title: str
    measure: Callable[[Bench, Method], Outcome]
    methods: Iterable[Method]
    columns: list[str]  # after the run's name, unknowns, time and memory
    needs_peer: bool = False


def velocity_error(run: Measurement) -> float:
    return float(run.result["errors"]["velocity_l2"])
