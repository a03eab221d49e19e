#pragma once

#include <surflow/base/vec3.h>
#include <surflow/geometry/level_set.h>
#include <surflow/geometry/rims.h>

#include <memory>
#include <vector>

namespace surflow {

/// A connected piece of the surface.
struct Piece {
  unsigned genus = 0;
  /// To about one part in a thousand.
  double area = 0;
  /// The closed curves along which it ends.
  unsigned n_rims = 0;
};

/// As in "2 pieces of genus 0". Equal for two surfaces if they have the same topology.
std::string describe_topology(const std::vector<Piece> &pieces);

/// Values that were measured on the surface: a scalar, or a vector with three components.
struct DataField {
  std::string name;
  std::vector<std::shared_ptr<const SmoothFunction>> components;

  struct Border {
    Point position;
    /// That of the region beside it, which is the radius of a disc.
    double width;
  };
  /// Points all along the edges where the values of a mesh's regions jump. Smooth data have none.
  std::vector<Border> borders = {};
};

/// A smooth surface, with what every method needs to know before it meshes.
struct Surface {
  /// As a function φ, it is negative inside a closed surface, and |∇φ| is about 1 on the surface.
  std::shared_ptr<const Geometry> geometry;
  /// The user's box, or one that holds the surface with a margin.
  Box box;
  std::vector<Piece> pieces;
  /// The largest principal curvature, in magnitude.
  double max_curvature = 0;
  /// The shortest distance, along a normal, to another sheet or piece.
  double min_thickness = 0;
  /// In the order that Expression::data counts them.
  std::vector<DataField> data = {};
  /// Zero unless the surface comes from a file.
  double smoothing_length = 0;
  /// Of lengths, if that file names one.
  std::string unit = {};
  Rims rims = {};
  /// How far the true surface may lie from this one: the root mean square distance to its file.
  double uncertainty = 0;
  /// This part of that is not due to stairs or flat facets, which smoothing has removed.
  double shape_error = 0;

  /// The geometry must be one.
  const LevelSet &level_set() const;
  double area() const;
  unsigned genus() const;
  unsigned n_rims() const;
  /// The radius of the sphere with this area: the unit of length for all numerical parameters.
  double size() const;
};

/// Replaces each point near the surface by its closest point on it, to round-off.
/// Throws InputError, with the location, where that fails.
void project_to_surface(const Surface &surface, std::vector<Point> &points);

/// The point of the surface that is nearest to one that may be far from it. The search starts from
/// the nearest few of `starts`, which cover the surface as the vertices of a mesh do.
Point nearest_point(const Surface &surface, std::vector<Point> starts, const Point &point);

/// The unit normals ∇φ/|∇φ|.
std::vector<Point> normals(const Geometry &geometry, const std::vector<Point> &points);

struct Curvature {
  double gaussian = 0;
  /// The trace of the Weingarten map: 2 on the unit sphere.
  double weingarten_trace = 0;
};

/// The exact curvature of the level surface through the point.
Curvature curvature(const Geometry &geometry, const Point &point);

} // namespace surflow
