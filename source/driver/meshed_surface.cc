#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/discretization/sfem/sfem.h>
#include <surflow/discretization/trace/cut_polygons.h>
#include <surflow/discretization/trace/resolution.h>
#include <surflow/driver/meshed_surface.h>

namespace surflow {

MeshedSurface::MeshedSurface(const SurfaceSettings &settings, const Communicator &communicator,
                             Log &log)
    : communicator(communicator) {
  // Meshing is repeatable, so each rank does it for itself in the time that it would else wait.
  communicator.agree_on_errors([&] { mesher = std::make_unique<SurfaceMesher>(settings, log); });
  surface_warnings = log.take_warnings();
}

const QuadMesh &MeshedSurface::coarse_quads(MeshSize size) {
  if (coarse_meshes.count(size) == 0) {
    QuadMesh &mesh = coarse_meshes[size];
    communicator.agree_on_errors([&] { mesh = mesher->quad_mesh(size); });
    // Ranks on unlike processors may round differently, and p4est needs one mesh.
    if (!communicator.is_root())
      mesh = {};
    mesh = {communicator.join(mesh.vertices), communicator.join(mesh.quads),
            static_cast<unsigned>(communicator.max(mesh.refinements))};
  }
  return coarse_meshes[size];
}

double MeshedSurface::estimated_cells(const Scheme &scheme, MeshSize size) {
  const double growth = std::pow(4.0, scheme.refinements);
  if (scheme.method == Method::sfem) {
    const QuadMesh &coarse = coarse_quads(size);
    return growth * std::pow(4.0, coarse.refinements) * static_cast<double>(coarse.quads.size());
  }
  // A unit area cuts (|n_x| + |n_y| + |n_z|) / h² cubes, which is 1.5 / h² on average.
  const double h = size ? *size : estimated_trace_mesh_size(surface());
  return growth * 1.5 * surface().area() / (h * h);
}

const Mesh &MeshedSurface::mesh(const Scheme &scheme, MeshSize size) {
  if (scheme.method == Method::sfem)
    return *quads(scheme, size);
  return *cubes(scheme, size);
}

RunResult::Mesh MeshedSurface::describe(const Scheme &scheme, MeshSize size) {
  if (scheme.method == Method::sfem) {
    const SurfaceMesh &mesh = *quads(scheme, size);
    return {mesh.n_global_cells(), mesh.longest_edge(), mesh.longest_edge()};
  }
  const CutMesh &mesh = *cubes(scheme, size);
  return {mesh.n_global_cells(), mesh.longest_edge(), CutStatistics(mesh).surface_mesh_size};
}

std::unique_ptr<Discretization> MeshedSurface::discretize(const Scheme &scheme, MeshSize size,
                                                          Log &log) {
  if (scheme.method == Method::sfem)
    return std::make_unique<Sfem>(surface(), quads(scheme, size), scheme.degree);

  auto trace = std::make_unique<TraceFem>(surface(), cubes(scheme, size), scheme.degree);
  if (const std::optional<std::string> fault = accuracy_fault(*trace))
    log.warn(concat(
        "The mesh size ", trace->mesh_size(), " is too coarse to trust: ", *fault, ". Use ",
        std::min(trace->mesh_size() / 2, estimated_trace_mesh_size(surface())), " or less."));
  return trace;
}

const std::shared_ptr<const SurfaceMesh> &MeshedSurface::quads(const Scheme &scheme,
                                                               MeshSize size) {
  std::shared_ptr<const SurfaceMesh> &mesh = quad_meshes[{size, scheme.refinements}];
  if (!mesh)
    mesh = std::make_shared<SurfaceMesh>(surface(), coarse_quads(size), scheme.refinements,
                                         communicator);
  return mesh;
}

const std::shared_ptr<const CutMesh> &MeshedSurface::cubes(const Scheme &scheme, MeshSize size) {
  const double h = std::ldexp(size ? *size : resolving_cube_size(scheme.degree),
                              -static_cast<int>(scheme.refinements));
  std::shared_ptr<const CutMesh> &mesh = cut_meshes[h];
  if (!mesh) {
    mesh = std::make_shared<CutMesh>(surface(), h, communicator);
    if (const std::optional<std::string> fault = topology_fault(surface(), *mesh))
      throw InputError("Discretization/Mesh size",
                       concat("The mesh size ", h, " is too coarse: ", *fault, ". The size ",
                              resolving_cube_size(scheme.degree), " works."));
  }
  return mesh;
}

double MeshedSurface::resolving_cube_size(unsigned degree) {
  // A run that only counts may have a degree that no space has.
  constexpr unsigned highest_trace_degree = 5;
  degree = std::min(degree, highest_trace_degree);
  if (cube_size_of_degree.count(degree) == 0)
    cube_size_of_degree[degree] = resolving_trace_mesh_size(surface(), degree, communicator);
  return cube_size_of_degree[degree];
}

} // namespace surflow
