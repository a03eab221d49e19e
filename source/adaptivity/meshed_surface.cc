#include <surflow/adaptivity/meshed_surface.h>
#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/discretization/sfem/sfem.h>
#include <surflow/discretization/trace/cut_polygons.h>
#include <surflow/discretization/trace/resolution.h>
#include <surflow/geometry/local_shape.h>
#include <surflow/geometry/point_tree.h>
#include <surflow/mesh_generation/handle_search.h>
#include <surflow/mesh_generation/quad_map.h>
#include <surflow/model/scenario.h>

#include <iomanip>

namespace surflow {

MeshedSurface::MeshedSurface(const SurfaceSettings &settings, const Communicator &communicator,
                             Log &log)
    : communicator(communicator),
      mesher(std::make_unique<SurfaceMesher>(settings, log, Once(communicator))) {
  for (const NamedRim &rim : surface().rims.named)
    if (!rim.is_claimed && rim.length > 0)
      log.warn("unclaimed-rim", rim.name,
               concat("The mesh is open, and no subsection Boundary claims its rim '", rim.name,
                      "', of length ", std::setprecision(3), rim.length, ", through ",
                      to_string(rim.place),
                      ". The film is held at rest there. If the hole is not meant, fill it in a "
                      "mesh editor."));
  std::vector<Warning> own = log.take_warnings();
  for (const Warning &warning : Once(communicator)([&] { return own; }))
    // The data may come from the surface's own file, and repeat what was amiss with it.
    if (std::none_of(surface_warnings.begin(), surface_warnings.end(),
                     [&](const Warning &known) { return known.text == warning.text; }))
      surface_warnings.push_back(warning);
}

const QuadMesh &MeshedSurface::coarse_quads(MeshSize size) {
  if (coarse_meshes.count(size) == 0)
    coarse_meshes.emplace(size, mesher->quad_mesh(size));
  return coarse_meshes.at(size);
}

Model MeshedSurface::model_of(const ProblemSettings &problem, Formulation formulation) {
  return surflow::model_of(problem, surface(), formulation, [&] { return coarse_quads({}); });
}

double MeshedSurface::estimated_cells(const Scheme &scheme, MeshSize size) {
  const double growth = std::pow(4.0, scheme.refinements);
  if (scheme.method == Method::sfem) {
    const QuadMesh &coarse = coarse_quads(size);
    return growth * std::pow(4.0, coarse.refinements) * static_cast<double>(coarse.quads.size());
  }
  return growth *
         (size ? surface().area() * cut_cubes_per_area(*size) : cube_grading().estimated_cells());
}

std::shared_ptr<Mesh> MeshedSurface::mesh(const Scheme &scheme, MeshSize size) {
  std::shared_ptr<Mesh> made;
  if (scheme.method == Method::trace_fem)
    made = cubes(scheme, size);
  else
    made = std::make_shared<SurfaceMesh>(surface(), coarse_quads(size), scheme.refinements,
                                         communicator);
  if (scheme.formulation == Formulation::stream_function && surface().genus() > 0) {
    if (!handles)
      handles = std::make_shared<Handles>(find_handles(coarse_quads({}), surface()));
    made->handles = handles;
  }
  return made;
}

RunResult::Mesh MeshedSurface::describe(const Mesh &any_mesh) {
  if (const auto *quads = dynamic_cast<const SurfaceMesh *>(&any_mesh))
    return {quads->n_global_cells(), quads->longest_edge(), quads->longest_edge()};
  const auto &mesh = dynamic_cast<const CutMesh &>(any_mesh);
  return {mesh.n_global_cells(), mesh.longest_edge(), CutStatistics(mesh).surface_mesh_size};
}

std::unique_ptr<Discretization> MeshedSurface::discretize(const std::shared_ptr<const Mesh> &mesh,
                                                          unsigned degree, Log &log) const {
  if (const auto quads = std::dynamic_pointer_cast<const SurfaceMesh>(mesh))
    return std::make_unique<Sfem>(surface(), quads, degree);

  auto trace =
      std::make_unique<TraceFem>(surface(), std::static_pointer_cast<const CutMesh>(mesh), degree);
  if (const std::optional<std::string> fault = accuracy_fault(*trace))
    log.warn("coarse-cubes",
             concat("The mesh size ", trace->mesh_size(), " is too coarse to trust: ", *fault,
                    ". Use ",
                    std::min(trace->mesh_size() / 2, estimated_trace_mesh_size(surface())),
                    " or less."));
  return trace;
}

Point MeshedSurface::nearest_point(const Point &point) {
  return surflow::nearest_point(coarse_quads({}), surface(), point);
}

std::vector<Point> MeshedSurface::nearest_points(const std::vector<Point> &points) {
  std::vector<Point> nearest = points;
  if (points.empty())
    return nearest;
  std::vector<bool> has_failed(points.size(), false);
  for (const std::size_t i : surface().geometry->try_to_project(surface().size(), nearest))
    has_failed[i] = true;
  // Newton's method may end on a far part of the surface, which a nearer vertex then shows.
  const PointTree vertices(coarse_quads({}).vertices);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double gap = norm(nearest[i] - points[i]);
    if (has_failed[i] || !surface().rims.enclose(nearest[i]) ||
        gap >
            norm(vertices.nearest(points[i], 1)[0].position - points[i]) + 1e-9 * surface().size())
      nearest[i] = nearest_point(points[i]);
  }
  return nearest;
}

std::shared_ptr<CutMesh> MeshedSurface::cubes(const Scheme &scheme, MeshSize size) {
  // A run that only counts may have a degree that no space has.
  constexpr unsigned highest_trace_degree = 5;
  const unsigned degree = std::min(scheme.degree, highest_trace_degree);
  std::shared_ptr<CutMesh> mesh;
  if (size) {
    mesh = std::make_shared<CutMesh>(
        surface(), std::ldexp(*size, -static_cast<int>(scheme.refinements)), communicator);
  } else {
    mesh = resolving_cubes(surface(), cube_grading(), degree, communicator);
    for (unsigned i = 0; i < scheme.refinements; ++i)
      mesh->refine(std::vector<bool>(mesh->n_cells(), true));
  }
  if (const std::optional<std::string> fault = topology_fault(surface(), *mesh))
    throw InputError("Discretization/Mesh size",
                     concat("The mesh size ", mesh->longest_edge(), " is too coarse: ", *fault,
                            ". The size ",
                            resolving_trace_mesh_size(surface(), degree, communicator), " works."));
  return mesh;
}

const CubeGrading &MeshedSurface::cube_grading() {
  if (!grading)
    grading = CubeGrading::coarsest(surface(), mesher->features());
  return *grading;
}

} // namespace surflow
