// With the mass matrix M and the stiffness matrix K, a species c and its Laplacian w obey about
//
//     (shift M + d K) c - (σ M + B K) w = f    and    K c + M w = g.
//
// Adding σ times the second to the first removes σ w. Without B, that gives c and then w. With B,
// the matrix of c is nearly B (K + b M) M⁻¹ (K + a M), and two Laplacians' inverses do:
//
//     (K + b M) z = b g - (f + σ g)/B,    (K + a M) c = g - M z,    w = z + a c.
//
// The eigenvalues then lie between ½ and 1 for any mesh and step, if the coefficients are uniform.

#include "scalar_preconditioner.h"

#include <surflow/formulation/scalar_forms.h>
#include <surflow/formulation/terms.h>
#include <surflow/solver/multigrid.h>

namespace surflow {

namespace {

/// It sets a species' block of the first vector, and that of its Laplacian.
using SpeciesInverse = LinearMap<BlockVector>;

class ScalarInverses {
public:
  ScalarInverses(ScalarEquations &equations, const ScalarScales &scales)
      : equations(equations), discretization(equations.discretization), scales(scales),
        degree(equations.element.degree), area(std::pow(discretization.surface.size(), 2)) {}

  SpeciesInverse of_species(unsigned i) const {
    const std::optional<unsigned> w = equations.parts[i].laplacian;
    if (w)
      return scales.species[i].hyperdiffusivity > 0 ? fourth_order(i, *w) : with_laplacian(i, *w);
    return [i, inverse = second_order(i)](BlockVector &out, const BlockVector &in) {
      inverse(out.block(i), in.block(i));
    };
  }

private:
  LinearMap<Vector> second_order(unsigned i) const {
    const ScalarScales::OfSpecies &own = scales.species[i];
    const double rate = scales.rate;
    // In this unit the matrix fits single precision.
    const double unit =
        own.mean_diffusivity + own.shift * std::pow(discretization.mesh_size() / degree, 2);
    const auto make = [&] {
      Form form = laplace_form(degree, own.decay.scaled(1 / unit, rate / unit),
                               1 / unit * (own.stabilization + rate * mass_weight),
                               own.diffusivity.scaled(1 / unit));
      const Kernel hold = pointwise<1, 1>(
          [penalty = rim_penalty(degree)](const auto &point, const auto *c, auto *q) {
            terms::mass(point.pack(penalty) * point.coefficient(0) / point.group.cell_size, *c, *q);
          });
      for (const auto &[rim, diffusivity] : own.holding_rims)
        form.rims.push_back({rim, hold, {diffusivity.scaled(1 / unit)}});
      return damped_inverse(discretization, form, Precision::single);
    };
    // Changes of a diffusivity that is so small a share of the unit need no new preconditioner.
    constexpr double negligible_share = 1e-3;
    const Workspace::Traits traits{own.shift * area / unit,
                                   own.mean_diffusivity / unit + negligible_share};
    return divided(equations.workspace.approximate(equations.parts[i].name, traits, make).map,
                   unit);
  }

  SpeciesInverse with_laplacian(unsigned i, unsigned w) const {
    const LinearMap<Vector> &mass_inverse = equations.workspace.exact("mass inverse", [&] {
      return divided(chebyshev_inverse(discretization,
                                       mass_form(degree, 1 / area * mass_weight, 1 / area),
                                       Precision::single),
                     area);
    });
    return [=, inverse = second_order(i),
            &stiffness = matrix("stiffness", laplace_form(degree, 0, diffusion_weight)),
            sigma = scales.species[i].source_slope, rate = scales.rate,
            rest = Vector()](BlockVector &out, const BlockVector &in) mutable {
      rest = in.block(i);
      rest.add(sigma / rate, in.block(w));
      inverse(out.block(i), rest);
      stiffness.vmult(rest, out.block(i));
      rest.sadd(-1, 1 / rate, in.block(w));
      mass_inverse(out.block(w), rest);
    };
  }

  SpeciesInverse fourth_order(unsigned i, unsigned w) const {
    const ScalarScales::OfSpecies &own = scales.species[i];
    const std::string &name = equations.parts[i].name;
    const ShiftedInverse slow = shifted(name + ", slow", own.roots().first);
    const ShiftedInverse fast = shifted(name + ", fast", own.roots().second);
    return [=, &mass = matrix("mass", mass_form(degree, mass_weight)),
            of_f = -1 / own.hyperdiffusivity,
            of_g = fast.shift - own.source_slope / own.hyperdiffusivity, rate = scales.rate,
            rest = Vector()](BlockVector &out, const BlockVector &in) mutable {
      rest = in.block(i);
      rest.sadd(of_f, of_g / rate, in.block(w));
      fast.map(out.block(w), rest);
      mass.vmult(rest, out.block(w));
      rest.sadd(-1, 1 / rate, in.block(w));
      slow.map(out.block(i), rest);
      out.block(w).add(slow.shift, out.block(i));
    };
  }

  struct ShiftedInverse {
    LinearMap<Vector> map;
    double shift;
  };

  /// Returns the inverse of K + shift M for a shift near the given one.
  ShiftedInverse shifted(const std::string &name, double shift) const {
    const auto unit = [&](double value) {
      return 1 + value * std::pow(discretization.mesh_size() / degree, 2);
    };
    const Workspace::Approximation kept = equations.workspace.approximate(name, {shift}, [&] {
      const double factor = 1 / unit(shift);
      return damped_inverse(discretization,
                            laplace_form(degree, factor * shift,
                                         factor * (diffusion_weight + shift * mass_weight), factor),
                            Precision::single);
    });
    return {divided(kept.map, unit(kept.traits[0])), kept.traits[0]};
  }

  const Operator<> &matrix(const std::string &name, const Form &form) const {
    return *equations.workspace.exact(
        name, [&] { return std::make_shared<Operator<>>(discretization, form, equations.rule); });
  }

  static LinearMap<Vector> divided(const LinearMap<Vector> &map, double divisor) {
    return [=](Vector &out, const Vector &in) {
      map(out, in);
      out /= divisor;
    };
  }

  ScalarEquations &equations;
  const Discretization &discretization;
  const ScalarScales &scales;
  unsigned degree;
  /// This is the square of the surface's size.
  double area;
};

} // namespace

LinearMap<BlockVector> scalar_preconditioner(ScalarEquations &equations,
                                             const ScalarScales &scales) {
  std::vector<SpeciesInverse> inverses;
  inverses.reserve(scales.species.size());
  for (unsigned i = 0; i < scales.species.size(); ++i)
    inverses.push_back(ScalarInverses(equations, scales).of_species(i));
  return [inverses](BlockVector &out, const BlockVector &in) {
    for (const SpeciesInverse &inverse : inverses)
      inverse(out, in);
  };
}

} // namespace surflow
