#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/discretization/trace/cut_polygons.h>
#include <surflow/discretization/trace/resolution.h>

namespace surflow {

namespace {

/// Rounded down to two digits, so that it can be typed, and so that round-off in the level set
/// does not change it.
double typable(double size) {
  const double unit = std::pow(10.0, std::floor(std::log10(size) + 1e-9) - 1);
  return unit * std::floor(size / unit + 1e-6);
}

/// Whether the surface turns by more than 0.6 radians across a typical cube, as on a thin tube.
bool turns_too_fast(const Surface &surface, const CutMesh &mesh) {
  double sum = 0;
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell) {
    const double h = mesh.size_of(cell);
    const Point reference = snap_to_zero_set(mesh.level[cell], {0.5, 0.5, 0.5}, false);
    const auto [gaussian, trace] =
        curvature(*surface.level_set, mesh.lower_corner[cell] + h * reference);
    sum += std::fmin(4.0, h * h * (trace * trace - 2 * gaussian));
  }
  return mesh.communicator.sum(sum) > 0.6 * 0.6 * static_cast<double>(mesh.n_global_cells());
}

} // namespace

double estimated_trace_mesh_size(const Surface &surface) {
  return typable(
      std::min({surface.size() / 4.8, 1.25 / surface.max_curvature, surface.min_thickness / 2.6}));
}

double resolving_trace_mesh_size(const Surface &surface, unsigned degree,
                                 const Communicator &communicator) {
  double h = estimated_trace_mesh_size(surface);
  for (unsigned attempt = 0;; ++attempt, h = typable(0.75 * h)) {
    const auto mesh = std::make_shared<CutMesh>(surface, h, communicator);
    std::optional<std::string> fault = topology_fault(surface, *mesh);
    if (!fault)
      fault = accuracy_fault(TraceFem(surface, mesh, degree));
    if (!fault && turns_too_fast(surface, *mesh))
      fault = "the surface bends sharply in most cubes";
    if (!fault)
      return h;
    if (attempt == 5)
      throw InputError("Discretization/Mesh size",
                       concat("Even the mesh size ", h,
                              " is too coarse for this level set: ", *fault,
                              ". Set a smaller one, write a level set that varies less across the "
                              "surface, or use SFEM."));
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
  if (const std::uint64_t n_folded = trace.n_folded_cells(); n_folded > 0)
    return concat("the mapping folds in ", n_folded, " cells");
  if (2 * trace.mesh_size() > trace.surface.min_thickness)
    return concat("two sheets of the surface are only ", trace.surface.min_thickness,
                  " apart, so the grid ties them together");
  return {};
}

} // namespace surflow
