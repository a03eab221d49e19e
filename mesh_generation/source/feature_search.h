#pragma once

#include <surflow/geometry/local_shape.h>

#include "survey.h"

namespace surflow::meshing {

/// Projects points that lie well within the surface's reach, and returns the shape there.
/// Where that fails the surface is not smooth, and this throws InputError.
std::vector<LocalShape> project_or_refuse(const LevelSet &level_set, double size,
                                          std::vector<Point> &points);

/// Curvature and thickness at the vertices, whose shapes are given, and wherever the curvature
/// peaks between them. Throws InputError at a crease. `size` is the surface's diameter.
/// `known_gap` is the least one between sheets that are closer than the mesh is fine.
std::vector<Feature> find_features(const LevelSet &level_set, double size, const TriangleMesh &mesh,
                                   const std::vector<LocalShape> &shapes, double known_gap);

} // namespace surflow::meshing
