#include "survey.h"

#include <surflow/base/activity.h>

#include "bounding_box.h"
#include "boxes.h"
#include "faults.h"
#include "feature_search.h"
#include "marching.h"

namespace surflow::meshing {
namespace {

/// Sums over the triangles of one piece.
struct Integrals {
  double area = 0;
  double curvature = 0;
  double absolute_curvature = 0;
  /// Twice the Euler characteristic: twice the vertices, less the triangles.
  int twice_euler = 0;
  Point point{};

  /// Gauss-Bonnet: ∫ K = 2πχ. A handle more or less makes a difference of 4π.
  bool is_consistent() const {
    return area > 0 && std::abs(curvature - M_PI * twice_euler) < 2 + 0.005 * absolute_curvature;
  }
};

/// Integrates over the closest-point image of the triangles, by the midpoints of their edges. At a
/// distance d, that map scales the area by n·n_T / (1 + d H + d² K).
std::vector<Integrals> integrate(const LevelSet &level_set, double size, const TriangleMesh &mesh) {
  const auto position = [&](unsigned v) { return mesh.vertices[v].position; };
  const std::vector<unsigned> piece = mesh.pieces();
  std::vector<Integrals> sums(*std::max_element(piece.begin(), piece.end()) + 1);
  for (unsigned v = 0; v < piece.size(); ++v) {
    sums[piece[v]].twice_euler += 2;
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
      const unsigned e = edges[i];
      const LocalShape &shape = shapes[i];
      const Point twice_area = cross(position(mesh.to(e)) - position(mesh.from(e)),
                                     position(mesh.apex(e)) - position(mesh.apex(mesh.twin(e))));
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

/// The closed mesh of the contour's triangles within the domain. Its vertices have no normals yet.
TriangleMesh close_up(Contour contour, const LevelSet &level_set, const std::optional<Box> &domain,
                      double size) {
  try_to_project(level_set, size, contour.points);
  std::vector<Triangle> &triangles = contour.triangles;
  const auto is_outside = [&](const Triangle &triangle) {
    return domain && std::any_of(triangle.begin(), triangle.end(),
                                 [&](unsigned v) { return !contains(*domain, contour.points[v]); });
  };
  triangles.erase(std::remove_if(triangles.begin(), triangles.end(), is_outside), triangles.end());
  if (triangles.empty())
    throw no_surface(domain.has_value());

  // The outermost piece encloses the largest volume, and that is positive if it faces outward.
  double volume = 0;
  const Point origin = contour.points[triangles[0][0]];
  for (const auto &[a, b, c] : triangles)
    volume += dot(contour.points[a] - origin,
                  cross(contour.points[b] - origin, contour.points[c] - origin));
  if (volume < 0)
    for (Triangle &triangle : triangles)
      std::swap(triangle[1], triangle[2]);

  std::vector<Vertex> vertices;
  for (const Point &point : contour.points)
    vertices.push_back({point});
  TriangleMesh mesh(std::move(vertices), triangles);
  if (const std::optional<Point> hole = mesh.find_hole())
    throw domain ? cut_by_box(location(*hole, 1e-6 * size))
                 : not_smooth(location(*hole, 1e-6 * size));
  return mesh;
}

/// The factor that makes φ rise outward, with a slope whose geometric mean is 1.
double normalizing_factor(const LevelSet &level_set, double size, const TriangleMesh &mesh) {
  std::vector<Point> points = positions(mesh.vertices);
  const std::vector<LocalShape> shapes = project_or_refuse(level_set, size, points);
  double area = 0;
  double log_slope = 0;
  for (unsigned h = 0; h < mesh.n_half_edges(); h += 3) {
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
      local_shapes(*surface.level_set, positions(survey.mesh.vertices));
  for (std::size_t v = 0; v < shapes.size(); ++v)
    survey.mesh.vertices[v].normal = shapes[v].normal;
  double known_gap = std::numeric_limits<double>::infinity();
  for (const LayeredCube &layered : cover.layered)
    known_gap = std::min(known_gap, layered.gap);
  survey.features = find_features(*surface.level_set, size, survey.mesh, shapes, known_gap);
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

Attempt survey_cover(const std::shared_ptr<const LevelSet> &level_set, const Grid &grid,
                     const Cover &cover, const std::optional<Box> &domain, double diameter) {
  Contour contour = march(*level_set, grid, cover);
  if (cover.double_zero && contour.triangles.empty())
    throw double_zero(*cover.double_zero);
  Attempt attempt;
  Survey &survey = attempt.survey;
  survey.mesh = close_up(std::move(contour), *level_set, domain, diameter);
  const Box tight = hull(positions(survey.mesh.vertices));
  const double size = tight.diameter();
  Surface &surface = survey.surface;
  surface.box = widened(tight, 0.1 * longest_side(tight));
  survey.factor = normalizing_factor(*level_set, size, survey.mesh);
  surface.level_set = scaled_level_set(level_set, survey.factor);
  measure_features(survey, size, cover);

  for (const Integrals &sum : integrate(*surface.level_set, size, survey.mesh)) {
    surface.pieces.push_back({unsigned(4 - sum.twice_euler) / 4, sum.area});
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

} // namespace

Survey survey_surface(const std::shared_ptr<const LevelSet> &level_set,
                      const std::optional<Box> &box, Log &log) {
  const Activity activity(log, "finding the surface");
  const Box enclosure = enclose_surface(*level_set, box, log);
  std::optional<Box> domain;
  if (box)
    domain = widened(*box, 1e-6 * enclosure.diameter());

  bool allow_layers = true;
  for (unsigned n_misfits = 0;;) {
    const Grid grid(enclosure, n_misfits);
    const double max_angle = std::ldexp(0.62, -int(n_misfits));
    const Cover cover = cover_surface(*level_set, grid, domain, max_angle, allow_layers);
    Attempt attempt;
    try {
      attempt = survey_cover(level_set, grid, cover, domain, enclosure.diameter());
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
        log.warn(concat("The level set touches zero at ", *cover.double_zero,
                        " without changing sign. That is not taken to be part of the surface."));
      return std::move(attempt.survey);
    }
    if (++n_misfits == 3)
      throw SurfaceFault(*attempt.misfit);
  }
}

} // namespace surflow::meshing
