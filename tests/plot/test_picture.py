"""The picture of a flow as another program gets it, from arrays in memory."""

import io
import subprocess
import sys
import unittest
from dataclasses import replace
from pathlib import Path

import matplotlib
import numpy as np
import samples
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.image import imread
from numpy.testing import assert_allclose, assert_array_equal

from surflow_plot.encoding import png_bytes
from surflow_plot.flow import picture
from surflow_plot.options import Options
from surflow_plot.results import InputError
from surflow_plot.vtu import field_names, read_cells

PLAIN = samples.piece(samples.sphere, n=6)
X, Y, Z = PLAIN.points.transpose(2, 0, 1)
SPHERE = samples.changed(PLAIN, pressure=2 * X + 0.5, c=3 + Z, force=PLAIN.points * [3, 4, 0])
RESULTS = {"method": "SFEM", "formulation": "Taylor-Hood", "degree": 2}
RELEASE = Path(__file__).parents[1] / "compatibility/0.1.0/output/pictures/solution"


def draw(results=None, **options):
    """Without flow, since streamlines take most of the time."""
    still = samples.changed(SPHERE, velocity=0 * SPHERE.points)
    return picture([still], RESULTS | (results or {}), Options(**{"view": "-y"} | options))


def pixels(figure):
    return imread(io.BytesIO(png_bytes(figure, 60)))


class Pictures(unittest.TestCase):
    def test_a_signed_field_is_red_and_blue_and_turns_with_the_view(self):
        for options, red, blue in (
            ({}, (0.5, 0.9), (0.5, 0.05)),
            ({"view": (0, 5, 0)}, (0.5, 0.05), (0.5, 0.9)),
            ({"up": "x"}, (0.9, 0.5), (0.05, 0.5)),
        ):
            figure = draw(field="pressure", **options)
            image = np.asarray(figure.axes[0].images[0].get_array(), int)
            for place, sign in ((red, 1), (blue, -1)):
                r, _, b = image[tuple((np.array(image.shape[:2]) * place).astype(int))]
                self.assertGreater(sign * (r - b), 30)
        assert_allclose(figure.axes[1].get_ylim(), [-2.5, 2.5], rtol=0.01)

    def test_a_vector_is_drawn_by_its_magnitude_in_the_given_unit(self):
        bar = draw(field="force", factor=60, unit="µm/min").axes[1]
        assert_allclose(bar.get_ylim(), [0, 240], atol=1)
        self.assertEqual(bar.get_ylabel(), "force (µm/min)")
        self.assertEqual(draw(unit="µm s⁻¹").axes[1].get_ylabel()[-14:], " (µm s$^{-1}$)")

    def test_the_scale_bar_has_the_length_that_it_names(self):
        self.assertFalse(draw().artists)
        for figure, unit in (
            (draw({"surface": {"unit": "µm"}}), "µm"),
            (draw({"surface": {"unit": "µm"}}, length_unit="nm"), "nm"),
        ):
            self.assertEqual(figure.texts[-1].get_text(), f"0.2 {unit}")
            length = np.ptp(figure.artists[0].get_xdata()) * figure.bbox.width
            assert_allclose(length / figure.axes[0].bbox.width, 0.1, rtol=0.02)

    def test_the_time_and_warnings_are_shown(self):
        figure = draw({"time": {"end": 2.5}, "warnings": ["Too coarse."]})
        self.assertTrue(figure.texts[0].get_text().endswith("$t$ = 2.5"))
        self.assertGreater(len(pixels(figure)), len(pixels(draw())))

    def test_single_and_double_precision_agree_and_the_arrays_are_only_read(self):
        images = []
        for kind in ("f4", "f8"):
            fields = {name: values.astype(kind) for name, values in SPHERE.fields.items()}
            cells = replace(SPHERE, points=(SPHERE.points + 3).astype(kind), fields=fields)
            for array in (cells.points, *fields.values()):
                array.flags.writeable = False
            images.append(pixels(picture([cells], RESULTS, Options(view="x"))))
        self.assertLess(np.abs(images[0] - images[1]).mean(), 0.02)

    def test_the_hosts_settings_neither_change_nor_matter(self):
        expected = pixels(draw(field="c", factor=1e5))
        settings = {"font.size": 30, "text.usetex": True, "savefig.facecolor": "black"}
        settings |= {"savefig.bbox": "tight", "axes.unicode_minus": False, "ytick.color": "red"}
        with matplotlib.rc_context(settings):
            before = dict(dict.items(matplotlib.rcParams))
            figure = draw(field="c", factor=1e5)
            assert_array_equal(pixels(figure), expected)
            self.assertEqual(dict(dict.items(matplotlib.rcParams)), before)
        self.assertIsInstance(figure.canvas, FigureCanvasAgg)

    def test_pyplot_is_not_loaded(self):
        code = "import sys, test_picture as t; t.pixels(t.draw());"
        code += "sys.exit('matplotlib.pyplot' in sys.modules)"
        subprocess.run([sys.executable, "-Bc", code], cwd=Path(__file__).parent, check=True)

    def test_bad_options_are_named(self):
        for message, cases in {
            "The view must": [{"view": each} for each in ("w", (0, 0, 0), (1, 2), 3, "nan,0,1")],
            "parallel": [{"view": "z", "up": (0, 0, -2)}],
            "range must": [{"color_range": each} for each in ((1, 1), (2, 1), (0, np.inf), 5)],
            "factor must": [{"factor": each} for each in (0, np.nan, "much", None)],
            "field must": [{"field": None}],
            "unit": [{"unit": 3}, {"unit": r"$\nothing$"}, {"length_unit": "a\nb"}],
        }.items():
            for options in cases:
                with self.subTest(options), self.assertRaisesRegex(InputError, message):
                    Options(**options)
        with self.assertRaisesRegex(InputError, "'p'. The fields are: speed, pressure, c, force."):
            draw(field="p")
        with self.assertRaisesRegex(InputError, "The c is missing or not finite"):
            picture([samples.changed(SPHERE, c=np.nan * X)], RESULTS, Options(field="c"))

    def test_all_fields_of_the_first_release_are_read_unless_some_are_named(self):
        index = RELEASE / "run-001-surface.pvtu"
        cells = read_cells(index)[0]
        self.assertEqual(list(cells.fields), field_names(index))
        self.assertEqual(cells.fields["force"].shape, (48, 9, 3))
        self.assertEqual(cells.fields["stream_function"].shape, (48, 9, 1))
        self.assertEqual(
            list(read_cells(index, ["force"])[0].fields), ["velocity", "normal", "force"]
        )
