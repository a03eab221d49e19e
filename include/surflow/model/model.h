#pragma once

#include <surflow/discretization/forms/coefficient.h>
#include <surflow/input/choices.h>
#include <surflow/model/state.h>
#include <surflow/physics/term.h>

#include <map>
#include <optional>

namespace surflow {

class Scenario;

/// What is known of a species beside its equation, which the Scenario has.
struct Species {
  std::string name;
  Coefficient diffusivity;
  Coefficient initial_value;
  /// This is the source less its part that is linear in the species, near their initial values.
  Coefficient source_offset;
  /// If the source is linear with constant factors, this is the rate at which it removes the
  /// species.
  std::optional<double> decay_rate;
  /// c and then ∇c.
  std::optional<Coefficient> exact_value = {};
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
///     σ = 2μ E(u) + (T - p) P + S  and  div u = g,  or with a dilational viscosity λ
///     σ = 2μ (E(u) - ½ div u P) + (T - p) P + S  and  p = -λ (div u - g).
///
/// It does not know how the equations are solved.
struct Model {
  Model(Coefficient viscosity, Coefficient friction, Coefficient force)
      : viscosity(std::move(viscosity)), friction(std::move(friction)), force(std::move(force)) {}

  Coefficient viscosity;
  Coefficient friction;
  /// The force P f, the tension T and the stress S are sums over all terms. S has nine components,
  /// row by row.
  Coefficient force;
  std::optional<Coefficient> tension = {};
  std::optional<Coefficient> stress = {};
  std::optional<Coefficient> dilational_viscosity = {};
  std::optional<Coefficient> divergence = {};

  /// An entry of the subsection Problem, or one component of a tensor there.
  struct Entry {
    const Term *term;
    std::string field_name;
    Coefficient value;
  };
  std::vector<Entry> entries = {};

  /// What a term other than the force and the tension adds to these sums.
  struct Share {
    const Term *term;
    Coefficient force;
    Coefficient tension;
    Coefficient stress;
  };
  std::vector<Share> shares = {};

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

  /// How the coefficients depend on the flow itself.
  struct Feedback {
    /// Whether the velocity's values count, so that a rigid motion changes them.
    bool uses_velocity;
    bool is_in_viscosity;
    /// This is the friction that the force amounts to, -½ tr P ∂f/∂u.
    Coefficient resistance;
  };
  /// Without it, the coefficients stay as they are while the flow is sought.
  std::optional<Feedback> feedback = {};

  /// The coefficients are those of this scenario in this state. A model may also have none.
  std::shared_ptr<const Scenario> scenario = {};
  State state = {};

  /// The flow cannot tell a λ of this many times μ from zero.
  static constexpr double least_dilational_viscosity = 1e-10;

  /// Returns the model whose integrals are over this Γ_h. Collective.
  Model on(const Discretization &discretization) const;
  /// Returns the model with the coefficients that belong to this velocity or stream function.
  Model with_velocity(const NodalField &velocity) const;
  bool is_linear() const { return density == 0 && !feedback; }

  /// Returns null if the term is absent.
  const Coefficient *entry(const Term &term) const;
  /// 1/λ, and zero if the film is incompressible.
  Coefficient compliance() const;
  /// Whether div u = 0.
  bool keeps_area() const { return !dilational_viscosity && !divergence; }
  /// Whether the velocity is free across some rim.
  bool has_free_rim() const;
  /// Whether some rim moves, or is pulled.
  bool is_driven_at_rims() const;
  /// Whether a rigid motion changes some force or material.
  bool feels_rigid_motions() const { return feedback && feedback->uses_velocity; }
  /// Whether only known forces change the momentum of a rigid motion, and no matter that comes or
  /// goes.
  bool keeps_momentum() const { return keeps_area() && !has_free_rim() && !feels_rigid_motions(); }
};

} // namespace surflow
