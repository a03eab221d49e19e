"""Random cells with a stained cortex, and the stacks that a confocal microscope takes of them."""

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.spatial.transform import Rotation
from scipy.special import ndtr

# Lengths are in micrometres. The cortex has this standard deviation before the blur.
CORTEX_WIDTH = 0.15
SURFACES = ("mask", "mask off the layer", "stain")


def formula_of(row):
    return "({:.6f}*X + {:.6f}*Y + {:.6f}*Z)".format(*row)


class Cell:
    """An ellipsoid, an egg or a cell with a waist, whose cortex has a polarity and a ring."""

    def __init__(self, seed):
        chance = self.chance = np.random.default_rng(seed)
        self.surface = SURFACES[seed % len(SURFACES)]
        self.half_axes = chance.uniform(6, 9) * chance.uniform([1, 0.85, 0.85], [1.5, 1.1, 1.1])
        self.turn = Rotation.random(random_state=seed).as_matrix()
        self.taper, self.waist = chance.uniform(0, [0.3, 0.9]) * (chance.random(2) < 0.5)
        self.polarity = chance.uniform(0.2, 0.5) * Rotation.random(random_state=seed + 1).apply(
            [1, 0, 0]
        )
        self.ring = chance.uniform(0.3, 1) * (chance.random() < 0.5)

        # The standard deviations of the blur, and the voxel, along x, y and z.
        self.blur = chance.uniform(0.15, 0.4) * np.array([1, 1, chance.uniform(1.5, 3)])
        self.blur[2] = min(self.blur[2], 0.9)
        pixel = np.clip(self.blur[0] * chance.uniform(0.7, 1.5), 0.2, 0.4)
        self.voxel = np.array([pixel, pixel, max(pixel, self.blur[2] * chance.uniform(0.5, 1.5))])
        # The counts at the cortex's peak, where it is sharpest. The others are shares of that.
        self.photons = np.exp(chance.uniform(np.log(50), np.log(1000)))
        self.background = chance.uniform(0, 0.5)
        self.cytoplasm = chance.uniform(0, 0.5) * (chance.random() < 0.7)

        extent = np.abs(self.points(2000, centre=0)).max(axis=0) + chance.uniform(2, 4)
        self.shape = np.ceil(2 * extent / self.voxel).astype(int)
        self.centre = extent + chance.uniform(-0.5, 0.5, 3) * self.voxel

    def __str__(self):
        return (
            f"{self.surface:18} blur {self.blur[0]:.2f} {self.blur[2]:.2f}  "
            f"voxel {self.voxel[0]:.2f} {self.voxel[2]:.2f}  photons {self.photons:4.0f}  "
            f"cytoplasm {self.cytoplasm:.2f}  waist {self.waist:.1f}  ring {self.ring:.1f}"
        )

    def definitions(self):
        """The formulas `shape` and `cortex`, in a syntax that surflow and Python share."""
        rows = self.turn / self.half_axes[:, None]
        return {
            **{name: formula_of(row) for name, row in zip("UVW", rows, strict=True)},
            "shape": f"U*U + (V*V + W*W)*(1 + {self.taper}*U/sqrt(1 + U*U) "
            f"+ {self.waist}*exp(-6*U*U)) - 1",
            "cortex": "1 + {:.6f}*U + {:.6f}*V + {:.6f}*W".format(*self.polarity)
            + f" + {self.ring}*exp(-6*U*U)",
        }

    def evaluate(self, x, y, z):
        """The level set and the cortex's density, at these offsets from the centre."""
        names = {"X": x, "Y": y, "Z": z, "exp": np.exp, "sqrt": np.sqrt}
        for name, formula in self.definitions().items():
            names[name] = eval(formula, names)
        return names["shape"], names["cortex"]

    def points(self, n, centre=None):
        """Points all over the surface, found by bisection along rays."""
        rays = np.random.default_rng(0).normal(size=(n, 3))
        rays = (rays / np.linalg.norm(rays, axis=1)[:, None] * self.half_axes) @ self.turn
        length = np.ones(n)
        for step in 0.5 ** np.arange(1, 30):
            length -= step * np.sign(self.evaluate(*(length[:, None] * rays).T)[0])
        return length[:, None] * rays + (self.centre if centre is None else centre)

    def fields(self, parts, shift=(0, 0, 0)):
        """The distance to the surface and the density, with each voxel split into parts."""
        steps = self.voxel / parts
        axes = [
            (np.arange(n) * step - offset).astype(np.float32)
            for n, step, offset in zip(self.shape * parts, steps, self.centre + shift, strict=True)
        ]
        level, cortex = self.evaluate(*np.meshgrid(*axes, indexing="ij", sparse=True))
        slope = np.sqrt(sum(part**2 for part in np.gradient(level, *steps)))
        return level / (slope + 1e-6), cortex

    def stack(self):
        """Photon counts along x, y and z. A pixel gathers light over its area, in a thin slice."""
        parts = np.ceil(self.voxel / (1.4 * CORTEX_WIDTH)).astype(int)
        distance, cortex = self.fields(parts)
        height = np.hypot(CORTEX_WIDTH, self.blur[0]) / CORTEX_WIDTH
        dye = height * cortex * np.exp(-((distance / CORTEX_WIDTH) ** 2) / 2)
        dye += self.cytoplasm * ndtr(-distance / CORTEX_WIDTH)
        widths = np.hypot(self.blur, self.voxel * [1, 1, 0] / np.sqrt(12))
        light = gaussian_filter(dye, widths * parts / self.voxel, mode="constant")
        light = light[:: parts[0], :: parts[1], :: parts[2]]
        return self.chance.poisson(self.photons * (np.maximum(light, 0) + self.background))

    def mask(self):
        """One that is off the layer is too large or too small, and is shifted."""
        errors = self.chance.uniform(-1, 1, 4) * (self.surface != "mask")
        return self.fields(1, 0.15 * errors[:3])[0] < 0.3 * errors[3]
