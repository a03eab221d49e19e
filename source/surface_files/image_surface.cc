#include "image_surface.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include "contour.h"
#include "filter.h"
#include "threshold.h"

#include <algorithm>
#include <deque>

namespace surflow::surface_files {
namespace {

/// Layers of background around the object.
constexpr int padding = 3;
constexpr unsigned max_handles = 300;

void set_spacing(Image &image, const std::optional<Point> &spacing, Log &log) {
  for (unsigned axis = 0; axis < 3 && spacing; ++axis) {
    Point direction = normalized(image.steps[axis]);
    if (!std::isfinite(norm(direction)))
      direction = Image().steps[axis];
    image.steps[axis] = (*spacing)[axis] * direction;
  }
  const auto &[a, b, c] = image.steps;
  const Point lengths{norm(a), norm(b), norm(c)};
  const double longest = std::max({lengths[0], lengths[1], lengths[2]});
  if (!(std::abs(dot(a, cross(b, c))) > 1e-6 * std::pow(longest, 3) &&
        norm(image.origin) + longest < 1e50))
    throw InputError(concat("the voxel spacing ", to_string(lengths), " or the origin ",
                            to_string(image.origin), " is not usable. Set Surface/Voxel spacing."));
  if (spacing || image.has_spacing)
    log.info("  Voxel spacing " + to_string(lengths));
  else
    log.warn("The voxels are taken as cubes of edge 1, since the image gives no other spacing. "
             "Set Surface/Voxel spacing if they are not.");
}

/// Visits the voxels that are connected to the seed, on its side of the surface.
template <class Visit>
void flood(const Grid<float> &voxels, const Node &seed, std::vector<bool> &is_seen,
           const Visit &visit) {
  const bool is_inside = voxels[seed] < 0;
  std::deque<Node> front{seed};
  is_seen[voxels.index(seed)] = true;
  for (; !front.empty(); front.pop_front()) {
    const Node node = front.front();
    visit(node);
    const bool is_inner = voxels.contains(node, 1);
    for (int corner = 1; corner < 8; ++corner)
      for (const int sign : {-1, 1}) {
        const Node next = cube_corner(node, corner, sign);
        if ((is_inner || voxels.contains(next)) && !is_seen[voxels.index(next)] &&
            (voxels[next] < 0) == is_inside) {
          is_seen[voxels.index(next)] = true;
          front.push_back(next);
        }
      }
  }
}

struct RegionCount {
  std::size_t removed = 0;
  std::size_t kept = 0;
};

/// Removes the small regions of the object (specks) or of the background (pores). Small is under
/// a thousandth of the object, or up to a twentieth if that is too few voxels to show a shape.
RegionCount remove_small_regions(Grid<float> &voxels, bool inside) {
  std::vector<std::pair<Node, std::size_t>> regions;
  std::size_t largest = 0;
  std::vector<bool> is_seen(voxels.values.size());
  voxels.for_each([&](const Node &seed) {
    if ((voxels[seed] < 0) == inside && !is_seen[voxels.index(seed)]) {
      regions.emplace_back(seed, 0);
      flood(voxels, seed, is_seen, [&](const Node &) { ++regions.back().second; });
      largest = std::max(largest, regions.back().second);
    }
  });
  if (!inside)
    largest =
        std::count_if(voxels.values.begin(), voxels.values.end(), [](float v) { return v < 0; });
  const std::size_t small = std::max(largest / 1000, std::min<std::size_t>(largest / 20, 125));

  std::size_t n_removed = 0;
  is_seen.assign(is_seen.size(), false);
  for (const auto &[seed, size] : regions)
    if (size <= small && (inside || seed != Node{})) {
      std::vector<Node> region;
      flood(voxels, seed, is_seen, [&](const Node &node) { region.push_back(node); });
      for (const Node &node : region)
        voxels[node] = voxels[node] == 0 ? -1e-6F : -voxels[node];
      ++n_removed;
    }
  return {n_removed, regions.size() - n_removed};
}

/// The voxels that the object takes up, and the area of their outer faces.
struct Extent {
  Node lower{};
  Node upper{};
  std::size_t n_on_border = 0;
  double area = 0;
};

Extent find_extent(const Image &image) {
  const Grid<float> &voxels = image.voxels;
  Extent extent{voxels.shape, {0, 0, 0}};
  Point n_faces{};
  voxels.for_each([&](const Node &node) {
    if (voxels[node] >= 0)
      return;
    extent.n_on_border += voxels.contains(node, 1) ? 0 : 1;
    for (unsigned axis = 0; axis < 3; ++axis) {
      extent.lower[axis] = std::min(extent.lower[axis], node[axis]);
      extent.upper[axis] = std::max(extent.upper[axis], node[axis] + 1);
      if (node[axis] == 0 || voxels[cube_corner(node, 1 << axis, -1)] >= 0)
        n_faces[axis] += 2;
    }
  });
  for (unsigned axis = 0; axis < 3; ++axis)
    extent.area +=
        n_faces[axis] * norm(cross(image.steps[(axis + 1) % 3], image.steps[(axis + 2) % 3]));
  return extent;
}

/// How many voxels to average along each axis, so that the contour stays of moderate size.
Node bin_sizes(const Image &image, const Extent &extent) {
  constexpr double n_faces = 60'000;
  Node bins{};
  for (unsigned axis = 0; axis < 3; ++axis)
    bins[axis] = int(std::clamp(std::sqrt(extent.area / n_faces) / norm(image.steps[axis]), 1.0,
                                std::max(1.0, (extent.upper[axis] - extent.lower[axis]) / 16.0)));
  return bins;
}

/// The object with its padding. Beyond the image, values mirror those at its border as background,
/// which closes the object at the outer faces of its last voxels.
Image cropped(const Image &image, const Extent &extent, const Node &bins) {
  Image result = {{}, image.origin, image.steps, true};
  Node first{};
  Node shape{};
  for (unsigned axis = 0; axis < 3; ++axis) {
    first[axis] = extent.lower[axis] - padding * bins[axis];
    shape[axis] =
        (extent.upper[axis] - extent.lower[axis] + bins[axis] - 1) / bins[axis] + 2 * padding;
    result.origin += (first[axis] + 0.5 * (bins[axis] - 1)) * image.steps[axis];
    result.steps[axis] = double(bins[axis]) * image.steps[axis];
  }
  result.voxels = Grid<float>(shape);
  const float weight = 1 / float(bins[0] * bins[1] * bins[2]);
  result.voxels.for_each([&](const Node &target) {
    for_each_node({0, 0, 0}, bins, [&](const Node &offset) {
      Node node{};
      Node nearest{};
      for (unsigned axis = 0; axis < 3; ++axis) {
        node[axis] = first[axis] + target[axis] * bins[axis] + offset[axis];
        nearest[axis] = std::clamp(node[axis], 0, image.voxels.shape[axis] - 1);
      }
      const float value = image.voxels[nearest];
      result.voxels[target] += weight * (node == nearest ? value : std::abs(value));
    });
  });
  return result;
}

/// Rounds the stairs of a mask with the filter 2G - G², which unlike a Gaussian G does not shrink
/// it. Every voxel stays on its side, and so the topology stays too.
void soften(Grid<float> &mask) {
  Grid<float> once = mask;
  blur(once, 1.0);
  Grid<float> twice = once;
  blur(twice, 1.0);
  for (std::size_t i = 0; i < mask.values.size(); ++i) {
    const float soft = 2 * once.values[i] - twice.values[i];
    mask.values[i] = mask.values[i] < 0 ? std::min(soft, -0.02F) : std::max(soft, 0.02F);
  }
}

} // namespace

ImageSurface image_surface(Image image, const SurfaceSettings &settings, Log &log) {
  const bool is_mask = threshold(image.voxels, settings.iso_value, log);
  set_spacing(image, settings.voxel_spacing, log);
  std::size_t n_specks = remove_small_regions(image.voxels, true).removed;

  const Extent extent = find_extent(image);
  if (extent.area == 0)
    throw InputError("Surface/Iso value",
                     "only noise lies beyond the iso value. Choose one nearer to the background.");
  if (extent.n_on_border > 0)
    log.warn(concat("The object touches the border of the image with ",
                    counted(extent.n_on_border, "voxel"),
                    ". It was closed there with a flat lid."));
  const Node bins = bin_sizes(image, extent);
  image = cropped(image, extent, bins);
  if (bins != Node{1, 1, 1}) {
    log.info(concat("  Averaged blocks of ", bins[0], " x ", bins[1], " x ", bins[2], " voxels"));
    n_specks += remove_small_regions(image.voxels, true).removed;
  }
  const auto [n_pores, n_backgrounds] = remove_small_regions(image.voxels, false);
  if (n_backgrounds > 1)
    log.warn(concat("The object encloses ", counted(n_backgrounds - 1, "cavity", "cavities"),
                    ", and inner walls count as surface too. If the image shows a stained "
                    "membrane, fill its inside first."));
  if (n_specks + n_pores > 0)
    log.warn(concat("Removed ", counted(n_specks, "speck"), " and filled ",
                    counted(n_pores, "pore"), " of the image as noise."));
  if (is_mask)
    soften(image.voxels);

  Mesh mesh = contour(image.voxels);
  if (mesh.faces.empty() || mesh.faces.size() > max_faces)
    throw InputError("the object is too thin or too ragged. Segment the image first, or set "
                     "another Surface/Iso value.");
  for (Point &vertex : mesh.vertices)
    vertex = image.origin +
             (vertex[0] * image.steps[0] + vertex[1] * image.steps[1] + vertex[2] * image.steps[2]);
  orient(mesh);
  if (mesh.pieces[0].genus > max_handles)
    throw InputError(concat("the object is a sponge with ", mesh.pieces[0].genus,
                            " handles, as noise would be. "
                            "Segment the image first, or set another Surface/Iso value."));
  return {std::move(mesh), image.steps};
}

} // namespace surflow::surface_files
