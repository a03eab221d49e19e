#pragma once

#include "layer_fit.h"
#include "sample_fit.h"

namespace surflow::surface_files {

/// A layer whose profile varies smoothly along the surface.
struct LayerField {
  /// The depth and the logarithm of the width.
  FittedData shape;
  /// The two backgrounds and the height.
  FittedData levels;
  /// These are the middles of the patches in which a neighbour reaches into the layer.
  std::vector<Point> crowded;

  LayerProfile at(const Point &point) const;
};

/// Empty if the image shows no layer along the surface.
std::optional<LayerField> locate_layer(const Image &image, const Rays &rays);

struct LayerSums {
  /// The sum across the layer along each ray, less the background, in units of `unit_sum`. It is
  /// not a number where most of the layer is missing.
  std::vector<double> values;
  /// In this unit, the values have the mean of the layer's peak above the background.
  double unit_sum = 0;
  /// Its depth and width are those of the bright parts.
  LayerProfile mean;
  std::vector<Point> crowded;
};

/// Empty if the image shows no layer along the surface.
std::optional<LayerSums> sum_across_layer(const Image &image, const Rays &rays);

} // namespace surflow::surface_files
