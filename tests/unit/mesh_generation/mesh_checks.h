#pragma once

#include <surflow/base/errors.h>
#include <surflow/geometry/local_shape.h>
#include <surflow/mesh_generation/surface_mesher.h>

#include <gmock/gmock.h>

#include <set>

namespace surflow {

inline const std::string unit_sphere = "x^2 + y^2 + z^2 - 1";

inline SurfaceSettings settings_for(const std::string &formula, std::optional<Box> box = {}) {
  SurfaceSettings settings;
  settings.level_set = parse_formula(formula);
  settings.bounding_box = box;
  return settings;
}

/// The message with which the surface is refused.
inline std::string refusal(const SurfaceSettings &settings, const std::string &entry) {
  try {
    Log log;
    const SurfaceMesher mesher(settings, log);
  } catch (const InputError &error) {
    EXPECT_EQ(error.entry, entry);
    return error.what();
  }
  return "accepted";
}

/// Closed, on the surface, facing outward, and with the surface's Euler characteristic.
inline void expect_valid(const QuadMesh &mesh, const Surface &surface) {
  const std::vector<LocalShape> shapes = local_shapes(*surface.geometry, mesh.vertices);
  const std::vector<double> phi = values(*surface.geometry, mesh.vertices);
  std::set<std::pair<unsigned, unsigned>> edges;
  for (const auto &quad : mesh.quads)
    for (unsigned i = 0; i < 4; ++i) {
      const Point &p = mesh.vertices[quad[i]];
      const LocalShape &shape = shapes[quad[i]];
      ASSERT_TRUE(edges.emplace(quad[i], quad[(i + 1) % 4]).second);
      ASSERT_LT(std::abs(phi[quad[i]]) / shape.slope, 1e-13 * (surface.size() + norm(p)));
      ASSERT_GT(dot(shape.normal, cross(mesh.vertices[quad[(i + 1) % 4]] - p,
                                        mesh.vertices[quad[(i + 3) % 4]] - p)),
                0);
    }
  for (const auto &[a, b] : edges)
    ASSERT_EQ(edges.count({b, a}), 1);
  EXPECT_EQ(mesh.vertices.size() + 2 * std::size_t{surface.genus()},
            mesh.quads.size() + 2 * surface.pieces.size());
}

} // namespace surflow
