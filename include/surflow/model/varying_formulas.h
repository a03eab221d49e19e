#pragma once

#include <surflow/model/formula_coefficient.h>
#include <surflow/model/state.h>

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

/// What the variables of one problem stand for.
struct Variables {
  const Surface &surface;
  std::vector<Expression> initial_species;

  /// Before anything is solved, the film is at rest and the species have their initial values.
  std::vector<Expression> with_stand_ins(const std::vector<Expression> &formulas) const;
};

/// Formulas that may use the time and the variables. They are compiled anew only for a new time,
/// and copies share that work.
class VaryingFormulas {
public:
  VaryingFormulas(Formulas formulas, std::shared_ptr<const Variables> variables);

  Coefficient at(const State &state) const;
  /// The same with stand-ins, compiled only if it is ever evaluated.
  Coefficient deferred(double time) const;

private:
  Coefficient without_fields(double time) const;

  struct Compiled;
  std::shared_ptr<Compiled> compiled;
};

} // namespace surflow
