#pragma once

#include <surflow/discretization/fields/nodal_field.h>
#include <surflow/discretization/forms/coefficient.h>
#include <surflow/input/choices.h>
#include <surflow/input/coefficients.h>

#include <map>
#include <optional>

namespace surflow {

/// The data of ∂c/∂t + div(c u) = div(D ∇c) + s.
struct Species {
  std::string name;
  Coefficient diffusivity;
  /// Near the present species, s ≈ source_offset + Σ source_slopes[j] c_j. The sum is over this
  /// species and those that its source uses.
  Coefficient source_offset;
  std::map<unsigned, Coefficient> source_slopes;
  Coefficient initial_value;
  /// c and then ∇c.
  std::optional<Coefficient> exact_value = {};
  /// Of what flows in through a rim.
  Coefficient inflow_value = 0;
  /// D ∇c of an exact value, whose flux through the rims is then given.
  std::optional<Coefficient> exact_flux = {};
};

/// The condition on the rims of one name, for their outward conormal ν.
struct Boundary {
  BoundaryType type;
  /// u and σ ν, each with three components. Slip takes the first across the rim, and the second
  /// along it.
  Coefficient velocity;
  Coefficient traction;

  /// Whether u is given across the rim, and along it.
  bool holds_across() const { return type != BoundaryType::traction; }
  bool holds_along() const { return type == BoundaryType::velocity; }
};

/// The physics of a run at one moment: the data of ρ (∂u/∂t + ∇_u u) - P div σ + α u = P f, with
///
///     σ = 2μ E(u) + (T - p) P  and  div u = g,  or with a dilational viscosity λ
///     σ = 2μ (E(u) - ½ div u P) + (T - p) P  and  p = -λ (div u - g).
///
/// It knows neither where they came from nor how the equations are solved.
struct Model : FilmCoefficients<Coefficient, Coefficient> {
  /// The force is P f, with three components.
  Model(Coefficient viscosity, Coefficient friction, Coefficient force)
      : FilmCoefficients{std::move(viscosity), std::move(friction), std::move(force)} {}

  /// Then g is that of the exact velocity, and has mean zero whatever quadrature says.
  bool divergence_is_derived = false;

  /// u and then ∂u/∂x, ∂u/∂y, ∂u/∂z.
  std::optional<Coefficient> exact_velocity = {};
  /// p and then ∇p.
  std::optional<Coefficient> exact_pressure = {};

  double density = 0;
  /// Three components. For a steady flow it is a first guess.
  std::optional<Coefficient> initial_velocity = {};
  std::vector<Species> species = {};
  /// In the order of the surface's named rims.
  std::vector<Boundary> boundaries = {};

  /// Returns those that are present.
  std::vector<std::pair<CoefficientEntry, Coefficient>> coefficients() const;
  /// 1/λ, and zero if the film is incompressible.
  Coefficient compliance() const;
  /// Whether div u = 0.
  bool keeps_area() const { return !dilational_viscosity && !divergence; }
  /// Whether the velocity is free across some rim.
  bool has_free_rim() const;
  /// Whether some rim moves, or is pulled.
  bool is_driven_at_rims() const;
  /// Whether only forces change the momentum of a rigid motion, and no matter that comes or goes.
  bool keeps_momentum() const { return keeps_area() && !has_free_rim(); }
};

/// The physics of a whole run in time.
struct Scenario {
  /// The model at any time, for any concentrations of its species. Without these, it has their
  /// initial values.
  std::function<Model(double time, const std::vector<NodalField> &species)> at;
  bool species_act_on_flow = false;
  /// False if it has no inertia, and neither the time nor a species acts on it.
  bool flow_changes = true;
  /// The formulas that use the time, with initial values for any species.
  std::vector<Expression> schedule = {};
  /// What drives and shapes the run at a time, with made-up uniform values for the species. These
  /// functions are narrow where the true ones are, even if a species hides that at the start.
  std::function<std::vector<Coefficient>(double time)> shapes = {};
};

} // namespace surflow
