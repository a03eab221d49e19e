#pragma once

// The film obeys ρ (∂u/∂t + ∇_u u) = force + P div (stress + (tension - p) P), and each term adds
// to the right-hand side. A term states that once, in formulas. Its entry, checks, weak form,
// linearisation, traction on rims, power and part in exact solutions all follow from them.

#include <surflow/physics/surface_calculus.h>

#include <string>
#include <vector>

namespace surflow {

/// What a term may use besides its own entry.
struct Film {
  calculus::Field velocity;
  double density;
  bool is_compressible;
};

/// The force and the stress are tangential.
struct Contribution {
  calculus::Field force = {};
  /// An isotropic stress goes here, since a pressure can then balance it exactly.
  Expression tension = {};
  calculus::Tensor stress = {};

  Contribution &operator+=(const Contribution &other);
};

enum class Sign { any, not_negative, positive };

/// One entry of the subsection Problem, with its meaning.
struct Term {
  enum Shape { scalar, vector, constant_vector, symmetric_tensor };
  /// The parts of the equations in which the entry may stand. One in neither is a load.
  enum Part : unsigned { load = 0, matrix = 1, stress = 2 };

  const char *name;
  const char *default_value;
  Shape shape;
  Sign sign;
  unsigned parts;
  const char *documentation;
  /// It is null for an entry of the equation of continuity.
  Contribution (*contribution)(const std::vector<Expression> &entry, const Film &film);

  /// The formulations have kernels of their own for such a term, and precondition it.
  bool is_in_matrix() const { return (parts & matrix) != 0; }
  /// Where such an entry jumps, the pressure does too.
  bool is_in_stress() const { return (parts & stress) != 0; }
  bool is_material() const { return parts != load; }
  /// Returns a name such as "dilational_viscosity".
  std::string field_name() const;
};

/// Each is defined in a file of source/physics/terms/.
namespace term {
extern const Term viscosity;
extern const Term friction;
extern const Term dilational_viscosity;
extern const Term tension;
extern const Term active_stress;
extern const Term torque_density;
extern const Term force;
extern const Term divergence;
extern const Term frame_rotation;
} // namespace term

/// They are in the order of the manual.
inline constexpr std::array all_terms{
    &term::viscosity, &term::friction,      &term::dilational_viscosity,
    &term::tension,   &term::active_stress, &term::torque_density,
    &term::force,     &term::divergence,    &term::frame_rotation};

} // namespace surflow
