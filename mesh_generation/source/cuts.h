#pragma once

#include <surflow/base/errors.h>
#include <surflow/formula/program.h>

#include "sheet.h"

namespace surflow::meshing {

/// A formula that removes the surface where it is above zero.
struct Cut {
  Cut(const Expression &formula, const std::string &name, unsigned curve);

  /// Whether it is sure to remove all of the box.
  bool removes(const Box &box) const { return bounds.bounds(box)[0].lower > 0; }

  std::shared_ptr<const LevelSet> function;
  Program bounds;
  /// The entry that gave it, and its curve among the surface's.
  std::string entry;
  unsigned curve;
};

/// The level set, without its zeros in the boxes that lie well within what the cuts remove. So a
/// search for the surface finds a little more than what is left of it.
std::shared_ptr<const LevelSet> trimmed_level_set(std::shared_ptr<const LevelSet> level_set,
                                                  std::vector<Cut> cuts);

/// Removes what the cuts remove, and gives the new open edges their curves. Throws InputError if a
/// cut leaves nothing, or makes no rim.
void trim(Sheet &sheet, const std::vector<Cut> &cuts, const LevelSet &level_set, const Rims &rims,
          double size);

InputError cuts_everything(const Cut &cut);

} // namespace surflow::meshing
