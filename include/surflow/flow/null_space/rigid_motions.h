#pragma once

#include <surflow/discretization/discretization.h>
#include <surflow/model/model.h>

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

  /// Without the projection, on the motion's own piece.
  Point at(const Point &x) const { return translation + cross(rotation, x - center); }
  /// The tangential part, at a pack of points that have positions and frames.
  PointPack at(const PointGroup &group, unsigned q, const Mesh &mesh) const;
};

/// The tangential part of so much of each motion.
Coefficient sum_of_motions(const std::vector<RigidMotion> &motions,
                           const std::vector<double> &amounts, const Mesh &mesh);

/// The rigid motions that stay on the surface and that no rim holds, both within the tolerance.
/// They are orthonormal in L². Collective.
std::vector<RigidMotion> tangential_rigid_motions(const Discretization &discretization,
                                                  const Model &model, double tolerance);

/// ∫ u · v for each motion v, where u is the first three components of a function. Collective.
std::vector<double> parts_along(const std::vector<RigidMotion> &motions,
                                const Discretization &discretization, const Coefficient &function);

/// The velocity plus so much of each motion. Collective.
NodalField with_motions(const NodalField &velocity, const Discretization &discretization,
                        const std::vector<RigidMotion> &motions,
                        const std::vector<double> &amounts);

/// An exact velocity with its gradient, as the model has it, less so much of each motion.
Coefficient without_motions(const Coefficient &exact_velocity, const Mesh &mesh,
                            const std::vector<RigidMotion> &motions,
                            const std::vector<double> &amounts);

} // namespace surflow
