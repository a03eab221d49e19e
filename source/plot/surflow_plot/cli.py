"""The command line of surflow-plot."""

import io
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from .arguments import Request, parse
from .encoding import Files, Job, figure_files
from .evolutions import Evolution, evolution_jobs, evolutions, series_fields, started_runs
from .fields import check_field, scalars_for
from .flow_jobs import flow_jobs
from .picture_files import store
from .remarks import warnings_of
from .results import InputError, Run, read_failures, read_runs
from .studies import study_figures
from .style import use_style
from .vtu import field_names

MAX_PROCESSES = 4


def chart_jobs(runs: list[Run], failures: list[str]) -> list[Job]:
    remarks = failures + warnings_of(runs)
    return [partial(figure_files, *chart, remarks) for chart in study_figures(runs).items()]


def check_request(request: Request, runs: list[Run], found: list[Evolution]) -> None:
    if not scalars_for(request.options.field):
        return
    indices = [index for run in runs if (index := run.get("solution/surface"))]
    names = [name for index in indices for name in field_names(request.directory / index)]
    names += [name for run in found for name in series_fields(run.series)]
    if not names:
        raise InputError(f"{request.directory} has no solution files, so no field can be drawn.")
    check_field(request.options.field, names)


def do(job: Job) -> Files:
    return job()


def draw(request: Request) -> None:
    directory = request.directory
    # Until its first run ends, a time-dependent study has no results.json.
    is_early = not (directory / "results.json").exists() and bool(started_runs(directory))
    runs, failures = ([], []) if is_early else (read_runs(directory), read_failures(directory))
    found = evolutions(directory, runs, failures)
    check_request(request, runs, found)
    jobs = chart_jobs(runs, failures) + evolution_jobs(found, request)

    use_style()
    stored = []
    n_processes = min(len(jobs) + len(runs) or 1, len(os.sched_getaffinity(0)), MAX_PROCESSES)
    with ProcessPoolExecutor(n_processes, multiprocessing.get_context("fork")) as pool:
        flows = flow_jobs(directory, runs, request.options, request.is_separate, pool.map)
        for files in pool.map(do, flows + jobs):
            for name, contents in files.items():
                store(directory, f"pictures/{name}", contents)
                stored.append(Path(name))
    for kind, suffix in (("Pictures, as PNG and PDF", ".png"), ("Movies, as GIF", ".gif")):
        if names := [path.stem for path in stored if path.suffix == suffix]:
            print(f"{kind}, in {directory / 'pictures'}: {', '.join(names)}")
    if not stored:
        print("No pictures: they need solution files, or several runs to compare.")


def main(arguments: list[str]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="surrogateescape")  # a path may be in any encoding
    try:
        request = parse(arguments)
        draw(request)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except OSError as error:
        print(
            f"Cannot write the pictures in {request.directory}: {error.strerror}.", file=sys.stderr
        )
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def console() -> int:
    """The entry point of a console script."""
    return main(sys.argv[1:])
