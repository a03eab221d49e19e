#pragma once

#include <surflow/discretization/discretization.h>

#include <vector>

namespace surflow {

/// translation + rotation × (x - center) on one piece, and zero on the others.
struct RigidMotion {
  unsigned piece = 0;
  Point center{};
  Point translation{};
  Point rotation{};
  /// The L² norm of the normal part, relative to the whole.
  double normal_part = 0;

  /// The tangential part, at a pack of points that have positions and frames.
  PointPack at(const PointGroup &group, unsigned q, const Mesh &mesh) const;
  Coefficient as_force(const Mesh &mesh) const;
};

/// The rigid motions whose normal part is below the tolerance, orthonormal in L². Collective.
std::vector<RigidMotion> tangential_rigid_motions(const Discretization &discretization,
                                                  double tolerance);

} // namespace surflow
