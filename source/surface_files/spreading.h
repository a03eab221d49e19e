#pragma once

#include "filter.h"
#include "spline.h"

namespace surflow::surface_files {

/// Σ weight · value(sample) · G(x - position) over samples in grid coordinates, for the Gaussian G
/// of the smoothing width. Spreading and evaluating each add 1/2 to the variance.
template <class Sample, class Value>
Spline blurred(const std::vector<Sample> &samples, const Node &shape, const Value &value) {
  Spline sum{Grid<double>(shape)};
  for (const Sample &sample : samples)
    sum.spread(sample.position, sample.weight * value(sample));
  blur(sum.coefficients, std::sqrt(smoothing_width * smoothing_width - 1));
  return sum;
}

} // namespace surflow::surface_files
