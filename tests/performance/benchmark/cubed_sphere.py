"""An even mesh of the unit sphere, as the peer has one in its rings."""

import itertools
import math
from pathlib import Path


def write_cubed_sphere(cells_per_side: int, file: Path) -> None:
    """Splits each face of a cube at equal angles, and writes the quads as an OBJ file."""
    n = cells_per_side
    numbers: dict[tuple[int, ...], int] = {}
    faces = []
    for axis, side, i, j in itertools.product(range(3), (0, n), range(n), range(n)):
        nodes = [(side, i + a, j + b) for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))]
        quad = [numbers.setdefault(node[axis:] + node[:axis], len(numbers) + 1) for node in nodes]
        faces.append("f " + " ".join(map(str, quad if side else quad[::-1])))
    vertices = []
    for node in numbers:
        point = [math.tan(math.pi / 4 * (2 * index / n - 1)) for index in node]
        vertices.append("v " + " ".join(repr(x / math.hypot(*point)) for x in point))
    file.write_text("\n".join([*vertices, *faces, ""]))
