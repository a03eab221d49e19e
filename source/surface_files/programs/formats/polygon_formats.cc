// CGAL reads these formats in double precision, which VTK and Assimp do not.

#include "attributes.h"
#include "reader.h"

#include <CGAL/IO/OBJ.h>
#include <CGAL/IO/OFF.h>
#include <CGAL/IO/STL.h>
#include <CGAL/Simple_cartesian.h>

#include <algorithm>
#include <sstream>

namespace surflow::surface_files {
namespace {

using Points = std::vector<CGAL::Simple_cartesian<double>::Point_3>;
using Faces = std::vector<std::vector<std::size_t>>;

template <class Parse>
Polygons parsed(const std::string &bytes, const char *format, const Parse &parse) {
  std::istringstream stream(bytes);
  Points points;
  Faces faces;
  require_valid(parse(stream, points, faces), format);
  Polygons polygons;
  for (const auto &point : points)
    polygons.vertices.push_back({point.x(), point.y(), point.z()});
  for (const auto &face : faces)
    add_face(polygons, face);
  return polygons;
}

/// The lines without comments that pass a test. A final backslash continues a line.
template <class Keep>
std::string select_lines(const std::string &text, const Keep &keep) {
  std::istringstream stream(text);
  std::string selected;
  std::string line;
  for (std::string part; std::getline(stream, part);) {
    line += part.substr(0, part.find('#'));
    if (!line.empty() && line.back() == '\\') {
      line.back() = ' ';
      continue;
    }
    if (!line.empty() && keep(line))
      selected.append(line).push_back('\n');
    line.clear();
  }
  return selected;
}

std::string without_comments(const std::string &text) {
  return select_lines(text, [](const std::string &) { return true; });
}

/// CGAL reads only some of the attributes that may follow a vertex's coordinates.
std::string without_vertex_attributes(const std::string &text) {
  std::istringstream stream(text);
  std::string keyword;
  std::size_t n_vertices = 0;
  std::string line;
  stream >> keyword >> n_vertices;
  if (!std::getline(stream, line) || keyword.size() <= 3 ||
      keyword.find_first_of("4n") != std::string::npos ||
      keyword.substr(keyword.size() - 3) != "OFF")
    return text;
  std::string plain = concat("OFF\n", n_vertices, line, '\n');
  for (std::size_t number = 0; std::getline(stream, line); ++number) {
    if (number < n_vertices)
      line = line.substr(0, line.find(' ', line.find(' ', line.find(' ') + 1) + 1));
    plain.append(line).push_back('\n');
  }
  return plain;
}

bool is_text(const std::string &bytes) {
  return bytes.find('\0') == std::string::npos;
}

} // namespace

Polygons read_stl(const Path &file) {
  std::string bytes = read_plain(file);
  const bool as_text = is_text(bytes);
  if (as_text) {
    for (char &letter : bytes)
      letter = char(std::tolower(static_cast<unsigned char>(letter)));
    // Only the facets count: the name of a solid could be taken for a keyword.
    const auto is_facet = [](const std::string &line) {
      return line.rfind("solid", 0) != 0 && line.rfind("endsolid", 0) != 0;
    };
    bytes = "solid\n" + select_lines(bytes, is_facet) + "endsolid\n";
  } else {
    // The free text at the start of a binary file often begins with "solid" too.
    std::fill_n(bytes.begin(), std::min<std::size_t>(80, bytes.size()), 'x');
  }
  return parsed(bytes, "STL", [](std::istream &in, Points &points, Faces &faces) {
    return CGAL::IO::read_STL(in, points, faces, CGAL::parameters::verbose(true)) && !faces.empty();
  });
}

Polygons read_obj(const Path &file) {
  const std::string text = without_comments(read_plain(file));
  // CGAL refuses keywords that it does not know, such as "l" for a line.
  const std::string shape = select_lines(text, [](const std::string &line) {
    return line.rfind("v ", 0) == 0 || line.rfind("f ", 0) == 0;
  });
  Polygons polygons = parsed(shape, "OBJ", [](std::istream &in, Points &points, Faces &faces) {
    return CGAL::IO::read_OBJ(in, points, faces, CGAL::parameters::verbose(true));
  });
  add_obj_attributes(text, polygons);
  return polygons;
}

Polygons read_off(const Path &file) {
  const auto parse = [](std::istream &in, Points &points, Faces &faces) {
    return CGAL::IO::read_OFF(in, points, faces, CGAL::parameters::verbose(true));
  };
  const std::string bytes = read_plain(file);
  if (!is_text(bytes))
    return parsed(bytes, "OFF", parse);
  const std::string text = without_comments(bytes);
  Polygons polygons = parsed(without_vertex_attributes(text), "OFF", parse);
  add_off_colours(text, polygons);
  return polygons;
}

} // namespace surflow::surface_files
