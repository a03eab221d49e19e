#pragma once

#include <algorithm>
#include <vector>

namespace surflow::surface_files {

/// Of at least one value. Of an even number, it is the upper of the middle two.
template <class T>
T median_of(std::vector<T> values) {
  const auto median = values.begin() + std::ptrdiff_t(values.size() / 2);
  std::nth_element(values.begin(), median, values.end());
  return *median;
}

} // namespace surflow::surface_files
