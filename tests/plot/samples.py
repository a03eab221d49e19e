"""Output folders made from closed forms."""

import json
from dataclasses import replace

import numpy as np

from surflow_plot.arrays import normalized
from surflow_plot.surface import lattice
from surflow_plot.vtu import Cells


def sphere(u, v):
    return np.stack([np.sin(v / 2) * np.cos(u), np.sin(v / 2) * np.sin(u), -np.cos(v / 2)], -1)


def torus(u, v):
    ring = 1 + 0.4 * np.cos(v)
    return np.stack([ring * np.cos(u), ring * np.sin(u), 0.4 * np.sin(v)], -1)


def rotation(points, normal):
    return np.cross([0, 0, 1], points)


def piece(shape, flow=rotation, n=12, degree=3, triangular=False):
    """n × n cells over the parameters (u, v) in [0, 2π]², or twice as many triangles."""
    unit = lattice(degree, triangular) / degree
    cells = [unit, 1 - unit] if triangular else [unit]
    parameters = np.concatenate([lattice(n - 1, False)[:, None] + cell for cell in cells])
    u, v = np.clip(2 * np.pi / n * parameters, 1e-7, 2 * np.pi - 1e-7).transpose(2, 0, 1)
    points = shape(u, v)
    normal = normalized(np.cross(shape(u + 1e-7, v) - points, shape(u, v + 1e-7) - points) * 1e14)
    velocity = flow(points, normal)
    fields = {"velocity": velocity.astype("f4"), "normal": normal.astype("f4")}
    return Cells(triangular, degree, points, fields)


def changed(piece, points=None, **fields):
    """A scalar field needs no axis for its component."""
    fields = {name: np.atleast_3d(values) for name, values in fields.items()}
    points = piece.points if points is None else points
    return replace(piece, points=points, fields=piece.fields | fields)


def index_text(piece, sources):
    arrays = "".join(f'<PDataArray Name="{name}"/>' for name in piece.fields)
    pieces = "".join(f'<Piece Source="{source}"/>' for source in sources)
    return f"<V><PPointData>{arrays}</PPointData>{pieces}</V>"


def write_piece(path, piece, cells):
    """As surflow 0.1.0 did. Tests of today's files run the program."""
    arrays = {"points": piece.points[cells]}
    arrays |= {name: values[cells].astype("f4") for name, values in piece.fields.items()}
    n_cells, n_nodes, _ = arrays["points"].shape
    arrays["types"] = np.full(n_cells, 69 if piece.is_triangular else 70, "u1")
    header = '<VTKFile byte_order="LittleEndian"><UnstructuredGrid>'
    header += f'<Piece NumberOfPoints="{n_cells * n_nodes}" NumberOfCells="{n_cells}">'
    data = b""
    for name, array in arrays.items():
        kind = {8: "Float64", 4: "Float32", 1: "UInt8"}[array.itemsize]
        size = np.atleast_3d(array).shape[2]
        tag = f'<DataArray type="{kind}" Name="{name}" NumberOfComponents="{size}"'
        tag += f' offset="{len(data)}"/>'
        header += f"<PointData>{tag}</PointData>" if name in piece.fields else tag
        data += array.nbytes.to_bytes(8, "little") + array.tobytes()
    header += '</Piece></UnstructuredGrid><AppendedData encoding="raw">\n_'
    path.write_bytes(header.encode() + data)


def write_solution(directory, piece, name="s"):
    """Two pieces. Returns the entry of results.json."""
    directory.mkdir(parents=True, exist_ok=True)
    sources = [f"{name}.{rank}.vtu" for rank in range(2)]
    for rank, source in enumerate(sources):
        write_piece(directory / source, piece, np.s_[rank::2])
    (directory / f"{name}.pvtu").write_text(index_text(piece, sources))
    return {"surface": f"{name}.pvtu"}


def write_series(directory, piece, times, state, number=1, ranks=lambda t: 2):
    """state(points, t) gives the velocity and the scalars. Returns the entry of results.json."""
    folder, stem = directory / "solution", f"run-{number:03}"
    folder.mkdir(parents=True, exist_ok=True)
    entries = ""
    for n, t in enumerate(times):
        velocity, scalars = state(piece.points, t)
        now = changed(piece, velocity=velocity, **scalars)
        name = f"{stem}-surface-{n:04}"
        sources = [f"{name}.{rank}.vtu" for rank in range(ranks(t))]
        for rank, source in enumerate(sources):
            write_piece(folder / source, now, np.s_[rank :: ranks(t)])
        (folder / f"{name}.pvtu").write_text(index_text(now, sources))
        entries += f'<DataSet timestep="{t}" file="{name}.pvtu"/>'
    (folder / f"{stem}.pvd").write_text(f"<V><Collection>{entries}</Collection></V>")
    return {"surface": f"solution/{name}.pvtu", "series": f"solution/{stem}.pvd"}


def write_history(directory, t, number=1, **columns):
    """Returns the entry of results.json."""
    columns = {"t": t, "step_size": np.diff(t, prepend=t[0])} | columns
    name = f"history/run-{number:03}.csv"
    (directory / "history").mkdir(parents=True, exist_ok=True)
    table = np.column_stack(np.broadcast_arrays(*columns.values()))
    np.savetxt(directory / name, table, "%.17g", ",", header=",".join(columns), comments="")
    return {"end": float(t[-1]), "steps": len(t) - 1, "history": name}


def run(method="SFEM", formulation="Taylor-Hood", degree=2, refinements=0, **changes):
    """A run whose errors fall with the optimal orders."""
    h = 0.3 / 2**refinements
    size = (30 if method == "TraceFEM" else 1) * h**degree
    gain = 1 if formulation == "Taylor-Hood" else h
    unknowns = round(200 * (degree + 1) ** 2 / h**2 * (1 if formulation == "Taylor-Hood" else 0.8))
    return {
        "method": method,
        "formulation": formulation,
        "degree": degree,
        "refinements": refinements,
        "sweep": {},
        "mesh": {"cells": 100 * 4**refinements, "h": h},
        "unknowns": unknowns,
        "unknowns_total": 2 * unknowns,
        "solver": {"iterations": 9},
        "norms": {"velocity_l2": 1, "divergence_l2": size, "normal_velocity_l2": size * h},
        "errors": {
            "velocity_l2": size * h,
            "velocity_h1": size,
            "pressure_l2": size * gain,
            "pressure_h1": size * gain / h,
        },
        "vortices": [],
        "seconds": {"total": 1e-5 * unknowns},
    } | changes


def write_results(directory, runs, **more):
    directory.mkdir(parents=True, exist_ok=True)
    numbered = [run | {"run": n + 1} for n, run in enumerate(runs)]
    (directory / "results.json").write_text(json.dumps({"format": 1, "runs": numbered} | more))
