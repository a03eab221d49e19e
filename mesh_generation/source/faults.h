#pragma once

#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/base/vec3.h>

namespace surflow::meshing {

/// A zero set that cannot be used. For one fitted to a file, the remedy is another.
struct SurfaceFault : InputError {
  SurfaceFault(const std::string &cause, const std::string &remedy)
      : InputError("Surface/Level set", cause + " " + remedy), cause(cause) {}

  std::string cause;
};

/// The point for a message, without the digits that are noise at this resolution.
inline std::string location(Point point, double resolution) {
  for (double &coordinate : point.entries)
    if (std::abs(coordinate) < resolution)
      coordinate = 0;
  return to_string(point);
}

inline SurfaceFault not_smooth(const std::string &place) {
  return {
      concat("The surface is not smooth at ", place,
             ": it has a corner or touches itself, or the level set jumps or has a vanishing "
             "gradient there."),
      "Round the corner off, or choose a level set that passes through zero with a finite slope."};
}

inline SurfaceFault not_finite(const std::string &place) {
  return {
      concat("The level set is not finite right beside the surface, at ", place, "."),
      "It must be defined on both sides: remove the root, logarithm or division that fails there."};
}

inline SurfaceFault double_zero(const std::string &place) {
  return {concat("The level set touches zero at ", place,
                 " without changing sign, so its gradient vanishes there."),
          "It must be negative on one side and positive on the other: if it is a "
          "square or an absolute value, use what is inside."};
}

inline SurfaceFault cut_by_box(const std::string &place) {
  return {
      concat("The surface is not closed within the Bounding box: it leaves it near ", place, "."),
      "Enlarge the box, or end the surface within it by the Cut of a subsection Boundary."};
}

struct NoSurface : SurfaceFault {
  using SurfaceFault::SurfaceFault;
};

inline NoSurface no_surface(bool within_given_box) {
  return {concat("No surface was found: the level set does not change sign",
                 within_given_box ? " within the Bounding box" : "", "."),
          "It must be negative on one side of the surface and positive on the other, "
          "as x^2 + y^2 + z^2 - 1 is."};
}

} // namespace surflow::meshing
