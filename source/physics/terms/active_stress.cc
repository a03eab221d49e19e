#include <surflow/physics/term.h>

namespace surflow {

const Term term::active_stress{
    "Active stress",
    "0",
    Term::symmetric_tensor,
    Sign::any,
    Term::stress,
    "The symmetric tensor S, whose tangential part P S P is added to the film's stress.",
    [](const std::vector<Expression> &s, const Film &) -> Contribution {
      using namespace calculus;
      const Tensor stress = tangential(
          Tensor{Field{s[0], s[3], s[5]}, Field{s[3], s[1], s[4]}, Field{s[5], s[4], s[2]}});
      const Expression tension = trace(stress) / 2;
      return {{}, tension, stress - scaled(tension, projection())};
    }};

} // namespace surflow
