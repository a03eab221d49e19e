#pragma once

#include <surflow/base/log.h>
#include <surflow/geometry/level_set.h>

#include <optional>

namespace surflow::meshing {

/// A box, a few times the surface's size at most, that holds all zeros within the given box, or in
/// all of space. Throws InputError if there are none or if the surface is not closed.
Box enclose_surface(const LevelSet &level_set, const std::optional<Box> &given, Log &log);

/// The same for the zeros in such a box, as tight as a thousand boxes can make it. Beyond the tip
/// of a wedge between two cuts, boxes of any size seem to hold a part of it.
Box tightened(const LevelSet &level_set, const Box &box);

} // namespace surflow::meshing
