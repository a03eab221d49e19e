#include <surflow/model/formula_coefficient.h>
#include <surflow/model/signs.h>
#include <surflow/system/scalar_scales.h>

namespace surflow {

ScalarScales::ScalarScales(const ScalarEquations &equations, const State &state, double rate)
    : rate(rate), equations(equations), state(state),
      speed(equations.discretization, equations.speed.at(state), equations.rule) {
  for (unsigned i = 0; i < equations.parts.size(); ++i)
    species.push_back(scales_of(i));
}

ScalarScales::OfSpecies ScalarScales::scales_of(unsigned i) const {
  const ScalarEquations::Parts &parts = equations.parts[i];
  const auto statistics = [&](const Coefficient &function) {
    return Statistics(equations.discretization, function, equations.rule);
  };
  const auto checked_mean = [&](const Coefficient &function) {
    return std::max(0.0, checked_statistics(equations.discretization, function, Sign::not_negative,
                                            equations.rule)
                             .mean);
  };
  OfSpecies own;
  if (const auto &principal = parts.principal) {
    const double leading = checked_mean(principal->leading.at(state));
    own.hyperdiffusivity = principal->is_of_fourth_order ? leading : 0;
    own.diffusivity = positive_part(principal->effective_diffusivity.at(state));
    own.mean_diffusivity = statistics(own.diffusivity).mean;
    own.source_slope = statistics(positive_part(principal->source_slope.at(state))).mean;
  } else {
    const Coefficient diffusivity = parts.diffusivity.at(state);
    own.mean_diffusivity = checked_mean(diffusivity);
    own.diffusivity = positive_part(diffusivity);
  }
  for (const auto &[rim, diffusivity] : parts.holding_rims)
    own.holding_rims.emplace(rim, positive_part(diffusivity.at(state)));
  const auto magnitude = [](const Pack *value) { return pack_abs(value[0]); };
  for (const auto &[j, slope] : parts.slopes)
    if (j != i)
      own.slopes[j] = statistics(Coefficient::combined({slope.at(state)}, magnitude)).mean;
  own.decay = positive_part(parts.slopes.at(i).at(state), -1);
  const Statistics decay = statistics(own.decay);
  own.mean_decay = decay.mean;
  own.shift = rate + decay.mean;
  own.stabilization = own.mean_diffusivity * diffusion_weight + speed.by_cell +
                      (decay.by_cell + equations.slowest_rate) * mass_weight;
  return own;
}

std::pair<double, double> ScalarScales::OfSpecies::roots() const {
  const double product = shift / hyperdiffusivity;
  const double half_sum = mean_diffusivity / hyperdiffusivity / 2;
  const double b = half_sum * half_sum > product
                       ? half_sum + std::sqrt(half_sum * half_sum - product)
                       : std::sqrt(product);
  return {product / b, b};
}

double ScalarScales::stiffness() const {
  double most = 1;
  for (const OfSpecies &own : species)
    for (const auto &[j, slope] : own.slopes)
      if (j < species.size() && slope > 0)
        most = std::max(most, std::min({own.shift, species[j].shift, slope}) / rate);
  return most;
}

std::vector<Form::StabilizationTerm> ScalarScales::stabilization() const {
  std::vector<Form::StabilizationTerm> terms;
  for (unsigned i = 0; i < species.size(); ++i) {
    const OfSpecies &own = species[i];
    // The source's part comes through the Laplacian's equation.
    terms.push_back({i, i,
                     own.source_slope > 0 ? own.stabilization + -own.source_slope * diffusion_weight
                                          : own.stabilization});
    // The highest modes are damped at the rate |u| k/h, and a cell's area is h².
    terms.push_back({i, i, equations.element.degree * speed.by_cell * mass_weight,
                     Form::StabilizationTerm::highest_modes});
    if (const std::optional<unsigned> w = equations.parts[i].laplacian) {
      terms.push_back({*w, i, rate * diffusion_weight});
      terms.push_back(
          {i, *w, -own.hyperdiffusivity * diffusion_weight + -own.source_slope * mass_weight});
    }
  }
  return terms;
}

std::vector<std::map<unsigned, double>> ScalarScales::gains() const {
  // This is the eigenvalue of -Δ for a wave that the mesh just resolves.
  const double typical =
      std::pow(equations.element.degree / equations.discretization.mesh_size(), 2);
  std::vector<std::map<unsigned, double>> all(equations.fields.size());
  for (unsigned i = 0; i < species.size(); ++i) {
    const OfSpecies &own = species[i];
    for (const auto &[j, slope] : own.slopes)
      all[i][j] = slope / (j < species.size() ? species[j].shift : rate);
    const std::optional<unsigned> w = equations.parts[i].laplacian;
    if (w && own.hyperdiffusivity > 0) {
      all[i][*w] += own.hyperdiffusivity * own.roots().second / rate;
      all[*w][i] = 1 / all[i][*w];
    } else if (w) {
      all[*w][i] = rate * typical / (own.shift + own.mean_diffusivity * typical);
    }
  }
  return all;
}

std::vector<double> ScalarScales::residual_weights(std::vector<double> sizes) const {
  const std::vector<std::map<unsigned, double>> links = gains();
  // Each pass follows a chain of reactions one link further.
  for (unsigned pass = 1; pass < sizes.size(); ++pass) {
    const std::vector<double> before = sizes;
    for (unsigned i = 0; i < sizes.size(); ++i)
      for (const auto &[j, gain] : links[i])
        sizes[i] = std::max(sizes[i], gain * before[j]);
  }
  const double largest = *std::max_element(sizes.begin(), sizes.end());
  for (double &size : sizes)
    size = 1 / (size > 0 ? size : largest);
  return sizes;
}

} // namespace surflow
