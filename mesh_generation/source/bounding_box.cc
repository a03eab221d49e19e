#include "bounding_box.h"

#include <surflow/geometry/local_shape.h>

#include "boxes.h"
#include "faults.h"

namespace surflow::meshing {
namespace {

/// Half the side of the first cube searched. Its digits keep round numbers off the boxes' faces.
constexpr double horizon = 1.0737154893e15;
constexpr double smallest_size = 1e-15;
constexpr std::size_t max_boxes = 1500;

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

/// The boxes whose corners differ in sign.
std::vector<Box> with_sign_change(const LevelSet &level_set, const std::vector<Box> &boxes) {
  std::vector<Point> corners;
  for (const Box &box : boxes)
    for (unsigned i = 0; i < 8; ++i)
      // A little beyond the corner, for a plane such as z = 0 lies right on the faces.
      corners.push_back(corner(box, i) + 1e-9 * (corner(box, i) - box.center()));
  const std::vector<double> phi = values(level_set, corners);
  std::vector<Box> found;
  for (std::size_t i = 0; i < boxes.size(); ++i) {
    const double *first = &phi[8 * i];
    if (std::any_of(first, first + 8, [](double value) { return value < 0; }) &&
        std::any_of(first, first + 8, [](double value) { return value > 0; }))
      found.push_back(boxes[i]);
  }
  return found;
}

bool can_narrow(const std::vector<Box> &boxes, double relative_resolution) {
  return !boxes.empty() && boxes.size() < max_boxes &&
         std::all_of(boxes.begin(), boxes.end(), [&](const Box &box) {
           return longest_side(box) > smallest_size + relative_resolution * norm(box.center());
         });
}

/// Follows a sign change down into the box, to say where it is. A cut may have removed it.
std::optional<Point> locate_sign_change(const LevelSet &level_set, Box box) {
  for (unsigned step = 0; step < 80 && can_narrow({box}, 1e-15); ++step) {
    const std::vector<Box> parts = with_sign_change(level_set, narrow(level_set, {box}));
    if (parts.empty())
      return std::nullopt;
    box = parts.front();
  }
  return box.center();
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
    for (const Box &crossed : with_sign_change(level_set, faces))
      if (const std::optional<Point> exit = locate_sign_change(level_set, crossed))
        return exit;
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
    all = hull(boxes);
    if (longest_side(all) > 4.5 * longest_side(boxes.front()) &&
        (!must_leave_faces || is_strictly_within(all, region)) &&
        !with_sign_change(level_set, boxes).empty())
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

/// A box around the zeros in a region of our own choice, which the surface must not leave.
std::optional<Box> enclose_in_region(const LevelSet &level_set, const Box &region) {
  if (const std::optional<Point> exit = find_exit(level_set, region))
    throw SurfaceFault(concat("The surface is not closed: it goes on past ",
                              location(*exit, 1e-3 * region.diameter()), "."),
                       "Cut it to a bounded part with subsections Boundary, or set a Bounding box "
                       "around a piece that is closed.");
  return shrink(level_set, region, true);
}

/// The boxes nearest to the origin, and of the others those with the smallest |φ| at the centre.
std::vector<Box> likeliest(const LevelSet &level_set, std::vector<Box> boxes) {
  constexpr std::size_t count = 64;
  if (boxes.size() <= 2 * count)
    return boxes;
  std::stable_sort(boxes.begin(), boxes.end(),
                   [](const Box &a, const Box &b) { return norm(a.center()) < norm(b.center()); });
  std::vector<std::pair<double, std::size_t>> ranking;
  for (std::size_t i = count; i < boxes.size(); ++i) {
    const double phi = values(level_set, {boxes[i].center()})[0];
    ranking.emplace_back(std::isnan(phi) ? HUGE_VAL : std::abs(phi), i);
  }
  std::sort(ranking.begin(), ranking.end());
  std::vector<Box> chosen(boxes.begin(), boxes.begin() + count);
  for (std::size_t i = 0; i < count; ++i)
    chosen.push_back(boxes[ranking[i].second]);
  return chosen;
}

/// A box around a fair part of some piece of the surface.
Box find_any_part(const LevelSet &level_set, const Box &region) {
  std::vector<Box> boxes{region};
  while (can_narrow(boxes, 1e-12)) {
    boxes = narrow(level_set, boxes);
    const std::vector<Box> cut = with_sign_change(level_set, boxes);
    if (cut.size() > 24)
      return hull(cut);
    boxes = likeliest(level_set, boxes);
  }
  throw SurfaceFault("No closed surface was found: the level set does not seem to change sign.",
                     "If it has a closed surface, set a Bounding box around it.");
}

} // namespace

Box enclose_surface(const LevelSet &level_set, const std::optional<Box> &given, Log &log) {
  if (given)
    return enclose_within(level_set, *given);

  const Box space = widened(Box{}, horizon);
  std::optional<Box> box = enclose_in_region(level_set, space);
  if (!box)
    throw no_surface(false);
  if (is_strictly_within(*box, space))
    return *box;

  // Far out, the terms of some formulas cancel or overflow, and intervals can exclude nothing.
  // Then the search is limited to a wide region around a part of the surface.
  const Box part = find_any_part(level_set, space);
  for (const double width : {1000.3, 50.3, 5.3}) {
    const Box region = widened(part, width * longest_side(part));
    box = enclose_in_region(level_set, region).value_or(region);
    if (is_strictly_within(*box, region) && width > 50)
      return *box;
  }
  log.warn("search-ended",
           concat("The search for pieces of the surface ended at a distance of ",
                  5 * longest_side(part), " from ", location(part.center(), 0.1 * part.diameter()),
                  ". Set Surface/Bounding box to say where the surface is."));
  return *box;
}

Box tightened(const LevelSet &level_set, const Box &box) {
  std::vector<Box> boxes{box};
  while (can_narrow(boxes, 1e-12))
    boxes = narrow(level_set, boxes);
  if (boxes.empty())
    throw no_surface(false);
  return hull(boxes);
}

} // namespace surflow::meshing
