"""Images as ImageJ, tifffile, OME and ITK write them, and as PyVista holds them."""

import json
import tempfile
import unittest
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from PIL import Image, TiffImagePlugin
from scipy.ndimage import binary_erosion, distance_transform_edt
from shapes import ROOT, error, on_sphere, refuse_warnings

import surflow

# A ball of radius 4, in voxels of 0.25 × 0.25 × 0.5.
CENTRE = np.array([6.4, 5.9, 5.7])
Z, Y, X = (np.indices((24, 48, 52)).T * [0.5, 0.25, 0.25]).T
DISTANCE = np.linalg.norm(np.stack([X, Y, Z], axis=-1) - CENTRE, axis=-1) - 4
BALL = np.uint8(255) * (DISTANCE < 0)
THUMBNAIL = BALL[12, ::4, ::4]
CENTIMETRE, MILLIMETRE, MICROMETRE = 3, 4, 5


def imagej(**entries):
    """With the version that tifffile writes."""
    return "ImageJ=1.11a\nimages=24\nslices=24\n" + "".join(
        f"{k}={v}\n" for k, v in entries.items()
    )


def tifffile(**entries):
    return json.dumps({"shape": BALL.shape, "axes": "ZYX", **entries})


def ome(*contents):
    return f'<?xml version="1.0"?><OME UUID="urn:uuid:1">{"".join(contents)}</OME>'


def ome_image(first_page, shape=BALL.shape, n_channels=1, n_frames=1, sizes="XYZ"):
    nz, ny, nx = shape
    spacing = " ".join(f'PhysicalSize{axis}="{0.5 if axis == "Z" else 0.25}"' for axis in sizes)
    return (
        f'<Image><Pixels DimensionOrder="XYCZT" SizeX="{nx}" SizeY="{ny}" SizeZ="{nz}" '
        f'SizeC="{n_channels}" SizeT="{n_frames}" {spacing}><TiffData IFD="{first_page}" '
        f'PlaneCount="{nz * n_channels * n_frames}"/></Pixels></Image>'
    )


class Case(unittest.TestCase):
    def setUp(self):
        refuse_warnings()
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def tiff(self, description, pages=BALL, resolution=1, unit=1, name="stack.tif"):
        file = self.folder / name
        tags = {270: description, 282: resolution, 283: resolution, 296: unit}
        with TiffImagePlugin.AppendingTiffWriter(file, new=True) as writer:
            for page in pages:
                Image.fromarray(page).save(writer, "TIFF", tiffinfo=tags)
                writer.newFrame()
        return file

    def measure(self, file, entries=None):
        """The area and the centre."""
        integrals = {"Output/Integrals": "a = 1; cx = x; cy = y; cz = z"}
        model = surflow.Model({"Surface/File": file} | integrals | (entries or {}))
        area, *moments = model.solve(force=(0, 0, "x")).results["integrals"].values()
        return area, np.divide(moments, area)

    def assert_ball(self, file, entries=None, centre=CENTRE, scale=1):
        area, found = self.measure(file, entries)
        self.assertAlmostEqual(area / (64 * np.pi * scale**2), 1, delta=0.01)
        self.assertLess(np.linalg.norm(found / scale - centre), 0.05)

    def assert_refused(self, file, text):
        with self.assertRaisesRegex(surflow.InputError, text):
            surflow.Model({"Surface/File": file})


class Tiff(Case):
    def test_the_origin_of_imagej_counts_in_voxels(self):
        file = self.tiff(imagej(spacing=0.5, unit="um", xorigin=-22, yorigin=8, zorigin=3), BALL, 4)
        centre = CENTRE + [5.5, -2, -1.5]
        self.assert_ball(file, centre=centre)
        self.assert_ball(file, {"Surface/Voxel spacing": (0.5, 0.5, 1)}, centre, scale=2)

    def test_a_spacing_along_only_some_axes_is_refused(self):
        for description, resolution, advice in (
            (tifffile(spacing=0.5, unit="um"), 1, "dx; dy; 0.5"),
            (imagej(spacing=0.5, unit="um"), 1, "dx; dy; 0.5"),
            (imagej(unit="um"), 4, "0.25; 0.25; dz"),
            (ome(ome_image(0, sizes="XY")), 1, "0.25; 0.25; dz"),
        ):
            file = self.tiff(description, resolution=resolution)
            self.assert_refused(file, "Set Voxel spacing = " + advice)
        self.assert_ball(file, {"Surface/Voxel spacing": (0.25, 0.25, 0.5)})

    def test_the_resolution_may_have_a_unit_of_its_own(self):
        self.assert_ball(self.tiff(tifffile(spacing=0.5, unit="um"), BALL, 4, MICROMETRE))
        self.assert_ball(self.tiff(tifffile(spacing=0.5, unit="um"), BALL, 4000, MILLIMETRE))
        self.assert_ball(self.tiff(imagej(spacing=0.5, unit="um"), BALL, 40000, CENTIMETRE))

    def test_a_thumbnail_is_passed_over(self):
        small = (1, *THUMBNAIL.shape)
        movie = ome(ome_image(0, n_frames=2), ome_image(48, small))
        self.assert_ball(self.tiff(movie, [*0 * BALL, *BALL, THUMBNAIL]), {"Surface/Frame": 2})
        self.assert_ball(self.tiff(ome(ome_image(0, small), ome_image(1)), [THUMBNAIL, *BALL]))
        self.assert_ball(self.tiff(tifffile(spacing=0.5), [*BALL, THUMBNAIL], 4))

    def test_a_companion_file_is_read_or_asked_for(self):
        pages = np.stack([0 * BALL, BALL], axis=1).reshape(-1, *BALL.shape[1:])
        description = ome(ome_image(0, n_channels=2))
        for name in ("set.companion.ome", "first.ome.tif"):
            file = self.tiff(ome(f'<BinaryOnly MetadataFile="{name}"/>'), pages)
            self.assert_refused(file, name)
            if name.endswith(".tif"):
                self.tiff(description, BALL[:1], name=name)
            else:
                (self.folder / name).write_text(description)
            self.assert_ball(file, {"Surface/Channel": 2})


class Nrrd(Case):
    HEADER = (
        "NRRD0004\ntype: uchar\ndimension: 3\nsizes: 52 48 24\nspacings: 0.25 0.25 0.5\n"
        "encoding: raw\ndata file: ball.raw\n"
    )

    def test_a_header_may_be_typed_in_any_editor(self):
        BALL.tofile(self.folder / "ball.raw")
        file = self.folder / "ball.nhdr"
        file.write_bytes(self.HEADER.replace("\n", " \r\n \r\n").strip().encode("utf-8-sig"))
        self.assert_ball(file)
        file.write_text(self.HEADER.replace("0.25 0.25 0.5", "1,25 1,25 2,5"))
        self.assert_refused(file, "decimal points")
        file.write_text(self.HEADER.replace(" 0.5", " nan"))
        self.assert_refused(file, "Set Voxel spacing = 0.25; 0.25; dz")


class LevelSets(Case):
    def test_a_narrow_band_of_itk_is_cut_at_zero(self):
        # Marching cubes gives its zero set this area.
        area, _ = self.measure(ROOT / "tests/files/narrow_band.mha")
        self.assertAlmostEqual(area / 141.4, 1, delta=0.01)

    def test_any_values_may_stand_beyond_the_band(self):
        for band, far in ((0.6, 10), (0.6, -np.finfo(np.float32).max), (4.5, 5)):
            level = np.where(abs(DISTANCE) < band, DISTANCE, abs(far) * np.sign(DISTANCE))
            model = surflow.Model(image=np.sign(far) * level, spacing=(0.5, 0.25, 0.25))
            area = model.solve(force=(0, 0, "x")).results["surface"]["area"]
            self.assertAlmostEqual(area / (64 * np.pi), 1, delta=0.01)

    def test_the_zeros_of_a_distance_map_may_have_round_off(self):
        spacing, mask = (0.5, 0.25, 0.25), BALL > 0
        rim = mask & ~binary_erosion(mask, np.ones((3, 3, 3)))
        distance = np.where(mask, -1, 1) * distance_transform_edt(~rim, spacing) - 1e-6 * rim
        areas = [
            surflow.Model(image=image, spacing=spacing)
            .solve(force=(0, 0, "x"))
            .results["surface"]["area"]
            for image in (distance, mask)
        ]
        self.assertEqual(*areas)


class PyVistaImages(Case):
    def grid(self, dimensions):
        """What surflow uses of an ImageData, with a unit sphere and the array x + 2 z."""
        spacing = 3 / (np.array(dimensions) - 1)
        z, y, x = (np.indices(dimensions[::-1]).T * spacing[::-1] - 1.5).T
        arrays = {"distance": np.sqrt(x * x + y * y + z * z).ravel() - 1, "a": (x + 2 * z).ravel()}
        return SimpleNamespace(
            extract_surface=None,
            point_data=arrays,
            active_scalars=arrays["distance"],
            n_points=x.size,
            dimensions=dimensions,
            spacing=tuple(spacing),
            bounds=(-1.5, 1.5) * 3,
        )

    def test_arrays_keep_their_axes_however_they_are_shaped(self):
        points = on_sphere(100)
        for dimensions in ((30, 30, 30), (36, 30, 26)):
            grid = self.grid(dimensions)
            a = grid.point_data["a"]
            zyx = a.reshape(dimensions[::-1])
            data = {
                "row": a,
                "in_c": a.reshape(dimensions),
                "in_fortran": a.reshape(dimensions, order="F"),
                "zyx": zyx,
                "cells": ((zyx[1:, 1:, 1:] + zyx[:-1, :-1, :-1]) / 2).ravel(),
            }
            flow = surflow.Model(image=grid, data=data).solve(force=(0, 0, "x"))
            for name in data:
                self.assertLess(error(flow.field(name, points), points @ [1, 0, 2]), 0.01, name)
            with self.assertRaisesRegex(surflow.InputError, 'ravel\\(order="F"\\)'):
                surflow.Model(image=grid, data={"b": 2 * a.reshape(dimensions)})


if __name__ == "__main__":
    unittest.main()
