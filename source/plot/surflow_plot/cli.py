"""The command line of surflow-plot."""

import argparse
import io
import multiprocessing
import os
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from .encoding import Files, Job, figure_files
from .evolutions import evolution_jobs, started_runs
from .flow import flow_figure, runs_to_draw
from .picture_files import store
from .remarks import warnings_of
from .results import InputError, Run, read_failures, read_runs
from .studies import study_figures
from .style import use_style

MAX_PROCESSES = 4


def still_jobs(directory: Path, runs: list[Run], failures: list[str]) -> list[Job]:
    flows = runs_to_draw(runs)
    figures: dict[str, Callable[[], Figure]] = {
        "flow" if len(flows) == 1 else f"flow-{run.number:03}": partial(flow_figure, directory, run)
        for run in flows
    }
    charts = study_figures(runs)
    figures |= charts
    remarks = [warnings_of([run]) for run in flows]
    remarks += len(charts) * [failures + warnings_of(runs)]
    return [
        partial(figure_files, name, make_figure, texts)
        for (name, make_figure), texts in zip(figures.items(), remarks, strict=True)
    ]


def do(job: Job) -> Files:
    return job()


def draw(directory: Path) -> None:
    # Until its first run ends, a time-dependent study has no results.json.
    is_early = not (directory / "results.json").exists() and bool(started_runs(directory))
    runs, failures = ([], []) if is_early else (read_runs(directory), read_failures(directory))
    jobs = still_jobs(directory, runs, failures) + evolution_jobs(directory, runs, failures)

    use_style()
    stored = []
    n_processes = min(len(jobs) or 1, len(os.sched_getaffinity(0)), MAX_PROCESSES)
    with ProcessPoolExecutor(n_processes, multiprocessing.get_context("fork")) as pool:
        for files in pool.map(do, jobs):
            for name, contents in files.items():
                store(directory, f"pictures/{name}", contents)
                stored.append(Path(name))
    for kind, suffix in (("Pictures, as PNG and PDF", ".png"), ("Movies, as GIF", ".gif")):
        if names := [path.stem for path in stored if path.suffix == suffix]:
            print(f"{kind}, in {directory / 'pictures'}: {', '.join(names)}")
    if not stored:
        print("No pictures: they need solution files, or several runs to compare.")


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="surflow-plot",
        description="Draws a study's flows, charts and movies into OUTPUT_DIRECTORY/pictures.",
    )
    parser.add_argument(
        "directory", type=Path, metavar="OUTPUT_DIRECTORY", help="the folder that surflow wrote"
    )
    directory = parser.parse_args(arguments).directory
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="surrogateescape")  # a path may be in any encoding
    try:
        draw(directory)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except OSError as error:
        print(f"Cannot write the pictures in {directory}: {error.strerror}.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
