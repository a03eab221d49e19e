#include <surflow/physics/term.h>

namespace surflow {

// The stress is 2μ E(u). In a compressible film, μ acts on the trace-free part of E(u) alone.
const Term term::viscosity{
    "Viscosity",
    "0.5",
    Term::scalar,
    Sign::positive,
    Term::matrix | Term::stress,
    "The surface shear viscosity mu. The stream function needs the same everywhere.",
    [](const std::vector<Expression> &mu, const Film &film) -> Contribution {
      using namespace calculus;
      Tensor rate = strain(film.velocity);
      if (film.is_compressible)
        rate = rate - scaled(trace(rate) / 2, projection());
      return {{}, 0, scaled(2 * mu[0], rate)};
    }};

} // namespace surflow
