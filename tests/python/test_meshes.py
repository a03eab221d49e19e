"""Flows on meshes with posts and slits, and the arrays that meshes bring."""

import importlib.util
import tempfile
import unittest
import warnings
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from shapes import refuse_warnings, sphere_mesh

import surflow

MOMENT = {"Output/Integrals": "moment = c*z", "Discretization/Accuracy": None}


def grid(n_u, n_v, wraps_u=False, wraps_v=False):
    """The coordinates of the vertices in the unit square, and the quads."""
    m_u, m_v = n_u + (not wraps_u), n_v + (not wraps_v)
    u, v = np.indices((m_u, m_v)).reshape(2, -1)
    i, j = np.indices((n_u, n_v)).reshape(2, -1, 1)
    return u / n_u, v / n_v, (i + [0, 1, 1, 0]) % m_u * m_v + (j + [0, 0, 1, 1]) % m_v


def moment(entries=None, **arguments):
    flow = surflow.Model(MOMENT | (entries or {}), **arguments).solve(force="-y; x; 0")
    return flow.results["integrals"]["moment"]


class Case(unittest.TestCase):
    def setUp(self):
        refuse_warnings()


class Flows(Case):
    def test_a_coarse_post_feels_the_torque_of_couette_flow(self):
        # Gmsh gives a small circle seven edges.
        u, v, quads = grid(7, 4, wraps_u=True)
        vertices = (0.15**v * [np.cos(2 * np.pi * u), np.sin(2 * np.pi * u), 0 * u]).T
        entries = {
            "Problem/Viscosity": 1,
            "Problem/Friction": 0,
            "Boundary edge/Where": "x^2 + y^2 > 0.5",
            "Boundary edge/Velocity": "-y; x; 0",
            "Boundary post/Type": "velocity",
        }
        rims = surflow.Model(entries, mesh=(vertices, quads)).solve().results["boundaries"]
        exact = 4 * np.pi * 0.15**2 / (1 - 0.15**2)
        self.assertAlmostEqual(rims["post"]["torque"][2] / exact, 1, delta=0.01)

    def test_a_coarse_tube_keeps_its_radius_up_to_its_rims(self):
        entries = {"Boundary ends/Type": "slip", "Problem/Force": "-y*cos(pi*z); x*cos(pi*z); 0"}
        for n_around, n_along, tolerance in [(16, 5, 1e-3), (32, 2, 0.01), (100, 1, 3e-3)]:
            u, v, quads = grid(n_around, n_along, wraps_u=True)
            vertices = np.column_stack([np.cos(2 * np.pi * u), np.sin(2 * np.pi * u), 2 * v - 1])
            model = surflow.Model(entries | {"Problem/Viscosity": 1}, mesh=(vertices, quads))
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*torque is uncertain")
                flow = model.solve(friction=1e-6)
            radii = np.hypot(*flow.points.T[:2])
            self.assertLess(np.abs(radii - 1).max(), tolerance)
            self.assertAlmostEqual(flow.velocity([1, 0, 0])[1] * np.pi**2, 1, delta=3 * tolerance)

    def test_open_meshes_of_revolution_turn_freely_within_slipping_rims(self):
        entries = {"Boundary rims/Type": "slip", "Problem/Friction": 1e-8, "Problem/Density": 1}
        u, v, quads = grid(30, 24, wraps_u=True)
        angle = 0.3 + (np.pi / 2 - 0.3) * v
        # The faces are slivers that are long where the band and the annulus are curved.
        for radius, z in ((np.sin(angle), np.cos(angle)), (0.3 + 0.7 * v, 0.6 + 0 * v)):
            around = radius * np.exp(2j * np.pi * u)
            mesh = (np.column_stack([around.real, around.imag, z]), quads)
            flow = surflow.Model(entries, mesh=mesh).solve(force="-1e-8*y; 1e-8*x; 0")
            self.assertAlmostEqual(flow.velocity([0.8, 0, 0.6])[1], 0.8, delta=0.005)

    def test_a_named_plate_of_one_edge_holds_the_film(self):
        u, v, quads = grid(8, 8)
        nodes = [f"{i} {x} {y} 0" for i, (x, y) in enumerate(zip(u, v, strict=True), 1)]
        cells = ["1 2 1 1 41 42", *("3 2 2 1 " + " ".join(map(str, q + 1)) for q in quads)]
        lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat"]
        lines += ["$PhysicalNames", "1", '1 1 "plate"', "$EndPhysicalNames"]
        lines += ["$Nodes", str(len(nodes)), *nodes, "$EndNodes", "$Elements", str(len(cells))]
        lines += [*(f"{i} {cell}" for i, cell in enumerate(cells, 1)), "$EndElements", ""]
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "plate.msh"
            file.write_text("\n".join(lines))
            entries = {"Surface/File": file, "Discretization/Accuracy": 0.02}
            entries |= {"Boundary plate/Type": "velocity", "Boundary edge/Velocity": "1; 0; 0"}
            with self.assertWarnsRegex(surflow.SurflowWarning, "slit open"):
                flow = surflow.Model(entries).solve()
        self.assertAlmostEqual(flow.results["boundaries"]["plate"]["length"], 0.25, delta=1e-6)
        self.assertLess(abs(flow.velocity([0.499, 0.56, 0])).max(), 0.01)

    def test_a_slit_holds_the_film_and_bears_a_jump_of_pressure(self):
        u, v, quads = grid(8, 8)
        vertices = np.column_stack([2 * u - 1, 2 * v - 1, 0 * u])
        is_doubled = (u == 0.5) & (abs(v - 0.5) < 0.25)
        is_right = u[quads].mean(axis=1, keepdims=True) > 0.5
        quads += len(u) * (is_doubled[quads] & is_right)
        entries = {
            "Boundary plate/Where": "max(abs(x), abs(y)) < 0.9",
            "Boundary edge/Velocity": "1; 0; 0",
            "Discretization/Accuracy": 0.02,
        }
        flow = surflow.Model(entries, mesh=(np.vstack([vertices] * 2), quads)).solve()
        self.assertAlmostEqual(flow.results["boundaries"]["plate"]["length"], 2, delta=1e-6)
        beside = [[-1e-3, 0, 0], [1e-3, 0, 0]]
        self.assertLess(abs(flow.velocity(beside)).max(), 0.005)
        before, behind = flow.pressure(beside)
        self.assertGreater(before, 1)
        self.assertAlmostEqual(behind / before, -1, delta=0.05)

    def test_a_region_far_smaller_than_the_cells_drives_its_flow(self):
        u, v, quads = grid(12, 8, wraps_u=True)
        radii = 0.004**v
        lines = [
            f"v {r * np.cos(a)} {r * np.sin(a)} 0"
            for r, a in zip(radii, 2 * np.pi * u, strict=True)
        ]
        lines += ["f " + " ".join(map(str, quad + 1)) for quad in quads]
        lines += ["g spot", "f " + " ".join(map(str, np.flatnonzero(v == 1) + 1))]
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "disc.obj"
            file.write_text("\n".join(lines))
            entries = {
                "Surface/File": file,
                "Data spot/Array": "spot",
                "Boundary edge/Type": "velocity",
                "Problem/Viscosity": 1,
                "Problem/Friction": 0,
                "Discretization/Accuracy": 0.01,
            }
            flow = surflow.Model(entries).solve(force="spot; 0; 0")
        # The rim bears the whole force, which is the area of the spot's twelve-gon.
        area = 3 * 0.004**2
        force = flow.results["boundaries"]["edge"]["force"][0]
        self.assertAlmostEqual(force / area, 1, delta=0.02)


class Arrays(Case):
    def test_data_that_fit_faces_and_vertices_must_say_which(self):
        u, v, quads = grid(32, 16, wraps_u=True, wraps_v=True)
        r, angle = 1 + 0.5 * np.cos(2 * np.pi * v), 2 * np.pi * u
        vertices = np.column_stack(
            [r * np.cos(angle), r * np.sin(angle), 0.5 * np.sin(2 * np.pi * v)]
        )
        mesh, z = (vertices, np.random.default_rng(0).permutation(quads)), vertices[:, 2]
        with self.assertRaisesRegex(surflow.InputError, '{"faces": values}'):
            surflow.Model(mesh=mesh, data={"c": z})
        # The area is 2 π², and the mean of z² is 1/8.
        for values in ({"vertices": z}, {"faces": z[mesh[1]].mean(axis=1)}):
            ratio = moment(mesh=mesh, data={"c": values}) / (np.pi**2 / 4)
            self.assertAlmostEqual(ratio, 1, delta=0.03)

    def test_a_mesh_brings_its_attributes_and_colours(self):
        vertices, faces = sphere_mesh()
        colours = 100 + np.outer(vertices[faces].mean(axis=1)[:, 2], [0, 1, 0, 0])
        mesh = SimpleNamespace(
            vertices=vertices,
            faces=faces,
            vertex_attributes={"myosin": vertices[:, 2], "name": ["a"] * len(vertices)},
            visual=SimpleNamespace(kind="face", face_colors=colours),
        )
        for array in ("myosin", "green"):
            self.assertAlmostEqual(
                moment({"Data c/Array": array}, mesh=mesh), 4 * np.pi / 3, delta=0.04
            )
        with self.assertRaisesRegex(surflow.InputError, "'myosin', 'red', 'green', 'blue'"):
            moment({"Data c/Array": "actin"}, mesh=mesh)

    @unittest.skipUnless(importlib.util.find_spec("pyvista"), "scripts/test-pip installs it")
    def test_meshes_of_pyvista_bring_their_arrays_and_curved_cells(self):
        import pyvista

        sphere = pyvista.Icosphere(nsub=3)
        coarse = pyvista.Icosphere(nsub=1)
        corners = coarse.points[coarse.regular_faces]
        nodes = np.hstack([corners, corners + np.roll(corners, -1, axis=1)]).reshape(-1, 3)
        nodes, cells = np.unique(nodes, axis=0, return_inverse=True)
        curved = pyvista.UnstructuredGrid(
            {pyvista.CellType.QUADRATIC_TRIANGLE: cells.reshape(-1, 6)},
            nodes / np.linalg.norm(nodes, axis=1, keepdims=True),
        )
        for mesh in (sphere, sphere.strip(), curved):
            mesh["myosin"] = mesh.points[:, 2]
            for result in (
                moment({"Data c/Array": "myosin"}, mesh=mesh),
                moment(mesh=mesh, data={"c": mesh["myosin"]}),
            ):
                self.assertAlmostEqual(result, 4 * np.pi / 3, delta=0.04)


if __name__ == "__main__":
    unittest.main()
