#include "given_mesh.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/geometry/local_shape.h>
#include <surflow/mesh_generation/mesh_quality.h>

#include "quads.h"

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>

namespace surflow::meshing {
namespace {

InputError misfit(const std::string &cause) {
  return {"Surface/File", concat("The mesh does not fit the Level set: ", cause,
                                 ". Give a mesh of that surface, or only one of the two entries.")};
}

/// Each vertex may move by half of its longest edge.
void project_vertices(PolygonMesh &mesh, const Surface &surface) {
  const std::vector<Point> given = positions(mesh.vertices);
  std::vector<double> allowed(given.size());
  for (const Face &face : mesh.faces)
    for (unsigned i = 0, n = n_corners(face); i < n; ++i)
      allowed[face[i]] =
          std::max(allowed[face[i]], norm(given[face[(i + 1) % n]] - given[face[i]]) / 2);

  std::vector<Point> points = given;
  if (const auto failed = surface.geometry->try_to_project(surface.size(), points); !failed.empty())
    throw misfit(concat("its vertex ", to_string(given[failed[0]]), " is far from the surface"));
  const std::vector<Point> point_normals = normals(*surface.geometry, points);
  for (std::size_t v = 0; v < points.size(); ++v) {
    if (const double distance = norm(points[v] - given[v]); distance > allowed[v])
      throw misfit(concat("its vertex ", to_string(given[v]), " is at a distance of ", distance,
                          " from the surface"));
    mesh.vertices[v] = {points[v], point_normals[v]};
  }
}

/// Turns the pieces that face against the level set's normal, as the wall of a cavity may.
void orient_pieces(PolygonMesh &mesh) {
  boost::disjoint_sets_with_storage<> pieces(mesh.vertices.size());
  for (const Face &face : mesh.faces)
    for (unsigned i = 1; i < n_corners(face); ++i)
      pieces.union_set(face[0], face[i]);
  std::vector<double> outward_area(mesh.vertices.size());
  for (const Face &face : mesh.faces) {
    const Vertex &first = mesh.vertices[face[0]];
    outward_area[pieces.find_set(face[0])] +=
        dot(first.normal, cross(mesh.vertices[face[1]].position - first.position,
                                mesh.vertices[face[2]].position - first.position));
  }
  for (Face &face : mesh.faces)
    if (outward_area[pieces.find_set(face[0])] < 0)
      std::reverse(face.begin(), face.begin() + n_corners(face));
}

} // namespace

QuadMesh adopt_mesh(const SurfaceMesh &given, const Surface &surface, Log &log) {
  if (describe_topology(given.pieces) != describe_topology(surface.pieces))
    throw misfit(concat("it has ", describe_topology(given.pieces), ", and the level set has ",
                        describe_topology(surface.pieces)));
  PolygonMesh mesh{{}, given.quads};
  for (const Point &point : given.vertices)
    mesh.vertices.push_back({point});
  for (const auto &[a, b, c] : given.triangles)
    mesh.faces.push_back({a, b, c, none});
  project_vertices(mesh, surface);
  orient_pieces(mesh);
  // Quads alone need no split: a strip of them on an orientable surface has a left and a right
  // side, so deal.II can always direct its edges.
  if (!given.triangles.empty()) {
    log.info("The mesh has triangles, so all its faces are split into quads.");
    mesh = split_faces(mesh);
    project_vertices(mesh, surface);
  }

  QuadMesh quads{positions(mesh.vertices), mesh.faces};
  const MeshImage image = image_on_surface(quads, surface);
  if (image.fault)
    throw misfit(concat("near ", to_string(*image.fault),
                        " it is folded, or too coarse for the surface's curvature"));
  if (std::abs(image.area / surface.area() - 1) > 0.1)
    throw misfit(concat("it covers an area of ", image.area, " out of ", surface.area()));
  return quads;
}

} // namespace surflow::meshing
