#!/usr/bin/env python3
"""Writes the mesh and the images of the examples into the folder of this script."""

import gzip
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy.spatial import ConvexHull


def spiral_points(n: int) -> NDArray[np.float64]:
    """Evenly spread points on the unit sphere."""
    z = 1 - (2 * np.arange(n) + 1) / n
    angle = np.pi * (3 - np.sqrt(5)) * np.arange(n)
    r = np.sqrt(1 - z**2)
    return np.column_stack([r * np.cos(angle), r * np.sin(angle), z])


def write_vesicle(file: Path) -> None:
    """A pear-shaped vesicle, 12 micrometres long, in 1,200 triangles."""
    points = spiral_points(602)
    triangles = ConvexHull(points).simplices.copy()
    inward = np.linalg.det(points[triangles]) < 0
    triangles[inward] = triangles[inward, ::-1]
    z = points[:, 2]
    width = 3.2 - 0.9 * z + 1.2 * z**2
    vertices = points * np.column_stack([width, width, np.full_like(z, 6)])
    lines = [f"v {x:.5f} {y:.5f} {z:.5f}" for x, y, z in vertices]
    lines += [f"f {a} {b} {c}" for a, b, c in triangles + 1]
    file.write_text("\n".join(lines) + "\n")


def write_dividing_cell(file: Path) -> None:
    """A segmented stack of a cell with a furrow, with slices twice as far apart as pixels."""
    spacing = np.array([0.25, 0.25, 0.5])
    shape = np.array([96, 56, 28])
    origin = -spacing * (shape - 1) / 2
    x, y, z = np.meshgrid(*(origin[i] + spacing[i] * np.arange(shape[i]) for i in range(3)))
    # Cassini's oval: the product of the distances to the foci at x = -7 and x = 7 is constant.
    mask = np.hypot(x - 7, np.hypot(y, z)) * np.hypot(x + 7, np.hypot(y, z)) < 7.9**2
    header = (
        "NRRD0004\ntype: uchar\ndimension: 3\nencoding: gzip\n"
        f"sizes: {' '.join(map(str, shape))}\nspace dimension: 3\n"
        f"space directions: ({spacing[0]},0,0) (0,{spacing[1]},0) (0,0,{spacing[2]})\n"
        f"space origin: ({','.join(map(str, origin))})\n\n"
    )
    voxels = mask.astype(np.uint8).transpose(2, 0, 1).tobytes()
    file.write_bytes(header.encode() + gzip.compress(voxels, mtime=0))


def write_stained_cell(file: Path) -> None:
    """An ellipsoid with the half-axes 12, 8 and 7 micrometres, as ImageJ saves two channels.

    The first is a membrane stain with a small gap, and the second myosin in a ring and a patch.
    """
    spacing = np.array([0.4, 0.4, 0.7])
    shape = np.array([76, 56, 30])
    grid = np.meshgrid(*(spacing[i] * np.arange(shape[i]) for i in range(3)), indexing="ij")
    x, y, z = (axis - centre for axis, centre in zip(grid, (15, 11, 10), strict=True))
    radius = np.sqrt((x / 12) ** 2 + (y / 8) ** 2 + (z / 7) ** 2) + 1e-9
    slope = np.sqrt((x / 12**2) ** 2 + (y / 8**2) ** 2 + (z / 7**2) ** 2) / radius + 1e-9
    layer = np.exp(-(((radius - 1) / slope / 0.8) ** 2) / 2)
    gap = np.exp(-(x**2 + (y + 8) ** 2 + z**2) / 3)
    myosin = 0.7 * np.exp(-((x - 2) ** 2) / 18) + np.exp(-((x + 6) ** 2 + y**2 + (z - 6) ** 2) / 18)
    chance = np.random.default_rng(1)
    channels = [chance.poisson(4 + 50 * layer * (1 - gap)), chance.poisson(150 * layer * myosin)]
    pages = [
        Image.fromarray(channel[:, :, k].T.astype(np.uint8))
        for k in range(shape[2])
        for channel in channels
    ]
    pages[0].save(
        file,
        save_all=True,
        append_images=pages[1:],
        compression="tiff_adobe_deflate",
        resolution=float(1 / spacing[0]),
        description=f"ImageJ=1.54\nimages={len(pages)}\nchannels=2\nslices={shape[2]}\n"
        f"hyperstack=true\nunit=micron\nspacing={spacing[2]}\n",
    )


if __name__ == "__main__":
    folder = Path(__file__).parent
    write_vesicle(folder / "vesicle.obj")
    write_dividing_cell(folder / "dividing_cell.nrrd")
    write_stained_cell(folder / "stained_cell.tif")
