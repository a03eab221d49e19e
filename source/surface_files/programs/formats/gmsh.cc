#include "curved_cells.h"
#include "gmsh_elements.h"

#include <cmath>

namespace surflow::surface_files {
namespace {

/// Gmsh runs as a script any file that it does not recognise, and also FILE.opt beside a mesh.
/// So it only gets a copy that starts like a mesh and lies in no folder. Returns whether the tags
/// of entities are those of physical groups.
bool load(const Path &file) {
  const std::string bytes = read_plain(file);
  require_valid(bytes.rfind("$MeshFormat", 0) == 0 &&
                    bytes.find("$EndElements") != std::string::npos,
                "Gmsh 2.2 or 4.1");
  gmsh::initialize(0, nullptr, /*readConfigFiles=*/false);
  // In version 2 each element has its own group. Gmsh would give that to its whole entity, of which
  // other programs write just one.
  const bool has_switched_tags = bytes[bytes.find('\n') + 1] == '2';
  gmsh::option::setNumber("Mesh.SwitchElementTags", has_switched_tags ? 1 : 0);
  try {
    gmsh::merge(private_copy(bytes));
  } catch (...) {
    refuse_as_invalid("Gmsh 2.2 or 4.1");
  }
  require_valid(library_complaint().empty(), "Gmsh 2.2 or 4.1");
  return has_switched_tags;
}

std::string group_name(int dimension, int tag) {
  std::string name;
  gmsh::model::getPhysicalName(dimension, tag, name);
  return name;
}

void add_curves(const GmshElements &elements, Polygons &polygons) {
  // No group has the tag 0.
  std::map<int, std::vector<std::array<std::size_t, 2>>> edges;
  for (const GmshElement &line : elements.all[1])
    for (const int group : line.groups.empty() ? std::set{0} : line.groups)
      edges[group].push_back({line.nodes[0], line.nodes[1]});
  for (const auto &[tag, own] : edges) {
    const std::string name = tag == 0 ? "" : group_name(1, tag);
    polygons.curves.push_back({name.empty() && tag != 0 ? concat("curve_", tag) : name, own});
  }
}

/// The face of a volume cell is in the groups of the surface that it lies on, and in its cell's.
void add_regions(const GmshElements &elements,
                 const std::vector<const GmshElement *> &element_of_face, Polygons &polygons) {
  std::map<std::pair<int, int>, Tags> faces;
  for (std::size_t f = 0; f < element_of_face.size(); ++f)
    for (const GmshElement *element :
         {element_of_face[f], polygons.from_volume ? elements.find(2, polygons.faces[f]) : nullptr})
      if (element != nullptr)
        for (const int group : element->groups)
          faces[{element->type->dimension, group}].push_back(f);
  for (const auto &[group, own] : faces)
    polygons.regions.push_back({group.second, group_name(group.first, group.second), own});
  // A group within another says more about its faces.
  std::stable_sort(polygons.regions.begin(), polygons.regions.end(),
                   [](const auto &a, const auto &b) { return a.faces.size() < b.faces.size(); });
}

void follow_curved_cells(const std::vector<const GmshElement *> &element_of_face,
                         Polygons &polygons) {
  int order = 1;
  for (const GmshElement *element : element_of_face)
    order = std::max(order, element->type->order);
  if (order == 1)
    return;
  const std::vector<Tags> faces = polygons.faces;
  std::map<std::pair<int, std::vector<double>>, std::vector<double>> known_weights;
  divide_curved_faces(polygons, order, [&](std::size_t face, double u, double v) {
    const GmshElement &element = *element_of_face[face];
    const GmshType &type = *element.type;
    const Blend flat = flat_blend(faces[face], u, v);
    std::vector<double> reference(3, 0);
    for (std::size_t c = 0; c < flat.nodes.size(); ++c) {
      const auto node = std::find(element.nodes.begin(), element.nodes.end(), flat.nodes[c]) -
                        element.nodes.begin();
      for (int axis = 0; axis < type.dimension; ++axis)
        reference[axis] += flat.weights[c] * type.reference_nodes[node * type.dimension + axis];
    }
    std::vector<double> &weights = known_weights[{type.number, reference}];
    int unused = 0;
    if (weights.empty())
      gmsh::model::mesh::getBasisFunctions(type.number, reference, "Lagrange", unused, weights,
                                           unused);
    require_valid(weights.size() == element.nodes.size(), "Gmsh 2.2 or 4.1");
    return Blend{element.nodes, weights};
  });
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
  const bool has_switched_tags = load(request.file);
  Polygons polygons;
  Tags tags;
  std::vector<double> coordinates;
  std::vector<double> parameters;
  gmsh::model::mesh::getNodes(tags, coordinates, parameters, -1, -1, false, false);
  for (std::size_t i = 0; i < tags.size(); ++i)
    polygons.vertices.push_back(
        {coordinates[3 * i], coordinates[3 * i + 1], coordinates[3 * i + 2]});

  const GmshElements elements(tags, has_switched_tags);
  polygons.from_volume = !elements.all[3].empty();
  const int dimension = polygons.from_volume ? 3 : 2;
  std::vector<const GmshElement *> element_of_face;
  Tags element_tags;
  for (const auto &[corners, number] : elements.faces[dimension]) {
    add_face(polygons, corners);
    element_tags.push_back(element_of_face.emplace_back(&elements.all[dimension][number])->tag);
  }
  add_arrays(tags, element_tags, polygons);
  add_regions(elements, element_of_face, polygons);
  if (!polygons.from_volume)
    add_curves(elements, polygons);
  follow_curved_cells(element_of_face, polygons);
  return pack(std::move(polygons));
}

} // namespace surflow::surface_files
