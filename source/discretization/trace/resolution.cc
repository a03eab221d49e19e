#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/discretization/quadrature/scattered.h>
#include <surflow/discretization/trace/cut_polygons.h>
#include <surflow/discretization/trace/isoparametric_map.h>
#include <surflow/discretization/trace/resolution.h>
#include <surflow/geometry/local_shape.h>

namespace surflow {

namespace {

/// A point in the middle of the cell's part of the zero set.
Point middle_of(const CutMesh &mesh, unsigned cell) {
  return mesh.lower_corner[cell] +
         mesh.size_of(cell) * snap_to_zero_set(mesh.level[cell], {0.5, 0.5, 0.5}, false);
}

/// Whether the surface turns by more than 0.6 radians across a typical cube, as on a thin tube.
bool turns_too_fast(const Surface &surface, const CutMesh &mesh) {
  double sum = 0;
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell) {
    const double h = mesh.size_of(cell);
    const auto [gaussian, trace] = curvature(*surface.geometry, middle_of(mesh, cell));
    sum += std::fmin(4.0, h * h * (trace * trace - 2 * gaussian));
  }
  return mesh.communicator.sum(sum) > 0.6 * 0.6 * static_cast<double>(mesh.n_global_cells());
}

/// Marks the cells in which Θ_h folds on the surface, and counts those of all ranks.
double mark_folds(const TraceFem &trace, std::vector<bool> &marked) {
  double n_folded = 0;
  std::vector<Pack> coefficients;
  for (unsigned cell = 0; cell < marked.size(); ++cell) {
    if (cell % lanes == 0)
      coefficients = gather_in_edges(trace.displacement, cell / lanes);
    const std::vector<PointPack> samples = pack_points(triangle_nodes(trace.cubes->level[cell], 2));
    const std::size_t n = samples.size();
    const std::vector<ReferenceJet> d =
        evaluate_in_cell(3, trace.degree, 3, coefficients.data(), cell % lanes, samples);
    for (std::size_t q = 0; q < n; ++q)
      if (const MapJacobian jacobian(d[q].gradient, d[n + q].gradient, d[2 * n + q].gradient);
          any_positive(0.01 - jacobian.determinant)) {
        marked[cell] = true;
        ++n_folded;
        break;
      }
  }
  return trace.communicator().sum(n_folded);
}

/// Whether another sheet lies within two edges of the cell's own, along the normal.
bool has_close_sheet(const Surface &surface, const CutMesh &mesh, unsigned cell) {
  const double reach = 2 * mesh.size_of(cell);
  if (reach <= surface.min_thickness)
    return false;
  std::vector<Point> foot{middle_of(mesh, cell)};
  if (!surface.geometry->try_to_project(surface.size(), foot).empty())
    return true;
  const Point normal = normals(*surface.geometry, foot)[0];
  std::vector<Point> ray;
  for (const double side : {-1.0, 1.0})
    for (const double share : {0.25, 0.5, 0.75, 1.0})
      ray.push_back(foot[0] + (side * share * reach) * normal);
  const std::vector<double> phi = values(*surface.geometry, ray);
  for (std::size_t i = 0; i < phi.size(); ++i)
    if (phi[i] * dot(ray[i] - foot[0], normal) < 0)
      return true;
  return false;
}

/// The accuracy fault, whose cells get a mark.
std::optional<std::string> mark_faulty_cubes(const TraceFem &trace, std::vector<bool> &marked) {
  const CutMesh &mesh = *trace.cubes;
  bool has_ties = false;
  double shortest_edge = mesh.longest_edge();
  for (unsigned cell = 0; cell < marked.size(); ++cell) {
    shortest_edge = std::min(shortest_edge, mesh.size_of(cell));
    if (has_close_sheet(trace.surface, mesh, cell))
      marked[cell] = has_ties = true;
  }
  if (const double n_folded = mark_folds(trace, marked); n_folded > 0)
    return concat("the mapping folds in ", std::llround(n_folded), " cells");
  // The rays may miss the very narrowest place.
  if (mesh.communicator.any(has_ties) ||
      2 * mesh.communicator.min(shortest_edge) > trace.surface.min_thickness)
    return concat("two sheets of the surface are only ", trace.surface.min_thickness,
                  " apart, so the grid ties them together");
  return {};
}

/// The first mesh, from this grading down, in which `accuracy_fault_of` and others find no fault.
std::shared_ptr<CutMesh>
first_sound_mesh(const Surface &surface, CubeGrading grading, const Communicator &communicator,
                 const std::function<std::optional<std::string>(const std::shared_ptr<CutMesh> &)>
                     &accuracy_fault_of) {
  for (unsigned attempt = 0;; ++attempt, grading = grading.finer()) {
    auto mesh = std::make_shared<CutMesh>(surface, grading.h(), communicator, [&](const Box &cube) {
      return grading.is_too_large(cube);
    });
    std::optional<std::string> fault;
    if (turns_too_fast(surface, *mesh))
      fault = "the surface bends sharply in most cubes";
    else if (mesh->n_global_cells() > 0)
      fault = accuracy_fault_of(mesh);
    if (!fault)
      fault = topology_fault(surface, *mesh);
    if (!fault)
      return mesh;
    if (attempt == 5)
      throw InputError("Discretization/Mesh size",
                       concat("Even the mesh size ", grading.h(),
                              " is too coarse for this level set: ", *fault,
                              ". Set a smaller one, write a level set that varies less across the "
                              "surface, or use SFEM."));
  }
}

} // namespace

std::shared_ptr<CutMesh> resolving_cubes(const Surface &surface, CubeGrading grading,
                                         unsigned degree, const Communicator &communicator) {
  return first_sound_mesh(surface, std::move(grading), communicator, [&](const auto &mesh) {
    return split_faulty_cubes(surface, mesh, degree);
  });
}

double resolving_trace_mesh_size(const Surface &surface, unsigned degree,
                                 const Communicator &communicator) {
  const std::vector<Feature> none;
  return first_sound_mesh(
             surface, CubeGrading(surface, none, estimated_trace_mesh_size(surface)), communicator,
             [&](const auto &mesh) { return accuracy_fault(TraceFem(surface, mesh, degree)); })
      ->unit;
}

std::optional<std::string>
split_faulty_cubes(const Surface &surface, const std::shared_ptr<CutMesh> &mesh, unsigned degree) {
  constexpr unsigned most_passes = 5;
  for (unsigned pass = 0;; ++pass) {
    std::vector<bool> marked(mesh->n_cells(), false);
    std::optional<std::string> fault;
    for (const unsigned k : {degree + 1, degree})
      if (auto found = mark_faulty_cubes(TraceFem(surface, mesh, k), marked))
        fault = std::move(found);
    if (!fault || pass == most_passes)
      return fault;
    mesh->refine(marked);
  }
}

std::optional<std::string> topology_fault(const Surface &surface, const CutMesh &mesh) {
  const long n_pieces = static_cast<long>(surface.pieces.size());
  if (mesh.n_pieces() != n_pieces)
    return concat("the cut cells form ", mesh.n_pieces(), " pieces and the surface ", n_pieces);
  const long expected = 2 * (n_pieces - static_cast<long>(surface.genus()));
  if (const long found = CutStatistics(mesh).euler_characteristic; found != expected)
    return concat("the surface has the Euler characteristic ", expected, ", but ", found,
                  " on this grid");
  return {};
}

std::optional<std::string> accuracy_fault(const TraceFem &trace) {
  std::vector<bool> marked(trace.mesh().n_cells());
  return mark_faulty_cubes(trace, marked);
}

} // namespace surflow
