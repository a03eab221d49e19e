#include "attributes.h"

#include "reader.h"

#include <cmath>
#include <map>

namespace surflow::surface_files {
namespace {

using Rows = std::vector<std::vector<double>>;

/// The numbers with which a line starts.
std::vector<double> numbers_in(const char *line) {
  std::vector<double> numbers;
  for (char *end = nullptr;; line = end) {
    const double number = std::strtod(line, &end);
    if (end == line)
      return numbers;
    numbers.push_back(number);
  }
}

/// Adds the arrays red, green and blue from three columns, if any row has them.
void add_colours(Polygons &polygons, bool is_on_faces, const Rows &rows, std::size_t first) {
  const auto has_colour = [&](const std::vector<double> &row) { return row.size() >= first + 3; };
  if (std::none_of(rows.begin(), rows.end(), has_colour))
    return;
  std::size_t column = first;
  for (const char *name : {"red", "green", "blue"}) {
    MeshArray &array = polygons.arrays.emplace_back(MeshArray{name, is_on_faces});
    for (const std::vector<double> &row : rows)
      array.values.push_back(has_colour(row) ? row[column] : NAN);
    ++column;
  }
}

/// The column of an OFF vertex's colour. It belongs after a normal, but MeshLab writes it before.
std::size_t colour_column(const std::string &keyword, const Rows &vertices) {
  const auto is_unit = [](const std::vector<double> &row) {
    constexpr double rounding = 0.01;
    return row.size() >= 6 && std::abs(norm(Point{row[3], row[4], row[5]}) - 1) < rounding;
  };
  const auto n_units = std::size_t(std::count_if(vertices.begin(), vertices.end(), is_unit));
  const bool has_normals = keyword.find('N') != std::string::npos;
  return has_normals && (keyword.find('C') == std::string::npos || 2 * n_units > vertices.size())
             ? 6
             : 3;
}

} // namespace

/// A vertex has its colour after its coordinates. The statements g and usemtl start regions.
void add_obj_attributes(const std::string &text, Polygons &polygons) {
  std::istringstream stream(text);
  Rows vertices;
  std::map<std::string, std::size_t> region_named;
  // The regions that the last of each kind of statement has started.
  std::map<std::string, std::size_t> current;
  std::size_t n_faces = 0;
  for (std::string line; std::getline(stream, line);) {
    const std::string keyword = line.substr(0, line.find(' '));
    const std::string rest = line.substr(std::min(line.size(), keyword.size() + 1));
    if (keyword == "v") {
      vertices.push_back(numbers_in(rest.c_str()));
    } else if (keyword == "f") {
      for (const auto &[kind, region] : current)
        polygons.regions[region].faces.push_back(n_faces);
      ++n_faces;
    } else if (keyword == "g" || keyword == "usemtl") {
      const auto [region, is_new] = region_named.try_emplace(rest, polygons.regions.size());
      if (is_new)
        polygons.regions.push_back({int(region_named.size()), rest});
      current[keyword] = region->second;
    }
  }
  require_valid(n_faces == polygons.faces.size(), "OBJ");
  add_colours(polygons, false, vertices, 3);
}

/// The last lines hold one vertex or face each, and may end in its colour.
void add_off_colours(const std::string &text, Polygons &polygons) {
  std::istringstream stream(text);
  Rows rows;
  for (std::string line; std::getline(stream, line);)
    if (std::vector<double> numbers = numbers_in(line.c_str()); numbers.size() >= 3)
      rows.push_back(std::move(numbers));
  const std::size_t n_vertices = polygons.vertices.size();
  const std::size_t n_rows = n_vertices + polygons.faces.size();
  // The counts may have a line of their own.
  if (rows.size() != n_rows && rows.size() != n_rows + 1)
    return;
  Rows faces(rows.end() - std::ptrdiff_t(polygons.faces.size()), rows.end());
  const Rows vertices(rows.end() - std::ptrdiff_t(n_rows),
                      rows.end() - std::ptrdiff_t(faces.size()));
  add_colours(polygons, false, vertices, colour_column(text.substr(0, text.find("OFF")), vertices));
  for (std::size_t f = 0; f < faces.size(); ++f)
    faces[f].erase(faces[f].begin(),
                   faces[f].begin() +
                       std::ptrdiff_t(std::min(faces[f].size(), 1 + polygons.faces[f].size())));
  if (polygons.arrays.empty())
    add_colours(polygons, true, faces, 0);
}

} // namespace surflow::surface_files
