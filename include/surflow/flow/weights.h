#pragma once

#include <surflow/flow/material.h>
#include <surflow/input/settings.h>

namespace surflow {

/// The weights of the penalty and of the normal-derivative terms. With the surface's size L as the
/// unit of length, they are factor · h^power for each cell's own h.
class Weights {
public:
  Weights(const DiscretizationSettings &settings, const Discretization &discretization,
          Material material);

  /// η on a group of points, for the viscosity and the γ at each.
  template <class Number>
  struct Penalty {
    PackOf<Number> of_viscosity;
    PackOf<Number> of_friction;
    PackOf<Number> of_inertia;

    PackOf<Number> operator()(PackOf<Number> viscosity, PackOf<Number> gamma) const {
      return pack_max(of_viscosity * viscosity, of_friction * gamma + of_inertia);
    }
  };

  /// Taylor-Hood, for the momentum equation divided by 2μ: η = 100/h², ρ_u = 1/h and ρ_p = h.
  double penalty(double h) const {
    return penalty_on<double>(broadcast(h))(broadcast(1), broadcast(material.friction))[0];
  }
  template <class Number>
  Penalty<Number> penalty_on(PackOf<Number> h) const {
    // A graded mesh needs the penalty of its own cells. That of the largest would be too weak on
    // the smallest, where the curvature is highest.
    PackOf<Number> factor = PackOf<Number>{} + static_cast<Number>(settings.penalty_factor);
    for (unsigned lane = 0; settings.penalty_power != -2 && lane < lanes_of<Number>; ++lane)
      factor[lane] *= static_cast<Number>(std::pow(h[lane] / size, settings.penalty_power + 2));
    const PackOf<Number> inverse = 1 / h;
    return {factor * inverse * inverse, factor,
            factor * (static_cast<Number>(material.slowest_rate) +
                      static_cast<Number>(material.speed) * inverse)};
  }
  /// The weight of div u div v, which keeps a fast flow's divergence small.
  double divergence_per_size() const;
  bool is_for_papers_form() const { return settings.weak_form == WeakForm::paper; }
  CellWeight velocity() const;
  CellWeight pressure() const;
  /// In a step much shorter than the cells' own time, ρ_p s(p, q) would swamp the pressure's
  /// equation. So TraceFEM asks that div (u + τ ∂u/∂t) vanish, for a τ of about that time. This is
  /// τ times the step's rate.
  double continuity_lag() const;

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

  /// The cell's viscosity, or friction and inertia where they outweigh it. The length of a step in
  /// time does not count, as the steps would then solve different equations.
  CellWeight resistance() const;

  DiscretizationSettings settings;
  double size;
  double longest_edge;
  unsigned degree;
  Material material;
};

} // namespace surflow
