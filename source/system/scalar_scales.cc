#include <surflow/formulation/scalar_forms.h>
#include <surflow/model/formula_coefficient.h>
#include <surflow/model/signs.h>
#include <surflow/solver/multigrid.h>
#include <surflow/system/scalar_scales.h>

namespace surflow {

namespace {

const CellWeight diffusion_weight = [](double h) { return 1 / h; };

} // namespace

ScalarScales::ScalarScales(ScalarEquations &equations, const State &state, double rate)
    : equations(equations), state(state), rate(rate),
      speed(equations.discretization, equations.speed.at(state), equations.rule) {
  const Discretization &discretization = equations.discretization;
  for (const ScalarEquations::Parts &parts : equations.parts) {
    const Coefficient diffusivity = parts.diffusivity.at(state);
    const double mean = std::max(
        0.0,
        checked_statistics(discretization, diffusivity, Sign::not_negative, equations.rule).mean);
    const Coefficient decay = positive_part(parts.slopes.at(scales.size()).at(state), -1);
    const Statistics of_decay(discretization, decay, equations.rule);
    scales.push_back({positive_part(diffusivity), decay, mean, rate + of_decay.mean,
                      mean * diffusion_weight + speed.by_cell +
                          (of_decay.by_cell + equations.slowest_rate) * mass_weight});
  }
}

std::vector<Form::StabilizationTerm> ScalarScales::stabilization() const {
  std::vector<Form::StabilizationTerm> terms;
  for (unsigned i = 0; i < scales.size(); ++i) {
    terms.push_back({i, i, scales[i].stabilization});
    // The highest modes are damped at the rate |u| k/h, and a cell's area is h².
    terms.push_back({i, i, equations.element.degree * speed.by_cell * mass_weight,
                     Form::StabilizationTerm::highest_modes});
  }
  return terms;
}

LinearMap<BlockVector> ScalarScales::preconditioner() const {
  std::vector<LinearMap<Vector>> inverses;
  inverses.reserve(scales.size());
  for (unsigned i = 0; i < scales.size(); ++i)
    inverses.push_back(inverse_for(i));
  return [inverses](BlockVector &out, const BlockVector &in) {
    for (unsigned i = 0; i < inverses.size(); ++i)
      inverses[i](out.block(i), in.block(i));
  };
}

LinearMap<Vector> ScalarScales::inverse_for(unsigned i) const {
  const OfField &own = scales[i];
  const Discretization &discretization = equations.discretization;
  const unsigned degree = equations.element.degree;
  // In this unit the matrix fits single precision.
  const double unit =
      own.mean_diffusivity + own.shift * std::pow(discretization.mesh_size() / degree, 2);
  const auto make = [&] {
    return damped_inverse(discretization,
                          laplace_form(degree, own.decay.scaled(1 / unit, rate / unit),
                                       1 / unit * (own.stabilization + rate * mass_weight),
                                       own.diffusivity.scaled(1 / unit)),
                          Precision::single);
  };
  // Changes of a diffusivity that is so small a share of the unit need no new preconditioner.
  constexpr double negligible_share = 1e-3;
  const Workspace::Traits traits{own.shift * std::pow(discretization.surface.size(), 2) / unit,
                                 own.mean_diffusivity / unit + negligible_share};
  return
      [unit, inverse = equations.workspace.approximate(equations.parts[i].name, traits, make).map](
          Vector &out, const Vector &in) {
        inverse(out, in);
        out /= unit;
      };
}

std::vector<double> ScalarScales::residual_weights(std::vector<double> sizes) const {
  const auto mean_size = [&](const Coefficient &slope) {
    const auto sum = [](const Pack *parts) { return parts[0] + parts[1]; };
    return Statistics(equations.discretization,
                      Coefficient::combined({positive_part(slope), positive_part(slope, -1)}, sum),
                      equations.rule)
        .mean;
  };
  std::vector<std::map<unsigned, double>> gains(sizes.size());
  for (unsigned i = 0; i < sizes.size(); ++i)
    for (const auto &[j, slope] : equations.parts[i].slopes)
      if (j != i)
        gains[i][j] = mean_size(slope.at(state)) / scales[j].shift;
  // Each pass follows a chain of reactions one link further.
  for (unsigned pass = 1; pass < sizes.size(); ++pass) {
    const std::vector<double> before = sizes;
    for (unsigned i = 0; i < sizes.size(); ++i)
      for (const auto &[j, gain] : gains[i])
        sizes[i] = std::max(sizes[i], gain * before[j]);
  }
  const double largest = *std::max_element(sizes.begin(), sizes.end());
  for (double &size : sizes)
    size = 1 / (size > 0 ? size : largest);
  return sizes;
}

} // namespace surflow
