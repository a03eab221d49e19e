#pragma once

#include <surflow/discretization/cell_weight.h>
#include <surflow/discretization/discretization.h>
#include <surflow/input/settings.h>

namespace surflow {

/// The weights of the penalty and of the normal-derivative terms. With the surface's size L as the
/// unit of length, they are factor · h^power for each cell's own h.
class Weights {
public:
  /// `relative_friction` is α/2μ.
  Weights(const DiscretizationSettings &settings, const Discretization &discretization,
          double relative_friction);

  /// Taylor-Hood, for the momentum equation divided by 2μ: η = 100/h², ρ_u = 1/h and ρ_p = h.
  double penalty(double h) const { return penalty_on<double>(broadcast(h))[0]; }
  template <class Number>
  PackOf<Number> penalty_on(PackOf<Number> h) const {
    // A graded mesh needs the penalty of its own cells. That of the largest would be too weak on
    // the smallest, where the curvature is highest.
    PackOf<Number> eta =
        static_cast<Number>(settings.penalty_factor.value_or(100)) *
        pack_max(1 / (h * h), PackOf<Number>{} + static_cast<Number>(relative_friction));
    for (unsigned lane = 0; settings.penalty_power != -2 && lane < lanes_of<Number>; ++lane)
      eta[lane] *= static_cast<Number>(std::pow(h[lane] / size, settings.penalty_power + 2));
    return eta;
  }
  /// A penalty factor of the user's own comes with the paper's form, for which it was chosen.
  bool is_for_papers_form() const { return settings.penalty_factor.has_value(); }
  CellWeight velocity() const;
  CellWeight pressure() const;

  /// The stream function and its reconstructions, where the paper has ρ = h throughout. Beside a
  /// Laplacian, that leaves functions that vanish on Γ_h with an energy O(h²) of the others', and
  /// multigrid needs O(1/h) iterations. So there the default is 1/h.
  CellWeight stream_function() const;
  CellWeight reconstructed_pressure() const;
  CellWeight reconstructed_velocity() const;

  /// Whether this weight beside a Laplacian is too weak for multigrid.
  bool defeats_multigrid(const CellWeight &rho) const;

private:
  CellWeight in_unit_size(const StabilizationSettings &weight, double default_power) const;

  /// Where friction outweighs viscosity on a cell, it sets the scale instead.
  CellWeight friction_gain() const;

  DiscretizationSettings settings;
  double size;
  double longest_edge;
  double relative_friction;
};

} // namespace surflow
