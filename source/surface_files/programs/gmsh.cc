#include "reader.h"

#include <gmsh.h>

#include <unordered_map>

namespace surflow::surface_files {
namespace {

using Tags = std::vector<std::size_t>;

/// Gmsh runs as a script any file that it does not recognise, and also FILE.opt beside a mesh.
/// So it only gets a copy that starts like a mesh and lies in no folder.
void load(const Path &file) {
  const std::string bytes = read_plain(file);
  require_valid(bytes.rfind("$MeshFormat", 0) == 0 &&
                    bytes.find("$EndElements") != std::string::npos,
                "Gmsh 2.2 or 4.1");
  gmsh::initialize(0, nullptr, /*readConfigFiles=*/false);
  gmsh::merge(private_copy(bytes));
  require_valid(!library_complained(), "Gmsh 2.2 or 4.1");
}

bool is_curved(int element_type) {
  std::string name;
  int dimension = 0;
  int order = 0;
  int n_nodes = 0;
  int n_corners = 0;
  std::vector<double> reference_nodes;
  gmsh::model::mesh::getElementProperties(element_type, name, dimension, order, n_nodes,
                                          reference_nodes, n_corners);
  return order > 1;
}

} // namespace

FileContents read_contents(const Path &file) {
  load(file);
  FileContents contents;
  Polygons &polygons = contents.polygons;

  Tags tags;
  std::vector<double> coordinates;
  std::vector<double> parameters;
  gmsh::model::mesh::getNodes(tags, coordinates, parameters, -1, -1, false, false);
  std::unordered_map<std::size_t, std::size_t> vertex_of_tag;
  for (std::size_t i = 0; i < tags.size(); ++i) {
    vertex_of_tag[tags[i]] = i;
    polygons.vertices.push_back(
        {coordinates[3 * i], coordinates[3 * i + 1], coordinates[3 * i + 2]});
  }

  std::vector<int> types;
  gmsh::model::mesh::getElementTypes(types, 3);
  polygons.from_volume = !types.empty();
  if (!polygons.from_volume)
    gmsh::model::mesh::getElementTypes(types, 2);
  for (const int type : types) {
    polygons.from_curved_cells |= is_curved(type);
    for (const int n_corners : {3, 4}) {
      Tags corners;
      gmsh::model::mesh::getElementFaceNodes(type, n_corners, corners, -1, /*primary=*/true);
      for (std::size_t &corner : corners)
        corner = vertex_of_tag.at(corner);
      for (auto face = corners.begin(); corners.end() - face >= n_corners; face += n_corners)
        add_face(polygons, Tags(face, face + n_corners));
    }
  }
  return contents;
}

} // namespace surflow::surface_files
