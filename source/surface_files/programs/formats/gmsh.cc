#include "reader.h"

#include <gmsh.h>

#include <cmath>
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
  try {
    gmsh::merge(private_copy(bytes));
  } catch (...) {
    refuse_as_invalid("Gmsh 2.2 or 4.1");
  }
  require_valid(library_complaint().empty(), "Gmsh 2.2 or 4.1");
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

using Numbers = std::unordered_map<std::size_t, std::size_t>;

/// Notes the element of each face too.
void add_elements(int type, const Numbers &vertex_of_tag, Polygons &polygons,
                  Tags &element_of_face) {
  polygons.from_curved_cells |= is_curved(type);
  Tags elements;
  Tags nodes;
  gmsh::model::mesh::getElementsByType(type, elements, nodes);
  if (elements.empty())
    return;
  const auto slice = [](const Tags &all, std::size_t index, std::size_t length) {
    return Tags(&all[index * length], &all[index * length] + length);
  };
  VertexSets cells;
  std::vector<bool> is_new;
  is_new.reserve(elements.size());
  for (std::size_t e = 0; e < elements.size(); ++e)
    is_new.push_back(cells.is_new(slice(nodes, e, nodes.size() / elements.size())));

  for (const int n_corners : {3, 4}) {
    Tags corners;
    gmsh::model::mesh::getElementFaceNodes(type, n_corners, corners, -1, /*primary=*/true);
    for (std::size_t &corner : corners)
      corner = vertex_of_tag.at(corner);
    const std::size_t n_faces = corners.size() / n_corners;
    for (std::size_t f = 0; f < n_faces; ++f)
      if (const std::size_t e = f * elements.size() / n_faces; is_new[e]) {
        add_face(polygons, slice(corners, f, n_corners));
        element_of_face.push_back(elements[e]);
      }
  }
}

/// The last time step of each view on nodes or elements.
void add_arrays(const Tags &node_of_vertex, const Tags &element_of_face, Polygons &polygons) {
  std::vector<int> views;
  gmsh::view::getTags(views);
  for (const int view : views) {
    const std::string options = concat("View[", gmsh::view::getIndex(view), "].");
    std::string name;
    double n_steps = 0;
    gmsh::option::getString(options + "Name", name);
    gmsh::option::getNumber(options + "NbTimeStep", n_steps);
    std::string kind;
    Tags tags;
    std::vector<std::vector<double>> rows;
    double time = 0;
    int n_components = 0;
    gmsh::view::getModelData(view, int(n_steps) - 1, kind, tags, rows, time, n_components);
    if (kind != "NodeData" && kind != "ElementData")
      continue;
    Numbers row_of_tag;
    for (std::size_t row = 0; row < tags.size(); ++row)
      row_of_tag[tags[row]] = row;
    MeshArray &array = polygons.arrays.emplace_back(
        MeshArray{name, kind == "ElementData", unsigned(n_components)});
    for (const std::size_t tag : array.is_on_faces ? element_of_face : node_of_vertex)
      for (int c = 0; c < n_components; ++c)
        array.values.push_back(row_of_tag.count(tag) > 0 ? rows[row_of_tag[tag]].at(c) : NAN);
  }
}

} // namespace

std::string serve(const Request &request, Log &) {
  const ReadingLimits limits(request.file);
  load(request.file);
  Polygons polygons;
  Tags tags;
  std::vector<double> coordinates;
  std::vector<double> parameters;
  gmsh::model::mesh::getNodes(tags, coordinates, parameters, -1, -1, false, false);
  Numbers vertex_of_tag;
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
  Tags element_of_face;
  for (const int type : types)
    add_elements(type, vertex_of_tag, polygons, element_of_face);
  add_arrays(tags, element_of_face, polygons);
  return pack(std::move(polygons));
}

} // namespace surflow::surface_files
