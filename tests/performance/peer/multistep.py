"""The semi-implicit backward differentiation formulas, for M y' + A y = c(y) with a constant step.

(α_0 M / Δt + A) y_n = Σ_(j ≥ 1) β_j c_(n-j) - α_j M y_(n-j) / Δt
"""

from collections import deque
from collections.abc import Callable
from math import comb

from .options import Options
from .shape import Ng


class Multistep:
    def __init__(self, options: Options) -> None:
        self._steps, self._step = options.steps, options.end / options.steps
        orders = range(1, options.time_order + 1)
        # With the backward difference ∇, Δt d/dt ≈ Σ ∇^k / k and ∇^order c ≈ 0.
        self.shift = sum(1 / k for k in orders) / self._step  # α_0 / Δt
        self._alpha = [(-1) ** j * sum(comb(k, j) / k for k in orders) for j in orders]
        self._beta = [-((-1) ** j) * comb(len(orders), j) for j in orders]

    def march(
        self, exact_load: Callable[[float], Ng], solve: Callable[[Ng], tuple[Ng, Ng]]
    ) -> None:
        """`solve` gives M y and c for a right-hand side. Those of the first steps are exact."""
        order = len(self._alpha)
        history: deque[tuple[Ng, Ng]] = deque(maxlen=order)
        for n in range(order):
            load = exact_load(n * self._step)
            history.appendleft(solve(load))
        for _ in range(order, self._steps + 1):
            load[:] = 0
            for a, b, (moments, convection) in zip(self._alpha, self._beta, history, strict=True):
                load += b * convection - a / self._step * moments
            history.appendleft(solve(load))
