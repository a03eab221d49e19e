"""Stained layers, signals that are no layers, and the automatic smoothing of data."""

import unittest

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.special import ndtr
from shapes import SPHERE, error, on_sphere, refuse_warnings, sphere_mesh
from stack_study import TOLERANCE, flow_error
from stacks import Cell

import surflow

POINTS = on_sphere(400)
# A unit sphere in a stack whose slices are twice as far apart as its pixels.
SPACING = np.array([0.08, 0.04, 0.04])
CENTRE = np.array([1.41, 1.43, 1.46])
Z, Y, X = (np.indices((37, 72, 72)).T * SPACING - CENTRE[::-1]).T
RADIUS = np.sqrt(X**2 + Y**2 + Z**2)
CELL = RADIUS < 1


def layer(width):
    return np.exp(-(((RADIUS - 1) / width) ** 2) / 2)


def blurred(dye):
    return gaussian_filter(dye, np.array([0.07, 0.03, 0.03]) / SPACING)


def read(signals, entries=None, mask=CELL):
    """The values that each signal gives at the points."""
    data = {f"s{i}": signal for i, signal in enumerate(signals)}
    model = surflow.Model(entries, image=mask, spacing=SPACING, data=data)
    flow = model.solve(force=(0, 0, "x"))
    return [flow.field(name, POINTS + CENTRE) for name in data]


class Case(unittest.TestCase):
    def setUp(self):
        refuse_warnings()


class Layers(Case):
    def test_blur_background_and_cytoplasm_are_no_pattern(self):
        dye = layer(0.05)
        cytoplasm = 0.4 * ndtr((1 - RADIUS) / 0.05)
        plain, offset, filled, polar = read(
            [blurred(dye), 1e-6 * blurred(dye) - 1e-4, blurred(dye + cytoplasm) + 3]
            + [blurred(dye * (1 + 0.2 * X / RADIUS))]
        )
        # The layer keeps its sum under the blur, and so its peak falls as its width grows.
        peaks = 0.05 / np.sqrt(0.05**2 + 0.03**2 + (0.07**2 - 0.03**2) * POINTS[:, 2] ** 2)
        self.assertGreater(np.ptp(peaks), 0.25)
        for values in (plain, 1e6 * offset, filled):
            self.assertLess(error(values, np.full(len(POINTS), peaks.mean())), 0.02)
            self.assertLess(values.std() / values.mean(), 0.01)
        self.assertLess(error(polar / polar.mean() - 1, 0.2 * POINTS[:, 0]), 0.05)

    def test_a_ring_on_a_bright_cytoplasm_is_found(self):
        ring = np.exp(-((X / 0.2) ** 2))
        (values,) = read([layer(0.07) * ring + 0.4 * ndtr((1 - RADIUS) / 0.07)])
        self.assertLess(np.abs(values - np.exp(-((POINTS[:, 0] / 0.2) ** 2))).max(), 0.1)

    def test_a_nucleus_beneath_the_layer_is_no_pattern(self):
        # At the poles, it lies five standard deviations of the blurred layer beneath that.
        nucleus = ndtr((0.6 - RADIUS) / 0.04)
        dye = layer(0.04) + 0.3 * ndtr((1 - RADIUS) / 0.04)
        for values in read([blurred(dye + brightness * nucleus) for brightness in (1, -0.3)]):
            self.assertLess(values.std() / values.mean(), 0.015)
        with self.assertWarnsRegex(surflow.SurflowWarning, "within the blur"):
            read([blurred(dye + 2 * ndtr((0.72 - RADIUS) / 0.04))])

    def test_the_surface_may_lie_beside_the_layer(self):
        larger = np.sqrt((X - 0.04) ** 2 + Y**2 + Z**2) < 1.1
        (values,) = read([layer(0.06)], mask=larger)
        self.assertLess(np.abs(values - 1).max(), 0.04)

    def test_a_stack_may_end_close_to_the_layer(self):
        (values,) = read([(layer(0.07) + 2)[:33]], mask=CELL[:33])
        self.assertLess(np.abs(values - 1).max(), 0.03)

    def test_a_signal_that_is_no_layer_is_read_at_the_surface(self):
        x, _, z = POINTS.T
        noise = np.random.default_rng(0).normal(size=X.shape)
        signals = [5 + Z, np.exp(-4 * Z**2), 2 + np.sin(5 * X), 5 + 0.3 * noise]
        right = [5 + z, np.exp(-4 * z**2), 2 + np.sin(5 * x), 5 + 0 * z]
        for values, exact in zip(read(signals), right, strict=True):
            self.assertLess(error(values, exact), 0.01)

    def test_the_edge_of_a_cytoplasm_is_no_layer(self):
        for signal in (blurred(1.0 * CELL), 1.0 * CELL, CELL * RADIUS**2):
            with self.assertWarnsRegex(surflow.SurflowWarning, "They show no layer"):
                (values,) = read([signal])
            self.assertAlmostEqual(values.mean(), 0.5, delta=0.06)

    def test_a_given_thickness_gives_the_mean_with_the_background(self):
        (values,) = read([layer(0.07) + 2], {"Data s0/Thickness": 0.6})
        self.assertLess(np.abs(values - 2 - np.sqrt(2 * np.pi) * 0.07 / 0.6).max(), 0.005)


class Stacks(unittest.TestCase):
    def test_random_stacks_give_the_flow_of_their_formulas(self):
        for seed in (1, 3, 5):
            with self.subTest(seed):
                self.assertLess(flow_error(Cell(seed)), TOLERANCE)

    def test_a_membrane_barely_above_its_cytoplasm_gives_a_surface(self):
        self.assertLess(flow_error(Cell(80)), TOLERANCE)
        filled = np.random.default_rng(0).poisson(10 + 100 * blurred(1.0 * CELL))
        with self.assertRaisesRegex(surflow.InputError, "no hollow shell"):
            surflow.Model({"Surface/Walls": "middle"}, image=filled, spacing=SPACING)


class Smoothing(Case):
    def fields(self, data, points, **arguments):
        flow = surflow.Model(data=data, **arguments).solve(force=(0, 0, "x"))
        return np.array([flow.field(name, points) for name in data])

    def test_a_noisy_ring_keeps_its_height_for_any_seed(self):
        cloud = on_sphere(20000)
        angles = np.linspace(0, 2 * np.pi, 60)
        equator = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
        ring = np.exp(-((cloud[:, 2] / 0.08) ** 2))
        noises = np.random.default_rng(0).normal(0, 0.3, (4, len(cloud)))
        data = {f"s{i}": (cloud, ring + noise) for i, noise in enumerate(noises)}
        heights = self.fields(data, equator, entries=SPHERE).mean(axis=1)
        self.assertGreater(heights.min(), 0.85)
        self.assertLess(np.ptp(heights), 0.06)

    def test_a_narrow_peak_without_noise_keeps_its_height(self):
        cloud = on_sphere(100_000)
        peak = np.exp(-((cloud - [1, 0, 0]) ** 2).sum(axis=1) / 0.03**2)
        model = surflow.Model(SPHERE | {"Output/Integrals": "a = s^2"}, data={"s": (cloud, peak)})
        square = model.solve(force=(0, "s", 0)).results["integrals"]["a"]
        self.assertAlmostEqual(square / (np.pi * 0.03**2 / 2), 1, delta=0.02)

    def test_a_dense_cluster_does_not_outweigh_the_rest_of_a_cloud(self):
        cluster = 0.15 * on_sphere(3000) + [0, 0, 1]
        cloud = np.vstack([on_sphere(500), cluster / np.linalg.norm(cluster, axis=1)[:, None]])
        (values,) = self.fields({"s": (cloud, cloud[:, 0] * cloud[:, 1])}, POINTS, entries=SPHERE)
        self.assertLess(np.abs(values - POINTS[:, 0] * POINTS[:, 1]).max(), 0.02)

    def test_repeated_vertices_do_not_turn_noise_into_detail(self):
        vertices, faces = sphere_mesh(3000)
        values = vertices[:, 2] + np.random.default_rng(0).normal(0, 0.3, len(vertices))
        data = {"s": (vertices[faces.ravel()], values[faces.ravel()])}
        self.assertLess(error(self.fields(data, POINTS, entries=SPHERE)[0], POINTS[:, 2]), 0.1)


if __name__ == "__main__":
    unittest.main()
