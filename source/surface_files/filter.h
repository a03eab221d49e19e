#pragma once

#include "grid.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace surflow::surface_files {

/// Convolves along each axis with an odd number of weights. The border values continue outwards.
template <class T>
void convolve(Grid<T> &grid, const std::vector<double> &weights) {
  const int reach = int(weights.size() / 2);
  std::vector<T> padded;
  for (unsigned axis = 0; axis < 3; ++axis) {
    // A block holds all layers along the axis, so that the innermost loop is contiguous.
    const std::size_t layer = grid.stride(axis);
    const std::size_t block = layer * grid.shape[axis];
    padded.resize(block + layer * 2 * reach);
    for (std::size_t start = 0; start < grid.values.size(); start += block) {
      T *values = &grid.values[start];
      std::copy_n(values, block, &padded[reach * layer]);
      for (int i = 0; i < reach; ++i) {
        std::copy_n(values, layer, &padded[i * layer]);
        std::copy_n(values + block - layer, layer, &padded[block + (reach + i) * layer]);
      }
      std::fill_n(values, block, T(0));
      for (std::size_t tap = 0; tap < weights.size(); ++tap) {
        const T weight = T(weights[tap]);
        const T *shifted = &padded[tap * layer];
        for (std::size_t i = 0; i < block; ++i)
          values[i] += weight * shifted[i];
      }
    }
  }
}

/// A Gaussian filter. The width is its standard deviation, in grid steps.
template <class T>
void blur(Grid<T> &grid, double width) {
  const int reach = int(std::ceil(4 * width));
  std::vector<double> weights;
  for (int i = -reach; i <= reach; ++i)
    weights.push_back(std::exp(-0.5 * i * i / (width * width)));
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double &weight : weights)
    weight /= sum;
  convolve(grid, weights);
}

} // namespace surflow::surface_files
