#pragma once

#include <surflow/base/communicator.h>
#include <surflow/discretization/forms/coefficient.h>
#include <surflow/geometry/surface.h>
#include <surflow/mesh_generation/quad_mesh.h>

#include <array>
#include <map>
#include <memory>
#include <vector>

namespace surflow {

/// Integrals of a function with up to three components, by which two quadratures are compared.
struct Moments {
  /// Each component is multiplied by 1, x, y and z. The surface's box has these between -1 and 1.
  std::array<double, 12> signed_parts{};
  /// This is the integral of the function's magnitude.
  double mass = 0;

  void add(const Box &box, const Point &position, double weight, const Point &value);
  Moments &operator+=(const Moments &other);
  /// Between the signed parts.
  double distance(const Moments &other) const;
  /// The difference from the mass of better moments, or 0 if it is below 5%. A peak whose signs
  /// alternate shows in nothing else. But the magnitude has a kink at each zero, which no mesh
  /// needs to resolve.
  double lost_mass(const Moments &better) const;
  /// Over all ranks.
  Moments summed(const Communicator &communicator) const;
};

/// The points at which surveys of one surface have sampled its largest patches, for the next
/// survey.
struct KnownPatches {
  struct Samples {
    Box box;
    double size;
    std::array<Point, 16> points;
    std::array<double, 16> weights;
  };
  /// By the middle of the flat quad.
  std::map<std::array<double, 3>, Samples> by_middle;

  /// The surface at the nodes of a coarse quad, from which a finer grid is interpolated.
  struct Shape {
    std::vector<Point> points;
    std::vector<Point> normals;
  };
  std::map<std::array<double, 3>, Shape> shapes;
};

/// What a force or a divergence looks like on the exact surface, found before any mesh is chosen.
///
/// A peak may lie between all the points of a quadrature rule. So the survey splits patches of the
/// surface wherever interval arithmetic allows more than the samples show, and wherever the samples
/// do not agree on the integral. A supplied function has no bounds, and is scanned instead.
class Survey {
public:
  /// Whether a formula of the function can make a narrow peak or a jump at all.
  static bool is_needed(const Coefficient &function);

  /// `tolerance` is the relative error to be reached in the flow. Throws InputError if the function
  /// is not integrable. Collective.
  Survey(const Coefficient &function, const Surface &surface, const QuadMesh &coarse,
         double tolerance, const Communicator &communicator, KnownPatches &known);

  const Coefficient function;

  const Moments &moments() const { return total; }
  /// How far the signed moments may be off.
  double uncertainty() const { return moment_error; }
  /// About how much of the integral the rule of a cell misses, as a share of the whole mass.
  double missed_share(const Box &cell, double cell_size) const;
  /// Whether the cell is too large for the flow around a peak, which needs smaller cells than the
  /// peak's integral does.
  bool hides_peak(const Box &cell, double cell_size) const;

private:
  class Features;

  Moments total;
  double moment_error = 0;
  std::shared_ptr<const Features> features;
  std::shared_ptr<const Features> peaks;
};

} // namespace surflow
