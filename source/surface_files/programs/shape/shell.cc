#include "shell.h"

#include <surflow/base/text.h>

#include "../../filter.h"
#include "../../interpolation.h"
#include "../../stained_layer.h"
#include "grey_values.h"
#include "median.h"
#include "regions.h"
#include "walls.h"

#include <algorithm>
#include <iomanip>

namespace surflow::surface_files {
namespace {

/// A shell at one threshold, and what it encloses.
struct Candidate {
  Image shell;
  Hollow hollow;

  /// A large cavity with small gaps is best.
  double merit() const { return hollow.volume * std::pow(1 - hollow.gap / hollow.radius, 2); }
  /// Dim parts leave gaps, and a bright cytoplasm hides the cavity.
  bool is_doubtful() const {
    return hollow.gap > 0.1 * hollow.radius || hollow.volume < hollow.shell_volume;
  }
};

std::optional<Candidate> hollow_at(Image image, float level) {
  for (float &value : image.voxels.values)
    value -= level;
  remove_specks(image.voxels);
  const Extent extent(image);
  if (extent.n_voxels < min_voxels)
    return {};
  constexpr double most_voxels = 2e6;
  const Point spacing = image.spacing();
  Node bins{1, 1, 1};
  const auto n_blocks = [&](unsigned a) {
    return double(extent.upper[a] - extent.lower[a]) / bins[a];
  };
  for (double edge = std::min({spacing[0], spacing[1], spacing[2]});
       n_blocks(0) * n_blocks(1) * n_blocks(2) > most_voxels; edge *= 1.05)
    bins = bin_sizes(image, extent, edge);
  image = cropped(image, extent, bins, Binning::least);
  std::optional<Hollow> hollow = find_hollow(image);
  return hollow ? std::optional(Candidate{std::move(image), std::move(*hollow)}) : std::nullopt;
}

void keep_better(std::optional<Candidate> &best, std::optional<Candidate> other) {
  if (other && (!best || other->merit() > best->merit()))
    best = std::move(other);
}

/// Whether the shell stands out from its cavity in the image, as the rim of a filled object does
/// not.
bool is_stained(const Candidate &candidate, const Image &image) {
  // The image's contrast is 2, and its object is negative.
  constexpr float least_difference = 0.1F;
  std::vector<float> shell;
  std::vector<float> cavity;
  candidate.shell.voxels.for_each([&](const Node &node) {
    const Point index = image.to_index(candidate.shell.to_space(position(node)));
    const Node own{int(std::lround(index[0])), int(std::lround(index[1])),
                   int(std::lround(index[2]))};
    const bool is_shell = candidate.shell.voxels[node] < 0;
    if (image.voxels.contains(own) && (is_shell || candidate.hollow.middle[node] < 0))
      (is_shell ? shell : cavity).push_back(image.voxels[own]);
  });
  return !shell.empty() && !cavity.empty() &&
         median_of(shell) < median_of(cavity) - least_difference;
}

/// No single level closes a shell whose dim parts are barely brighter than the cytoplasm. A
/// difference of Gaussians keeps only what stands out from its own surroundings.
std::optional<Candidate> hollow_of_ridges(const Image &image) {
  // These are in voxels: the noise is finer than a membrane, and its surroundings are wider.
  constexpr double noise_width = 0.7;
  constexpr double surroundings_width = 2.5;
  Image ridges = image;
  blur(ridges.voxels, noise_width);
  Grid<float> surroundings = image.voxels;
  blur(surroundings, surroundings_width);
  std::vector<float> &values = ridges.voxels.values;
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = std::min(0.0F, values[i] - surroundings.values[i]);
  surroundings = {};
  const auto level = float(find_classes(values).middle());
  std::optional<Candidate> best;
  for (const float share : {1.0F, 0.5F, 0.25F})
    if (!best || best->is_doubtful())
      keep_better(best, hollow_at(ridges, share * level));
  return best && is_stained(*best, image) ? std::move(best) : std::nullopt;
}

/// A ray from each voxel that the zero set of a signed distance passes through.
Rays rays_through(const Image &distance) {
  // This blur, in voxels, takes the stairs out of the normals.
  constexpr double normal_blur = 1.5;
  // Many distances are half a voxel exactly, so the voxels come from a slightly thicker sheet.
  constexpr double thickness = 1.1;
  Image smooth = distance;
  blur(smooth.voxels, normal_blur);
  const double step = distance.shortest_edge();
  const double longest = norm(distance.spacing());
  Rays rays;
  double area = 0;
  distance.voxels.for_each([&](const Node &node) {
    const double height = distance.voxels[node];
    if (std::abs(height) > longest)
      return;
    const Point x = distance.to_space(position(node));
    Point slope{};
    for (unsigned axis = 0; axis < 3; ++axis) {
      Point shift{};
      shift[axis] = step / 2;
      slope[axis] = interpolate(smooth, x + shift) - interpolate(smooth, x - shift);
    }
    if (const Point n = normalized(slope);
        std::abs(height) < thickness / 2 * distance.edge_along(n)) {
      rays.all.push_back({x - height * n, n});
      area += distance.area_across(n) / thickness;
    }
  });
  rays.spacing = std::sqrt(area / double(rays.all.size()));
  rays.size = std::sqrt(area / (4 * M_PI));
  rays.limit_reach([&](const Point &x) { return interpolate(distance, x); }, longest);
  return rays;
}

/// A bright cytoplasm draws the middle of the walls inwards, most of all where the stain is dim. So
/// the signed distance is shifted to the layer whose profile fits the image.
void centre_on_stain(Image &distance, Image image) {
  for (float &value : image.voxels.values)
    value = -value;
  const Rays rays = rays_through(distance);
  const std::optional<LayerField> layer =
      rays.all.empty() ? std::nullopt : locate_layer(image, rays);
  if (!layer)
    return;
  // No layer is looked for further away.
  const double band = rays.size / 4;
  distance.voxels.for_each([&](const Node &node) {
    if (float &value = distance.voxels[node]; std::abs(value) < 2 * band)
      value -=
          float(std::clamp(layer->shape.at(distance.to_space(position(node)))[0], -band, band));
  });
}

} // namespace

std::optional<Image> body_of_shell(const Image &image, const Thresholded &cut, Walls walls,
                                   Log &log) {
  std::optional<Candidate> best = hollow_at(image, 0);
  if (!best || best->is_doubtful())
    for (const float level : cut.other_levels)
      keep_better(best, hollow_at(image, level));
  if (walls == Walls::middle && !cut.other_levels.empty() && (!best || best->is_doubtful()))
    keep_better(best, hollow_of_ridges(image));
  if (!best)
    return {};

  auto &[shell, hollow] = *best;
  log.info(concat(
      "  Took the ", walls == Walls::middle ? "middle" : "outer wall", " of a hollow shell",
      hollow.gap > 0 ? concat(", across gaps up to ", std::setprecision(2), 2 * hollow.gap, " wide")
                     : ""));
  if (hollow.gap > hollow.radius / 4)
    log.warn("shell-gap", concat("The shell has a gap about ", std::setprecision(2), 2 * hollow.gap,
                                 " wide. It was closed with a flat lid."));
  if (walls == Walls::middle && hollow.stray_share > 0.25)
    log.warn(
        "stray-stain",
        concat("About ", std::lround(100 * hollow.stray_share),
               "% of the stain lies outside the shells that could be closed, and was left out."));
  if (walls == Walls::middle) {
    shell.voxels = std::move(hollow.middle);
    if (!cut.is_mask)
      centre_on_stain(shell, image);
  } else
    for (std::size_t i = 0; i < hollow.middle.values.size(); ++i)
      if (float &value = shell.voxels.values[i]; hollow.middle.values[i] < 0)
        value = std::min(value, -1.0F);
  return std::move(shell);
}

} // namespace surflow::surface_files
