#include <surflow/physics/term.h>

namespace surflow {

// The stress is σ v = τ n × v, whose divergence along the surface is n × ∇τ.
const Term term::torque_density{
    "Torque density",
    "0",
    Term::scalar,
    Sign::any,
    Term::stress,
    "The density tau of active torques about the normal, which exert the force n x grad tau.",
    [](const std::vector<Expression> &tau, const Film &) -> Contribution {
      using namespace calculus;
      const Tensor columns{cross(normal(), Field{1, 0, 0}), cross(normal(), Field{0, 1, 0}),
                           cross(normal(), Field{0, 0, 1})};
      return {{}, 0, scaled(tau[0], transposed(columns))};
    }};

} // namespace surflow
