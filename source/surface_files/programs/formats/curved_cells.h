#pragma once

#include "file_contents.h"

#include <functional>

namespace surflow::surface_files {

/// A point of a cell, as a weighted sum of its nodes.
struct Blend {
  std::vector<std::size_t> nodes;
  std::vector<double> weights;
};

/// Gives the point (u, v) of a face. A triangle has its corners at (0, 0), (1, 0) and (0, 1), and
/// a quad at (0, 0), (1, 0), (1, 1) and (0, 1). It gives no nodes for a flat face.
using FaceShape = std::function<Blend(std::size_t face, double u, double v)>;

/// The point (u, v) of a flat triangle or quad.
Blend flat_blend(const std::vector<std::size_t> &corners, double u, double v);

/// Replaces each face by smaller ones whose vertices lie on its curved shape, which has at most
/// this polynomial order. Arrays, regions and curves follow. A volume loses its inner faces.
void divide_curved_faces(Polygons &polygons, unsigned order, const FaceShape &shape);

} // namespace surflow::surface_files
