#include "survey.h"

#include <surflow/base/activity.h>

#include "bounding_box.h"
#include "boxes.h"
#include "faults.h"
#include "feature_search.h"
#include "marching.h"
#include "rim_features.h"

namespace surflow::meshing {
namespace {

/// Sums over the triangles of one piece.
struct Integrals {
  double area = 0;
  double curvature = 0;
  double absolute_curvature = 0;
  /// Twice the Euler characteristic: twice the vertices, less the triangles.
  int twice_euler = 0;
  unsigned n_rims = 0;
  Point point{};

  /// Gauss-Bonnet: ∫ K = 2πχ. A handle more or less makes a difference of 4π. A rim takes a share
  /// of its own.
  bool is_consistent() const {
    return area > 0 && (n_rims > 0 ||
                        std::abs(curvature - M_PI * twice_euler) < 2 + 0.005 * absolute_curvature);
  }
};

/// Integrates over the closest-point image of the triangles, by the midpoints of their edges. At a
/// distance d, that map scales the area by n·n_T / (1 + d H + d² K).
std::vector<Integrals> integrate(const LevelSet &level_set, const Rims &rims, double size,
                                 const TriangleMesh &mesh) {
  const auto position = [&](unsigned v) { return mesh.vertices[v].position; };
  const std::vector<unsigned> piece = mesh.pieces();
  std::vector<Integrals> sums(*std::max_element(piece.begin(), piece.end()) + 1);
  for (unsigned v = 0; v < piece.size(); ++v) {
    sums[piece[v]].twice_euler += 2;
    sums[piece[v]].n_rims += mesh.is_tip(v) ? 1 : 0;
    sums[piece[v]].point = position(v);
  }
  for (unsigned h = 0; h < mesh.n_half_edges(); h += 3)
    --sums[piece[mesh.from(h)]].twice_euler;

  for (unsigned h = 0; h < mesh.n_half_edges();) {
    std::vector<unsigned> edges;
    std::vector<Point> middles;
    for (; h < mesh.n_half_edges() && edges.size() < 1024; ++h)
      if (mesh.is_edge(h)) {
        edges.push_back(h);
        middles.push_back(0.5 * (position(mesh.from(h)) + position(mesh.to(h))));
      }
    std::vector<Point> feet = middles;
    const std::vector<LocalShape> shapes = project_or_refuse(level_set, size, feet);
    for (std::size_t i = 0; i < edges.size(); ++i) {
      const unsigned e = mesh.is_in_film(edges[i]) ? edges[i] : mesh.twin(edges[i]);
      const LocalShape &shape = shapes[i];
      // The parabola over a rim's chord holds two thirds of its height times that.
      const Point beyond =
          mesh.is_rim(e) ? middles[i] + 4 * (middle_of_rim(mesh, e, level_set, rims) - middles[i])
                         : position(mesh.apex(mesh.twin(e)));
      const Point twice_area =
          cross(position(mesh.to(e)) - position(mesh.from(e)), position(mesh.apex(e)) - beyond);
      const double d = dot(middles[i] - feet[i], shape.normal);
      const double weight = dot(twice_area, shape.normal) / 6 /
                            (1 + d * shape.weingarten_trace + d * d * shape.gaussian);
      Integrals &sum = sums[piece[mesh.from(e)]];
      sum.area += weight;
      sum.curvature += weight * shape.gaussian;
      sum.absolute_curvature += std::abs(weight * shape.gaussian);
    }
  }
  return sums;
}

/// The outermost piece encloses the largest volume, and that is positive if it faces outward.
bool faces_inward(const Sheet &closed) {
  double volume = 0;
  const std::vector<Point> &x = closed.points;
  const Point origin = x[closed.triangles[0][0]];
  for (const auto &[a, b, c] : closed.triangles)
    volume += dot(x[a] - origin, cross(x[b] - origin, x[c] - origin));
  return volume < 0;
}

/// Whether the level set, before any cut, has a closed surface and is negative outside it.
bool is_negative_outside(const LevelSet &level_set, const std::optional<Box> &box) {
  try {
    Log unheard;
    const Box around = enclose_surface(level_set, box, unheard);
    return values(level_set, {around.lower})[0] < 0;
  } catch (const SurfaceFault &) {
    return false;
  }
}

/// The mesh of what the cuts and the domain leave of a contour. Its vertices have no normals yet.
TriangleMesh close_up(Contour contour, const LevelSet &level_set, const Outline &outline,
                      const std::optional<Box> &domain, double size) {
  level_set.try_to_project(size, contour.points);
  Sheet sheet{std::move(contour.points), std::move(contour.triangles)};
  trim(sheet, outline.cuts, level_set, outline.rims, size);
  std::vector<Triangle> &triangles = sheet.triangles;
  const auto is_outside = [&](const Triangle &triangle) {
    return domain && std::any_of(triangle.begin(), triangle.end(),
                                 [&](unsigned v) { return !contains(*domain, sheet.points[v]); });
  };
  triangles.erase(std::remove_if(triangles.begin(), triangles.end(), is_outside), triangles.end());
  if (triangles.empty())
    throw no_surface(domain.has_value());

  if (outline.cuts.empty() ? faces_inward(sheet) : is_negative_outside(level_set, domain))
    for (Triangle &triangle : triangles)
      std::swap(triangle[1], triangle[2]);

  TriangleMesh mesh = close_rims(std::move(sheet), level_set, outline.rims, size);
  if (const std::optional<Point> hole = mesh.find_hole())
    throw domain ? cut_by_box(location(*hole, 1e-6 * size))
                 : not_smooth(location(*hole, 1e-6 * size));
  return mesh;
}

/// Puts an open mesh on its smooth surface. Where that turns rough triangles over, their vertices
/// move to the middle of their neighbours.
TriangleMesh lay_on_surface(Sheet sheet, const LevelSet &level_set, const Outline &outline,
                            double size) {
  project_or_refuse(level_set, size, sheet.points);
  trim(sheet, outline.cuts, level_set, outline.rims, size);
  TriangleMesh mesh = close_rims(std::move(sheet), level_set, outline.rims, size);
  std::vector<Point> normal = normals(level_set, positions(mesh.vertices));
  for (unsigned sweep = 0, n_moved = 1; sweep < 30 && std::exchange(n_moved, 0) > 0; ++sweep)
    for (unsigned v = 0; v < mesh.vertices.size(); ++v) {
      Point &x = mesh.vertices[v].position;
      std::vector<Point> middle{{}};
      bool is_folded = false;
      mesh.for_each_outgoing(v, [&](unsigned h) {
        const Point &next = mesh.vertices[mesh.to(h)].position;
        middle[0] += next;
        is_folded = is_folded ||
                    dot(cross(next - x, mesh.vertices[mesh.apex(h)].position - x), normal[v]) <= 0;
      });
      middle[0] = 1.0 / mesh.valence(v) * middle[0];
      if (is_folded && mesh.vertices[v].place == Place::inside &&
          level_set.try_to_project(size, middle).empty()) {
        x = middle[0];
        ++n_moved;
      }
    }
  return mesh;
}

/// The factor that makes φ rise outward, with a slope whose geometric mean is 1.
double normalizing_factor(const LevelSet &level_set, double size, const TriangleMesh &mesh) {
  std::vector<Point> points = positions(mesh.vertices);
  const std::vector<LocalShape> shapes = project_or_refuse(level_set, size, points);
  double area = 0;
  double log_slope = 0;
  for (unsigned h = 0; h < mesh.n_half_edges(); h += 3) {
    if (!mesh.is_in_film(h))
      continue;
    const Point &a = points[mesh.from(h)];
    const LocalShape &shape = shapes[mesh.from(h)];
    const double weight =
        dot(shape.normal, cross(points[mesh.to(h)] - a, points[mesh.apex(h)] - a));
    area += weight;
    log_slope += weight * std::log(shape.slope);
  }
  return std::copysign(std::exp(-log_slope / area), area);
}

void measure_features(Survey &survey, double size, const Cover &cover) {
  Surface &surface = survey.surface;
  const std::vector<LocalShape> shapes =
      local_shapes(*surface.geometry, positions(survey.mesh.vertices));
  for (std::size_t v = 0; v < shapes.size(); ++v)
    survey.mesh.vertices[v].normal = shapes[v].normal;
  double known_gap = std::numeric_limits<double>::infinity();
  for (const LayeredCube &layered : cover.layered)
    known_gap = std::min(known_gap, layered.gap);
  survey.features = find_features(surface.level_set(), size, survey.mesh, shapes, known_gap);
  for (const Feature &feature : measure_rims(survey.mesh, surface.level_set(), surface.rims))
    survey.features.push_back(feature);
  surface.min_thickness = size;
  for (const Feature &feature : survey.features) {
    surface.max_curvature = std::max(surface.max_curvature, feature.curvature);
    surface.min_thickness = std::min(surface.min_thickness, feature.thickness);
  }
}

/// A survey, and the fault of a piece whose curvature does not fit its genus.
struct Attempt {
  Survey survey;
  std::optional<SurfaceFault> misfit;
};

Attempt measure(TriangleMesh mesh, const std::shared_ptr<const LevelSet> &level_set,
                const Rims &rims, const Cover &cover) {
  Attempt attempt;
  Survey &survey = attempt.survey;
  survey.mesh = std::move(mesh);
  survey.surface.rims = rims;
  const Box tight = hull(positions(survey.mesh.vertices));
  const double size = tight.diameter();
  Surface &surface = survey.surface;
  surface.box = widened(tight, 0.1 * longest_side(tight));
  survey.factor = normalizing_factor(*level_set, size, survey.mesh);
  surface.geometry = scaled_level_set(level_set, survey.factor);
  measure_features(survey, size, cover);

  for (const Integrals &sum : integrate(surface.level_set(), rims, size, survey.mesh)) {
    surface.pieces.push_back({unsigned(4 - sum.twice_euler) / 4, sum.area, sum.n_rims});
    if (!sum.is_consistent() && !attempt.misfit)
      attempt.misfit.emplace(concat("The piece of the surface through ",
                                    location(sum.point, 1e-6 * size),
                                    " is not smooth, or has details too fine to resolve: its total "
                                    "curvature does not fit its genus."),
                             "Round its sharpest features off.");
  }
  std::stable_sort(surface.pieces.begin(), surface.pieces.end(),
                   [](const Piece &a, const Piece &b) { return a.area > b.area; });
  return attempt;
}

/// Blames a cut if the surface is there without it.
Box enclose_film(const std::shared_ptr<const LevelSet> &level_set, std::vector<Cut> cuts,
                 const std::optional<Box> &box, Log &log) {
  try {
    const std::shared_ptr<const LevelSet> trimmed = trimmed_level_set(level_set, cuts);
    const Box enclosure = enclose_surface(*trimmed, box, log);
    return cuts.empty() ? enclosure : tightened(*trimmed, enclosure);
  } catch (const NoSurface &) {
    if (cuts.empty())
      throw;
  }
  const Cut last = cuts.back();
  cuts.pop_back();
  try {
    enclose_film(level_set, cuts, box, log);
  } catch (const NoSurface &) {
    throw;
  } catch (const SurfaceFault &) {
    // It need not be bounded without the last cut.
    throw cuts_everything(last);
  }
  throw cuts_everything(last);
}

} // namespace

Survey survey_surface(const std::shared_ptr<const LevelSet> &level_set, const Outline &outline,
                      const std::optional<Box> &box, Log &log) {
  const Activity activity(log, "finding the surface");
  if (const std::optional<Sheet> &sheet = outline.sheet) {
    Attempt attempt =
        measure(lay_on_surface(*sheet, *level_set, outline, hull(sheet->points).diameter()),
                level_set, outline.rims, {});
    if (attempt.misfit)
      throw SurfaceFault(*attempt.misfit);
    return std::move(attempt.survey);
  }

  const Box enclosure = enclose_film(level_set, outline.cuts, box, log);
  const std::shared_ptr<const LevelSet> trimmed = trimmed_level_set(level_set, outline.cuts);
  std::optional<Box> domain;
  if (box)
    domain = widened(*box, 1e-6 * enclosure.diameter());

  bool allow_layers = true;
  for (unsigned n_misfits = 0;;) {
    const Grid grid(enclosure, n_misfits);
    const double max_angle = std::ldexp(0.62, -int(n_misfits));
    const Cover cover = cover_surface(*trimmed, grid, domain, max_angle, allow_layers);
    Attempt attempt;
    try {
      Contour contour = march(*level_set, grid, cover);
      if (cover.double_zero && contour.triangles.empty())
        throw double_zero(*cover.double_zero);
      attempt =
          measure(close_up(std::move(contour), *level_set, outline, domain, enclosure.diameter()),
                  level_set, outline.rims, cover);
    } catch (const SurfaceFault &) {
      if (cover.layered.empty())
        throw;
      // Cubes below the gap show whether the fault lies with the surface or with the layers.
      allow_layers = false;
      continue;
    }
    if (!attempt.misfit) {
      attempt.survey.surface.box = box.value_or(attempt.survey.surface.box);
      if (cover.double_zero)
        log.warn("double-zero",
                 concat("The level set touches zero at ", *cover.double_zero,
                        " without changing sign. That is not taken to be part of the surface."));
      return std::move(attempt.survey);
    }
    if (++n_misfits == 3)
      throw SurfaceFault(*attempt.misfit);
  }
}

} // namespace surflow::meshing
