#include "generator.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/geometry/local_shape.h>
#include <surflow/mesh_generation/mesh_quality.h>

#include "lattice.h"
#include "quads.h"
#include "remesher.h"

namespace surflow::meshing {
namespace {

/// The longest edge of a mesh over the size that it was made for, as measured.
constexpr double longest_per_size = 1.33;
/// Every rank holds the whole coarse mesh.
constexpr double max_coarse_quads = 6000;

/// The integral of 1/size², for sizes up to a limit.
double expected_quads(const TriangleMesh &mesh, double max_size) {
  double count = 0;
  for (unsigned h = 0; h < mesh.n_half_edges(); h += 3) {
    if (!mesh.is_in_film(h))
      continue;
    const Vertex &a = mesh.vertices[mesh.from(h)];
    const double size = std::min(a.size, max_size);
    count += norm(cross(mesh.vertices[mesh.to(h)].position - a.position,
                        mesh.vertices[mesh.apex(h)].position - a.position)) /
             (2 * size * size);
  }
  return count;
}

/// As few as can be, since they also shrink the cells that curvature has made small already.
unsigned choose_refinements(TriangleMesh mesh, const SizeField &field, const Surface &surface,
                            double size) {
  if (surface.area() < max_coarse_quads / 4 * size * size)
    return 0;
  Target{surface, field, surface.size()}.update_sizes(mesh.vertices);
  const double allowed = std::max(max_coarse_quads, 3 * expected_quads(mesh, surface.size()));
  unsigned refinements = 0;
  while (expected_quads(mesh, std::ldexp(size, int(refinements))) > allowed)
    ++refinements;
  return refinements;
}

QuadMesh without_tips(const PolygonMesh &mesh) {
  QuadMesh quads{{}, mesh.faces, 0, rim_of(mesh)};
  std::vector<unsigned> numbers;
  for (const Vertex &vertex : mesh.vertices) {
    numbers.push_back(quads.vertices.size());
    if (vertex.place != Place::tip)
      quads.vertices.push_back(vertex.position);
  }
  for (Face &face : quads.quads)
    for (unsigned &corner : face)
      corner = numbers[corner];
  for (QuadMesh::RimEdge &edge : quads.rim)
    edge = {numbers[edge.from], numbers[edge.to], edge.curve};
  return quads;
}

QuadMesh make_quads(TriangleMesh triangles, const Target &target) {
  remesh(triangles, target);
  align_to_lattice(triangles, target);
  split_wide_angles(triangles);
  for (unsigned round = 0; round < 3; ++round) {
    PolygonMesh paired = pair_triangles(triangles);
    relax(paired, target, {2, 0, 4});
    triangles.vertices = paired.vertices;
    flip_to_delaunay(triangles);
  }
  split_wide_angles(triangles);
  PolygonMesh quads = split_faces(pair_triangles(triangles));
  target.update_sizes(quads.vertices);
  relax(quads, target, {1, 30, 16});
  return without_tips(quads);
}

} // namespace

QuadMesh generate_mesh(const Survey &survey, double mesh_size) {
  const Surface &surface = survey.surface;
  const SizeField field(survey);
  const double size = mesh_size / longest_per_size;
  const unsigned refinements = choose_refinements(survey.mesh, field, surface, size);
  Target target{surface, field, std::ldexp(size, int(refinements))};

  for (unsigned attempt = 0;; ++attempt, target.scale *= 0.8) {
    QuadMesh mesh = make_quads(survey.mesh, target);
    const bool is_on_surface =
        surface.geometry->try_to_project(surface.size(), mesh.vertices).empty();
    mesh.refinements = refinements;
    const MeshImage image = image_on_surface(mesh, surface);
    if (is_on_surface && !image.fault && std::abs(image.area / surface.area() - 1) < 0.01)
      return mesh;
    if (attempt == 4)
      throw ComputationError(concat("No valid mesh of the surface was found near ",
                                    to_string(image.fault.value_or(mesh.vertices[0])),
                                    ". Try a smaller Mesh size",
                                    surface.rims.empty() ? ", or TraceFEM." : "."));
  }
}

} // namespace surflow::meshing
