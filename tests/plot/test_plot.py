import contextlib
import io
import os
import subprocess
import tempfile
import unittest
from dataclasses import replace
from pathlib import Path

import numpy as np
import samples
from matplotlib.image import imread
from numpy.testing import assert_allclose, assert_array_equal

from surflow_plot import cli
from surflow_plot.arrays import lengths, normalized
from surflow_plot.exposure import Motif
from surflow_plot.flow_jobs import runs_to_draw
from surflow_plot.picture_files import store
from surflow_plot.raster import Camera, rasterize
from surflow_plot.remarks import warnings_of
from surflow_plot.results import read_runs
from surflow_plot.stage import landmarks
from surflow_plot.streamlines import arrowheads, streamlines
from surflow_plot.studies import predicted_unknowns, study_figures
from surflow_plot.surface import triangulate
from surflow_plot.view import choose_view, frame
from surflow_plot.vtu import read_cells

NO_POINTS = np.empty((0, 3))
TORUS_AREA = 4 * np.pi**2 * 0.4


def look(pieces, eye):
    surface = triangulate(pieces, budget=20000)
    camera = Camera.fitted(surface.points, frame(normalized(np.array(eye)), [0, 0, 1]), 300, 300)
    return surface, camera, rasterize(surface, camera)


def unproject(surface, camera, points):
    return (
        points - camera.shift
    ) / camera.scale @ camera.rotation * surface.radius + surface.center


class Drawing(unittest.TestCase):
    def test_few_curved_cells_and_many_small_ones_keep_the_area(self):
        for triangular in (False, True):
            for n, degree in ((5, 6), (150, 1)):
                piece = samples.piece(samples.torus, n=n, degree=degree, triangular=triangular)
                surface = triangulate([piece], budget=8000)
                self.assertLess(len(surface.triangles), 16000)
                assert_allclose(surface.areas().sum() * surface.radius**2, TORUS_AREA, rtol=0.01)

    def test_units_and_position_do_not_matter(self):
        plain = samples.piece(samples.torus)
        moved = samples.changed(
            plain, 1e-6 * plain.points + 1, velocity=1e-30 * plain.fields["velocity"]
        )
        one, other = (triangulate([piece], budget=2000) for piece in (plain, moved))
        assert_allclose(other.points, one.points, atol=1e-6)
        assert_allclose(other.velocity, one.velocity, atol=1e-6)

    def test_the_nearer_piece_hides_the_other_in_either_order(self):
        near = samples.piece(samples.sphere)
        far = replace(near, points=0.5 * near.points - [3, 0, 0])
        for pieces in ([near, far], [far, near]):
            surface, camera, raster = look(pieces, [1.0, 0, 0])
            radius = camera.scale / surface.radius
            assert_allclose(raster.covered.sum(), np.pi * radius**2, rtol=0.01)
            y, x = np.nonzero(raster.covered)
            seen = unproject(surface, camera, np.column_stack([x, y, raster.depth[y, x]]))
            assert_allclose(lengths(seen), 1, atol=0.01)
            assert_allclose(raster.normal[y, x] @ camera.rotation, seen, atol=0.01)
            front, hidden = camera.project(surface.scaled([[1, 0, 0], [-2.5, 0, 0]]))
            self.assertEqual((raster.sees(front), raster.sees(hidden)), (True, False))

    def test_streamlines_of_a_rotation_are_evenly_spaced_circles(self):
        surface, camera, raster = look([samples.piece(samples.sphere)], [0.5, 0, 1])
        lines = streamlines(raster, 20, camera.project(surface.scaled([[0, 0, 1]])))
        latitudes = []
        for line in lines:
            points = unproject(surface, camera, line.points)
            self.assertLess(np.ptp(points[:, 2]), 0.01)
            self.assertTrue((np.cross(points[:-1], points[1:])[:, 2] > 0).all())
            latitudes.append(np.arccos(points[0, 2]) * camera.scale)
        self.assertGreater(len(lines), 10)
        self.assertTrue(all(line.is_closed for line in lines[:5]))
        assert_allclose(np.diff([0, *sorted(latitudes)]), 20, rtol=0.2)

        pole = camera.project(surface.scaled([[0, 0, 1]]))[0, :2]
        darts = arrowheads(lines[:5], 20)
        self.assertGreaterEqual(len(darts), 3)
        for tip, _, notch, _ in darts:
            self.assertGreater(np.linalg.det([notch - pole, tip - notch]), 0)

    def test_a_fluid_at_rest_has_no_streamlines(self):
        _, _, raster = look([samples.piece(samples.sphere, lambda p, n: 0 * p)], [1.0, 0, 0])
        self.assertEqual(streamlines(raster, 20, NO_POINTS), [])

    def test_the_view_prefers_the_vortex_at_the_reference_point_to_a_stronger_one(self):
        surface = triangulate([samples.piece(samples.sphere)], budget=5000)
        for point in np.array([[0, 0, -1.0], [-0.6, 0.8, 0]]):
            marks = landmarks(np.array([-point, point]), np.array([9.0, 1]), point[None])
            rotation = choose_view([Motif(surface, *marks)])
            self.assertGreater(rotation[2] @ point, 0.45)
            self.assertAlmostEqual(np.linalg.det(rotation), 1)


class Folders(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="é $ ")))

    def runs(self, runs):
        samples.write_results(self.folder, runs)
        return read_runs(self.folder)

    def test_reads_back_both_shapes(self):
        for triangular in (False, True):
            piece = samples.piece(samples.torus, n=2, degree=7, triangular=triangular)
            samples.write_solution(self.folder, piece)
            second = read_cells(self.folder / "s.pvtu")[1]
            self.assertEqual((second.is_triangular, second.degree), (triangular, 7))
            assert_allclose(second.fields["normal"], piece.fields["normal"][1::2])

    def test_draws_a_bounded_number_of_finest_runs(self):
        solution = {"surface": "s.pvtu"}
        runs = self.runs(
            samples.run(method, refinements=level, sweep={"d": d}, solution=solution)
            for d in range(11)
            for method in ("SFEM", "TraceFEM")
            for level in (0, 1)
        )
        drawn = [(run.method, run.refinements, run.get("sweep/d")) for run in runs_to_draw(runs)]
        self.assertEqual(drawn, [("SFEM", 1, d) for d in range(0, 11, 2)])

    def test_reference_slopes_are_the_optimal_orders(self):
        runs = self.runs(samples.run(degree=3, refinements=level) for level in range(3))
        figures = study_figures(runs)
        self.assertEqual(list(figures), ["convergence", "efficiency"])
        for panel, order in zip(figures["convergence"]().axes, [4, 3, 4, 3, 2, 3], strict=True):
            slopes = [np.polyfit(*np.log(line.get_data()), 1)[0] for line in panel.lines]
            assert_allclose(slopes, [order, order])

    def test_a_sweep_over_decades_gets_a_log_axis(self):
        for values, scale in (
            ([1, 2, 3], "linear"),
            ([0.1, 1, 10], "log"),
            ([0, 1, 1e3], "symlog"),
        ):
            figure = study_figures(self.runs(samples.run(sweep={"f": f}) for f in values))[
                "sweep"
            ]()
            self.assertEqual(figure.axes[0].get_xscale(), scale)
            assert_allclose(figure.axes[0].lines[0].get_xdata(), values)

    def test_a_sweep_of_two_constants_has_a_chart_along_each(self):
        runs = self.runs(
            samples.run(sweep={"a": a, "b": b}, errors={"velocity_l2": 10 * a + b})
            for a in (1, 2)
            for b in (3, 4, 5)
        )
        figures = study_figures(runs)
        expected = {
            "sweep": ("b", {"a = 1": [13, 14, 15], "a = 2": [23, 24, 25]}),
            "sweep-a": ("a", {"b = 3": [13, 23], "b = 4": [14, 24], "b = 5": [15, 25]}),
        }
        for name, (label, curves) in expected.items():
            panel = figures[name]().axes[0]
            self.assertEqual(panel.get_xlabel(), label)
            self.assertEqual({c.get_label(): list(c.get_ydata()) for c in panel.lines}, curves)

    def test_a_warning_names_its_runs_unless_all_have_it(self):
        runs = self.runs(samples.run(warnings=texts) for texts in (["A", "B"], ["A"], ["B", "A"]))
        self.assertEqual(warnings_of(runs), ["Warning: A", "Warning in runs 1, 3: B"])

    def test_warnings_and_failures_stand_below_the_unchanged_picture(self):
        solution = samples.write_solution(self.folder, samples.piece(samples.sphere, n=4))
        second = samples.run("TraceFEM", sweep={"a": 2})

        def pictures(warnings, **more):
            first = samples.run(sweep={"a": 1}, solution=solution, warnings=warnings)
            samples.write_results(self.folder, [first, second], **more)
            with contextlib.redirect_stdout(io.StringIO()):
                self.assertEqual(cli.main([str(self.folder)]), 0)
            return [imread(self.folder / f"pictures/{name}.png") for name in ("flow", "sweep")]

        plain = pictures([])
        failures = [{"run": 3, "description": "a = 3"}]
        remarked = pictures(["The error is 36% at $x_$, which is far too large. " * 4])
        remarked.append(pictures([], failures=failures)[1])
        for before, after in zip([*plain, plain[1]], remarked, strict=True):
            assert_allclose((1 - after[: len(before)]).mean(), (1 - before).mean(), rtol=0.005)
            band = after[len(before) :]
            self.assertGreater((band[..., 0] - band[..., 1] > 0.3).sum(), 500)
            self.assertGreater(band[..., 0].min(), 0.6)  # no legend has slipped into it
            assert_array_equal(band[:, -10:], 1)

    def test_an_edited_picture_is_kept(self):
        def stored():
            return {path.name: path.read_bytes() for path in (self.folder / "pictures").iterdir()}

        # Release 0.1.0 listed its pictures like this, edited or not.
        (self.folder / ".surflow-manifest").write_text("* pictures/a.png\n")
        for contents in (b"first", b"second"):
            store(self.folder, "pictures/a.png", contents)
        self.assertEqual(stored(), {"a.png": b"second"})
        (self.folder / "pictures/a.png").write_bytes(b"edited")
        store(self.folder, "pictures/a.png", b"third")
        self.assertEqual(stored(), {"a.png": b"third", "a.png.kept-1": b"edited"})

    def test_predicted_unknowns(self):
        expected = {
            ("SFEM", "Taylor-Hood"): [3100, 3100],
            ("SFEM", "stream function"): [3200, 6800],
            ("TraceFEM", "Taylor-Hood"): [12000, 12000],
            ("TraceFEM", "stream function"): [16000, 30400],
        }
        for scheme, counts in expected.items():
            runs = self.runs(samples.run(*scheme, k, solver=None, errors=None) for k in (3, 4))
            self.assertEqual(
                [predicted_unknowns(runs[0], total) for total in (False, True)], counts
            )
        panels = study_figures(runs)["unknowns"]().axes
        self.assertEqual([panel.lines[1].get_ydata()[0] for panel in panels], counts)

    def test_bad_folders_get_one_line_and_status_2(self):
        def complaint():
            with contextlib.redirect_stderr(io.StringIO()) as message:
                self.assertEqual(cli.main([str(self.folder)]), 2)
            (line,) = message.getvalue().splitlines()
            return line

        self.assertIn("results.json", complaint())
        for text in ("", "[]", '{"format": 1, "runs": [{}]}'):
            (self.folder / "results.json").write_text(text)
            self.assertIn("results.json", complaint())
        solution = samples.write_solution(self.folder, samples.piece(samples.sphere))
        self.runs([samples.run(solution=solution)])
        os.truncate(self.folder / "s.1.vtu", 5000)
        self.assertIn("1.vtu", complaint())

    def test_the_program_replaces_only_its_own_pictures(self):
        solution = samples.write_solution(self.folder, samples.piece(samples.torus))
        self.runs([samples.run(solution=solution)])
        pictures = self.folder / "pictures"
        store(self.folder, "pictures/flow.pdf", b"older")
        (pictures / "flow.png").write_text("mine")
        program = Path(os.environ["SURFLOW_BUILD"]) / "surflow-plot"
        subprocess.run([program, self.folder], check=True)
        starts = {path.name: path.read_bytes()[:4] for path in pictures.iterdir()}
        self.assertEqual(
            starts, {"flow.pdf": b"%PDF", "flow.png": b"\x89PNG", "flow.png.kept-1": b"mine"}
        )
