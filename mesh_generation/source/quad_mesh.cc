#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/mesh_generation/quad_mesh.h>

#include "quads.h"

namespace surflow {

QuadMesh refined_mesh(const QuadMesh &mesh, const Surface &surface, unsigned refinements) {
  constexpr double max_quads = 1e7;
  const unsigned levels = mesh.refinements + refinements;
  if (const double count = double(mesh.quads.size()) * std::pow(4.0, levels); count > max_quads)
    throw InputError(refinements > 0 ? "Discretization/Refinements" : "Discretization/Mesh size",
                     concat("The mesh would have ", count, " quads, and the limit is ", max_quads,
                            ". Use fewer Refinements or a larger Mesh size."));

  QuadMesh refined{mesh.vertices, mesh.quads};
  for (unsigned level = 0; level < levels; ++level) {
    // Without normals, the new vertices stay on the flat quads.
    meshing::PolygonMesh flat{{}, std::move(refined.quads)};
    for (const Point &point : refined.vertices)
      flat.vertices.push_back({point});
    flat = meshing::split_faces(flat);
    refined = {meshing::positions(flat.vertices), std::move(flat.faces)};
  }
  project_to_surface(surface, refined.vertices);
  return refined;
}

} // namespace surflow
