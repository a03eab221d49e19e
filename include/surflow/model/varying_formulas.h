#pragma once

#include <surflow/model/formula_coefficient.h>
#include <surflow/model/state.h>
#include <surflow/model/survey.h>

#include <memory>

namespace surflow {

/// Formulas, with the entry and the name by which messages know them.
using Formulas = Coefficient::Origin;

/// Returns the formulas with another one for each variable, whose gradient is then that along the
/// surface.
std::vector<Expression> with_formulas(const std::vector<Expression> &formulas,
                                      const std::function<Expression(unsigned)> &of_variable);

/// Returns them for a made-up solution that is the same everywhere. They are then narrow where the
/// true ones are, unless the solution itself makes them so.
std::vector<Expression> with_made_up_variables(const std::vector<Expression> &formulas);

/// Whether formulas or their data may jump, whatever the solution is.
bool may_jump(const std::vector<Expression> &formulas, const Surface &surface);

/// What stands in for the solution of one problem, before there is a mesh.
class StandIns {
public:
  /// The coarse mesh may be empty if no formula has an integral.
  StandIns(const Surface &surface, QuadMesh coarse, const std::vector<Formulas> &initial_species);

  const Surface &surface;

  /// Returns the formulas for a film at rest, whose species have their initial values and no
  /// Laplacians.
  std::vector<Expression> with_variables(const std::vector<Expression> &formulas) const;
  /// Returns formulas without the time with numbers for their integrals. It does not communicate.
  std::vector<Expression> with_numbers(const Formulas &formulas) const;

private:
  QuadMesh coarse;
  std::vector<Expression> initial_values;
  mutable KnownPatches patches;
  /// The key is the integrand's identity.
  mutable std::map<std::string, double> integrals;
};

/// Formulas that may use the time, the variables and integrals. They are compiled anew only for a
/// new time or new integrals, and copies share that work.
class VaryingFormulas {
public:
  VaryingFormulas(Formulas formulas, std::shared_ptr<const StandIns> stand_ins);

  /// These two are collective if there are integrals. The second leaves none.
  Coefficient at(const State &state) const;
  VaryingFormulas integrated(const State &state) const;
  /// Returns them with stand-ins. They are compiled only if they are ever evaluated.
  Coefficient deferred(double time) const;

private:
  Coefficient without_fields(double time) const;
  Coefficient without_integrals(const State &state) const;

  struct Compiled;
  std::shared_ptr<Compiled> compiled;
};

} // namespace surflow
