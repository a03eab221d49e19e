#include "../sections.h"

#include <algorithm>

namespace surflow::input {
namespace {

void check_divergence(const ProblemSettings &problem, const Values &values,
                      const std::vector<Scheme> &schemes) {
  if (!problem.divergence || problem.divergence->constant() == 0.0)
    return;
  if (std::any_of(schemes.begin(), schemes.end(), [](const Scheme &scheme) {
        return scheme.formulation == Formulation::stream_function;
      }))
    values.refuse("Divergence", "The stream function formulation gives flows without divergence "
                                "only. Remove this entry, or set Formulation = Taylor-Hood.");
  if (problem.exact_stream_function)
    values.refuse("Divergence", "The flow of an Exact stream function has no divergence. Remove "
                                "this entry, or give an Exact velocity instead.");
  if (problem.exact_pressure && !problem.exact_velocity && !problem.force)
    values.refuse("Divergence", "With only an Exact pressure and no Force, the fluid is at rest. "
                                "Remove this entry, or give an Exact velocity or a Force too.");
}

} // namespace

Section problem_entries() {
  return {
      "Problem",
      {{"Viscosity", "0.5", number(positive), "The surface viscosity mu."},
       {"Friction", "1", number(non_negative),
        "The coefficient alpha of the friction force -alpha u."},
       {"Force", "", three_formulas(),
        "The force f, of which the tangential part acts. If it is left out, the force and the "
        "divergence are derived from the exact solution, or are zero if there is none."},
       {"Divergence", "", one_formula(),
        "The surface divergence g of the velocity, zero if left out. For Taylor-Hood only."},
       {"Exact stream function", "", one_formula(),
        "The function psi of the exact velocity n x grad psi, against which errors are measured."},
       {"Exact velocity", "", three_formulas(),
        "A field whose tangential part is the exact velocity, instead of Exact stream function."},
       {"Exact pressure", "", one_formula(), "The exact pressure, up to a constant."}}};
}

ProblemSettings read_problem(const Values &values, const std::vector<Scheme> &schemes) {
  ProblemSettings problem;
  problem.viscosity = values.required_number("Viscosity");
  problem.friction = values.required_number("Friction");
  problem.force = values.vector("Force");
  problem.divergence = values.formula("Divergence");
  problem.exact_stream_function = values.formula("Exact stream function");
  problem.exact_velocity = values.vector("Exact velocity");
  problem.exact_pressure = values.formula("Exact pressure");

  if (problem.exact_stream_function && problem.exact_velocity)
    values.refuse("Exact velocity", "Exact stream function gives the velocity already. Remove "
                                    "one of the two.");
  check_divergence(problem, values, schemes);
  if (problem.divergence && problem.exact_velocity && !problem.force) {
    values.note("Divergence", "This has no effect: with no Force, the divergence is derived from "
                              "Exact velocity.");
    problem.divergence.reset();
  }
  return problem;
}

} // namespace surflow::input
