#include "mesh_data.h"

#include "formats/reader.h"
#include "shape/topology.h"

#include <map>

namespace surflow::surface_files {
namespace {

/// Some formats know only scalars, and a vector is three of them with endings.
std::optional<MeshArray> find_array(const Polygons &polygons, const std::string &name) {
  const auto named = [&](const std::string &wanted) -> const MeshArray * {
    for (const MeshArray &array : polygons.arrays)
      if (array.name == wanted)
        return &array;
    return nullptr;
  };
  if (named(name) != nullptr)
    return *named(name);
  for (const char *separator : {"", "_"})
    for (const char *endings : {"xyz", "XYZ", "012"}) {
      std::vector<const MeshArray *> parts;
      for (unsigned c = 0; c < 3; ++c)
        if (const MeshArray *part = named(name + separator + endings[c]);
            part != nullptr && part->n_components == 1)
          parts.push_back(part);
      if (parts.size() < 3)
        continue;
      MeshArray vector{name, parts[0]->is_on_faces, 3};
      for (std::size_t i = 0; i < 3 * parts[0]->values.size(); ++i)
        vector.values.push_back(parts[i % 3]->values.at(i / 3));
      return vector;
    }
  return {};
}

const std::string tag_array = "region";

/// The tag of each face's region, which is 0 outside all of them. Or else, for the name of a
/// region, 1 within it and 0 elsewhere.
std::optional<MeshArray> region_array(const Polygons &polygons, const std::string &name) {
  MeshArray array{name, true, 1, std::vector<double>(polygons.faces.size(), 0)};
  const std::vector<Polygons::Region> &regions = polygons.regions;
  const bool is_named = std::any_of(regions.begin(), regions.end(),
                                    [&](const auto &region) { return region.name == name; });
  if (!is_named && (name != tag_array || regions.empty()))
    return {};
  for (auto region = regions.rbegin(); region != regions.rend(); ++region)
    if (!is_named || region->name == name)
      for (const std::size_t face : region->faces)
        array.values[face] = is_named ? 1 : region->tag;
  return array;
}

std::string array_names(const Polygons &polygons) {
  std::string names;
  const auto add = [&](const std::string &name) {
    if (!name.empty())
      names += concat(names.empty() ? "'" : ", '", name, "'");
  };
  for (const MeshArray &array : polygons.arrays)
    add(array.name);
  add(polygons.regions.empty() ? "" : tag_array);
  for (const Polygons::Region &region : polygons.regions)
    add(region.name);
  return names.empty() ? "none" : names;
}

MeshArray chosen_array(const Polygons &polygons, const std::string &name) {
  std::optional<MeshArray> array =
      name.empty() && polygons.arrays.size() == 1 ? polygons.arrays[0] : find_array(polygons, name);
  if (!array)
    throw InputError(
        "Array", concat(name.empty() ? "no array is chosen" : "there is no array '" + name + "'",
                        ". The file has ", array_names(polygons), "."));
  if (array->n_components != 1 && array->n_components != 3)
    throw InputError("Array", concat("the array '", array->name, "' has ", array->n_components,
                                     " components, and only 1 or 3 can be used."));
  const std::size_t n = array->is_on_faces ? polygons.faces.size() : polygons.vertices.size();
  require_valid(array->values.size() == n * array->n_components, "mesh");
  return std::move(*array);
}

Point value_of(const MeshArray &array, std::size_t index) {
  Point value{};
  std::copy_n(&array.values[index * array.n_components], array.n_components, value.entries.begin());
  return value;
}

/// Calls visit(face, corners) for the triangles of the faces, less the inner ones of a volume.
template <class Visit>
void for_each_outer_triangle(const Polygons &polygons, const Visit &visit) {
  std::map<std::vector<std::size_t>, unsigned> n_uses;
  for (std::size_t f = 0; f < polygons.faces.size() && polygons.from_volume; ++f)
    ++n_uses[sorted(polygons.faces[f])];
  for (std::size_t f = 0; f < polygons.faces.size(); ++f) {
    const std::vector<std::size_t> &face = polygons.faces[f];
    if (!polygons.from_volume || n_uses[sorted(face)] == 1)
      for (std::size_t i = 2; i < face.size(); ++i)
        visit(f, std::array{face[0], face[i - 1], face[i]});
  }
}

Triangle triangle_of(const Polygons &polygons, const std::array<std::size_t, 3> &corners) {
  return {polygons.vertices[corners[0]], polygons.vertices[corners[1]],
          polygons.vertices[corners[2]]};
}

/// Samples at the centres of n² equal parts of a triangle, with values that are linear on it.
void add_parts(const Triangle &t, const Triangle &values, unsigned n, Samples &samples) {
  const double weight = norm(area_vector(t)) / (n * n);
  for (unsigned i = 0; i < n; ++i)
    for (unsigned j = 0; i + j < n; ++j)
      for (unsigned third = 1; third <= (i + j + 1 < n ? 2 : 1); ++third) {
        const double a = (i + third / 3.0) / n;
        const double b = (j + third / 3.0) / n;
        const auto mix = [&](const Triangle &x) {
          return x[0] + a * (x[1] - x[0]) + b * (x[2] - x[0]);
        };
        samples.all.push_back({mix(t), weight, mix(values)});
      }
}

Samples cloud_samples(const Polygons &polygons, const MeshArray &array) {
  Samples samples{{}, array.n_components};
  for (std::size_t v = 0; v < polygons.vertices.size() && !array.is_on_faces; ++v)
    samples.all.push_back({polygons.vertices[v], 1, value_of(array, v)});
  return samples;
}

/// No sample stands for more than this share of the radius of a sphere with the mesh's area.
Samples array_samples(const Polygons &polygons, const MeshArray &array, double share) {
  double area = 0;
  double edges = 0;
  for_each_outer_triangle(polygons, [&](std::size_t, const auto &corners) {
    const Triangle t = triangle_of(polygons, corners);
    area += norm(area_vector(t));
    edges += norm(area_vector(t)) * mean_edge(t);
  });
  if (!(area > 0))
    return cloud_samples(polygons, array);

  // Large faces would leave holes between the samples.
  const double longest = std::min(2 * edges / area, share * std::sqrt(area / (4 * M_PI)));
  Samples samples{{}, array.n_components, std::min(edges / area, longest)};
  std::vector<double> vertex_areas(polygons.vertices.size(), 0);
  for_each_outer_triangle(polygons, [&](std::size_t face, const auto &corners) {
    const Triangle t = triangle_of(polygons, corners);
    const auto n_parts = unsigned(std::clamp(std::ceil(mean_edge(t) / longest), 1.0, 100.0));
    Triangle values{};
    for (unsigned c = 0; c < 3; ++c)
      values[c] = value_of(array, array.is_on_faces ? face : corners[c]);
    if (n_parts > 1 || array.is_on_faces)
      return add_parts(t, values, n_parts, samples);
    for (const std::size_t corner : corners)
      vertex_areas[corner] += norm(area_vector(t)) / 3;
  });
  for (std::size_t v = 0; v < vertex_areas.size(); ++v)
    if (vertex_areas[v] > 0)
      samples.all.push_back({polygons.vertices[v], vertex_areas[v], value_of(array, v)});
  return samples;
}

} // namespace

Measurements mesh_data(const Polygons &polygons, const std::string &name) {
  // The file's own arrays go before its regions.
  const bool has_array =
      name.empty() ? !polygons.arrays.empty() : find_array(polygons, name).has_value();
  const std::optional<MeshArray> tags =
      has_array ? std::nullopt : region_array(polygons, name.empty() ? tag_array : name);
  if (!tags)
    return {array_samples(polygons, chosen_array(polygons, name), 0.5), {}};
  // A region's border is exact however large the faces are, so a short length may smooth it.
  Measurements measured{array_samples(polygons, *tags, 1.0 / 32), {}};
  for_each_outer_triangle(polygons, [&](std::size_t face, const auto &corners) {
    measured.regions.triangles.push_back(triangle_of(polygons, corners));
    measured.regions.values.push_back(tags->values[face]);
  });
  return measured;
}

} // namespace surflow::surface_files
