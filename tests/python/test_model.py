"""Models: their entries, functions, fields and steps, against closed forms."""

import gc
import os
import pickle
import tempfile
import unittest
import weakref

import numpy as np
from scipy.interpolate import NearestNDInterpolator
from shapes import ROOT, SPHERE, error, on_sphere, refuse_warnings, rise, twist

import surflow

POINTS = on_sphere(200)


class Case(unittest.TestCase):
    def setUp(self):
        refuse_warnings()


class Solving(Case):
    def test_all_methods_take_a_new_force_and_a_new_material(self):
        for method in ("SFEM", "TraceFEM"):
            for formulation in ("Taylor-Hood", "stream function"):
                scheme = {
                    "Discretization/Method": method,
                    "Discretization/Formulation": formulation,
                }
                model = surflow.Model(SPHERE | scheme | {"Problem/Friction": 2})
                with self.subTest(method=method, formulation=formulation):
                    first = model.solve(force=twist)
                    second = model.solve(force="-y; x; 0")
                    third = model.solve(force=twist, viscosity=7)
                    self.assertEqual(first.results["method"], method)
                    self.assertLess(error(first.velocity(POINTS), twist(POINTS) / 4), 1e-3)
                    spin = np.cross([0, 0, 1], POINTS)
                    self.assertLess(error(second.velocity(POINTS), spin / 2), 1e-3)
                    self.assertLess(error(third.velocity(POINTS), twist(POINTS) / 30), 1e-3)

    def test_fields_have_all_their_digits_at_any_points(self):
        model = surflow.Model(
            SPHERE | {"Discretization/Accuracy": 1e-9, "Discretization/Degree": 8}
        )
        flow = model.solve(force=lambda points: twist(points) + rise(points))
        x, y, z = POINTS.T
        for scale, bound in ((1, 1e-8), (0.3, 1e-6), (50, 1e-6)):
            self.assertLess(error(flow.velocity(scale * POINTS), twist(POINTS) / 3), bound)
        self.assertLess(error(flow.pressure(POINTS), z), 1e-8)
        self.assertLess(error(flow.vorticity(POINTS), z**2 - 1 / 3), 1e-6)
        self.assertLess(error(flow.field("normal", POINTS), POINTS), 1e-6)
        self.assertEqual(flow.velocity([0, 0, 1]).shape, (3,))
        self.assertEqual(flow.pressure(POINTS.reshape(20, 10, 3)).shape, (20, 10))
        self.assertEqual(flow.velocity(np.empty((0, 3))).shape, (0, 3))
        np.testing.assert_allclose(np.linalg.norm(flow.points, axis=1), 1, atol=1e-8)

    def test_points_beyond_a_rim_get_the_values_on_it(self):
        rim = {
            "Boundary lid/Cut": "z - 0.6",
            "Boundary lid/Velocity": lambda p: np.cross([0, 0, 1], p),
        }
        flow = surflow.Model(SPHERE | rim | {"Problem/Friction": 0}).solve()
        expected = [[0, 0.8, 0], [-1, 0, 0]]
        np.testing.assert_allclose(flow.velocity([[0.3, 0, 0.95], [0, 1, 0]]), expected, atol=1e-4)

    def test_a_second_force_needs_no_set_up(self):
        model = surflow.Model(SPHERE)
        first = model.solve(force="0; 0; exp(-((x - 1)^2 + y^2 + z^2)/0.002)").results
        second = model.solve(force="0; exp(-((x - 1)^2 + y^2 + z^2)/0.002); 0").results
        self.assertGreater(
            first["mesh"]["cells"],
            surflow.Model(SPHERE).solve(force=twist).results["mesh"]["cells"],
        )
        self.assertGreaterEqual(second["mesh"]["cells"], first["mesh"]["cells"])
        smooth = model.solve(force=twist).results
        self.assertEqual(smooth["mesh"], second["mesh"])
        self.assertEqual(smooth["accuracy"]["cycles"], 1)

    def test_a_flow_outlives_refinement_and_its_model(self):
        model = surflow.Model(SPHERE)
        flow = model.solve(force=twist)
        before = flow.velocity(POINTS)
        finer = model.solve(force="0; 0; exp(-((x - 1)^2 + y^2 + z^2)/0.002)")
        self.assertGreater(finer.results["mesh"]["cells"], flow.results["mesh"]["cells"])
        del model, finer
        np.testing.assert_array_equal(flow.velocity(POINTS), before)
        self.assertLess(error(flow.field("force", POINTS), twist(POINTS)), 1e-3)

    def test_a_gradient_in_one_force_is_not_kept_for_the_next(self):
        model = surflow.Model(SPHERE)
        for axis in (0, 2):
            flow = model.solve(force=lambda p, axis=axis: twist(p) + 1000 * np.eye(3)[axis])
            self.assertLess(error(flow.pressure(POINTS), 1000 * POINTS[:, axis]), 1e-3)
            self.assertLess(error(flow.velocity(POINTS), twist(POINTS) / 3), 1e-3)

    def test_a_uniform_tension_changes_nothing(self):
        model = surflow.Model(SPHERE | {"Problem/Dilational viscosity": 1})
        taut, plain = (model.solve(tension=tension).results for tension in ("1e6 + z", "z"))
        self.assertEqual(taut["accuracy"]["cycles"], 1)
        for key in ("norms", "estimate"):
            self.assertAlmostEqual(taut[key]["pressure_l2"], plain[key]["pressure_l2"], 6)

    def test_entries_hold_for_one_solve_and_may_change_the_surface(self):
        model = surflow.Model(
            file=ROOT / "prm/sphere.prm",
            entries={
                "Discretization/Method": "SFEM",
                "Discretization/Formulation": "Taylor-Hood",
                "Discretization/Degree": np.int64(3),
                "Discretization/Refinements": 0,
            },
        )
        larger = model.solve({"surface/level  SET": "x^2 + y^2 + z^2 - 4"})
        self.assertAlmostEqual(larger.results["surface"]["area"], 16 * np.pi, 3)
        self.assertAlmostEqual(model.solve().results["surface"]["area"], 4 * np.pi, 3)

    def test_a_dict_changes_single_definitions(self):
        model = surflow.Model(
            {"Definitions": {"half": 0.5, "R": "4*half"}}, file=ROOT / "prm/inclusion.prm"
        )
        rims = model.solve({"Definitions": {"a": 0.1}}).results["boundaries"]
        self.assertAlmostEqual(rims["inclusion"]["length"], 0.2 * np.pi, 5)
        self.assertAlmostEqual(
            rims["inclusion"]["torque"][1] / rims["inclusion"]["force"][0], 2, delta=0.05
        )

    def test_a_rim_may_change_its_name(self):
        model = surflow.Model(SPHERE)
        for name in ("a", "b"):
            flow = model.solve({f"Boundary {name}/Cut": "z"}, force=twist)
            self.assertEqual(list(flow.results["boundaries"]), [name])

    def test_a_flow_can_be_pickled(self):
        flow = surflow.Model(SPHERE).solve(force=twist)
        copy = pickle.loads(pickle.dumps(flow))
        self.assertEqual(copy.results, flow.results)
        self.assertLess(error(copy.velocity(POINTS), flow.velocity(POINTS)), 1e-5)

    def test_values_of_python_become_entries(self):
        entries = {
            "Definitions": {"a": np.float32(0.5), "b": "2*a"},
            "Problem/Force": ("-b*y*z", "b*x*z", 0),
            "Output/Probes": POINTS[:7],
            "Output/Integrals": {"square": "ux^2 + uy^2 + uz^2"},
            "Output/Estimate error": False,
            "Discretization/Accuracy": None,
        }
        flow = surflow.Model(SPHERE | entries).solve()
        probes = [probe["velocity"] for probe in flow.results["probes"]]
        np.testing.assert_allclose(probes, flow.velocity(POINTS[:7]), atol=1e-13)
        self.assertAlmostEqual(flow.results["integrals"]["square"], 8 * np.pi / 135, 5)
        self.assertNotIn("estimate", flow.results)

    def test_it_writes_no_files(self):
        with tempfile.TemporaryDirectory() as folder:
            self.addCleanup(os.chdir, os.getcwd())
            os.chdir(folder)
            surflow.Model(SPHERE | {"Time/End": 0.1}).solve(force=twist)
            self.assertEqual(os.listdir(), [])

    def test_warnings_and_a_missed_accuracy_reach_the_user(self):
        model = surflow.Model(SPHERE)
        with self.assertWarnsRegex(surflow.SurflowWarning, "balances any tension") as caught:
            model.solve(tension="z")
        self.assertEqual(caught.filename, __file__)
        tight = {
            "Discretization/Accuracy": 1e-9,
            "Discretization/Degree": 2,
            "Solver/Memory limit": 0.2,
        }
        with self.assertRaisesRegex(surflow.ComputationError, "not reached") as failure:
            model.solve(tight, force=twist)
        self.assertLess(error(failure.exception.flow.velocity(POINTS), twist(POINTS) / 3), 1e-2)

    def test_a_notebook_gets_a_picture(self):
        flow = surflow.Model(SPHERE).solve(force=twist)
        self.assertEqual(flow._repr_png_()[:4], b"\x89PNG")
        figure = flow.picture("vorticity", view="-z", unit="1/min", factor=60)
        self.assertIn("1/min", " ".join(axes.get_ylabel() for axes in figure.axes))
        with self.assertRaisesRegex(surflow.InputError, "pressure"):
            flow.picture("presure")


class Functions(Case):
    def test_each_coefficient_gives_what_its_formula_gives(self):
        model = surflow.Model(
            SPHERE
            | {
                "Discretization/Refinements": 0,
                "Problem/Dilational viscosity": 1,
                "Problem/Force": "-y*z; x*z; x",
            }
        )
        for entry in ("Viscosity", "Friction", "Dilational viscosity", "Tension", "Divergence"):
            expected = model.solve({f"Problem/{entry}": "2 + x*nz"}).velocity(POINTS)
            flow = model.solve({f"Problem/{entry}": lambda p, n: 2 + p[:, 0] * n[:, 2]})
            self.assertLess(error(flow.velocity(POINTS), expected), 1e-8, entry)

    def test_a_tension_drives_its_closed_form(self):
        flow = surflow.Model(SPHERE).solve(tension=lambda p: p[:, 2], dilational_viscosity=2)
        self.assertLess(error(flow.velocity(POINTS), rise(POINTS) / 5), 1e-3)

    def test_formulas_use_them_by_name_with_their_gradients(self):
        data = {"c": lambda p: p[:, 2] ** 2 / 2, "v": twist}
        force = (
            "v_x - ny*grad_z(c) + nz*grad_y(c)",
            "v_y - nz*grad_x(c) + nx*grad_z(c)",
            "ny*grad_x(c) - nx*grad_y(c)",
        )
        flow = surflow.Model(SPHERE | {"Problem/Force": force}, data=data).solve()
        self.assertLess(error(flow.velocity(POINTS), 2 * twist(POINTS) / 3), 1e-3)

    def test_they_are_called_on_batches(self):
        sizes = []
        surflow.Model(SPHERE).solve(force=lambda p: sizes.append(len(p)) or twist(p))
        self.assertGreater(np.mean(sizes), 50)

    def test_a_narrow_peak_on_a_background_is_found(self):
        def force(points):
            peak = 1e4 * np.exp(-((points - [0.6, 0, 0.8]) ** 2).sum(axis=1) / 0.005**2)
            return twist(points) + peak[:, None] * [0, 1, 0]

        formula = "-y*z; x*z + 1e4*exp(-((x - 0.6)^2 + y^2 + (z - 0.8)^2)/0.005^2); 0"
        expected = surflow.Model(SPHERE).solve(force=formula).velocity(POINTS)
        self.assertGreater(error(expected, twist(POINTS) / 3), 0.1)
        self.assertLess(
            error(surflow.Model(SPHERE).solve(force=force).velocity(POINTS), expected), 2e-3
        )

    def test_one_that_changes_between_solves_is_not_remembered(self):
        viscosity = [1.0]
        model = surflow.Model(SPHERE | {"Problem/Viscosity": lambda p: viscosity[0]})
        for viscosity[0] in (1, 300):
            flow = model.solve(force=twist)
            self.assertLess(
                error(flow.velocity(POINTS), twist(POINTS) / (1 + 4 * viscosity[0])), 1e-3
            )

    def test_a_flow_does_not_show_the_force_of_a_later_one(self):
        model, strength = surflow.Model(SPHERE), [1]
        flow = model.solve(force=lambda p: strength[0] * twist(p))
        strength[0] = 2
        with (
            self.assertWarnsRegex(surflow.SurflowWarning, "has changed"),
            self.assertRaises(surflow.InputError),
        ):
            flow.field("force", POINTS)

    def test_an_interpolator_is_one(self):
        cloud = on_sphere(3000)
        tension = NearestNDInterpolator(cloud, cloud[:, 2])
        model = surflow.Model(
            SPHERE | {"Discretization/Accuracy": None, "Output/Estimate error": False}
        )
        flow = model.solve(tension=tension, dilational_viscosity=2)
        self.assertLess(error(flow.velocity(POINTS), rise(POINTS) / 5), 0.02)

    def test_an_error_comes_back_as_it_is_and_the_model_goes_on(self):
        model = surflow.Model(SPHERE)
        for n_calls in (0, 40, 90):
            calls, fault = [], KeyError("mine")

            def force(points, calls=calls, n_calls=n_calls, fault=fault):
                calls.append(0)
                if len(calls) > n_calls:
                    raise fault
                return twist(points)

            with self.assertRaises(KeyError) as caught:
                model.solve(force=force)
            self.assertIs(caught.exception, fault)
            self.assertEqual(len(calls), n_calls + 1)
            self.assertLess(
                error(model.solve(force=twist).velocity(POINTS), twist(POINTS) / 3), 1e-3
            )

    def test_one_flow_may_drive_another(self):
        model = surflow.Model(SPHERE)
        flow = model.solve(force=model.solve(force=twist).velocity)
        self.assertLess(error(flow.velocity(POINTS), twist(POINTS) / 9), 1e-3)

    def test_a_cycle_through_a_function_is_collected(self):
        class Owner:
            def __init__(self):
                self.model = surflow.Model(SPHERE | {"Problem/Force": lambda p: self and twist(p)})
                self.flow = self.model.solve()

        owner = weakref.ref(Owner())
        gc.collect()
        self.assertIsNone(owner())


class Time(Case):
    SPIN_UP = SPHERE | {"Problem/Density": 1, "Problem/Force": twist, "Time/End": 0.5}

    def test_steps_follow_the_closed_form(self):
        flows = list(surflow.Model(self.SPIN_UP).steps())
        self.assertEqual([flows[0].time, flows[-1].time], [0, 0.5])
        self.assertEqual([f.results["time"]["steps"] for f in flows], list(range(len(flows))))
        for flow in flows:
            exact = (1 - np.exp(-3 * flow.time)) * twist(POINTS) / 3
            np.testing.assert_allclose(flow.velocity(POINTS), exact, atol=1e-4)

    def test_a_function_of_the_time_at_chosen_times(self):
        force = {"Problem/Force": lambda p, n, t: (np.cos(t) + 3 * np.sin(t)) * twist(p)}
        times = [0.1, 0.1, 0.33]
        flows = list(surflow.Model(self.SPIN_UP).steps(force, times=times))
        self.assertEqual([flow.time for flow in flows], times)
        for flow in flows:
            self.assertLess(error(flow.velocity(POINTS), np.sin(flow.time) * twist(POINTS)), 1e-3)

    def test_a_start_from_rest_gets_no_warning(self):
        start = next(surflow.Model(self.SPIN_UP).steps({"Problem/Force": "-y*t; x*t; 0"}))
        self.assertEqual(start.results["warnings"], [])

    def test_a_short_pulse_on_a_small_part_is_not_passed_over(self):
        model = surflow.Model(
            self.SPIN_UP | {"Discretization/Mesh size": 0.7, "Discretization/Degree": 2}
        )
        pulse = "(0.01 + 5e4*(0.3 < t < 0.302)*max(z - 0.8, 0)^2)"
        with self.assertWarnsRegex(surflow.SurflowWarning, "t = 0.3.*error of the velocity"):
            expected = model.solve(force=(f"-y*z*{pulse}", f"x*z*{pulse}", 0)).velocity(POINTS)
        self.assertGreater(np.abs(expected).max(), 0.01)

        def force(points, t):
            cap = np.maximum(points[:, 2:] - 0.8, 0) ** 2
            return (0.01 + 5e4 * (0.3 < t < 0.302) * cap) * twist(points)

        with self.assertWarnsRegex(surflow.SurflowWarning, "t = 0.3.*error of the velocity"):
            flow = model.solve(force=force)
        self.assertLess(error(flow.velocity(POINTS), expected), 1e-3)

    def test_a_species_starts_from_a_function(self):
        species = {"Species c/Initial value": lambda p: 1 + p[:, 2], "Species c/Diffusivity": 0.5}
        flow = surflow.Model(SPHERE | species | {"Time/End": 0.7}).solve()
        self.assertLess(error(flow.field("c", POINTS), 1 + np.exp(-0.7) * POINTS[:, 2]), 1e-3)


class Refusals(Case):
    def test_each_fault_gets_an_input_error_that_names_it(self):
        model = surflow.Model(SPHERE)
        flow = model.solve(force=twist)
        faults = {
            "Friction": lambda: model.solve({"Problem/Fiction": 1}),
            "No surface": lambda: surflow.Model(),
            "file=": lambda: surflow.Model("cell.prm"),
            "shape \\(3, ": lambda: model.solve(force=lambda p: p.T),
            "a scalar": lambda: model.solve(friction=twist),
            "real numbers": lambda: model.solve(force=lambda p: None),
            "different batches": lambda: model.solve(force=lambda p: np.cross([0, 0, 1], p[0])),
            "axis=1": lambda: model.solve(viscosity=lambda p: np.linalg.norm(p)),
            "points, normals, t": lambda: model.solve(friction=lambda x, y, z: x**2),
            "must take": lambda: model.solve(force=lambda: 0),
            "Force.*finite": lambda: model.solve(force=lambda p: p * np.nan),
            "Viscosity": lambda: model.solve(viscosity=lambda p: p[:, 0] + 0.9),
            "uses the time": lambda: model.solve(force=lambda p, n, t: p),
            "takes no function": lambda: model.solve({"Problem/Density": lambda p: 1}),
            "must be a formula": lambda: model.solve({"Surface/Level set": lambda p: p[:, 0]}),
            "first derivatives": lambda: model.solve({"Problem/Exact velocity": twist}),
            "data=": lambda: model.solve(tension=np.ones(100)),
            "surflow.run": lambda: model.solve({"Discretization/Degree": [2, 3]}),
            "calling it": lambda: model.solve(force=lambda p: model.solve()),
            "Time/End": lambda: model.steps(),
            "beyond": lambda: model.steps({"Time/End": 1}, times=[2]),
            "rises": lambda: model.steps({"Time/End": 1}, times=[0.5, 0.2]),
            "must be finite": lambda: flow.velocity([[np.nan, 0, 0]]),
            "\\(n, 3\\)": lambda: flow.velocity(POINTS.T),
            "no field": lambda: flow.field("myosin", POINTS),
        }
        for text, action in faults.items():
            with self.subTest(text), self.assertRaisesRegex(surflow.InputError, text):
                action()
        self.assertTrue(issubclass(surflow.InputError, ValueError))


if __name__ == "__main__":
    unittest.main()
