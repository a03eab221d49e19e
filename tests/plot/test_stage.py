"""The flags, and what the pictures of a sweep share."""

import contextlib
import io
import tempfile
import unittest
from pathlib import Path
from unittest import mock

import numpy as np
import samples
from numpy.testing import assert_allclose, assert_array_equal

from surflow_plot import cli
from surflow_plot.arguments import parse
from surflow_plot.flow import flow_figure
from surflow_plot.flow_jobs import flow_jobs
from surflow_plot.options import Options
from surflow_plot.raster import rasterize
from surflow_plot.results import Run, read_runs
from surflow_plot.scales import linear_scale
from surflow_plot.shading import SIGNED_COLORS
from surflow_plot.stage import Flow, stage_for
from surflow_plot.streamlines import arrowheads, spacing_for, streamlines
from surflow_plot.surface import triangulate

SPHERE = samples.piece(samples.sphere, n=6)
RUN = Run.of(samples.run(run=1))


def ball(radius=1.0, speed=1.0, place=0.0):
    velocity, pressure = speed * SPHERE.fields["velocity"], speed * SPHERE.points[..., 0]
    points = radius * SPHERE.points + place
    return samples.changed(SPHERE, points, velocity=velocity, pressure=pressure)


def flow_of(piece, run=RUN):
    scalars = piece.fields.keys() & {"pressure"}
    return Flow(run, triangulate([piece], 8000, scalars))


class Sweeps(unittest.TestCase):
    def test_a_surface_that_grows_is_seen_to_grow_in_the_middle_wherever_it_lies(self):
        flows = [flow_of(ball(1, 0, place=500)), flow_of(ball(2, 0))]
        stage = stage_for(flows, Options())
        small, large = (flow_figure(flow, stage, Options()) for flow in flows)
        assert_array_equal(small.bbox.size, large.bbox.size)
        boxes = [figure.axes[0].bbox for figure in (small, large)]
        assert_allclose(boxes[1].size / boxes[0].size, 2, rtol=0.02)
        assert_allclose(*(box.get_points().mean(axis=0) for box in boxes), atol=1)

    def test_a_tiny_surface_is_magnified_and_says_so(self):
        flows = [flow_of(ball(0.01, 0)), flow_of(ball(1, 0))]
        figure = flow_figure(flows[0], stage_for(flows, Options()), Options())
        self.assertTrue(figure.texts[0].get_text().endswith("magnified 50×"))
        assert_allclose(figure.axes[0].bbox.width, 525, rtol=0.03)

    def test_the_view_shows_the_reference_points_of_all_runs(self):
        points = np.array([[1.0, 0, 0], [-0.5, -0.866, 0]])
        runs = [Run.of(RUN.entries | {"reference_point": {"position": list(p)}}) for p in points]
        eye = stage_for([flow_of(SPHERE, run) for run in runs], Options()).rotation[2]
        self.assertGreater((points @ eye).min(), 0.15)

    def test_the_scale_turns_logarithmic_only_across_decades(self):
        def scale(speeds, **options):
            flows = [flow_of(ball(speed=speed)) for speed in speeds]
            return stage_for(flows, Options(view="x", **options)).scale

        speeds = np.array([0, 1, 4.0])
        assert_allclose(scale(speeds).levels(speeds), [0, 0.25, 1], atol=0.01)
        speeds = np.array([0, 1e-2, 1, 10])
        assert_allclose(scale(speeds, factor=60).levels(speeds), [0, 0.25, 0.75, 1], atol=0.01)
        self.assertIsNone(scale(speeds, color_range=(0, 1)).log_above)
        low, middle, high = scale(speeds, field="pressure").levels(np.array([-0.01, 0, 0.01]))
        assert_allclose([low + high, middle], [1, 0.5])
        self.assertGreater(high, 0.65)


class Scales(unittest.TestCase):
    def test_only_the_clipped_ends_are_pointed(self):
        for ends, pointed in (
            (None, "neither"),
            ((2, 6), "neither"),
            ((3, 9), "min"),
            ((0, 5), "max"),
            ((3, 5), "both"),
        ):
            scale = linear_scale("c", 1, 3).adjusted(Options(factor=2, color_range=ends))
            self.assertEqual(scale.pointed_ends, pointed)

    def test_zero_is_grey_in_a_lopsided_range_and_an_undershoot_is_no_sign(self):
        scale = linear_scale("pressure", -1, 1).adjusted(Options(color_range=(-1, 3)))
        assert_allclose(scale.colors(scale.levels(np.zeros(1)))[0], SIGNED_COLORS(0.5), atol=0.01)
        self.assertFalse(linear_scale("c", -0.01, 1).is_signed)


class Tubes(unittest.TestCase):
    def test_slender_surfaces_are_covered_with_lines_and_arrows(self):
        def rod(u, v):
            return samples.sphere(u, v) * [1, 1, 40]

        def ring(u, v):
            radius = 1 + 0.025 * np.cos(v)
            return np.stack([radius * np.cos(u), radius * np.sin(u), 0.025 * np.sin(v)], -1)

        def meridional(points, normal):
            return np.cross(normal, samples.rotation(points, normal))

        for shape, flow in ((rod, samples.rotation), (rod, meridional), (ring, meridional)):
            surface = flow_of(samples.piece(shape, flow)).surface
            camera = stage_for([Flow(RUN, surface)], Options()).camera(surface)
            self.assertGreater(camera.width, 2000)
            raster = rasterize(surface, camera)
            spacing = spacing_for(raster)
            lines = streamlines(raster, spacing, np.empty((0, 3)))
            length = sum(len(line.points) for line in lines) * spacing / 6
            self.assertLess(raster.covered.sum() / length, 10)  # the mean gap in pixels
            self.assertGreater(len(arrowheads(lines, 15)), 40)


class Flags(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        pieces = [ball(), SPHERE, ball(speed=3)]
        solutions = [samples.write_solution(self.folder, p, f"s{n}") for n, p in enumerate(pieces)]
        runs = [samples.run(sweep={"a": n}, solution=each) for n, each in enumerate(solutions)]
        samples.write_results(self.folder, runs)

    def test_negative_values_need_no_tricks(self):
        for line in (
            "--view -z --up -1 0 0 --range -1e-3 2 --factor -1e3 7",
            "7 --view=-z --up -1,0,0 --range -1e-3,2 --factor=-1e3",
        ):
            request = parse(line.split())
            options = request.options
            self.assertEqual(request.directory, Path("7"))
            assert_array_equal([options.eye_vector(), options.up_vector()], -np.eye(3)[[2, 0]])
            self.assertEqual((options.color_range, options.factor), ((-1e-3, 2), -1e3))

    def test_runs_share_a_scale_unless_separate_and_those_without_the_field_are_left_out(self):
        options, runs = Options(field="pressure", view="x"), read_runs(self.folder)
        for is_separate, expected in ((False, [3, 3]), (True, [1, 3])):
            jobs = flow_jobs(self.folder, runs, options, is_separate)
            names = [job.args[0] for job in jobs]
            self.assertEqual(names, ["flow-001-pressure", "flow-003-pressure"])
            assert_allclose([job.args[1].args[1].scale.upper for job in jobs], expected, rtol=0.01)

    def test_bad_flags_get_one_line_and_no_pictures(self):
        for flags, expected in (
            ("--field presure", "The fields are: speed, pressure."),
            ("--view 1 2", "The view must be"),
            ("--range 2 -1", "the lower one first"),
            ("--factor 1e308", "out of the range"),
        ):
            arguments = ["surflow-plot", str(self.folder), *flags.split()]
            message = io.StringIO()
            with mock.patch("sys.argv", arguments), contextlib.redirect_stderr(message):
                self.assertEqual(cli.console(), 2)
            (line,) = message.getvalue().splitlines()
            self.assertIn(expected, line)
        self.assertFalse((self.folder / "pictures").exists())
