#pragma once

#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/base/vec3.h>

namespace surflow::meshing {

template <class... Parts>
InputError level_set_error(const Parts &...parts) {
  return InputError("Surface/Level set", concat(parts...));
}

/// The point for a message, without the digits that are noise at this resolution.
inline std::string location(Point point, double resolution) {
  for (double &coordinate : point.entries)
    if (std::abs(coordinate) < resolution)
      coordinate = 0;
  return to_string(point);
}

inline InputError not_smooth(const std::string &place) {
  return level_set_error("The surface is not smooth at ", place,
                         ": it has a corner or touches itself, or the gradient of the level set "
                         "vanishes there. Round the corner off, or choose a level set whose "
                         "gradient is not zero on the surface.");
}

inline InputError cut_by_box(const std::string &place) {
  return level_set_error("The surface is not closed within the Bounding box: it leaves it near ",
                         place, ". Enlarge the box, or choose a closed surface.");
}

inline InputError no_surface(bool within_given_box) {
  return level_set_error("No surface was found: the level set does not change sign",
                         within_given_box ? " within the Bounding box" : "",
                         ". It must be negative on one side of the surface and positive on the "
                         "other, as x^2 + y^2 + z^2 - 1 is.");
}

} // namespace surflow::meshing
