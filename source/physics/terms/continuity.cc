#include <surflow/physics/term.h>

namespace surflow {

// The equation of continuity is div u = g - p/λ.

const Term term::dilational_viscosity{
    "Dilational viscosity",
    "infinite",
    Term::scalar,
    Sign::not_negative,
    Term::matrix | Term::stress,
    "The viscosity lambda that resists a change of area. Infinite is an incompressible "
    "film. For Taylor-Hood only.",
    nullptr};

const Term term::divergence{
    "Divergence",
    "",
    Term::scalar,
    Sign::any,
    Term::load,
    "The surface divergence g of the velocity, zero if left out. For Taylor-Hood only.",
    nullptr};

} // namespace surflow
