"""Sparse factorisation, with static condensation."""

from collections.abc import Callable

import ngsolve as ng  # type: ignore[import]

from .options import Options
from .shape import Ng

Solve = Callable[[Ng], Ng]


def symmetric_form(space: Ng, options: Options) -> Ng:
    return ng.BilinearForm(space, symmetric=True, symmetric_storage=True, condense=options.condense)


def factorize(
    form: Ng, options: Options, definite: bool, pinned: int | None = None, refine: bool = True
) -> Solve:
    """Assembles the form and returns its inverse, with the unknown `pinned` held at zero."""
    refine = refine and not definite
    matrix = form.Assemble().mat
    free = ng.BitArray(form.space.FreeDofs(coupling=options.condense))
    if pinned is not None:
        free.Clear(pinned)
    if options.inverse == "pardiso":
        name = "pardisospd" if definite else "pardiso"
        flags = {"ordering": "metis", "refinement": 2 if refine else 0, "iparm26": 0}
        inverse = matrix.Inverse(free, inverse=name, flags=flags)
    else:
        inverse = matrix.Inverse(free, inverse=options.inverse)

    def solve(load: Ng) -> Ng:
        rest = load.CreateVector()
        rest.data = load
        if options.condense:
            rest += form.harmonic_extension_trans * load
        solution = (inverse * rest).Evaluate()
        if refine and options.inverse == "sparsecholesky":  # it does not pivot
            solution += inverse * (rest - matrix * solution).Evaluate()
        if options.condense:
            solution += (form.harmonic_extension * solution).Evaluate()
            solution += form.inner_solve * load
        return solution

    return solve
