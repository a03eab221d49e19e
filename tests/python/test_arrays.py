"""Meshes, images and data as arrays, and as objects of other packages."""

import importlib.util
import unittest

import numpy as np
from shapes import SPHERE, error, on_sphere, refuse_warnings, rise, sphere_mesh, twist

import surflow

POINTS = on_sphere(100)
VERTICES, FACES = sphere_mesh()
CORTEX = {"Problem/Dilational viscosity": 2, "Problem/Tension": "myosin"}


class Case(unittest.TestCase):
    def setUp(self):
        refuse_warnings()

    def assert_rises(self, **arguments):
        flow = surflow.Model(CORTEX, **arguments).solve()
        self.assertLess(error(flow.velocity(POINTS), rise(POINTS) / 5), 0.01)
        return flow


class Meshes(Case):
    def test_any_dtype_and_memory_order_give_one_flow(self):
        vertices = VERTICES.astype(np.float32)
        first = self.assert_rises(mesh=(vertices, FACES), data={"myosin": vertices[:, 2]})
        padded = np.column_stack([np.full(len(FACES), 3), FACES]).ravel()
        for mesh in (
            (np.asfortranarray(vertices, ">f8"), np.asfortranarray(FACES, np.uint16)),
            (vertices.repeat(2, axis=0)[::2], FACES.astype(float)),
            (vertices.tolist(), FACES.tolist()),
            (vertices.astype(np.longdouble), padded),
            (vertices, padded.reshape(-1, 4)),
        ):
            flow = self.assert_rises(mesh=mesh, data={"myosin": vertices[:, 2:].astype(">f8")})
            self.assertEqual(flow.results["norms"], first.results["norms"])

    def test_data_lie_on_faces_or_at_points_and_may_have_gaps(self):
        cloud = on_sphere(3000)
        masked = np.ma.masked_array(VERTICES[:, 2].copy())
        masked[::7] = 1e9
        masked[::7] = np.ma.masked
        for values in (VERTICES[FACES].mean(axis=1)[:, 2], (cloud, cloud[:, 2]), masked):
            self.assert_rises(mesh=(VERTICES, FACES), data={"myosin": values})

    def test_vectors_drive_a_flow_on_a_level_set(self):
        entries = SPHERE | {"Problem/Force": "v_x; v_y; v_z"}
        flow = surflow.Model(entries, data={"v": (VERTICES, twist(VERTICES))}).solve()
        self.assertLess(error(flow.velocity(POINTS), twist(POINTS) / 3), 0.01)

    def test_an_open_mesh_is_held_at_its_rim(self):
        faces = FACES[VERTICES[FACES][:, :, 2].max(axis=1) < 0.6]
        with self.assertWarnsRegex(surflow.SurflowWarning, "held at rest"):
            flow = surflow.Model(mesh=(VERTICES, faces)).solve(force=twist)
        self.assertEqual(flow.results["surface"]["rims"], 1)


class Images(Case):
    SPACING = (0.12, 0.08, 0.06)
    CENTRE = np.array([1.4, 1.6, 1.8])

    def setUp(self):
        super().setUp()
        z, y, x = np.indices((30, 40, 48)) * np.reshape(self.SPACING, (3, 1, 1, 1))
        self.offsets = np.stack([x, y, z], axis=-1) - self.CENTRE
        self.mask = np.linalg.norm(self.offsets, axis=-1) < 1

    def test_the_axes_and_the_spacing_are_z_y_x(self):
        labels = np.asfortranarray(7 * self.mask, ">u2")
        for image, entries in ((self.mask, {}), (labels, {"Surface/Label": 7})):
            data = {"myosin": self.offsets[..., 2]}
            flow = surflow.Model(
                CORTEX | entries, image=image, spacing=self.SPACING, data=data
            ).solve()
            self.assertAlmostEqual(flow.results["surface"]["area"] / (4 * np.pi), 1, delta=0.01)
            self.assertLess(error(flow.velocity(POINTS + self.CENTRE), rise(POINTS) / 5), 0.03)

    def test_data_may_be_missing_outside_the_cell(self):
        data = {"myosin": np.where(self.mask, self.offsets[..., 2], np.nan)}
        flow = surflow.Model(CORTEX, image=self.mask, spacing=self.SPACING, data=data).solve()
        # The values come from half a voxel within.
        self.assertLess(error(flow.velocity(POINTS + self.CENTRE), rise(POINTS) / 5), 0.08)

    def layer(self, width):
        """A tension z in a layer around the surface, whose width is a standard deviation."""
        radii = np.linalg.norm(self.offsets, axis=-1)
        return self.offsets[..., 2] / radii * np.exp(-(((radii - 1) / width) ** 2) / 2)

    def velocity_of(self, myosin, entries=None):
        model = surflow.Model(
            CORTEX | (entries or {}), image=self.mask, spacing=self.SPACING, data={"myosin": myosin}
        )
        return model.solve().velocity(POINTS + self.CENTRE)

    def test_scattered_missing_voxels_do_not_lower_a_layer(self):
        myosin = self.layer(0.16)
        myosin[np.random.default_rng(0).random(myosin.shape) < 0.05] = np.nan
        self.assertLess(error(self.velocity_of(myosin), rise(POINTS) / 5), 0.03)

    def test_a_thin_layer_is_summed_and_a_halved_one_gets_a_warning(self):
        thin, right = self.velocity_of(self.layer(0.06)), rise(POINTS) / 5
        self.assertLess(error(thin / np.linalg.norm(thin), right / np.linalg.norm(right)), 0.03)
        with self.assertWarnsRegex(surflow.SurflowWarning, "Data myosin/Thickness"):
            self.velocity_of(np.where(self.mask, self.layer(0.13), np.nan))
        mean = self.velocity_of(self.layer(0.06), {"Data myosin/Thickness": 0.6})
        self.assertLess(error(mean, np.sqrt(2 * np.pi) * 0.1 * rise(POINTS) / 5), 0.03)

    def test_a_missing_spacing_gets_a_warning(self):
        with self.assertWarnsRegex(surflow.SurflowWarning, "cubes of edge 1"):
            surflow.Model(image=self.mask).solve(force=(0, 0, "x"))


class Refusals(Case):
    def test_each_fault_gets_an_input_error_that_names_it(self):
        mesh, image = (VERTICES, FACES), np.zeros((9, 9, 9))
        faults = {
            "numbered from 0": {"mesh": (VERTICES, FACES + 1)},
            "vertices -1": {"mesh": (VERTICES, FACES - 1)},
            "whole numbers": {"mesh": (VERTICES, FACES + 0.5)},
            "three corners": {"mesh": (VERTICES, FACES[:, :2])},
            "\\(n, 3\\)": {"mesh": (VERTICES.T, FACES)},
            "finite": {"mesh": (VERTICES * np.nan, FACES)},
            "real numbers": {"mesh": (VERTICES + 1j, FACES)},
            "Surface/File": {"mesh": "cell.stl"},
            "800 vertices": {"mesh": mesh, "data": {"c": np.ones(5)}},
            "cannot use the name": {"mesh": mesh, "data": {"my data": VERTICES}},
            "both give": {"mesh": mesh, "image": image},
            "Voxel spacing": {
                "image": image,
                "spacing": 1,
                "entries": {"Surface/Voxel spacing": (1, 2, 3)},
            },
            "three axes": {"image": image[0]},
            "image=": {"image": image, "spacing": 1},
            "above 0": {"image": image, "spacing": (1, 1)},
            "and the image": {"image": image, "data": {"c": image[1:]}},
            "the pair": {"entries": SPHERE, "data": {"c": np.ones(5)}},
        }
        for text, arguments in faults.items():
            with self.subTest(text), self.assertRaisesRegex(surflow.InputError, text):
                surflow.Model(**arguments)


@unittest.skipUnless(importlib.util.find_spec("pyvista"), "scripts/test-pip installs these")
class OtherPackages(Case):
    def test_trimesh(self):
        import trimesh

        mesh = trimesh.creation.icosphere(3)
        self.assert_rises(mesh=mesh, data={"myosin": mesh.vertices[:, 2]})

    def test_surfaces_and_volumes_of_pyvista(self):
        import pyvista

        sphere = pyvista.Icosphere(nsub=3)
        ball = pyvista.PolyData(np.vstack([0.5 * POINTS, VERTICES])).delaunay_3d(offset=50)
        for mesh in (sphere, sphere.strip(), ball):
            self.assert_rises(mesh=mesh, data={"myosin": mesh.points[:, 2]})

    def test_an_image_of_pyvista_keeps_its_place(self):
        import pyvista

        image = pyvista.ImageData(
            dimensions=(50, 40, 30), spacing=(0.06, 0.08, 0.1), origin=(-1.5,) * 3
        )
        image["distance"] = np.linalg.norm(image.points, axis=1) - 1
        self.assert_rises(image=image, data={"myosin": lambda p: p[:, 2]})

    def test_a_flow_becomes_a_closed_surface_with_its_fields(self):
        surface = surflow.Model(SPHERE).solve(force=twist).to_pyvista()
        self.assertEqual(surface.n_open_edges, 0)
        self.assertAlmostEqual(surface.area / (4 * np.pi), 1, delta=0.005)
        self.assertLess(error(surface["velocity"], twist(surface.points) / 3), 1e-3)
        self.assertEqual(surface["pressure"].shape, (surface.n_points,))


if __name__ == "__main__":
    unittest.main()
