"""Fields on curved cells, as solution files hold them: values anywhere, and flat triangles."""

import numpy as np
from scipy.spatial import KDTree

from surflow_plot.arrays import Array, lengths
from surflow_plot.surface import lattice, lattice_triangles
from surflow_plot.vtu import Cells

N_CANDIDATES = 6
POINTS_AT_ONCE = 10_000


class CellFields:
    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self.powers = lattice(cells.degree, cells.is_triangular)
        nodes = self.powers / cells.degree
        self.to_monomials = np.linalg.inv(self.monomials(nodes)[0])
        # Moved into their cells, which tells apart the nodes that neighbours have at one point.
        self.starts = 0.9 * nodes + 0.1 * nodes.mean(axis=0)
        self.tree = KDTree((self.shapes(self.starts)[0] @ cells.points).reshape(-1, 3))

    def monomials(self, places: Array) -> Array:
        """Their values at places in the unit cell, and their derivatives along both axes."""
        i, j = self.powers.T
        s, t = (np.vander(2 * x - 1, self.cells.degree + 1, increasing=True) for x in places.T)
        return np.array(
            [s[:, i] * t[:, j], 2 * i * s[:, i - 1] * t[:, j], 2 * j * s[:, i] * t[:, j - 1]]
        )

    def shapes(self, places: Array) -> Array:
        result: Array = self.monomials(places) @ self.to_monomials
        return result

    def inside(self, places: Array) -> Array:
        places = np.clip(places, 0, 1)
        if self.cells.is_triangular:
            places -= np.maximum(places.sum(axis=1, keepdims=True) - 1, 0) / 2
        return places

    def nearest(self, points: Array, cells: Array, places: Array) -> tuple[Array, Array]:
        """In each point's cell, by Gauss-Newton steps that are halved when they lead away."""
        nodes = self.cells.points[cells] - points[:, None]
        gap, *tangents = np.einsum("dpn,pnc->dpc", self.shapes(places), nodes)
        frame, reach = np.stack(tangents, axis=1), np.ones(len(points))
        for _ in range(8):
            metric = frame @ frame.transpose(0, 2, 1)
            # A triangle that is stored as a quadrilateral has no area along one edge.
            metric += (1e-9 * np.einsum("pii->p", metric) + 1e-300)[:, None, None] * np.eye(2)
            step = np.linalg.solve(metric, frame @ gap[..., None])[..., 0]
            tried = self.inside(places - reach[:, None] * step)
            new_gap, *tangents = np.einsum("dpn,pnc->dpc", self.shapes(tried), nodes)
            is_better = lengths(new_gap) <= lengths(gap)
            places[is_better], gap[is_better] = tried[is_better], new_gap[is_better]
            frame[is_better] = np.stack(tangents, axis=1)[is_better]
            reach[~is_better] /= 2
        return places, lengths(gap)

    def located(self, points: Array, n_candidates: int) -> tuple[Array, Array]:
        """The best among the cells of so many nearest nodes, and the place in it."""
        nearest_nodes = self.tree.query(points, n_candidates)[1].ravel()
        cells, nodes = np.divmod(nearest_nodes, len(self.starts))
        places, gaps = self.nearest(points.repeat(n_candidates, axis=0), cells, self.starts[nodes])
        best = gaps.reshape(-1, n_candidates).argmin(axis=1) + n_candidates * np.arange(len(points))
        return cells[best], places[best]

    def values_at(self, name: str, points: Array) -> Array:
        field = self.cells.fields[name]
        values = np.empty((len(points), field.shape[2]))
        for first in range(0, len(points), POINTS_AT_ONCE):
            some = np.s_[first : first + POINTS_AT_ONCE]
            cells, places = self.located(points[some], 1)
            # A search that ends on an edge may belong to a neighbour.
            margins = np.minimum(places, 1 - places).min(axis=1)
            if self.cells.is_triangular:
                margins = np.minimum(margins, 1 - places.sum(axis=1))
            if (again := margins < 1e-9).any():
                cells[again], places[again] = self.located(points[some][again], N_CANDIDATES)
            values[some] = np.einsum("pn,pnc->pc", self.shapes(places)[0], field[cells])
        return values


def triangles_of(cells: Cells) -> tuple[Array, Array]:
    """The nodes that remain when neighbours share theirs, and the triangles between these."""
    points = cells.points.reshape(-1, 3)
    first = np.arange(len(points))
    # Files hold single precision.
    pairs = KDTree(points).query_pairs(4e-7 * np.abs(points).max(), output_type="ndarray")
    np.minimum.at(first, pairs[:, 1], pairs[:, 0])
    kept, numbers = np.unique(first, return_inverse=True)
    in_cell = lattice_triangles(cells.degree, cells.is_triangular)
    triangles = numbers.reshape(cells.points.shape[:2])[:, in_cell].reshape(-1, 3)
    return kept, triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
