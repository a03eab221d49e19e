"""Smooth fields on a surface, with few parameters."""

from typing import Any

import numpy as np

from surflow_plot.arrays import Array

# In spacings: how far a node may be from all centres, and the width of each centre's bump.
COVER, WIDTH = 0.75, 1.2
# A bump ends where it has fallen to exp(-REACH).
REACH = 14
ENTRIES_AT_ONCE = 2_000_000
# The bumps nearly cancel in a mode that they weaken by more.
LEAST_GAIN = 2e-3


class Basis:
    """Gaussian bumps around evenly spread centres, scaled so that they add up to 1 everywhere.

    Distances count the change of the normal too. So the two sides of a flat cell do not mix, and
    the centres lie closer where the surface is strongly curved.
    """

    def __init__(self, nodes: Array, normals: Array, spacing: float) -> None:
        self.origin, self.spacing = nodes.mean(axis=0), spacing
        places = self.places(nodes, normals)
        squares = (places**2).sum(axis=1)
        # Each centre is the node that is farthest from all before it.
        chosen: list[int] = []
        gaps = np.full(len(places), np.inf)
        while gaps.max() > COVER**2:
            chosen.append(
                int(gaps.argmax() if chosen else (places @ np.sqrt(range(2, 8))).argmax())
            )
            gaps = np.minimum(gaps, squares - 2 * places @ places[chosen[-1]] + squares[chosen[-1]])
        self.centres = places[chosen]

    def places(self, points: Array, normals: Array) -> Array:
        return np.hstack([(points - self.origin) / self.spacing, 1.5 * normals])

    def modes(self) -> tuple[Array, Array]:
        """From smooth to rough: the amounts of the bumps for each, and its squared wave number.

        The bumps blur as the heat equation does, so their matrix has the Laplacian's eigenvectors.
        """
        from scipy.spatial.distance import cdist

        bumps = np.exp(-cdist(self.centres, self.centres, "sqeuclidean") / WIDTH**2)
        roots = np.sqrt(bumps.sum(axis=1))
        gains, vectors = np.linalg.eigh(bumps / np.outer(roots, roots))
        kept = np.flatnonzero(gains > LEAST_GAIN)[::-1]
        squares = -4 * np.log(gains[kept]) / (WIDTH * self.spacing) ** 2
        return vectors[:, kept] / np.outer(roots, gains[kept]), squares

    def dense(self, points: Array, normals: Array) -> Array:
        squares = (self.centres**2).sum(axis=1) - 2 * self.places(points, normals) @ self.centres.T
        squares -= squares.min(axis=1, keepdims=True)
        bumps = np.maximum(np.exp(-np.minimum(squares / WIDTH**2, REACH + 1)) - np.exp(-REACH), 0)
        result: Array = bumps / bumps.sum(axis=1, keepdims=True)
        return result

    def parts(self, n_points: int) -> list[slice]:
        step = 1 + ENTRIES_AT_ONCE // len(self.centres)
        return [slice(first, first + step) for first in range(0, max(n_points, 1), step)]

    def matrix(self, points: Array, normals: Array) -> Any:
        """Sparse, with a row for each point and a column for each centre."""
        from scipy import sparse

        return sparse.vstack(
            [sparse.csr_matrix(self.dense(points[s], normals[s])) for s in self.parts(len(points))]
        ).tocsr()

    def values(self, amounts: Array, points: Array, normals: Array) -> Array:
        return np.concatenate(
            [self.dense(points[s], normals[s]) @ amounts for s in self.parts(len(points))]
        )
