#pragma once

#include <surflow/formulation/formula_form.h>
#include <surflow/formulation/piece_means.h>
#include <surflow/solver/workspace.h>
#include <surflow/system/uniform_transport.h>

namespace surflow {

/// The element of each scalar field, on a discretization of degree k.
constexpr Element species_element(unsigned k) {
  return scalar_element(k + 1);
}

/// The equations of the scalar fields on one discretization, and what all their steps share.
struct ScalarEquations {
  /// `slowest_rate` is one over the length of the run. Collective.
  ScalarEquations(const Discretization &discretization, const Scenario &scenario,
                  const SolverSettings &solver, Log &log, double slowest_rate);

  const Discretization &discretization;
  const SolverSettings solver;
  Log &log;
  const double slowest_rate;
  const Element element;
  const Rule rule;

  /// These are the species, and then the Laplacians that formulas use.
  const std::vector<NamedField> fields;
  const std::vector<WeakTerm> terms;
  /// Its trial fields are the fields and then their rates of change, which it leaves to its user.
  const FormulaForm residual;
  const Linearization jacobian;

  /// These tell how large the parts of one species' equation are.
  struct Parts {
    std::string name;
    VaryingFormulas diffusivity;
    /// These are d + σ, σ and B of SpeciesEquation, unless the first is just the diffusivity.
    struct Principal {
      VaryingFormulas effective_diffusivity;
      VaryingFormulas source_slope;
      VaryingFormulas leading;
      bool is_of_fourth_order;
    };
    std::optional<Principal> principal = {};
    /// This is the place of its Laplacian among the fields.
    std::optional<unsigned> laplacian = {};
    /// These are the source's derivatives by this field, and by the others that it uses.
    std::map<unsigned, VaryingFormulas> slopes = {};
    /// These are the rims that hold its value, with their penalties' diffusivities.
    std::map<unsigned, VaryingFormulas> holding_rims = {};
  };
  std::vector<Parts> parts;
  const VaryingFormulas speed;

  /// For each field, these are the fields whose values stand in its equation.
  std::vector<std::set<unsigned>> uses;

  /// A Laplacian's equation is multiplied by the rate, so that all fields have the same mass term.
  std::vector<double> factors(double rate) const;

  const PieceMeans means;
  /// It is absent if the flow may have a divergence.
  std::optional<UniformTransport> uniform_transport;
  Workspace workspace;
};

} // namespace surflow
