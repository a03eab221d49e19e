#pragma once

#include <surflow/mesh_generation/quad_mesh.h>

#include <filesystem>

namespace surflow {

/// Throws InputError unless the file's name ends in .msh or .vtu and its folder can be written to.
void check_mesh_file(const std::filesystem::path &file);

/// Writes Gmsh 2.2 or VTU, in full precision. An earlier file is replaced only by a complete one.
void write_mesh_file(const QuadMesh &mesh, const std::filesystem::path &file);

} // namespace surflow
