#include <surflow/formula/integrals.h>
#include <surflow/formula/program.h>
#include <surflow/formula/spelling.h>
#include <surflow/formula/variables.h>

#include "../sections.h"
#include "../words.h"

#include <algorithm>

namespace surflow::input {
namespace {

void check_stream_function(const ProblemSettings &problem, const Values &values) {
  if (problem.has(term::divergence))
    values.refuse("Divergence", "The stream function formulation gives flows without divergence "
                                "only. Remove this entry, or set Formulation = Taylor-Hood.");
  if (problem.has(term::dilational_viscosity))
    values.refuse("Dilational viscosity",
                  "The stream function formulation gives incompressible flows only. Remove this "
                  "entry, or set Formulation = Taylor-Hood.");
  // No special time, at which a factor might vanish.
  if (!at_time(with_made_up_integrals(problem.terms.at(&term::viscosity))[0], 0.7309).constant())
    values.refuse("Viscosity", "The stream function formulation needs a viscosity that is the same "
                               "everywhere. Set Formulation = Taylor-Hood.");
}

void check_start(const ProblemSettings &problem, const Values &values) {
  if (problem.initial_velocity && problem.initial_stream_function)
    values.refuse("Initial velocity", "Initial stream function gives the velocity already. Remove "
                                      "one of the two.");
  const auto term_uses_flow = [](const auto &term) { return uses_flow(term.second); };
  const auto rim_uses_flow = [](const BoundarySettings &rim) {
    return rim.traction && uses_flow(calculus::components(*rim.traction));
  };
  const bool is_linear =
      problem.density == 0 &&
      std::none_of(problem.terms.begin(), problem.terms.end(), term_uses_flow) &&
      std::none_of(problem.boundaries.begin(), problem.boundaries.end(), rim_uses_flow);
  for (const char *entry : {"Initial velocity", "Initial stream function"})
    if (is_linear && values.is_given(entry))
      values.refuse(entry, "Without inertia the forces alone decide the flow, also at the start. "
                           "Remove this entry, or set Problem/Density.");
}

bool may_be_infinite(const Term &term) {
  return term.default_value == std::string("infinite");
}

ValueType value_type(const Term &term) {
  if (term.shape == Term::vector)
    return three_formulas();
  if (term.shape == Term::constant_vector)
    return numbers("x; y; z");
  if (term.shape == Term::symmetric_tensor)
    return formulas("the six formulas 'xx; yy; zz; xy; yz; xz'");
  ValueType type = one_formula(term.sign == Sign::positive       ? positive
                               : term.sign == Sign::not_negative ? non_negative
                                                                 : Limits());
  if (may_be_infinite(term))
    type.description += ", or 'infinite'";
  return type;
}

void check_divergence(const ProblemSettings &problem, const Values &values) {
  if (!problem.has(term::divergence) || problem.has(term::dilational_viscosity))
    return;
  if (problem.exact_stream_function)
    values.refuse("Divergence", "The flow of an Exact stream function has no divergence. Remove "
                                "this entry, or give an Exact velocity instead.");
  if (problem.exact_pressure && !problem.exact_velocity && !problem.has(term::force))
    values.refuse("Divergence", "With only an Exact pressure and no Force, the fluid is at rest. "
                                "Remove this entry, or give an Exact velocity or a Force too.");
}

} // namespace

Section problem_entries() {
  Section section{"Problem", {}};
  for (const Term *term : all_terms)
    section.entries.push_back(
        {term->name, term->default_value, value_type(*term), term->documentation});
  const std::vector<Entry> others{
      {"Density", "0", number(non_negative),
       "The mass rho per area. Above 0 the flow has inertia, and without Time/End the steady "
       "Navier-Stokes flow is sought."},
      {"Initial velocity", "", three_formulas(),
       "A field whose tangential part is the velocity at t = 0 of a film with a Density, or else "
       "the first guess of a nonlinear flow. If it is left out, the film starts from an exact "
       "velocity, or at "
       "rest."},
      {"Initial stream function", "", one_formula(),
       "The function psi of the initial velocity n x grad psi, instead of Initial velocity."},
      {"Exact stream function", "", one_formula(),
       "The function psi of the exact velocity n x grad psi, against which errors are measured."},
      {"Exact velocity", "", three_formulas(),
       "A field whose tangential part is the exact velocity, instead of Exact stream function."},
      {"Exact pressure", "", one_formula(), "The exact pressure, up to a constant."}};
  section.entries.insert(section.entries.end(), others.begin(), others.end());
  return section;
}

std::vector<Expression> read_term(const Values &values, const Term &term) {
  const std::string text = lower_case(values.text(term.name));
  if (may_be_infinite(term) && (text == "infinite" || text == "infinity" || text == "inf"))
    return {};
  std::vector<Expression> entry =
      values.components(term.name, term.shape == Term::scalar             ? 1
                                   : term.shape == Term::symmetric_tensor ? 6
                                                                          : 3);
  if (term.shape == Term::constant_vector && !calculus::vanishes(entry))
    values.point(term.name);
  // A force of zero still keeps an exact solution from giving one.
  if (calculus::vanishes(entry) && !term.is_in_matrix() && &term != &term::force)
    entry.clear();
  return entry;
}

ProblemSettings read_problem(const Values &values, const std::vector<Scheme> &schemes,
                             std::vector<BoundarySettings> boundaries) {
  ProblemSettings problem;
  problem.boundaries = std::move(boundaries);
  for (const Term *term : all_terms)
    if (std::vector<Expression> entry = read_term(values, *term); !entry.empty())
      problem.terms[term] = std::move(entry);
  problem.density = values.required_number("Density");
  problem.initial_velocity = values.known_vector("Initial velocity");
  problem.initial_stream_function = values.known_formula("Initial stream function");
  problem.exact_stream_function = values.known_formula("Exact stream function");
  problem.exact_velocity = values.known_vector("Exact velocity");
  problem.exact_pressure = values.known_formula("Exact pressure");

  if (problem.exact_stream_function && problem.exact_velocity)
    values.refuse("Exact velocity", "Exact stream function gives the velocity already. Remove "
                                    "one of the two.");
  if (std::any_of(schemes.begin(), schemes.end(), [](const Scheme &scheme) {
        return scheme.formulation == Formulation::stream_function;
      }))
    check_stream_function(problem, values);
  if (problem.has(term::frame_rotation) && problem.density == 0)
    values.refuse("Frame rotation", "The Coriolis force acts only on a film with inertia. Set "
                                    "Problem/Density, or remove this entry.");
  check_start(problem, values);
  check_divergence(problem, values);
  if (problem.scalar(term::dilational_viscosity).value_or(1).constant() == 0.0 &&
      problem.terms.at(&term::friction)[0].constant() == 0.0 &&
      (problem.density == 0 || values.is_steady()))
    values.refuse("Dilational viscosity", "With no friction either, nothing resists a flow that "
                                          "only stretches the film. Give one of them a value.");
  // A compressible film has p = -λ (div u - g), so two of the three give the third.
  const bool derives_divergence = problem.has(term::dilational_viscosity)
                                      ? problem.exact_pressure.has_value()
                                      : problem.exact_velocity.has_value();
  if (problem.has(term::divergence) && derives_divergence && !problem.has(term::force)) {
    values.note("Divergence", "This has no effect: with no Force, the divergence is derived from "
                              "the exact solution.");
    problem.terms.erase(&term::divergence);
  }
  return problem;
}

} // namespace surflow::input
