"""How far a flow is from measured velocities, and the gradient of that."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from surflow_plot.arrays import Array, lengths

from ._basis import Basis
from ._errors import InputError, SurflowWarning, warn
from ._numbers import point_array, real_array, rows_of

if TYPE_CHECKING:
    from . import _core

# Spacings, relative to the surface's size.
USUAL_SPACING, LEAST_SPACING = 1 / 5, 1 / 15
N_BANDS = 5
LEAST_NUMBERS = 12


class Measurements:
    def __init__(
        self, points: ArrayLike, velocities: ArrayLike, weights: ArrayLike | None, noise: float
    ) -> None:
        self.points = point_array(points, "The points")
        values = real_array(velocities, "The velocities")
        if self.points.ndim != 2 or values.shape != self.points.shape:
            raise InputError(
                "The points and the velocities must both have the shape (n, 3), not "
                f"{self.points.shape} and {values.shape}."
            )
        given = np.ones(len(values)) if weights is None else real_array(weights, "The weights")
        if given.shape not in (values.shape, values.shape[:1]):
            raise InputError(f"The weights must have the shape (n,) or (n, 3), not {given.shape}.")
        if not ((given >= 0) & (given < np.inf)).all() or np.isinf(values).any():
            raise InputError("The velocities and weights must be finite, and no weight negative.")
        self.weights = np.where(np.isnan(values), 0, given.reshape(len(values) or 1, -1))
        self.velocities = np.nan_to_num(values)
        total = (self.weights * self.velocities**2).sum()
        if not total > 0 or np.count_nonzero(self.weights) < LEAST_NUMBERS:
            raise InputError("Too few measured velocities count, or all are zero.")
        self.weights /= total
        share = real_array(noise, "The noise")
        if share.shape != () or not 0 <= share <= 1:
            raise InputError("The noise must be a share of the velocities, from 0 to 1.")
        # That of one number, in the units of the misfit.
        self.variance = float(share**2 * (self.weights**2).sum() / self.weights.sum() ** 2)

    def rigid_motions(self) -> Array:
        """Orthonormal columns that span the rigid motions, times the roots of the weights."""
        from scipy.linalg import orth

        arms = self.points - self.points.mean(axis=0)
        arms /= np.abs(arms).max() or 1
        motions = [m for e in np.eye(3) for m in (np.cross(e, arms), 0 * arms + e)]
        result: Array = orth((np.sqrt(self.weights) * motions).reshape(6, -1).T)
        return result


def checked_spacing(spacing: float | None, size: float) -> float:
    given = real_array(USUAL_SPACING * size if spacing is None else spacing, "The spacing")
    if given.shape != () or not LEAST_SPACING * size <= given <= 10 * size:
        least = 1.005 * LEAST_SPACING * size
        raise InputError(
            f"The spacing must be a length of at least {least:.3g}, and at most {9.95 * size:.3g}."
        )
    return float(given)


class Misfit:
    """Σ |u - measured|² / Σ |measured|², as a function of the parameters of a smooth field.

    A small penalty on the field's roughness is added, which keeps it from following the noise.
    Calling it returns that value and its exact gradient, for one solve and one adjoint solve:

        fit = scipy.optimize.minimize(misfit, misfit.start, jac=True, method="L-BFGS-B")
        tension = misfit.field(fit.x)

    The parameters have no unit. `start` is all zeros, and `spacing` is the one in use.
    """

    __module__ = "surflow"

    def __init__(
        self,
        response: "_core.Response",
        inputs: object,
        measured: Measurements,
        width: int,
        spacing: float,
        size: float,
    ) -> None:
        self._response, self._inputs, self._measured = response, inputs, measured
        self.spacing = spacing
        gaps = lengths(rows_of(response.positions()) - measured.points)
        if (gap := np.quantile(gaps, 0.9)) > 0.1 * size:
            text = (
                f"A tenth of the points lie over {gap:.2g} off the surface. Check that both "
                "have the same unit, and that the points' columns are x, y and z."
            )
            warn([SurflowWarning(text, "data-off-surface", "points")])
        nodes = rows_of(response.nodes())
        normals = rows_of(response.normals_at(nodes))
        self._basis = Basis(nodes, normals, spacing)
        self._to_nodes = self._basis.matrix(nodes, normals)
        self._base = rows_of(response.base())
        self._modes, squares = self._basis.modes()
        self._shape = (len(squares), width)
        squares += 2 / size**2
        # Each parameter then moves the flow about equally, whatever the units, as optimisers like.
        rigid = measured.rigid_motions()
        gains = self._gains(squares, rigid)
        self._modes /= gains
        # Modes are expected to fall as 1/k², and together to drive a flow of the measured size.
        expected = (gains / squares).repeat(width)
        self._penalty = measured.variance * (expected**2).sum() / expected**2
        scales = 1 / np.sqrt(1 + self._penalty)
        self._modes *= scales[::width]
        self._penalty *= scales**2
        # Under little friction, the few mixtures that drive a rigid motion would dwarf the rest.
        roots = np.sqrt(measured.weights)
        slopes = [self._slope(roots * motion.reshape(-1, 3)) for motion in rigid.T]
        _, strengths, self._strong_mixtures = np.linalg.svd(slopes, full_matrices=False)
        self._excess = 1 - 1 / np.hypot(1, strengths)

    @property
    def start(self) -> Array:
        return np.zeros(self._shape[0] * self._shape[1])

    def __call__(self, parameters: ArrayLike) -> tuple[float, Array]:
        given = self._balanced(self._checked(parameters))
        difference = self.velocities(parameters) - self._measured.velocities
        weighted = self._measured.weights * difference
        slope = self._balanced(self._slope(weighted) + self._penalty * given)
        return float((weighted * difference).sum() + self._penalty @ given**2), 2 * slope

    def velocities(self, parameters: ArrayLike) -> Array:
        """The velocities that these parameters give at the measured points."""
        result: Array = self._base + self._change(self._amounts(parameters))
        return result

    def field(self, parameters: ArrayLike) -> Callable[..., Array]:
        """The tension or force as a function of points, which `Model.solve` takes too."""
        amounts, basis, response = self._amounts(parameters), self._basis, self._response

        def values(points: ArrayLike, normals: ArrayLike | None = None) -> Array:
            places = point_array(points, "The points")
            rows = places.reshape(-1, 3)
            directions = (
                rows_of(response.normals_at(rows))
                if normals is None
                else real_array(normals, "The normals").reshape(-1, 3)
            )
            result = basis.values(amounts, rows, directions)
            if result.shape[1] == 1:
                return result.reshape(places.shape[:-1])
            result -= (result * directions).sum(axis=1, keepdims=True) * directions
            return result.reshape(places.shape)

        return values

    def _checked(self, parameters: ArrayLike) -> Array:
        given = real_array(parameters, "The parameters")
        if given.shape != self.start.shape or not np.isfinite(given).all():
            raise InputError(
                f"The parameters must be {len(self.start)} finite numbers, like start."
            )
        return given

    def _balanced(self, vector: Array) -> Array:
        """Shrinks its parts along the strong mixtures. This map is its own transpose."""
        result: Array = (
            vector - (self._excess * (self._strong_mixtures @ vector)) @ self._strong_mixtures
        )
        return result

    def _amounts(self, parameters: ArrayLike) -> Array:
        result: Array = self._modes @ self._balanced(self._checked(parameters)).reshape(self._shape)
        return result

    def _slope(self, factors: Array) -> Array:
        """That of Σ factors · u with respect to the modes' heights, by one adjoint solve."""
        at_nodes = rows_of(self._response.apply_transposed(factors), self._shape[1])
        result: Array = (self._modes.T @ (self._to_nodes.T @ at_nodes)).ravel()
        return result

    def _change(self, amounts: Array) -> Array:
        return rows_of(self._response.apply(np.ascontiguousarray(self._to_nodes @ amounts)))

    def _gains(self, squares: Array, rigid: Array) -> Array:
        """About how much each mode deforms the measured flow, from one solve for each band."""
        random = np.random.default_rng(0)
        ends = np.unique(np.geomspace(min(9, len(squares)), len(squares), N_BANDS).round())
        roots = np.sqrt(self._measured.weights).ravel()
        middles, gains = [], []
        for band in np.split(np.arange(len(squares)), ends[:-1].astype(int)):
            mixture = random.choice([-1, 1], (len(band), self._shape[1]))
            change = roots * self._change(self._modes[:, band] @ mixture).ravel()
            change -= rigid @ (rigid.T @ change)
            middles.append(np.log(squares[band]).mean())
            gains.append(change @ change / mixture.size)
        if not min(gains) > 0:
            raise InputError("The unknown does not move the measured components at these points.")
        result: Array = np.exp(np.interp(np.log(squares), middles, np.log(gains)) / 2)
        return result
