"""The adjoint gradient, against difference quotients and whole solves."""

import unittest

import numpy as np
from scipy.optimize import minimize
from shapes import SPHERE, error, on_sphere, refuse_warnings, rise, twist

import surflow

POINTS = on_sphere(300)
ELLIPSOID = {"Surface/Level set": "x^2 + y^2/1.2 + z^2/0.8 - 1"}
CORTEX = {"Problem/Dilational viscosity": 2}
CASES = {
    "a cortex": ("tension", ELLIPSOID | CORTEX | {"Problem/Force": twist}),
    "varying materials and hanging nodes": (
        "tension",
        ELLIPSOID
        | {
            "Problem/Dilational viscosity": "2 + x",
            "Problem/Viscosity": "1 + 0.5*z",
            "Problem/Force": "0; 0; 20*exp(-((x - 1)^2 + y^2 + z^2)/0.003)",
        },
    ),
    "a force": ("force", ELLIPSOID),
    "multigrid": ("force", ELLIPSOID | {"Solver/Type": "multigrid"}),
    "TraceFEM": (
        "tension",
        SPHERE
        | CORTEX
        | {
            "Discretization/Method": "TraceFEM",
            "Discretization/Degree": 2,
            "Discretization/Mesh size": 0.15,
        },
    ),
    "the stream function": ("force", SPHERE | {"Discretization/Formulation": "stream function"}),
    "no friction": ("force", SPHERE | {"Problem/Friction": 0}),
    "little friction": ("force", SPHERE | {"Problem/Friction": 1e-3}),
    "rims": (
        "force",
        SPHERE
        | {
            "Boundary top/Cut": "z - 0.95",
            "Boundary top/Velocity": "-y; x; 0",
            "Boundary foot/Cut": "-z - 0.95",
            "Boundary foot/Type": "traction",
        },
    ),
}


class Misfits(unittest.TestCase):
    def setUp(self):
        refuse_warnings()

    def test_the_gradient_is_that_of_the_value_and_the_flow_that_of_a_solve(self):
        random = np.random.default_rng(1)
        for name, (unknown, entries) in CASES.items():
            with self.subTest(name):
                model = surflow.Model(entries)
                measured = rise(POINTS) + 0.3 * random.normal(size=POINTS.shape)
                weights = random.uniform(size=POINTS.shape)
                misfit = model.misfit(
                    POINTS,
                    measured,
                    unknown,
                    spacing=0.6,
                    weights=weights,
                    noise=0.5 * (name == "a force"),
                )
                here, way = 0.1 * random.normal(size=(2, len(misfit.start)))
                here *= np.linspace(1, 0, len(here)) ** 8  # smooth enough for the coarse meshes
                value, gradient = misfit(here)
                # The misfit is quadratic, so a central difference is exact at any length.
                quotient = (misfit(here + way)[0] - misfit(here - way)[0]) / 2
                self.assertAlmostEqual(gradient @ way / quotient, 1, delta=1e-7)

                predicted = misfit.velocities(here)
                squares = [(weights * u**2).sum() for u in (predicted - measured, measured)]
                self.assertEqual(value > squares[0] / squares[1] + 1e-10, name == "a force")
                self.assertGreater(value, squares[0] / squares[1] - 1e-10)
                if name != "no friction":
                    flow = model.solve(**{unknown: misfit.field(here)})
                    self.assertLess(
                        error(predicted, flow.velocity(POINTS)),
                        0.02 if name == "TraceFEM" else 3e-3,
                    )

    def test_a_tension_is_recovered_in_any_units_and_across_gaps(self):
        for length, viscosity in ((1, 1), (1e-5, 1e-3)):
            entries = {
                "Surface/Level set": f"x^2 + y^2 + z^2 - {length}^2",
                "Problem/Viscosity": viscosity,
                "Problem/Dilational viscosity": 2 * viscosity,
                "Problem/Friction": viscosity / length**2,
            }
            measured = 0.01 * length * rise(POINTS) / 5
            measured[::9] = np.nan
            misfit = surflow.Model(entries).misfit(length * POINTS, measured)
            fit = minimize(misfit, misfit.start, jac=True, method="L-BFGS-B")
            tension = misfit.field(fit.x)(length * POINTS)
            self.assertLess(error(tension - tension.mean(), 0.01 * viscosity * POINTS[:, 2]), 0.02)

    def test_a_nearly_free_rotation_does_not_hide_a_force(self):
        model = surflow.Model(SPHERE | CORTEX | {"Problem/Friction": 0.01})
        misfit = model.misfit(POINTS, twist(POINTS) / 2.01, "force", spacing=0.6)
        fit = minimize(misfit, misfit.start, jac=True, method="L-BFGS-B")
        self.assertLess(error(misfit.field(fit.x)(POINTS), twist(POINTS)), 0.05)

    def test_what_cannot_be_fitted_is_refused(self):
        model, u = surflow.Model(SPHERE), rise(POINTS)
        faults = {
            "Dilational viscosity": lambda: model.misfit(POINTS, u),
            "Density": lambda: surflow.Model(SPHERE | {"Problem/Density": 1}).misfit(
                POINTS, u, "force"
            ),
            "Time/End": lambda: surflow.Model(SPHERE | {"Time/End": 1}).misfit(POINTS, u, "force"),
            "unknown must": lambda: model.misfit(POINTS, u, "friction"),
            "both have": lambda: model.misfit(POINTS, u[1:], "force"),
            "all are zero": lambda: model.misfit(POINTS, 0 * u, "force"),
            "at least": lambda: model.misfit(POINTS, u, "force", spacing=1e-4),
            "like start": lambda: model.misfit(POINTS, u, "force")([1, 2]),
        }
        for text, action in faults.items():
            with self.subTest(text), self.assertRaisesRegex(surflow.InputError, text):
                action()
        with self.assertWarnsRegex(surflow.SurflowWarning, "same unit"):
            model.misfit(2 * POINTS, u, "force")


if __name__ == "__main__":
    unittest.main()
