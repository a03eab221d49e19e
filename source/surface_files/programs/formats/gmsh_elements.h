#pragma once

#include "reader.h"

#include <gmsh.h>

#include <map>
#include <set>
#include <unordered_map>

namespace surflow::surface_files {

using Tags = std::vector<std::size_t>;

struct GmshType {
  explicit GmshType(int number) : number(number) {
    std::string name;
    gmsh::model::mesh::getElementProperties(number, name, dimension, order, n_nodes,
                                            reference_nodes, n_corners);
  }

  int number;
  int dimension = 0;
  int order = 0;
  int n_nodes = 0;
  int n_corners = 0;
  std::vector<double> reference_nodes;
};

struct GmshElement {
  std::size_t tag;
  const GmshType *type;
  /// By their numbers as vertices, with the corners first.
  Tags nodes;
  /// The tags of its physical groups.
  std::set<int> groups = {};

  Tags corners() const { return {nodes.begin(), nodes.begin() + type->n_corners}; }
};

using Numbers = std::unordered_map<std::size_t, std::size_t>;

/// The elements of the loaded file.
class GmshElements {
public:
  GmshElements(const Tags &node_tags, bool has_switched_tags) {
    for (std::size_t v = 0; v < node_tags.size(); ++v)
      vertex_of_tag[node_tags[v]] = v;
    gmsh::vectorpair entities;
    gmsh::model::getEntities(entities);
    for (const auto &[dimension, entity] : entities) {
      std::vector<int> groups;
      if (!has_switched_tags)
        gmsh::model::getPhysicalGroupsForEntity(dimension, entity, groups);
      else if (entity != 0)
        groups = {entity};
      std::vector<int> numbers;
      gmsh::model::mesh::getElementTypes(numbers, dimension, entity);
      for (const int number : numbers)
        if (dimension > 0)
          add(types.try_emplace(number, number).first->second, entity, groups);
    }
  }

  /// For each dimension. An element that is listed for several groups comes once.
  std::array<std::vector<GmshElement>, 4> all;
  /// The faces of the elements of dimensions 2 and 3, each with the number of its element.
  std::array<std::vector<std::pair<Tags, std::size_t>>, 4> faces;

  /// Null if there is none with these corners.
  const GmshElement *find(int dimension, const Tags &corners) const {
    const auto found = by_corners[dimension].find(sorted(corners));
    return found == by_corners[dimension].end() ? nullptr : &all[dimension][found->second];
  }

private:
  Tags vertices(const Tags &tags, std::size_t index, std::size_t length) const {
    Tags part(length);
    for (std::size_t i = 0; i < length; ++i)
      part[i] = vertex_of_tag.at(tags[index * length + i]);
    return part;
  }

  void add(const GmshType &type, int entity, const std::vector<int> &groups) {
    std::vector<GmshElement> &own = all[type.dimension];
    Tags tags;
    Tags nodes;
    gmsh::model::mesh::getElementsByType(type.number, tags, nodes, entity);
    std::vector<std::optional<std::size_t>> new_numbers;
    for (std::size_t e = 0; e < tags.size(); ++e) {
      GmshElement element{tags[e], &type, vertices(nodes, e, type.n_nodes)};
      const auto [known, is_new] =
          by_corners[type.dimension].try_emplace(sorted(element.corners()), own.size());
      new_numbers.push_back(is_new ? std::optional(own.size()) : std::nullopt);
      if (is_new)
        own.push_back(std::move(element));
      for (const int group : groups)
        own[known->second].groups.insert(std::abs(group));
    }
    for (const int n_corners : {3, 4}) {
      Tags corners;
      if (type.dimension > 1)
        gmsh::model::mesh::getElementFaceNodes(type.number, n_corners, corners, entity,
                                               /*primary=*/true);
      const std::size_t n_faces = corners.size() / n_corners;
      for (std::size_t f = 0; f < n_faces; ++f)
        if (const std::optional<std::size_t> number = new_numbers[f * tags.size() / n_faces])
          faces[type.dimension].emplace_back(vertices(corners, f, n_corners), *number);
    }
  }

  Numbers vertex_of_tag;
  std::map<int, GmshType> types;
  std::array<std::unordered_map<Tags, std::size_t, boost::hash<Tags>>, 4> by_corners;
};

} // namespace surflow::surface_files
