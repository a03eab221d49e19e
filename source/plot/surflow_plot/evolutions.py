"""Finds a folder's time-dependent runs, finished or not, and chooses their pictures."""

import re
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from .arguments import Request
from .encoding import Files, Job, figure_files
from .fields import has_field, key_of, stored_name
from .flow_jobs import MAX_PICTURES, runs_to_draw
from .history import read_history, read_species
from .history_chart import history_figure, panels_of
from .movie import movie_files
from .remarks import warnings_of
from .results import InputError, Run
from .series import read_frames
from .vtu import field_names

MAX_MOVIES = 2 * MAX_PICTURES


@dataclass(frozen=True)
class Evolution:
    number: int
    title: str
    remarks: list[str]
    is_finished: bool
    history: Path
    series: Path | None  # if it is to be drawn
    length_unit: str | None = None


def started_runs(directory: Path) -> dict[int, Path]:
    """The histories, by the run's number."""
    paths = sorted(directory.glob("history/run-*.csv"))
    return {int(m[1]): path for path in paths if (m := re.fullmatch(r"run-(\d+)", path.stem))}


def finished_evolutions(directory: Path, runs: list[Run]) -> list[Evolution]:
    drawn = {run.number for run in runs_to_draw(runs) if run.get("solution/series")}
    return [
        Evolution(
            number=run.number,
            title=run.title,
            remarks=warnings_of([run]),
            is_finished=True,
            history=directory / run.get("time/history"),
            series=directory / run.get("solution/series") if run.number in drawn else None,
            length_unit=run.length_unit,
        )
        for run in runs
        if run.get("time/history")
    ]


def unfinished_evolutions(directory: Path, runs: list[Run], failures: list[str]) -> list[Evolution]:
    finished = {run.number for run in runs}
    started = {n: path for n, path in started_runs(directory).items() if n not in finished}
    evolutions = []
    for n, (number, history) in enumerate(started.items()):
        series = directory / "solution" / f"{history.stem}.pvd"
        failed = [line for line in failures if line.startswith(f"Run {number} ")]
        evolutions.append(
            Evolution(
                number=number,
                title=f"run {number}",
                remarks=failed or [f"Run {number} is not finished."],
                is_finished=False,
                history=history,
                series=series if n < MAX_PICTURES and series.exists() else None,
            )
        )
    return evolutions


def history_files(name: str, run: Evolution) -> Files:
    history = read_history(run.history)
    if not panels_of(history):
        return {}
    figure = partial(history_figure, history, run.title, run.is_finished)
    return figure_files(name, figure, run.remarks)


def series_fields(series: Path | None) -> list[str]:
    """Empty for a series that an unfinished run has hardly begun."""
    try:
        return field_names(read_frames(series)[0].path) if series else []
    except (InputError, IndexError):
        return []


def evolutions(directory: Path, runs: list[Run], failures: list[str]) -> list[Evolution]:
    return finished_evolutions(directory, runs) + unfinished_evolutions(directory, runs, failures)


def evolution_jobs(found: list[Evolution], request: Request) -> list[Job]:
    field = request.options.field
    n_series = sum(run.series is not None for run in found)
    jobs: list[Job] = []
    for run in found:
        number = f"-{run.number:03}" if len(found) > 1 else ""
        jobs.append(partial(history_files, f"history{number}", run))
        if not run.series:
            continue
        stored = series_fields(run.series)
        names = {stored_name(name, stored): name for name in read_species(run.history)}
        species = list(names)
        suffixes: dict[str | None, str] = {key: f"{number}-{name}" for key, name in names.items()}
        if request.names_field:
            if not has_field(field, stored):
                continue
            suffixes = {key_of(field): f"{number}-{field}"}
        unit = request.options.length_unit or run.length_unit
        details = (
            run.title,
            run.remarks,
            run.is_finished,
            replace(request.options, length_unit=unit),
        )
        for shown, suffix in list((suffixes or {None: number}).items())[: MAX_MOVIES // n_series]:
            jobs.append(partial(movie_files, suffix, run.series, species, shown, *details))
    return jobs
