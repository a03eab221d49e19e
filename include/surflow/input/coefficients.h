#pragma once

#include <optional>
#include <string>

// The one table of the film's coefficients. The entries of the subsection Problem, their checks,
// the searches for narrow features, the solution files and Python's caches all loop over it.

namespace surflow {

enum class Sign { any, not_negative, positive };

struct CoefficientEntry {
  /// The parts of the equations in which a coefficient may stand. One in neither is a load.
  enum Part : unsigned { load = 0, matrix = 1, stress = 2 };

  const char *name;
  const char *default_value;
  Sign sign;
  unsigned parts;
  const char *documentation;

  /// A change of such a coefficient needs a new preconditioner.
  bool is_in_matrix() const { return (parts & matrix) != 0; }
  /// Where such a coefficient jumps, the pressure does too.
  bool is_in_stress() const { return (parts & stress) != 0; }
  bool is_material() const { return parts != load; }
  /// Returns a name such as "dilational_viscosity".
  std::string field_name() const;
};

/// The coefficients as formulas, or as functions on a surface. One that is absent has no term in
/// the equations, at any time.
template <class Scalar, class Vector>
struct FilmCoefficients {
  Scalar viscosity = 0.5;
  Scalar friction = 1;
  Vector force;
  std::optional<Scalar> dilational_viscosity = {};
  std::optional<Scalar> tension = {};
  std::optional<Scalar> divergence = {};
};

/// Calls visit(entry, member) for each member of some FilmCoefficients.
template <class Film, class Visit>
void for_each_coefficient(Film &film, const Visit &visit) {
  using Entry = CoefficientEntry;
  visit(Entry{"Viscosity", "0.5", Sign::positive, Entry::matrix | Entry::stress,
              "The surface shear viscosity mu. The stream function needs the same everywhere."},
        film.viscosity);
  visit(Entry{"Friction", "1", Sign::not_negative, Entry::matrix,
              "The coefficient alpha of the friction force -alpha u."},
        film.friction);
  visit(Entry{"Dilational viscosity", "infinite", Sign::not_negative, Entry::matrix | Entry::stress,
              "The viscosity lambda that resists a change of area. Infinite is an incompressible "
              "film. For Taylor-Hood only."},
        film.dilational_viscosity);
  visit(Entry{"Tension", "0", Sign::any, Entry::stress,
              "The isotropic tension T. A compressible film flows towards where it is high."},
        film.tension);
  visit(
      Entry{"Force", "", Sign::any, Entry::load,
            "The force f, of which the tangential part acts. If it is left out, the force and the "
            "divergence are derived from the exact solution, or are zero if there is none."},
      film.force);
  visit(Entry{"Divergence", "", Sign::any, Entry::load,
              "The surface divergence g of the velocity, zero if left out. For Taylor-Hood only."},
        film.divergence);
}

} // namespace surflow
