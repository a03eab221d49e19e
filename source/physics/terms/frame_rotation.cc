#include <surflow/physics/term.h>

namespace surflow {

// The tangential part of the Coriolis force -2ρ Ω × u has only the normal part of Ω.
const Term term::frame_rotation{
    "Frame rotation",
    "0",
    Term::constant_vector,
    Sign::any,
    Term::load,
    "The angular velocity Omega with which the surface and the axes turn. With a Density, it "
    "gives the Coriolis force -2 rho (Omega . n) n x u.",
    [](const std::vector<Expression> &omega, const Film &film) -> Contribution {
      using namespace calculus;
      return {-2 * film.density * dot(field_of(omega), normal()) * cross(normal(), film.velocity)};
    }};

} // namespace surflow
