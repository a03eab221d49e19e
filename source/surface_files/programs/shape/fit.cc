#include "fit.h"

#include <surflow/base/text.h>

#include "comparison.h"
#include "displacement.h"
#include "image_surface.h"
#include "lattice.h"
#include "mend.h"

#include <algorithm>
#include <iomanip>

namespace surflow::surface_files {
namespace {

constexpr double max_grid_nodes = 20e6;
constexpr double max_automatic_grid_nodes = 3e6;
constexpr double max_nodes_for_topology = 8e6;
/// How far single voxels may stick out, in units of the tolerance.
constexpr double stray_voxels = 6;
/// What an open mesh aims at, and what gets a warning.
constexpr double small_displacement = 0.004;
constexpr double large_displacement = 0.02;
/// After so many times, easing has all but removed the corrections at a flat spot.
constexpr unsigned max_easings = 8;
/// Below this share of a mesh's edges, a shorter length only sharpens the folds between its facets.
constexpr double facet_share = 0.09;
/// The stairs and the noise of voxels cancel in the smooth surface, but for this share.
constexpr double lasting_share_of_stairs = 0.25;

struct Input {
  Mesh mesh;
  /// Absent for a mesh without the stairs of a mask.
  std::optional<std::array<Point, 3>> voxel;
};

struct Fit {
  Smoothed smoothed;
  Comparison comparison;
  /// Of an open mesh.
  std::optional<Displacement> displacement = {};
  /// It follows the mesh less closely at some folds.
  bool is_eased = false;
};

/// What the data can resolve: the lengths worth trying, and the distance that a fit may keep.
struct Resolution {
  double longest = 0;
  double shortest = 0;
  /// Only a topology that would be lost is worth a length below the shortest.
  double finest = 0;
  Tolerance tolerance;
  /// From this length down, folds that cannot be followed are given up.
  double of_facets = 0;
};

Input prepare(FileContents contents, const Request &request, Log &log) {
  if (!contents.image.empty()) {
    ImageSurface surface = image_surface(std::move(contents.image), request, log);
    return {std::move(surface.mesh), surface.voxel};
  }
  if (request.shaping.iso_value || request.voxel_spacing)
    log.warn("entry-ignored",
             "Surface/Iso value and Surface/Voxel spacing have no effect on a mesh.");
  Input input{mend(contents.polygons, request, log), {}};
  if (!contents.polygons.from_curved_cells)
    input.voxel = voxel_behind(input.mesh);
  if (input.voxel)
    log.info("  The mesh has the stairs of voxels, which are smoothed out");
  return input;
}

template <class Measure>
double mean_by_area(const Mesh &mesh, const Measure &measure) {
  double sum = 0;
  mesh.for_each_triangle([&](const Triangle &t) { sum += norm(area_vector(t)) * measure(t); });
  return sum / mesh.area();
}

/// A sliver is long where the surface is straight, so only its width shows as a facet.
double facet_size(const Triangle &t) {
  const double edge = mean_edge(t);
  return edge > 0 ? std::min(edge, 3 * norm(area_vector(t)) / edge) : 0;
}

Resolution mesh_resolution(const Mesh &mesh, double thickness) {
  const double edge = mean_by_area(mesh, mean_edge);
  const double tolerance = std::clamp(1.5 * edge, thickness / 100, thickness / 3);
  // Between the rims of a tube of slivers, no vertex would show how far smoothing has moved it.
  const double facet = mesh.is_open() ? mean_by_area(mesh, facet_size) : edge;
  return {std::clamp(1.5 * facet, thickness / 4, thickness), thickness / (mesh.is_open() ? 32 : 16),
          0, [tolerance](const Point &) { return tolerance; }, facet_share * edge};
}

/// Terraces on a gentle slope are many voxels wide, so the lengths start far above one voxel.
Resolution image_resolution(const std::array<Point, 3> &voxel, double thickness) {
  const double step = std::cbrt(norm(voxel[0]) * norm(voxel[1]) * norm(voxel[2]));
  return {
      std::max(thickness / 2.5, step),
      std::max(thickness / 16, std::min(1.5 * step, thickness / 2)), 1.5 * step,
      [voxel](const Point &normal) {
        return 0.5 * norm({dot(voxel[0], normal), dot(voxel[1], normal), dot(voxel[2], normal)});
      }};
}

std::vector<unsigned> genera(const std::vector<Piece> &pieces) {
  std::vector<unsigned> list;
  list.reserve(pieces.size());
  for (const Piece &piece : pieces)
    list.push_back(piece.genus);
  std::sort(list.begin(), list.end());
  return list;
}

/// An image may lose the tiny handles that stray voxels form.
bool keeps_topology(const Fit &candidate, const Input &input) {
  // What easing leaves flat is the blunt end of a fold, and no longer about to tear.
  const double least_slope = candidate.is_eased ? safe_slope / 3 : safe_slope;
  const Comparison &fit = candidate.comparison;
  if (fit.min_slope < least_slope || fit.pieces.size() != input.mesh.pieces.size())
    return false;
  return input.voxel ? genera(fit.pieces).back() <= genera(input.mesh.pieces).back()
                     : genera(fit.pieces) == genera(input.mesh.pieces);
}

/// A mesh must keep its area and its rims, unless less smoothing makes no difference to them: then
/// the rest is due to facets.
bool keeps_shape(const Comparison &fit, const Comparison &previous, const Input &input) {
  if (input.voxel)
    return fit.misfit < stray_voxels && fit.share_beyond_tolerance < 0.01;
  const bool keeps_area = std::abs(fit.area / input.mesh.area() - 1) < 0.017 ||
                          std::abs(previous.area / fit.area - 1) < 0.001;
  // A square rim that has become a circle stays one at the next length, but has moved far.
  const bool keeps_rims =
      fit.share_of_rim > 0.985 || (std::abs(previous.share_of_rim - fit.share_of_rim) < 0.002 &&
                                   fit.max_distance < 0.03 * std::sqrt(fit.area));
  return fit.misfit < 1 && keeps_area && keeps_rims;
}

/// Beside another sheet the slope falls, and a rim bends towards that.
bool keeps_details(const Fit &fit) {
  return !fit.displacement ||
         (fit.displacement->share < small_displacement && fit.comparison.min_slope > 0.85);
}

/// A furrow may be flattened by less than half a voxel, and yet change the flow by several percent.
/// So the length is shortened for as long as the distance falls faster than that of stairs and
/// noise does.
template <class FitWith>
Fit sharpened(Fit fit, const Input &input, double shortest, const FitWith &fit_with) {
  constexpr double clear_gain = 0.89;
  // Below so many voxels, a fit gains by following their stairs.
  constexpr double least_voxels = 3;
  // A distance of this share of a voxel is below what a contour can tell.
  constexpr double least_distance = 0.05;
  const auto &[a, b, c] = *input.voxel;
  const double step = std::cbrt(norm(a) * norm(b) * norm(c));
  while (fit.smoothed.length / 1.2 >= std::max(shortest, least_voxels * step) &&
         fit.comparison.rms_distance > least_distance * step) {
    Fit finer = fit_with(fit.smoothed.length / 1.2, false);
    if (!keeps_topology(finer, input) ||
        finer.comparison.rms_distance > clear_gain * fit.comparison.rms_distance)
      break;
    fit = std::move(finer);
  }
  return fit;
}

Fit find_fit(const Input &input, std::optional<double> given_length) {
  const Smoother smoother(input.mesh);
  const Resolution resolution = input.voxel ? image_resolution(*input.voxel, smoother.thickness())
                                            : mesh_resolution(input.mesh, smoother.thickness());
  // Easing takes time, and so is tried only on a fit that may be the result.
  const auto fit_with = [&](double length, bool may_be_last, const Comparison &previous = {}) {
    Fit fit;
    unsigned n_easings = 0;
    fit.smoothed = smoother.smooth(length, [&](const Smoothed &smoothed) {
      const Comparison &comparison = fit.comparison =
          compare(smoothed, input.mesh, resolution.tolerance);
      if (input.voxel || input.mesh.is_open() || comparison.flat_spots.empty() ||
          n_easings++ == max_easings || !(may_be_last || keeps_shape(comparison, previous, input)))
        return std::vector<Point>();
      fit.is_eased = true;
      return comparison.flat_spots;
    });
    if (input.mesh.is_open() && !input.voxel)
      fit.displacement.emplace(fit.smoothed, input.mesh, smoother.thickness());
    return fit;
  };

  if (given_length) {
    const double shortest = smoother.shortest_length(max_grid_nodes);
    const double longest = box_around(input.mesh.vertices).diameter() / 4;
    if (!(shortest <= *given_length && *given_length <= longest))
      throw InputError("Smoothing length",
                       concat(std::setprecision(3),
                              "for a surface of this size, the smoothing length must lie between ",
                              1.005 * shortest, " and ", 0.995 * longest,
                              ", in the units of the file."));
    return fit_with(*given_length, true);
  }
  const double affordable = smoother.shortest_length(max_automatic_grid_nodes);
  if (affordable > smoother.thickness())
    throw InputError(concat(std::setprecision(3), "the body is about ", smoother.thickness(),
                            " thick and spans ", box_around(input.mesh.vertices).diameter(),
                            ", which is too thin to smooth. Give distant pieces a file each, or "
                            "set Surface/Smoothing length."));
  const double shortest = std::max(resolution.shortest, affordable);
  double length = std::max(resolution.longest, shortest);
  Fit fit;
  // The finest fit so far that has a mesh's topology and lies near it.
  std::optional<Fit> sound;
  for (Comparison previous;; length /= 1.2) {
    const bool is_last = length / 1.2 < shortest;
    const bool shows_facets = length < resolution.of_facets;
    fit = fit_with(length, is_last || shows_facets, previous);
    if (keeps_topology(fit, input)) {
      if (is_last || (fit.is_eased && shows_facets) ||
          (keeps_shape(fit.comparison, previous, input) && keeps_details(fit)))
        return input.voxel ? sharpened(std::move(fit), input, shortest, fit_with) : std::move(fit);
      if (!input.voxel && fit.comparison.misfit < 1)
        sound = fit;
    }
    if (is_last)
      break;
    previous = fit.comparison;
  }
  if (sound)
    return std::move(*sound);
  const double finest =
      std::max(resolution.finest, smoother.shortest_length(max_nodes_for_topology));
  while (!keeps_topology(fit, input) && length / 1.2 >= finest)
    if (Fit finer = fit_with(length /= 1.2, true); keeps_topology(finer, input))
      return finer;
  return fit;
}

SurfaceMesh triangles_if_open(const Mesh &mesh) {
  if (!mesh.is_open())
    return {};
  SurfaceMesh open{mesh.vertices, {}, {}, mesh.pieces, mesh.curves};
  for (const Face &face : mesh.faces)
    for (unsigned i = 2; i < face.size; ++i)
      open.triangles.push_back({face[0], face[i - 1], face[i]});
  return open;
}

void report(const Fit &fit, const Input &input, Log &log) {
  const Comparison &comparison = fit.comparison;
  log.info(concat(std::setprecision(3), "  Smoothing length ", fit.smoothed.length,
                  ": the surface lies within ", comparison.max_distance, " of the input (rms ",
                  comparison.rms_distance, ")"));
  if (comparison.misfit > (input.voxel ? stray_voxels : 1))
    log.warn("smoothing-moved",
             concat(std::setprecision(3), "Smoothing moved the surface by ",
                    comparison.max_distance, " at ", to_string(comparison.farthest_point),
                    ". A shorter Surface/Smoothing length keeps more detail."));
  else if (fit.displacement && fit.displacement->share > large_displacement)
    log.warn("smoothing-moved",
             concat("Near ", to_string(fit.displacement->place),
                    ", smoothing moved the surface by ", std::lround(100 * fit.displacement->share),
                    "% of its radius of curvature, as it does at a neck or a crease. A shorter "
                    "Surface/Smoothing length keeps more detail."));
  if (const double change = comparison.area / input.mesh.area() - 1;
      !input.voxel && std::abs(change) > 0.02)
    log.warn("smoothing-area",
             concat(std::setprecision(2), "The smooth surface has ", 100 * std::abs(change), "% ",
                    change < 0 ? "less" : "more", " area than the faces of the mesh."));
}

} // namespace

SmoothSurface smooth_surface(FileContents contents, const Request &request, Log &log) {
  const std::string unit = contents.image.unit;
  const Input input = prepare(std::move(contents), request, log);
  Fit fit = find_fit(input, request.shaping.smoothing_length);
  const Comparison &comparison = fit.comparison;
  if (comparison.pieces.empty())
    throw InputError("Smoothing length",
                     concat("smoothing over ", fit.smoothed.length,
                            " leaves nothing of this thin body. Set a shorter length."));
  report(fit, input, log);

  const double margin = fit.smoothed.frame.spacing + comparison.box.diameter() / 20;
  const Point corner{margin, margin, margin};
  return {std::move(fit.smoothed.spline),
          fit.smoothed.frame,
          fit.smoothed.length,
          {comparison.box.lower - corner, comparison.box.upper + corner},
          input.mesh.pieces,
          comparison.max_distance,
          comparison.rms_distance,
          input.voxel ? lasting_share_of_stairs * comparison.rms_distance
                      : comparison.rms_without_sag,
          unit,
          triangles_if_open(input.mesh)};
}

} // namespace surflow::surface_files
