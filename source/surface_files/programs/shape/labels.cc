#include "labels.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include "median.h"

#include <algorithm>
#include <iomanip>
#include <set>

namespace surflow::surface_files {
namespace {

/// Stops once it has more than `most`.
std::set<float> distinct_values(const std::vector<float> &values, std::size_t most) {
  std::set<float> found;
  for (std::size_t i = 0; i < values.size() && found.size() <= most; ++i)
    if (i == 0 || values[i] != values[i - 1])
      found.insert(values[i]);
  return found;
}

/// The value on most of the image's edges. A tissue may fill them, and then it is 0.
float background_of(const Grid<float> &voxels) {
  const std::vector<float> edges = values_on_edges(voxels);
  const float median = median_of(edges);
  return 2 * std::size_t(std::count(edges.begin(), edges.end(), median)) > edges.size() ? median
                                                                                        : 0;
}

std::string list_of(const std::set<float> &labels) {
  constexpr std::size_t shown = 20;
  std::string text;
  std::size_t n = 0;
  for (auto label = labels.begin(); label != labels.end() && n < shown; ++label, ++n)
    text += concat(n > 0 ? ", " : "", std::setprecision(10), *label);
  return labels.size() <= shown ? text
                                : concat(text, " and ", labels.size() - shown, " more, up to ",
                                         std::setprecision(10), *labels.rbegin());
}

} // namespace

bool holds_labels(const Grid<float> &voxels) {
  const std::vector<float> &v = voxels.values;
  constexpr std::size_t few = 8;
  const std::size_t n_levels = distinct_values(v, few).size();
  if (n_levels <= 2)
    return true;
  // Along the rows, labels change between long runs of one value. Grey values change from voxel to
  // voxel, or else by single steps of their scale.
  const float background = background_of(voxels);
  double n_object = 0;
  double n_runs = 0;
  double n_jumps = 0;
  double n_short = 0;
  for (std::size_t i = 1; i + 1 < v.size(); ++i) {
    if (v[i] == background)
      continue;
    ++n_object;
    if (v[i] == v[i - 1])
      continue;
    if (n_levels > few && v[i] != std::round(v[i]))
      return false;
    ++n_runs;
    n_jumps += std::abs(v[i] - v[i - 1]) != 1 ? 1 : 0;
    n_short += v[i] != v[i + 1] ? 1 : 0;
  }
  return n_short < 0.3 * n_runs && n_object > 3 * n_runs &&
         (n_levels <= 4 || n_jumps > 0.02 * n_runs);
}

void select_label(Grid<float> &voxels, std::optional<double> label, Log &log) {
  std::vector<float> &values = voxels.values;
  const float background = background_of(voxels);
  std::set<float> labels = distinct_values(values, values.size());
  const bool is_known = !label || labels.count(float(*label)) > 0;
  labels.erase(background);
  if (!is_known) {
    throw InputError("Label",
                     concat("no voxel has the label ", std::setprecision(17), *label,
                            ". Beside the background, the image has ", list_of(labels), "."));
  }
  for (float &value : values)
    value = (label ? value == float(*label) : value != background) ? -1 : 1;

  const std::string shape = describe_shape(voxels);
  if (labels.size() == 1 && !label)
    return log.info(concat("  Read a mask of ", shape, ": the background is ", background));
  log.info(concat("  Read ", counted(labels.size(), "label"), " in ", shape, ": the object is ",
                  label ? concat("label ", std::setprecision(17), *label)
                        : concat("the union of all but the background, ", background)));
}

std::vector<float> values_on_edges(const Grid<float> &voxels) {
  std::vector<float> values;
  for (unsigned axis = 0; axis < 3; ++axis)
    for (int edge = 0; edge < 4; ++edge) {
      Node node{};
      node[(axis + 1) % 3] = edge % 2 * (voxels.shape[(axis + 1) % 3] - 1);
      node[(axis + 2) % 3] = edge / 2 * (voxels.shape[(axis + 2) % 3] - 1);
      for (; node[axis] < voxels.shape[axis]; ++node[axis])
        values.push_back(voxels[node]);
    }
  return values;
}

std::string describe_shape(const Grid<float> &voxels) {
  return concat(voxels.shape[0], " x ", voxels.shape[1], " x ", voxels.shape[2], " voxels");
}

} // namespace surflow::surface_files
