#include "image_surface.h"

#include <surflow/base/text.h>

#include "../../filter.h"
#include "../formats/file_contents.h"
#include "image_filters.h"
#include "regions.h"
#include "shell.h"
#include "threshold.h"
#include "walls.h"

#include <algorithm>

namespace surflow::surface_files {
namespace {

constexpr unsigned max_handles = 300;
constexpr const char *membrane_advice =
    "If the image shows a stained membrane, set Walls = middle.";

Extent checked_extent(const Image &image) {
  const Extent extent(image);
  if (extent.n_voxels < min_voxels)
    throw InputError(concat("the object has only ", counted(extent.n_voxels, "voxel"),
                            ", which show no shape. Check Iso value, Label and Channel."));
  return extent;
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

/// Cuts the image down to its object, without specks and pores, at a size that suits a contour.
void tidy(Image &image, Log &log) {
  // A crop before the search for specks saves most of its time, unless there are many.
  const Extent whole = checked_extent(image);
  if (whole.n_on_border == 0)
    image = cropped(image, whole, {1, 1, 1}, Binning::mean);
  std::size_t n_specks = remove_specks(image.voxels).removed;
  const Extent extent = checked_extent(image);
  if (extent.n_on_border > 0)
    log.warn("image-border", concat("The object touches the border of the image with ",
                                    counted(extent.n_on_border, "voxel"),
                                    ". It was closed there with a flat lid."));
  constexpr double n_faces = 60'000;
  const Node bins = bin_sizes(image, extent, std::sqrt(extent.area / n_faces));
  image = cropped(image, extent, bins, Binning::mean);
  if (bins != Node{1, 1, 1}) {
    log.info(concat("  Averaged blocks of ", bins[0], " x ", bins[1], " x ", bins[2], " voxels"));
    n_specks += remove_specks(image.voxels).removed;
  }
  const auto [n_pores, n_cavities] = fill_pores(image.voxels);
  const Point spacing = image.spacing();
  const double thickness =
      3 * double(Extent(image).n_voxels) * spacing[0] * spacing[1] * spacing[2] / extent.area;
  if (n_cavities > 0)
    log.warn("inner-walls",
             concat("The object encloses ", counted(n_cavities, "cavity", "cavities"),
                    ", and inner walls count as surface too. ", membrane_advice));
  else if (extent.area > 200 * thickness * thickness && thickness < 6 * norm(spacing) &&
           find_hollow(image))
    log.warn("inner-walls",
             concat("The object is a shell with gaps, and both its walls count as surface. ",
                    membrane_advice));
  if (n_specks + n_pores > 0)
    log.warn("specks-removed", concat("Removed ", counted(n_specks, "speck"), " and filled ",
                                      counted(n_pores, "pore"), " of the image as noise."));
}

Mesh boundary_of(const Image &image) {
  Mesh mesh = contour(image.voxels);
  std::vector<Shell> shells = shells_of(mesh);
  // A voxel that hangs on by an edge or a corner has a contour of its own.
  const auto is_crumb = [&](const Shell &shell) {
    return std::abs(shell.volume) < std::min(30.0, std::abs(shells[0].volume) / 20);
  };
  if (!shells.empty())
    shells.erase(std::remove_if(shells.begin() + 1, shells.end(), is_crumb), shells.end());
  if (shells.empty() || mesh.faces.size() > max_faces)
    throw InputError(concat("the object is too thin or too ragged. ", membrane_advice,
                            " Else segment it first, or set another Iso value."));
  keep_shells(mesh, shells);
  for (Point &vertex : mesh.vertices)
    vertex = image.to_space(vertex);
  if (dot(image.steps[0], cross(image.steps[1], image.steps[2])) < 0)
    std::for_each(mesh.faces.begin(), mesh.faces.end(), Mesh::turn);
  keep_shells(mesh, shells_of(mesh));
  if (mesh.pieces[0].genus > max_handles)
    throw InputError(concat("the object is a sponge with ", mesh.pieces[0].genus,
                            " handles, as noise would be. ", membrane_advice,
                            " Else segment it first, or set another Iso value."));
  return mesh;
}

} // namespace

ImageSurface image_surface(Image image, const Request &request, Log &log) {
  const Thresholded cut = threshold(image.voxels, request, log);
  const Walls walls = request.shaping.walls;
  if (walls != Walls::all) {
    if (std::optional<Image> body = body_of_shell(image, cut, walls, log))
      image = std::move(*body);
    else if (walls == Walls::middle)
      throw InputError("Walls",
                       "the object is no hollow shell, or has a gap over half as wide as "
                       "its cavity. Try another Iso value, or Walls = all for a filled object.");
  }
  tidy(image, log);
  if (cut.is_mask && walls != Walls::middle)
    soften(image.voxels);
  return {boundary_of(image), image.steps};
}

} // namespace surflow::surface_files
