"""Pictures of surfaces with rims."""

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

from surflow_plot.arrays import Array, lengths, normalized
from surflow_plot.arrows import arrow_places, arrows
from surflow_plot.exposure import Motif
from surflow_plot.flow import picture
from surflow_plot.history import History, read_history
from surflow_plot.history_chart import boundary_panels, history_figure
from surflow_plot.options import Options
from surflow_plot.raster import MARGIN, Camera, Raster, rasterize
from surflow_plot.results import InputError
from surflow_plot.series import FrameReader, read_frames
from surflow_plot.shading import Lighting
from surflow_plot.stage import landmarks
from surflow_plot.streamlines import streamlines
from surflow_plot.surface import Surface, triangulate
from surflow_plot.survey import survey
from surflow_plot.view import choose_view, frame
from surflow_plot.vtu import Cells

BUILD = Path(os.environ["SURFLOW_BUILD"])
NO_POINTS = np.empty((0, 3))
CHANNEL = """\
set Surface/Level set = z
subsection Boundary in_flow
  set Cut = -x
  set Velocity = 4*y*(1 - y); 0; 0
end
subsection Boundary out_flow
  set Cut = x - 4
  set Type = traction
end
subsection Boundary walls
  set Cut = y*(y - 1)
end
subsection Boundary disc
  set Cut = 0.04 - (x - 1)^2 - (y - 0.5)^2
end
set Problem/Density = 1
set Problem/Viscosity = 0.05
set Time/End = 0.02
set Discretization/Degree = 3
set Discretization/Mesh size = 0.3
set Output/Directory = out
"""


def sheet(width: float, height: float, bottom: float = 0, n: int = 4, **options: bool) -> Cells:
    """A rectangle with a uniform flow along y."""

    def shape(u: Array, v: Array) -> Array:
        return np.stack([width * u, height * v, 0 * u], -1) / (2 * np.pi) + [0, bottom, 0]

    piece = samples.piece(shape, lambda p, _: 0 * p + [0, 1, 0], n, degree=2, **options)
    x, y, _ = (piece.points - [0, bottom, 0]).transpose(2, 0, 1)
    return samples.changed(piece, on_rim=np.min([x, width - x, y, height - y], axis=0) < 1e-6)


def cut_sphere(top: float) -> Cells:
    piece = samples.piece(lambda u, v: samples.sphere(u, v * np.arccos(-top) / np.pi))
    return samples.changed(piece, on_rim=piece.points[..., 2] > top - 1e-6)


def rim_length(surface: Surface) -> float:
    start, end = surface.points[surface.rims.T]
    return float(lengths(end - start).sum() * surface.radius)


def look(pieces: list[Cells], eye: list[float] | None = None) -> tuple[Camera, Raster]:
    surface = triangulate(pieces, budget=20000)
    if eye:
        rotation = frame(normalized(np.array(eye)), np.array([0, 0, 1]))
    else:
        rotation = choose_view([Motif(surface)])
    camera = Camera.framing(surface, rotation, 400, 400)
    return camera, rasterize(surface, camera)


def length_in_sight(raster: Raster) -> float:
    return float(sum(lengths(line[-1] - line[0]) for line in raster.rims))


class Drawing(unittest.TestCase):
    def test_sides_that_only_join_two_rims_are_no_rims(self) -> None:
        for triangular in (False, True):
            for n in (1, 4):
                surface = triangulate([sheet(3, 1, n=n, triangular=triangular)])
                assert_allclose(rim_length(surface), 8, rtol=1e-5)

    def test_a_simplified_mesh_keeps_its_rims(self) -> None:
        surface = triangulate([sheet(3, 1, n=100)], budget=2000)
        self.assertLess(len(surface.triangles), 4000)
        assert_allclose(rim_length(surface), 8, rtol=0.02)

    def test_a_flat_sheet_is_seen_face_on_with_its_long_side_across(self) -> None:
        plain = sheet(1, 4)
        for turn in (np.eye(3), frame(normalized(np.array([1.0, 2, 3])), np.array([1, 1, 0]))):
            turned = {key: plain.fields[key] @ turn for key in ("normal", "velocity")}
            camera, raster = look([samples.changed(plain, plain.points @ turn, **turned)])
            assert_allclose(camera.rotation[2], turn[2], atol=1e-5)
            assert_allclose(abs(camera.rotation[0] @ turn[1]), 1, atol=1e-5)
            self.assertGreater(raster.covered.mean(), 0.9)
            assert_array_equal(Lighting(raster).light, 1)

    def test_a_square_keeps_the_axes(self) -> None:
        assert_allclose(look([sheet(1, 1)])[0].rotation, np.eye(3), atol=1e-6)

    def test_the_surface_hides_the_far_half_of_a_rim(self) -> None:
        (camera, above), (_, below) = (look([cut_sphere(0)], [1, 0, z]) for z in (1, -1))
        # An ellipse with the half axes 1 and 1/√2.
        assert_allclose(length_in_sight(above), 5.4026 * (camera.width / 2 - MARGIN), rtol=0.01)
        assert_allclose(length_in_sight(below) / length_in_sight(above), 0.5, atol=0.05)
        self.assertEqual(look([cut_sphere(0.9)], [1, 0, -2])[1].rims, [])

    def test_the_inside_is_darker_and_has_streamlines_whichever_way_the_normals_point(self) -> None:
        bowl = cut_sphere(0)
        for sign in (1, -1):
            camera, raster = look(
                [samples.changed(bowl, normal=sign * bowl.fields["normal"])], [1, 0, 1]
            )
            inside = raster.is_inside & raster.covered
            assert_allclose(
                inside.sum(), np.pi * (camera.width / 2 - MARGIN) ** 2 / np.sqrt(2), rtol=0.02
            )
            self.assertGreater(raster.normal[inside][:, 2].min(), -0.05)
            lighting = Lighting(raster)
            undimmed = Lighting(replace(raster, is_inside=np.zeros_like(inside)))
            self.assertTrue((lighting.light < undimmed.light)[inside[lighting.covered]].all())
            self.assertGreater(np.median(lighting.light[inside[lighting.covered]]), 0.25)
            points = np.concatenate([line.points for line in streamlines(raster, 20, NO_POINTS)])
            x, y = np.rint(points[:, :2]).astype(int).T
            self.assertGreater(inside[y, x].mean(), 0.5)

    def test_a_cap_is_seen_from_outside_whichever_way_the_normals_point(self) -> None:
        for top, sign in ((0, 1), (0, -1), (-0.7, 1)):
            cap = cut_sphere(top)
            camera, raster = look([samples.changed(cap, normal=sign * cap.fields["normal"])])
            self.assertLess(raster.is_inside[raster.covered].mean(), 0.02)
            self.assertTrue(-0.9 < camera.rotation[2, 2] < -0.2)

    def test_the_view_faces_a_small_driven_rim_and_not_a_large_one_at_rest(self) -> None:
        def flow(points: Array, _: Array) -> Array:
            return np.cross([0, 1, 0], points) * np.exp(3 * points[..., 2:] - 3)

        piece = samples.piece(lambda u, v: samples.sphere(u, 0.85 + 0.848 * v), flow)
        z = piece.points[..., 2]
        on_rim = (z < z.min() + 1e-6) | (z > z.max() - 1e-6)
        self.assertGreater(look([samples.changed(piece, on_rim=on_rim)])[0].rotation[2, 2], 0.7)

    def test_a_sheet_seen_edge_on_is_refused(self) -> None:
        with self.assertRaisesRegex(InputError, "edge on"):
            picture([sheet(2, 1)], samples.run(), Options(view="x"))

    def test_the_view_prefers_a_small_hole_to_the_vortex_opposite(self) -> None:
        surface = triangulate([cut_sphere(0.99)], budget=20000)
        marks = landmarks(surface.scaled([[0, 0, -1]]), np.ones(1), NO_POINTS)
        self.assertGreater(choose_view([Motif(surface, *marks)])[2, 2], 0.3)

    def test_lines_and_arrows_do_not_cross_a_slit_narrower_than_a_pixel(self) -> None:
        camera, raster = look([sheet(2, 1), sheet(2, 1, bottom=1.001)])
        slit = camera.project(np.zeros(3))[1]
        lines = [line.points for line in streamlines(raster, 20, NO_POINTS)]
        shapes = arrows(arrow_places(raster), raster.velocity, raster)
        for paths in (lines, shapes):
            sides = [set(path[:, 1] > slit) for path in paths]
            self.assertNotIn({False, True}, sides)
            self.assertGreater(min(sides.count({False}), sides.count({True})), 15)
        self.assertGreater(min(np.ptp(line[:, 1]) for line in lines), 180)


def history_of(**columns: float) -> History:
    t = np.linspace(0, 1, 101)
    norms = {"norm_velocity_l2": 1 + 0 * t, "norm_velocity_max": 1 + 0 * t}
    return {"t": t} | norms | {f"boundary_{name}": v * (1 + t) for name, v in columns.items()}


class Histories(unittest.TestCase):
    def test_a_turning_rim_shows_its_torque_and_no_noise(self) -> None:
        history = history_of(a_flux=1e-17, a_force_x=1e-7, a_torque_x=1e-15, a_torque_z=2)
        self.assertEqual([p.label for p in boundary_panels(history)], ["torque about $z$"])

    def test_many_boundaries_share_a_panel(self) -> None:
        (panel,) = boundary_panels(history_of(**{f"rim-{n}_force_x": n + 1 for n in range(12)}))
        self.assertEqual(list(panel.columns), [f"rim-{n}" for n in range(4, 12)])

    def test_a_sudden_start_does_not_flatten_the_force(self) -> None:
        history = history_of(a_force_x=1)
        history["boundary_a_force_x"][0] = 1e6
        axes = history_figure(history, "", is_finished=True).axes[1]
        self.assertEqual(axes.get_ylabel(), "force on a")
        assert_allclose(axes.get_ylim(), [1, 2], atol=0.15)


class Runs(unittest.TestCase):
    def test_a_channel_with_a_disc(self) -> None:
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (folder / "case.prm").write_text(CHANNEL)
        for command in ([BUILD / "surflow", "case.prm"], [BUILD / "surflow-plot", "out"]):
            subprocess.run(command, cwd=folder, check=True, capture_output=True)

        frames = read_frames(folder / "out/solution/run-001.pvd")
        found = survey(FrameReader(["vorticity"]), frames, True, Options())
        assert_allclose(rim_length(found.surface), 10 + 0.4 * np.pi, rtol=1e-3)
        assert_allclose(found.rotation, np.eye(3), atol=1e-6)
        peak = np.abs(found.surface.scalars["vorticity"]).max()
        self.assertLess(found.scales["vorticity"].upper, peak / 2)

        # The two walls are dark lines across most of each panel.
        for name, n_lines in (("flow", 2), ("frames", 8)):
            picture = imread(folder / f"out/pictures/{name}.png")[..., :3]
            is_wall = (picture.max(axis=2) < 0.15).mean(axis=1) > 0.6
            self.assertEqual(np.diff(is_wall).sum(), 2 * n_lines)

        panels = boundary_panels(read_history(folder / "out/history/run-001.csv"))
        labels = {panel.label: set(panel.columns) for panel in panels}
        self.assertEqual(labels["outward flux"], {"in_flow", "out_flow"})
        self.assertIn("$F_x$", labels["force on disc"])
        self.assertNotIn("$F_z$", labels["force on disc"])
        self.assertFalse({"force on out_flow", "torque about $x$"} & labels.keys())
