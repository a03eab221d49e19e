#pragma once

#include <surflow/base/vec3.h>
#include <surflow/geometry/level_set.h>

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace surflow {

/// A function's value and gradient at a point.
struct Height {
  double value = 0;
  Point gradient{};
};
using HeightFunction = std::function<Height(const Point &)>;

Height height_of(const SmoothFunction &function, const Point &point);

/// A curve at which the film ends. There the height passes through zero, rising away from the film.
struct RimCurve {
  HeightFunction height;
  /// Among the named rims.
  unsigned rim = 0;
  /// It is one side of a slit, and so another rim lies in the same place.
  bool is_lip = false;
};

/// The parts of the film's edge that share a name and a condition.
struct NamedRim {
  std::string name;
  /// By a subsection of the user's.
  bool is_claimed = true;
  /// Roughly. It is zero if cuts have removed all of it.
  double length = 0;
  Point place{};
  /// It had teeth in its file, of which long waves may be left.
  bool is_jagged = false;

  template <class Channel>
  void transfer(Channel &channel) {
    channel(name, is_claimed, length, place, is_jagged);
  }
};

/// Where a surface ends. A closed one has none of these.
struct Rims {
  std::vector<RimCurve> curves;
  std::vector<NamedRim> named;
  /// Where a rim has a kink, or changes its name.
  std::vector<Point> corners;
  /// Whether a point of the level set's zero set belongs to the film.
  std::function<bool(const Point &)> enclose = [](const Point &) { return true; };

  bool empty() const { return curves.empty(); }
  /// For messages.
  std::string entry_of(std::size_t curve) const {
    const NamedRim &rim = named[curves[curve].rim];
    return rim.is_claimed ? "Boundary " + rim.name + "/Cut" : "Surface/File";
  }
};

/// The common zero of the level set and two heights, if there is one within reach of the start.
std::optional<Point> common_zero(const Geometry &geometry, const HeightFunction &first,
                                 const HeightFunction &second, const Point &start, double reach);

/// The point of a curve in the plane through `start` that is perpendicular to the chord. It is
/// sought no farther away than the chord is long.
std::optional<Point> point_on_curve(const Geometry &geometry, const RimCurve &curve,
                                    const Point &start, const Point &chord);

/// The unit tangent of a curve that has the film on its left, seen from the side of the normal.
Point tangent_of(const RimCurve &curve, const Point &point, const Point &normal);

} // namespace surflow
