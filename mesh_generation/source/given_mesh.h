#pragma once

#include <surflow/geometry/from_file/surface_mesh.h>
#include <surflow/mesh_generation/quad_mesh.h>

namespace surflow::meshing {

/// The user's mesh as a coarse mesh of the surface: projected onto it, and split if it has
/// triangles or deal.II could not orient it. Throws InputError if the two do not fit.
QuadMesh adopt_mesh(const SurfaceMesh &given, const Surface &surface, Log &log);

/// As in "2 pieces of genus 0". Equal for two surfaces if they have the same topology.
std::string describe_topology(const std::vector<Piece> &pieces);

/// Whether the edges can be directed so that the opposite ones of each quad are parallel.
bool has_orientable_edges(const std::vector<std::array<unsigned, 4>> &quads);

} // namespace surflow::meshing
