#pragma once

#include <surflow/flow/flow_context.h>

namespace surflow {

/// How much of a rigid motion may leave a piece that is symmetric as far as its file can tell. It
/// is zero for a surface from a formula.
double asymmetry_of_file(const FlowContext &context, unsigned piece);

/// What a force and the model's stress and tractions exert on rigid motions.
struct Torques {
  /// ∫ f · v for each motion v.
  std::vector<double> values = {};
  /// ∫ |f| |v| on each piece, for all its motions together. No torque there is larger.
  std::vector<double> bounds = {};
  /// ∫ f · f, in which a traction counts as a force that is spread over the surface's size.
  double squared_force = 0;
  /// On each piece, the largest torque that may have been dropped for want of a finer mesh or file.
  std::vector<double> unresolved = {};

  bool are_zero() const;
};

/// The integrals over Γ_h, whose error gives any force a little torque. Collective.
Torques discrete_torques(const std::vector<RigidMotion> &motions, const FlowContext &context,
                         const Coefficient &force);

/// The torques of the model's force, of which those within their uncertainty are zero. Collective.
Torques significant_torques(const std::vector<RigidMotion> &motions, const FlowContext &context);

/// Returns the Euclidean norm of the parts along orthonormal motions.
double length_of(const std::vector<double> &parts);

/// Whether discrete torques exceed what the errors of the mesh and of a file give.
bool stands_out(const Torques &torques, const FlowContext &context);

/// These are the shares of a force that a file's resolution and the error of Γ_h can turn into a
/// torque.
double torque_error_of_file(const FlowContext &context, unsigned piece);
double torque_error_of_mesh(const Discretization &discretization);

} // namespace surflow
