#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/mesh_generation/quad_map.h>
#include <surflow/mesh_generation/quad_mesh.h>

#include "quads.h"

namespace surflow {
namespace {

/// Without normals, the new vertices stay on the flat quads.
QuadMesh split_flat(QuadMesh mesh, unsigned levels) {
  for (unsigned level = 0; level < levels; ++level) {
    meshing::PolygonMesh flat{{}, std::move(mesh.quads)};
    for (const Point &point : mesh.vertices)
      flat.vertices.push_back({point});
    flat = meshing::split_faces(flat);
    mesh = {meshing::positions(flat.vertices), std::move(flat.faces)};
  }
  return mesh;
}

} // namespace

QuadMesh refined_mesh(const QuadMesh &mesh, const Surface &surface, unsigned refinements) {
  constexpr double max_quads = 1e7;
  const unsigned levels = mesh.refinements + refinements;
  if (const double count = double(mesh.quads.size()) * std::pow(4.0, levels); count > max_quads)
    throw InputError(refinements > 0 ? "Discretization/Refinements" : "Discretization/Mesh size",
                     concat("The mesh would have ", count, " quads, and the limit is ", max_quads,
                            ". Use fewer Refinements or a larger Mesh size."));

  QuadMesh refined = split_flat({mesh.vertices, mesh.quads}, levels);
  // The parts of a quad follow one another, in the order of those of the unit square.
  const QuadMesh square =
      split_flat({{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}}, {{0, 1, 2, 3}}}, levels);
  const std::vector<QuadMap> maps = quad_maps(mesh, surface);
  for (std::size_t quad = 0; quad < refined.quads.size(); ++quad)
    if (const QuadMap &map = maps[quad / square.quads.size()]; map.is_bent())
      for (unsigned i = 0; i < 4; ++i) {
        const Point &place = square.vertices[square.quads[quad % square.quads.size()][i]];
        refined.vertices[refined.quads[quad][i]] = map.at(place[0], place[1]);
      }
  project_to_surface(surface, refined.vertices);
  return refined;
}

} // namespace surflow
