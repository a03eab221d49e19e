"""Solves a problem once and prints the result as a last line of JSON."""

import argparse
import json
import math
from dataclasses import replace
from typing import Any

import ngsolve as ng  # type: ignore[import]
import numpy as np

from .flow import Flow, measure_errors
from .options import Options, add_options
from .problem import Manufactured, PointForce, Problem
from .shape import Shape
from .stream_function import solve_stream_function
from .surface import Surface
from .taylor_hood import solve_taylor_hood
from .unsteady_stream_function import follow_stream_function
from .unsteady_taylor_hood import follow_taylor_hood
from .wave import Wave


def discretize(shape: Shape, options: Options) -> Surface:
    # Neither method pays for loading the other's libraries.
    if options.method == "SFEM":
        from .fitted import FittedSurface

        return FittedSurface(shape, options)
    from .unfitted import UnfittedSurface

    return UnfittedSurface(shape, options)


def solve(surface: Surface, problem: Problem) -> Flow:
    is_mixed = surface.options.formulation == "Taylor-Hood"
    return (solve_taylor_hood if is_mixed else solve_stream_function)(surface, problem)


def run_manufactured(options: Options) -> dict[str, Any]:
    problem = Manufactured(options.ripple)
    surface = discretize(problem.shape, options)
    flow = solve(surface, problem)
    return {
        "cells": surface.mesh.ne or surface.mesh.GetNE(ng.BND),
        "unknowns": flow.unknowns,
        "iterations": flow.iterations,
        "errors": measure_errors(surface, problem, flow),
    }


def run_point_force(options: Options) -> dict[str, Any]:
    from .fitted import FittedSurface

    problem = PointForce(options.point_force)
    surface = FittedSurface(problem.shape, options)
    flow = solve(surface, problem)
    if options.samples:
        np.save(options.samples, surface.samples(flow.velocity))
    return {"unknowns": flow.unknowns, "iterations": flow.iterations}


def run_wave(options: Options) -> dict[str, Any]:
    from .fitted import FittedSurface

    wave = Wave(options.wave)
    surface = FittedSurface(wave.shape, options)
    is_mixed = options.formulation == "Taylor-Hood"
    velocity, unknowns = (follow_taylor_hood if is_mixed else follow_stream_function)(surface, wave)
    exact = wave.curl(wave.laplacian(0, options.end))
    squares = [ng.InnerProduct(u, u) for u in (velocity - exact, exact)]
    error_l2, norm_l2 = map(math.sqrt, surface.integrate(squares, 2 * options.degree + 4))
    return {
        "unknowns": unknowns,
        "errors": {"velocity_l2": error_l2},
        "norms": {"velocity_l2": norm_l2},
        "time": {"steps": options.steps},
    }


def run(options: Options) -> dict[str, Any]:
    ng.SetNumThreads(options.threads)
    ng.SetHeapSize(50 * 10**6)
    with ng.TaskManager():
        if options.wave:
            return run_wave(options)
        return (run_point_force if options.point_force else run_manufactured)(options)


def print_orders(options: Options, n_meshes: int) -> None:
    """Each mesh is √2 times finer than the last. Orders take h from the number of cells."""
    previous = None
    for level in range(n_meshes):
        scale = math.sqrt(2) ** level
        result = run(
            replace(
                options,
                mesh_size=options.mesh_size / scale,
                curvature_safety=options.curvature_safety * scale,
                grading=options.grading / scale,
            )
        )
        if previous is None:
            print(f"{'unknowns':>9}", *(f"{name:>18}" for name in result["errors"]))
        columns = []
        for name, error in result["errors"].items():
            order = ""
            if previous is not None:
                refinement = math.sqrt(result["cells"] / previous["cells"])
                order = f"({math.log(previous['errors'][name] / error, refinement):.2f})"
            columns.append(f"{error:11.2e}{order:>7}")
        print(f"{result['unknowns']:9}", *columns, flush=True)
        previous = result


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m peer", description=__doc__)
    add_options(parser)
    parser.add_argument(
        "--orders",
        type=int,
        nargs="?",
        const=3,
        metavar="MESHES",
        help="print errors and observed orders on ever finer meshes instead",
    )
    arguments = vars(parser.parse_args())
    n_meshes = arguments.pop("orders")
    if n_meshes:
        print_orders(Options(**arguments), n_meshes)
    else:
        print(json.dumps(run(Options(**arguments))))


if __name__ == "__main__":
    main()
