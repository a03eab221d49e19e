#pragma once

#include <surflow/input/settings.h>
#include <surflow/model/species_equation.h>
#include <surflow/model/varying_formulas.h>

namespace surflow {

/// A problem in formulas. What its settings leave out is derived from the exact solution, or zero.
struct Equations {
  /// Throws InputError if a formula lacks a derivative that is needed.
  Equations(const ProblemSettings &settings, const Surface &surface, Formulation formulation);

  struct FilmTerm {
    const Term *term;
    Formulas entry;
    /// A term in the matrix has a frozen velocity here, since its kernel is linear in that.
    Contribution contribution;
  };
  /// The force is always among them.
  std::vector<FilmTerm> film;
  double density;
  bool divergence_is_derived = false;

  struct Rim {
    BoundaryType type;
    Formulas velocity;
    /// A derived one is the whole stress, with nine formulas.
    Formulas traction;
  };
  std::vector<Rim> rims;

  std::vector<SpeciesEquation> species;

  std::optional<Formulas> exact_velocity;
  std::optional<Formulas> exact_pressure;
  std::optional<Formulas> initial_velocity;
  /// Then the initial velocity is the exact one, which is no first guess for a steady flow.
  bool starts_from_exact_velocity = false;

  /// The user wrote these to drive or shape the flow, and the species.
  std::vector<Expression> given_for_flow;
  std::vector<Expression> given_for_species;
  /// Any of these may have narrow features.
  std::vector<Formulas> shaping;

  /// Returns null if the term is absent.
  const FilmTerm *find(const Term &term) const;
};

/// Returns a tensor entry as six scalar ones, with their suffixes, and any other as it is.
std::vector<std::pair<std::string, Formulas>> parts_of(const Formulas &entry);

} // namespace surflow
