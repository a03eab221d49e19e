"""Compares the flows from random synthetic stacks with those from the formulas that made them.

The error is that of the velocity in the L2 norm, after one common factor, which stands for the
stain's unknown brightness. Run it with the package on PYTHONPATH.

Exits with 1 if a stack with close slices misses the tolerance, or too many of all do.
"""

import argparse
import sys

import numpy as np
from shapes import error
from stacks import Cell

import surflow

TOLERANCE = 0.05
# With slices further apart than so many micrometres, a mask or a dim stain may not fix the shape.
CLOSE_SLICES = 0.7
MOST_MISSED = 0.06
FILM = {"Problem/Viscosity": 1, "Problem/Dilational viscosity": 1, "Problem/Friction": 0.02}


def flow_error(cell):
    definitions = dict(zip("XYZ", map("{} - {}".format, "xyz", cell.centre), strict=True))
    definitions |= cell.definitions()
    formulas = {
        "Definitions": "; ".join(f"{name} = {text}" for name, text in definitions.items()),
        "Surface/Level set": "shape",
        "Surface/Bounding box": "; ".join(map(str, [0, 0, 0, *cell.shape * cell.voxel])),
    }
    points = cell.points(2000)
    exact = surflow.Model(FILM | formulas | {"Problem/Tension": "cortex"}).solve().velocity(points)

    stack = cell.stack().T
    entries = FILM | {"Problem/Tension": "myosin"}
    if cell.surface == "stain":
        entries["Surface/Walls"] = "middle"
    image = stack if cell.surface == "stain" else cell.mask().T
    model = surflow.Model(entries, image=image, spacing=cell.voxel[::-1], data={"myosin": stack})
    found = model.solve().velocity(points)
    return error(found * np.vdot(found, exact) / np.vdot(found, found), exact)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(190))
    errors, missed = [], []
    for seed in parser.parse_args().seeds:
        cell = Cell(seed)
        errors.append(flow_error(cell))
        missed += [cell] if errors[-1] >= TOLERANCE else []
        print(f"{seed:3} {cell}  error {errors[-1]:.1%}", flush=True)
    print(f"The median error is {np.median(errors):.1%}, and the largest {max(errors):.1%}.")
    print(f"{sum(e < TOLERANCE for e in errors)} of {len(errors)} are within {TOLERANCE:.0%}.")
    too_many = len(missed) > MOST_MISSED * len(errors)
    return int(too_many or any(cell.voxel[2] <= CLOSE_SLICES for cell in missed))


if __name__ == "__main__":
    sys.exit(main())
