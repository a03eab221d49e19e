#pragma once

#include <surflow/base/errors.h>
#include <surflow/input/settings.h>
#include <surflow/physics/surface_calculus.h>

// What must drive a film for it to have a given exact solution.

namespace surflow {

/// Runs work that takes derivatives of an entry's formulas, which may not have so many.
template <class Work>
void differentiating(const std::string &entry, const Work &work) {
  try {
    work();
  } catch (const ComputationError &error) {
    throw InputError(entry, error.what());
  }
}

/// The tangential field of a velocity or a stream function, if either is given.
std::optional<calculus::Field> velocity_from(const std::optional<calculus::Field> &velocity,
                                             const std::optional<Expression> &stream_function);

/// Whether there is an exact flow and no force.
bool derives_force(const ProblemSettings &settings);

/// The force, divergence and pressure of the exact flow, in which all that is not given is zero.
struct ExactForcing {
  explicit ExactForcing(const ProblemSettings &settings);

  calculus::Field force;
  /// Absent if the settings' own holds.
  std::optional<Expression> divergence;
  Expression pressure;
  calculus::Tensor stress;
};

/// The source that a species needs to have its exact value, if the velocity is known too.
std::optional<Expression> derived_source(const ProblemSettings &settings,
                                         const SpeciesSettings &species);

/// Returns D ∇m for that value, under the same condition.
std::optional<calculus::Field> derived_flux(const ProblemSettings &settings,
                                            const SpeciesSettings &species);

} // namespace surflow
