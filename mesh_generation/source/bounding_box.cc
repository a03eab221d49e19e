#include "bounding_box.h"

#include <surflow/geometry/local_shape.h>

#include "boxes.h"
#include "faults.h"

namespace surflow::meshing {
namespace {

/// Half the side of the first cube searched. Its digits keep round numbers off the boxes' faces.
constexpr double horizon = 1.0737154893e15;
constexpr double smallest_size = 1e-15;
constexpr std::size_t max_boxes = 4000;

/// The halves of the boxes in which the level set may vanish.
std::vector<Box> narrow(const LevelSet &level_set, const std::vector<Box> &boxes) {
  std::vector<Box> parts;
  for (const Box &box : boxes)
    append_halves(box, parts);
  parts.erase(std::remove_if(parts.begin(), parts.end(),
                             [&](const Box &part) { return !level_set.may_vanish(part); }),
              parts.end());
  return parts;
}

/// The centre of a box whose corners differ in sign.
std::optional<Point> find_sign_change(const LevelSet &level_set, const std::vector<Box> &boxes) {
  std::vector<Point> corners;
  for (const Box &box : boxes)
    for (unsigned i = 0; i < 8; ++i)
      corners.push_back(corner(box, i));
  const std::vector<double> phi = values(level_set, corners);
  for (std::size_t i = 0; i < boxes.size(); ++i) {
    const double *first = &phi[8 * i];
    if (std::any_of(first, first + 8, [](double value) { return value < 0; }) &&
        std::any_of(first, first + 8, [](double value) { return value > 0; }))
      return boxes[i].center();
  }
  return std::nullopt;
}

bool can_narrow(const std::vector<Box> &boxes, double relative_resolution) {
  return !boxes.empty() && boxes.size() < max_boxes &&
         std::all_of(boxes.begin(), boxes.end(), [&](const Box &box) {
           return longest_side(box) > smallest_size + relative_resolution * norm(box.center());
         });
}

/// A point at which the surface passes through a face of the box.
std::optional<Point> find_exit(const LevelSet &level_set, const Box &box) {
  std::vector<Box> faces;
  for (unsigned axis = 0; axis < 3; ++axis)
    for (const double end : {box.lower[axis], box.upper[axis]}) {
      faces.push_back(box);
      faces.back().lower[axis] = faces.back().upper[axis] = end;
    }
  while (can_narrow(faces, 1e-16)) {
    faces = narrow(level_set, faces);
    if (const std::optional<Point> exit = find_sign_change(level_set, faces)) {
      // Follow the sign change down, to say where it is.
      Point place = *exit;
      for (unsigned step = 0; step < 12; ++step) {
        const auto face = std::find_if(faces.begin(), faces.end(),
                                       [&](const Box &f) { return contains(f, place); });
        if (face == faces.end())
          break;
        faces = narrow(level_set, {*face});
        place = find_sign_change(level_set, faces).value_or(place);
      }
      return place;
    }
  }
  return std::nullopt;
}

bool is_strictly_within(const Box &inner, const Box &outer) {
  for (unsigned axis = 0; axis < 3; ++axis)
    if (inner.lower[axis] <= outer.lower[axis] || inner.upper[axis] >= outer.upper[axis])
      return false;
  return true;
}

/// A box around all the zeros in the region, unless there are none.
std::optional<Box> shrink(const LevelSet &level_set, const Box &region, bool must_leave_faces) {
  std::vector<Box> boxes{region};
  Box all = region;
  while (can_narrow(boxes, 1e-12)) {
    boxes = narrow(level_set, boxes);
    if (boxes.empty())
      return std::nullopt;
    all = boxes.front();
    for (const Box &box : boxes)
      all = hull(all, box);
    if (longest_side(all) > 4.5 * longest_side(boxes.front()) &&
        (!must_leave_faces || is_strictly_within(all, region)) &&
        find_sign_change(level_set, boxes))
      break;
  }
  return all;
}

Box enclose_within(const LevelSet &level_set, const Box &given) {
  // A surface may touch the box.
  if (const auto exit = find_exit(level_set, widened(given, 1e-9 * given.diameter())))
    throw cut_by_box(location(*exit, 1e-3 * given.diameter()));
  if (const std::optional<Box> box = shrink(level_set, given, false))
    return *box;
  throw no_surface(true);
}

} // namespace

Box enclose_surface(const LevelSet &level_set, const std::optional<Box> &given, Log &log) {
  if (given)
    return enclose_within(level_set, *given);

  // Far out, the terms of some formulas cancel or overflow, and intervals can exclude nothing.
  double reach = horizon;
  for (; reach > smallest_size; reach /= 16) {
    const Box region = widened(Box{}, reach);
    if (const std::optional<Point> exit = find_exit(level_set, region))
      throw level_set_error("The surface is not closed: it goes on past ",
                            location(*exit, 1e-3 * reach),
                            ". Choose a closed surface, or set a Bounding box around the part "
                            "that is closed.");
    const std::optional<Box> box = shrink(level_set, region, true);
    if (!box)
      break;
    if (is_strictly_within(*box, region)) {
      if (reach < horizon)
        log.warn(concat("Pieces of the surface farther than ", reach, " from the origin could not ",
                        "be ruled out. Set Surface/Bounding box to say where the surface is."));
      return *box;
    }
  }
  if (reach == horizon)
    throw no_surface(false);
  throw level_set_error("No closed surface was found: the level set seems to come close to zero "
                        "arbitrarily far out. If it has a closed surface, set a Bounding box "
                        "around it.");
}

} // namespace surflow::meshing
