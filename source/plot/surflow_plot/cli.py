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

from .flow import flow_figure, runs_to_draw
from .picture_files import store
from .remarks import add_remarks, warnings_of
from .results import InputError, read_failures, read_runs
from .studies import study_figures
from .style import use_style

MAX_PROCESSES = 4


def encode(make_figure: Callable[[], Figure], remarks: list[str]) -> dict[str, bytes]:
    """The contents of the files, by format. The same results give the same bytes."""
    figure = make_figure()
    box = add_remarks(figure, remarks)
    png, pdf = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", bbox_inches=box, pil_kwargs={"compress_level": 3})
    figure.savefig(pdf, format="pdf", bbox_inches=box, metadata={"CreationDate": None})
    return {"png": png.getvalue(), "pdf": pdf.getvalue()}


def draw(directory: Path) -> None:
    runs = read_runs(directory)
    flows = runs_to_draw(runs)
    figures: dict[str, Callable[[], Figure]] = {
        "flow" if len(flows) == 1 else f"flow-{run.number:03}": partial(flow_figure, directory, run)
        for run in flows
    }
    charts = study_figures(runs)
    figures |= charts
    remarks = [warnings_of([run]) for run in flows]
    remarks += len(charts) * [read_failures(directory) + warnings_of(runs)]
    if not figures:
        print("No pictures: they need solution files, or several runs to compare.")
        return

    use_style()
    n_processes = min(len(figures), len(os.sched_getaffinity(0)), MAX_PROCESSES)
    with ProcessPoolExecutor(n_processes, multiprocessing.get_context("fork")) as pool:
        encoded = pool.map(encode, figures.values(), remarks)
        for name, files in zip(figures, encoded, strict=True):
            for extension, contents in files.items():
                store(directory, f"pictures/{name}.{extension}", contents)
    print(f"Pictures, as PNG and PDF, in {directory / 'pictures'}: {', '.join(figures)}")


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="surflow-plot",
        description="Draws the flow and the charts of a study into OUTPUT_DIRECTORY/pictures.",
    )
    parser.add_argument(
        "directory", type=Path, metavar="OUTPUT_DIRECTORY", help="the folder with results.json"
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
