#include <surflow/physics/term.h>

namespace surflow {

const Term term::force{
    "Force",
    "",
    Term::vector,
    Sign::any,
    Term::load,
    "The force f, of which the tangential part acts. If it is left out, the force and the "
    "divergence are derived from the exact solution, or are zero if there is none.",
    [](const std::vector<Expression> &f, const Film &) -> Contribution {
      return {calculus::tangential(calculus::field_of(f))};
    }};

} // namespace surflow
