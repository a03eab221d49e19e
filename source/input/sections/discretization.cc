#include <surflow/base/text.h>
#include <surflow/formula/program.h>
#include <surflow/formula/spelling.h>

#include "../sections.h"

#include <algorithm>

namespace surflow::input {
namespace {

constexpr unsigned max_sfem_degree = 12;
constexpr unsigned max_trace_degree = 5;
constexpr unsigned max_automatic_degree = 9;
constexpr unsigned max_counted_degree = 20;
constexpr unsigned max_refinements = 10;
constexpr Limits powers{-8, 8};

void add_stabilization(Section &section, const std::string &field, const std::string &words,
                       const std::string &automatic_power) {
  section.entries.push_back(
      {field + " stabilization factor", "1", number(positive),
       concat("TraceFEM only: the factor in the weight rho = factor * h^power of the term that "
              "penalises the normal derivative of the ",
              words, ".")});
  section.entries.push_back({field + " stabilization power", automatic, number(powers),
                             concat("TraceFEM only: the power of h in that weight. Automatic is ",
                                    automatic_power, ".")});
}

StabilizationSettings read_stabilization(const Values &values, const std::string &field) {
  return {values.required_number(field + " stabilization factor"),
          values.number(field + " stabilization power")};
}

std::optional<Accuracy> read_accuracy(const Values &values) {
  if (lower_case(values.text("Accuracy")) == "none")
    return {};
  if (const std::optional<double> velocity = values.number("Accuracy"))
    return Accuracy{*velocity, true};
  const bool has_mesh =
      values.is_given("Mesh size") || values.items("Refinements") != std::vector{0U};
  return has_mesh ? std::nullopt : std::optional(Accuracy());
}

/// Along a jump in the force or the material, a higher degree gains little.
bool is_smooth(const Values &of_case) {
  return std::none_of(all_terms.begin(), all_terms.end(), [&](const Term *term) {
    return has_jump(read_term(of_case.in("Problem"), *term));
  });
}

/// From five digits on, SFEM gets there several times sooner with degree 5 than with 3.
std::vector<unsigned> read_degrees(Method method, const Values &values,
                                   const std::vector<Values> &of_cases) {
  if (values.is_given("Degree"))
    return values.items("Degree");
  const bool is_high = std::any_of(of_cases.begin(), of_cases.end(), [](const Values &of_case) {
    const std::optional<Accuracy> accuracy = read_accuracy(of_case);
    return accuracy && accuracy->velocity <= 1.001e-5 && is_smooth(of_case);
  });
  return {method == Method::sfem && is_high ? 5U : 3U};
}

/// Refuses a degree that the scheme lacks, or returns false if the scheme is merely skipped.
bool has_degree(const Scheme &scheme, const Values &values, bool count_only) {
  const unsigned highest = scheme.method == Method::sfem ? max_sfem_degree : max_trace_degree;
  if (scheme.degree > highest && !count_only)
    values.refuse("Degree", concat(to_string(scheme.method), " takes degrees up to ", highest,
                                   ", not ", scheme.degree, "."));
  if (scheme.degree > 1 || scheme.formulation != Formulation::taylor_hood)
    return true;
  if (values.items("Formulation").size() == 1)
    values.refuse("Degree", "Taylor-Hood needs a degree of at least 2. Raise the degree, or set "
                            "Formulation = stream function.");
  values.note("Degree", "Taylor-Hood needs a degree of at least 2, so it is skipped at degree 1.");
  return false;
}

} // namespace

Section discretization_entries() {
  ValueType accuracy = number({0, 1, false});
  accuracy.description += ", or 'none'";
  Section section{
      "Discretization",
      {{"Method", to_string(Method::sfem),
        list_of(choice({to_string(Method::sfem), to_string(Method::trace_fem)})),
        "SFEM works on a curved mesh of the surface, TraceFEM on the cubes of a grid that the "
        "surface cuts."},
       {"Formulation", to_string(Formulation::taylor_hood),
        list_of(
            choice({to_string(Formulation::taylor_hood), to_string(Formulation::stream_function)})),
        "Taylor-Hood solves for velocity and pressure. The stream function needs a surface without "
        "rims and a flow without divergence."},
       {"Degree", automatic, list_of(whole_number(1, max_counted_degree)),
        concat("The polynomial degree k of the velocity and the geometry: up to ", max_sfem_degree,
               " for SFEM, up to ", max_trace_degree,
               " for TraceFEM, and at least 2 for "
               "Taylor-Hood. Higher degrees are for Solver/Count only. Automatic is 3, or 5 for "
               "SFEM with an Accuracy of 1e-5 or less and a force and material without jumps. "
               "In time, SFEM then raises it where that costs less than smaller cells.")},
       {"Accuracy", automatic, accuracy,
        "The error of the velocity to reach, in L2 and relative to it. The mesh is refined where "
        "the error sits; in time it also holds for each species. 'none' solves on "
        "the mesh as it is. Automatic is 1e-3 where Mesh size is "
        "automatic and Refinements is 0, and else none."},
       {"Mesh size", automatic, number(positive),
        "SFEM: about the longest edge, with shorter ones where curvature needs them. TraceFEM: the "
        "exact edge of a cut cube. By default it follows the surface's size and curvature."},
       {"Refinements", "0", list_of(whole_number(0, max_refinements)),
        "How often the mesh size is halved."},
       {"Weak form", "improved", choice({"improved", "paper"}),
        "Of Taylor-Hood. The improved form is one order more accurate for fast rotations, as on "
        "necks and tubes. The paper's is symmetric."},
       {"Penalty factor", automatic, number(positive),
        "The factor in the weight eta = factor * h^power of Taylor-Hood's penalty on the normal "
        "velocity. This weight and those below are stated for a surface of size 1 and a viscosity "
        "of 0.5, and are scaled to the actual ones. Automatic is 100. The paper has 1."},
       {"Penalty power", "-2", number(powers), "The power of h in that weight."}}};
  add_stabilization(section, "Velocity", "velocity",
                    "-1 for Taylor-Hood and 1 for the stream function");
  add_stabilization(section, "Pressure", "pressure",
                    "1 for Taylor-Hood and -1 for the stream function");
  add_stabilization(section, "Stream function", "stream function", "-1");
  return section;
}

std::vector<Scheme> read_schemes(const Values &values, const std::vector<Values> &of_cases,
                                 bool count_only) {
  std::vector<Scheme> schemes;
  const bool is_degree_free =
      !values.is_given("Degree") && std::all_of(of_cases.begin(), of_cases.end(), is_smooth);
  for (const unsigned method : values.items("Method"))
    for (const unsigned formulation : values.items("Formulation"))
      for (const unsigned degree : read_degrees(static_cast<Method>(method), values, of_cases))
        for (const unsigned refinements : values.items("Refinements")) {
          Scheme scheme{static_cast<Method>(method), static_cast<Formulation>(formulation), degree,
                        refinements};
          if (scheme.method == Method::sfem && is_degree_free)
            scheme.highest_degree = max_automatic_degree;
          if (has_degree(scheme, values, count_only))
            schemes.push_back(scheme);
        }
  return schemes;
}

DiscretizationSettings read_discretization(const Values &values) {
  DiscretizationSettings settings;
  settings.accuracy = read_accuracy(values);
  settings.mesh_size = values.number("Mesh size");
  settings.weak_form = static_cast<WeakForm>(values.items("Weak form").front());
  settings.penalty_factor = values.number("Penalty factor").value_or(settings.penalty_factor);
  settings.penalty_power = values.required_number("Penalty power");
  settings.velocity_stabilization = read_stabilization(values, "Velocity");
  settings.pressure_stabilization = read_stabilization(values, "Pressure");
  settings.stream_function_stabilization = read_stabilization(values, "Stream function");
  return settings;
}

} // namespace surflow::input
