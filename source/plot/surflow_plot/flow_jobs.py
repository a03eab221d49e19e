"""Chooses the flow pictures of a folder."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .encoding import Job, figure_files
from .fields import SPEED, has_field, key_of, scalars_for
from .flow import flow_figure
from .options import Options
from .remarks import warnings_of
from .results import Run, grouped
from .stage import Flow, stage_for
from .vtu import field_names, read_cells

MAX_PICTURES = 6


def runs_to_draw(runs: list[Run]) -> list[Run]:
    """The finest run of each scheme and sweep value. If those are too many, one scheme's go."""
    solved = [run for run in runs if run.get("solution/surface")]
    groups = grouped(solved, lambda run: (run.scheme, run.sweep)).values()
    finest = [max(group, key=lambda run: (run.refinements, run.degree)) for group in groups]
    if len(finest) > MAX_PICTURES:
        finest = max(grouped(finest, lambda run: run.scheme).values(), key=len)
    spread = np.linspace(0, len(finest) - 1, min(len(finest), MAX_PICTURES))
    return [finest[round(index)] for index in spread]


def runs_with(field: str, directory: Path, runs: list[Run]) -> list[Run]:
    """Not all of a study's runs have every field, as with the stream function."""
    return [
        run
        for run in runs
        if key_of(field) == SPEED
        or (index := run.get("solution/surface"))
        and has_field(field, field_names(directory / index))
    ]


def read_flow(directory: Path, field: str, run: Run) -> Flow:
    cells = read_cells(directory / run.get("solution/surface"), scalars_for(field))
    return Flow.of(run, cells, field)


def flow_jobs(
    directory: Path,
    runs: list[Run],
    options: Options,
    is_separate: bool = False,
    apply: Callable[..., Iterable[Any]] = map,
) -> list[Job]:
    """Reads the surfaces through `apply`, which may be the map of a pool of processes."""
    drawn = runs_to_draw(runs_with(options.field, directory, runs))
    flows = list(apply(partial(read_flow, directory, options.field), drawn))
    is_numbered = len(runs_to_draw(runs)) > 1
    suffix = "".join(f"-{name}" for name in scalars_for(options.field))
    jobs: list[Job] = []
    for group in filter(None, [[flow] for flow in flows] if is_separate else [flows]):
        stage = stage_for(group, options)
        for flow in group:
            name = f"flow-{flow.run.number:03}{suffix}" if is_numbered else f"flow{suffix}"
            figure = partial(flow_figure, flow, stage, options)
            jobs.append(partial(figure_files, name, figure, warnings_of([flow.run])))
    return jobs
