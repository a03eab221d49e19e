"""Histories and movies of time-dependent runs."""

import contextlib
import io
import os
import tempfile
import unittest
from pathlib import Path

import numpy as np
import samples
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageSequence

from surflow_plot import cli
from surflow_plot.arguments import parse
from surflow_plot.arrays import lengths, normalized
from surflow_plot.evolutions import evolution_jobs, evolutions
from surflow_plot.fields import SPEED
from surflow_plot.history import read_history
from surflow_plot.history_chart import history_figure
from surflow_plot.movie import captions, movie_files
from surflow_plot.options import Options
from surflow_plot.results import read_runs
from surflow_plot.scene import Scene
from surflow_plot.series import MAX_FRAMES, Frame, FrameReader, read_frames
from surflow_plot.survey import survey

SPHERE = samples.piece(samples.sphere, n=8)


def spin(rate):
    """A rotation about the z axis, at a rate that depends on time."""

    def state(points, t):
        return rate(t) * samples.rotation(points, None), {"vorticity": 2 * rate(t) * points[..., 2]}

    return state


class Folder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="é $ ")))

    def write(self, times, state, number=1, ranks=lambda t: 2, **columns):
        t = np.array(times, float)
        return samples.run(
            solution=samples.write_series(self.folder, SPHERE, t, state, number, ranks),
            time=samples.write_history(self.folder, t, number, norm_velocity_l2=1 + t, **columns),
        )

    def draw(self, *flags):
        with contextlib.redirect_stdout(io.StringIO()):
            self.assertEqual(cli.main([str(self.folder), *flags]), 0)
        return {path.name for path in self.folder.glob("pictures/*") if path.suffix != ".pdf"}

    def movie(self, name="movie"):
        with Image.open(self.folder / f"pictures/{name}.gif") as gif:
            return np.array([np.array(f.convert("RGB"), int) for f in ImageSequence.Iterator(gif)])

    def survey(self, field, is_finished=True):
        frames = read_frames(self.folder / "solution/run-001.pvd")
        return survey(FrameReader([field]), frames, is_finished, Options())


class Movies(Folder):
    def test_frames_share_one_scale_and_one_camera(self):
        def state(points, t):
            return 0 * points, {"c": np.full(points.shape[:2], [1.0, 2, 3, 1][round(t)])}

        samples.write_results(self.folder, [self.write(range(4), state, unresolved_c=1e-3)])
        self.assertEqual(self.draw(), {"flow.png", "history.png", "frames-c.png", "movie-c.gif"})
        frames = self.movie("movie-c")
        self.assertEqual(len(frames), 4)
        body, caption, bar = np.s_[50:-50, :-170], np.s_[-50:, :-170], np.s_[:, -170:]
        outline = np.ptp(frames[0][body], axis=2) > 25
        for frame in frames[1:]:
            self.assertLess(((np.ptp(frame[body], axis=2) > 25) != outline).mean(), 0.01)
            assert_array_equal(frame[bar], frames[0][bar])
            self.assertTrue((frame[caption] != frames[0][caption]).any())
        # A scale for each frame would give these uniform fields one colour.
        lightness = [(frame[body][outline] @ [0.3, 0.6, 0.1]).mean() for frame in frames]
        self.assertTrue((np.diff(lightness[:3]) > 20).all())
        assert_array_equal(frames[3][body], frames[0][body])
        assert_array_equal(frames[:, 0], 255)
        self.assertLess(frames[0][caption].min(), 30)

    def test_the_order_of_the_cells_does_not_matter(self):
        self.write(range(4), spin(lambda t: 1), ranks=lambda t: [2, 3, 3, 1][round(t)])
        self.draw()
        first, *others = self.movie()[:, :-100]
        for frame in others:
            assert_array_equal(frame, first)

    def test_each_frame_is_drawn_on_its_own_mesh(self):
        def state(points, t):
            return 0 * points, {"c": np.sin(9 * points[..., 0])}

        fine = samples.piece(samples.sphere, n=12)
        for number, mesh in ((1, SPHERE), (2, fine)):
            samples.write_series(self.folder, mesh, np.arange(2.0), state, number, lambda t: 1)
        coarse_frames, fine_frames = (
            read_frames(self.folder / f"solution/run-00{number}.pvd") for number in (1, 2)
        )
        frames = [coarse_frames[0], fine_frames[1]]
        reader = FrameReader(["c"])
        scene = Scene(survey(reader, frames, True, Options()), "c", Options())
        surfaces = [reader.read(frame) for frame in frames]
        self.assertNotEqual(len(surfaces[1].points), len(surfaces[0].points))
        first, second = (scene.image(surface).astype(float) for surface in surfaces)
        self.assertLess(np.abs(first - second).mean(), 0.02 * first.max())

    def test_the_overshoots_of_a_rough_start_do_not_set_the_scale(self):
        def state(points, t):
            values = (1 + points[..., 2]) / 2
            values[0, 0] = values[0, 0] if t > 0 else -1.8
            return 0 * points, {"c": values}

        mesh = samples.piece(samples.sphere, n=24)
        samples.write_series(self.folder, mesh, np.arange(3.0), state, 1, lambda t: 1)
        scale = self.survey("c").scales["c"]
        self.assertAlmostEqual(scale.lower, 0, delta=0.01)
        self.assertAlmostEqual(scale.least, -1.8, delta=0.01)

    def test_the_camera_sees_what_happens_only_midway(self):
        for place in np.array([[0, 0, -1.0], [-0.6, 0.8, 0]]):

            def state(points, t, place=place):
                return 0 * points, {"c": (t == 2) * np.exp(-8 * lengths(points - place) ** 2)}

            self.write(range(5), state)
            self.assertGreater(self.survey("c").rotation[2] @ place, 0.8)

    def test_vorticity_has_a_symmetric_scale_and_gives_way_to_speed_if_it_is_noise(self):
        self.write(range(3), lambda p, t: (p[..., ::-1], {"vorticity": t * (2 + p[..., 2])}))
        scene = Scene(self.survey("vorticity"), None, Options())
        assert_allclose([scene.scale.lower, scene.scale.upper], [-6, 6], rtol=1e-3)
        self.write(range(3), lambda p, t: (p[..., ::-1], {"vorticity": 1e-6 * p[..., 2]}))
        self.assertEqual(Scene(self.survey("vorticity"), None, Options()).field, SPEED)

    def test_arrows_follow_the_flow_and_grow_with_it(self):
        self.write([0, 1, 4], spin(lambda t: t))
        found, reader = self.survey("vorticity"), FrameReader(["vorticity"])
        scene = Scene(found, None, Options())
        rest, slow, fast = (scene.arrows(reader.read(frame)) for frame in found.frames)
        self.assertEqual(len(rest), 0)
        slow, shafts = (each[:, 5] - each[:, 0] for each in (slow, fast))
        assert_allclose(lengths(shafts).max(), 2 * lengths(slow).max(), rtol=0.05)
        x, y = np.rint(fast[:, 2]).astype(int).T
        expected = np.cross(found.rotation[:, 2], scene.raster.normal[y, x])[:, :2]
        self.assertGreater(np.median((normalized(shafts) * normalized(expected)).sum(axis=1)), 0.99)

    def test_a_blow_up_without_results_shows_what_led_to_it(self):
        rates = [1, 1, 1, 1, 1, 2, 1e30, np.nan, 1]
        self.write(range(9), spin(lambda t: rates[round(t)]))
        os.truncate(self.folder / "solution/run-001-surface-0008.1.vtu", 3000)
        self.assertEqual(self.draw(), {"history.png", "frames.png", "movie.gif"})
        self.assertEqual(len(self.movie()), 7)
        scale = self.survey("vorticity", is_finished=False).scales["vorticity"]
        assert_allclose(scale.upper, 4, rtol=1e-3)
        self.assertEqual(scale.pointed_ends, "both")

    def test_a_chosen_field_gets_its_own_files(self):
        def state(points, t):
            return 0 * points, {"c": 1 + t * points[..., 0], "pressure": t * points[..., 1]}

        samples.write_results(self.folder, [self.write(range(2), state, unresolved_c=1e-3)])
        names = {"flow-pressure.png", "history.png", "frames-pressure.png", "movie-pressure.gif"}
        self.assertEqual(self.draw("--field", "pressure", "--view", "-y"), names)
        red, _, blue = self.movie("movie-pressure")[-1, 330, 320]
        self.assertGreater(blue - red, 50)

    def test_range_and_unit_apply_only_to_the_field_that_they_are_meant_for(self):
        self.write(range(2), spin(lambda t: t))
        found = self.survey("vorticity")
        for field, upper, label in (("speed", 2, "vorticity"), ("vorticity", 7, "vorticity (Hz)")):
            scene = Scene(found, None, Options(field=field, color_range=(0, 7), unit="Hz"))
            self.assertEqual((round(scene.scale.upper), scene.label), (upper, label))

    def test_an_edited_movie_is_kept(self):
        self.write(range(2), spin(lambda t: t))
        self.draw()
        path = self.folder / "pictures/movie.gif"
        drawn = path.read_bytes()
        path.write_bytes(b"edited")
        self.assertEqual(self.draw(), {"history.png", "frames.png", path.name, "movie.gif.kept-1"})
        self.assertEqual(path.read_bytes(), drawn)
        self.assertIn(" pictures/movie.gif\n", (self.folder / ".surflow-manifest").read_text())

    def test_a_long_series_is_thinned_evenly(self):
        entries = "".join(f'<DataSet timestep="{n}" file="f"/>' for n in range(1234))
        (self.folder / "long.pvd").write_text(f"<V>{entries}</V>")
        times = [frame.time for frame in read_frames(self.folder / "long.pvd")]
        self.assertLessEqual(len(times), MAX_FRAMES)
        self.assertEqual((times[0], times[-1], set(np.diff(times[:-1]))), (0, 1233, {13}))

    def test_captions_tell_the_frames_apart(self):
        for gap, second in ((0.04, "0.04"), (0.025, "0.025"), (20, "20"), (1e-9, "1.000e-09")):
            texts = list(captions([Frame(n * gap, Path()) for n in range(51)]).values())
            self.assertEqual((texts[1], len(set(texts))), (f"$t$ = {second}", 51))

    def test_a_sweep_has_every_history_but_few_movies(self):
        runs = [self.write([0], spin(abs), n + 1) | {"sweep": {"a": n}} for n in range(12)]
        samples.write_results(self.folder, runs[:11])
        jobs = evolution_jobs(evolutions(self.folder, read_runs(self.folder), []), parse(["."]))
        movies = [job.args[0] for job in jobs if job.func is movie_files]
        self.assertEqual(movies, [f"-{n:03}" for n in (1, 3, 5, 7, 9, 11, 12)])
        self.assertEqual(len(jobs) - len(movies), 12)


class Histories(Folder):
    def panels(self, t, is_finished=True, **columns):
        entry = samples.write_history(self.folder, t, **columns)
        figure = history_figure(read_history(self.folder / entry["history"]), "", is_finished)
        return {axes.get_ylabel(): axes for axes in figure.axes}

    def test_what_is_zero_or_absent_is_left_out(self):
        t = np.linspace(0, 1, 9) ** 2
        columns = {"power_force": t, "power_friction": 0, "integral_a": 0, "integral_b": -t}
        panels = self.panels(t, unresolved_c=1e-3, norm_c_l2=2, **columns)
        self.assertEqual(
            {label: axes.get_yscale() for label, axes in panels.items()},
            dict.fromkeys(["power", "$L^2$ norm of c", "integral b"], "linear")
            | dict.fromkeys(["step size", "unresolved part"], "log"),
        )
        self.assertEqual(
            [text.get_text() for text in panels["power"].get_legend().texts], ["force"]
        )
        assert_array_equal(panels["integral b"].lines[0].get_data(), [t, -t])

    def test_a_blow_up_does_not_flatten_the_rest(self):
        speeds = np.array([1, 2, 1, 2, 1, 1e20, 1e300, np.inf, np.nan])
        axes = self.panels(np.arange(9), is_finished=False, norm_velocity_max=speeds)["speed"]
        self.assertEqual(axes.get_yscale(), "symlog")
        self.assertLess(axes.get_ylim()[1], 1e30)

    def test_a_history_may_be_cut_anywhere(self):
        t = np.array([0, 0.125, 0.5])
        path = self.folder / samples.write_history(self.folder, t, integral_a=t + 1.25)["history"]
        whole = path.read_bytes()
        for size in range(len(whole) + 1):
            path.write_bytes(whole[:size])
            n_rows = max(whole[:size].count(b"\n") - 1, 0)
            assert_array_equal(read_history(path).get("integral_a", []), t[:n_rows] + 1.25)
        for size, expected in ((5, set()), (len(whole) - 2, {"history.png"})):
            path.write_bytes(whole[:size])
            self.assertEqual(self.draw(), expected)

    def test_a_damaged_history_is_named(self):
        path = self.folder / samples.write_history(self.folder, np.arange(3))["history"]
        path.write_text(path.read_text() + "1,2,3\n")
        with contextlib.redirect_stderr(io.StringIO()) as message:
            self.assertEqual(cli.main([str(self.folder)]), 2)
        self.assertIn("run-001.csv is not as surflow wrote it", message.getvalue())
