"""What is easily missed or made up: narrow peaks, the torques of voxels, and slips in units."""

import unittest

import numpy as np
from shapes import SPHERE, error, on_sphere, refuse_warnings, rise, sphere_mesh, twist

import surflow

POINTS = on_sphere(200)


def peak_at(place, width):
    return lambda points: np.exp(-((points - place) ** 2).sum(axis=1) / width**2) / width**2


class Peaks(unittest.TestCase):
    def setUp(self):
        refuse_warnings()

    def test_a_peak_in_a_function_acts_as_in_a_formula(self):
        width, peak = 0.001, peak_at([-0.28, 0, 0.96], 0.001)
        formula = f"-y*z; x*z + exp(-((x + 0.28)^2 + y^2 + (z - 0.96)^2)/{width}^2)/{width}^2; 0"
        flows = [
            surflow.Model(SPHERE).solve(force=force).velocity(POINTS)
            for force in (formula, lambda p: twist(p) + np.outer(peak(p), [0, 1, 0]))
        ]
        self.assertLess(error(*flows), 2e-3)

    def test_the_estimate_sees_a_weak_peak_anywhere(self):
        random = np.random.default_rng(0)
        model = surflow.Model(SPHERE | {"Discretization/Accuracy": None})

        def estimate(force):
            return model.solve(force=force).results["estimate"]["velocity_l2"]

        self.assertLess(estimate(twist), 1e-4)
        for place in random.normal(size=(12, 3)):
            place /= np.linalg.norm(place)
            along = np.cross(place, [0, 0, 1]) / np.hypot(*place[:2])
            peak = peak_at(place, 0.001)
            # Its flow has the norm 0.001 · 1.25.
            found = estimate(lambda p, f=peak, d=along: twist(p) + 1e-3 * np.outer(f(p), d))
            self.assertGreater(found, 1e-3, place)

    def test_a_solve_without_an_estimate_takes_few_samples(self):
        counts = []
        entries = {"Discretization/Accuracy": None, "Output/Estimate error": False}
        surflow.Model(SPHERE | entries).solve(force=lambda p: counts.append(len(p)) or twist(p))
        self.assertLess(sum(counts), 100_000)


class Torques(unittest.TestCase):
    def setUp(self):
        refuse_warnings()

    def test_voxels_turn_no_cell_and_a_true_torque_does(self):
        centre = np.array([1.252, 1.284, 1.228])
        z, y, x = np.mgrid[0:2.5:0.05, 0:2.5:0.05, 0:2.5:0.05]
        mask = ((np.stack([x, y, z], axis=-1) - centre) ** 2).sum(axis=-1) < 1
        model = surflow.Model(image=mask, spacing=(0.05,) * 3)

        def miss(exact, entries=None, **given):
            return error(model.solve(entries, **given).velocity(centre + POINTS), exact)

        cortex = {"Problem/Dilational viscosity": 1, "Problem/Tension": "z"}
        for friction in (1e-3, 1e-9, "1e-6*z^2"):
            self.assertLess(miss(rise(POINTS) / 2, cortex, friction=friction), 0.02, friction)
        for formulation in ("Taylor-Hood", "stream function"):
            entries = {"Discretization/Formulation": formulation, "Problem/Friction": 1e-7}
            self.assertLess(
                miss(twist(POINTS) / 2, entries, force=lambda p: twist(p - centre)), 0.02
            )
        spin = np.cross([1, 0, 0], POINTS)
        weak = {"friction": 1e-7, "force": lambda p: 1e-7 * np.cross([1, 0, 0], p - centre)}
        self.assertLess(miss(rise(POINTS) / 2 + spin, cortex, **weak), 0.02)
        with self.assertWarnsRegex(surflow.SurflowWarning, "too small for this file"):
            model.solve({"Discretization/Formulation": "stream function"}, **weak)

    def test_exact_vertices_resolve_a_torque_below_the_sag_of_their_faces(self):
        model = surflow.Model(mesh=sphere_mesh(640))
        for torque, friction in ((0, 1e-9), (1e-3, 1e-3)):
            flow = model.solve(force=f"-y*(z + {torque}); x*(z + {torque}); 0", friction=friction)
            exact = twist(POINTS) / 2 + torque / friction * np.cross([0, 0, 1], POINTS)
            self.assertLess(error(flow.velocity(POINTS), exact), 0.01)

    def test_a_torque_that_a_file_cannot_resolve_is_not_dropped_in_silence(self):
        vertices, faces = sphere_mesh(640)
        vertices *= np.random.default_rng(0).normal(1, 0.003, (640, 1))
        with self.assertWarnsRegex(surflow.SurflowWarning, "file is coarse"):
            surflow.Model(mesh=(vertices, faces)).solve(
                force="-y*(z + 3.5e-3); x*(z + 3.5e-3); 0", friction=1e-3
            )

    def test_an_asymmetry_that_the_file_resolves_still_resists(self):
        vertices, faces = sphere_mesh(4000)
        entries = {"Problem/Force": "-y; x; 0", "Problem/Friction": 1e-7}
        ellipsoid = {"Surface/Level set": "(x/1.04)^2 + y^2 + (z/1.3)^2 - 1"}
        norms = [
            surflow.Model(entries | more, mesh=mesh).solve().results["norms"]["velocity_l2"]
            for more, mesh in ((ellipsoid, None), ({}, (vertices * [1.04, 1, 1.3], faces)))
        ]
        self.assertAlmostEqual(norms[1] / norms[0], 1, delta=0.02)


class Units(unittest.TestCase):
    def test_points_in_another_unit_are_refused(self):
        model = surflow.Model(SPHERE)
        with self.assertRaisesRegex(surflow.InputError, "too far"):
            model.solve(force=twist).velocity(1000 * POINTS)
        with self.assertRaisesRegex(surflow.InputError, "too far"):
            model.misfit(1000 * POINTS, twist(POINTS), "force")


if __name__ == "__main__":
    unittest.main()
