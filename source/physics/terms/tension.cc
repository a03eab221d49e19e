#include <surflow/physics/term.h>

namespace surflow {

const Term term::tension{
    "Tension",
    "0",
    Term::scalar,
    Sign::any,
    Term::stress,
    "The isotropic tension T. A compressible film flows towards where it is high.",
    [](const std::vector<Expression> &entry, const Film &) -> Contribution {
      return {{}, entry[0]};
    }};

} // namespace surflow
