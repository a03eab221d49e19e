#include <surflow/physics/term.h>

namespace surflow {

const Term term::friction{
    "Friction",
    "1",
    Term::scalar,
    Sign::not_negative,
    Term::matrix,
    "The coefficient alpha of the friction force -alpha u.",
    [](const std::vector<Expression> &alpha, const Film &film) -> Contribution {
      return {-alpha[0] * film.velocity};
    }};

} // namespace surflow
